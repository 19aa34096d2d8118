# Changes to the obstacles. They take effect together, or not at all.

std_msgs/Header header  # when and in which frame the centres hold; a zero stamp means now
Obstacle[] obstacles
