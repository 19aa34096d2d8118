# One step of the safety filter, with all that it takes to draw it. Units are SI, positions are in the header's frame.

std_msgs/Header header         # when the step was taken, and the world frame
string state                   # one of SafetyStatus's constants
string cause                   # the reason for the state, as a sentence

string[] input_names
float64[] reference            # in the order of input_names; empty without a fresh one
float64[] command              # empty if none was sent

Belief belief                  # the newest, however old; its lists are empty before the first
float64[] position             # the belief's mean position, with d = 1, 2 or 3 coordinates; empty without one
float64[] position_covariance  # row-major, d x d

float64 delta                  # the accepted risk that was in force
float64 risk                   # this and the next three are as in SafetyStatus
float64 margin
float64 time_to_empty
string[] active_constraints
string[] constraint_names      # those that the step kept to; empty if it braked without them
float64[] constraint_margins   # how far it kept from each, beyond the robot's radius; m for shapes

float64[] plan                 # the positions that it means to pass through, d numbers each; empty if it plans none
