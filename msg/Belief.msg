# A Gaussian belief over the robot's state.

std_msgs/Header header                    # the time that the belief holds for, and the world frame
string[] state_names
float64[] mean                            # in the order of state_names; SI units, angles in rad
float64[] covariance                      # row-major, n x n; products of the states' units
builtin_interfaces/Time last_measurement  # stamp of the newest measurement fused; zero means header.stamp
