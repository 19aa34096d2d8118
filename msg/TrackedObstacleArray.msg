# Changes to the tracked obstacles. They take effect together, or not at all. One that is left out stays.

std_msgs/Header header  # when and in which frame they hold; a zero stamp means now
TrackedObstacle[] obstacles
