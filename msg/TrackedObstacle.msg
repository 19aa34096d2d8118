# A person or a vehicle, as a tracker believes it to be.

uint8 SPHERE=0
uint8 CYLINDER=1  # upright and of endless height; a disc for a ground robot
uint8 REMOVE=2    # takes away the obstacle of this name

string name                     # an obstacle of the same name is replaced
uint8 shape
geometry_msgs/Point center      # m
float64 radius                  # m
geometry_msgs/Vector3 velocity  # m/s, along the axes of the array's frame
float64[36] covariance          # row by row, over x, y, z, vx, vy, vz; zero means exactly known
float64 acceleration            # m/s², the most that it may accelerate in any direction
float64 lifetime                # s after which it is forgotten unless it comes again; 0 means never
float64 age                     # s by which all this is older than the array's stamp; usually 0
