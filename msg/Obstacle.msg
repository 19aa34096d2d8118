# One obstacle, added, moved or removed while the filter runs.

uint8 SPHERE=0
uint8 CYLINDER=1  # upright and of endless height; a disc for a ground robot
uint8 REMOVE=2    # takes away the obstacle of this name

string name                     # an obstacle of the same name is replaced
uint8 shape
geometry_msgs/Point center      # m, at the stamp of the array that holds it
float64 radius                  # m
geometry_msgs/Vector3 velocity  # m/s
