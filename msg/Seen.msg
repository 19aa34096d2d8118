# What the safety filter remembers of its surroundings, for display. Units are metres, in the header's frame.

std_msgs/Header header   # when it was remembered, and the world frame

float32[] points         # x, y and z of each obstacle point, one after another
float32[] free           # the outlines of the space that is known to be free, x and y of each corner. They may overlap
uint32[] free_corners    # how many corners each of those outlines has, in order
