# What the safety filter is doing, and why.

string WAITING=waiting                  # no belief has arrived yet
string PASSING=passing                  # the command is the reference, and the risk is within delta
string FILTERING=filtering              # the reference was changed as little as safety and the input limits need
string INFEASIBLE=infeasible            # no input meets every constraint, or the risk is above delta and is only kept from rising
string STALE_REFERENCE=stale_reference  # no fresh reference: braking
string STALE_BELIEF=stale_belief        # no fresh belief, or no fresh measurement behind it: braking
string FAULT=fault                      # the model or a constraint is not finite at this belief: braking

std_msgs/Header header
string state                 # one of the constants above
float64 margin               # smallest distance to a constraint, less its risk margin; m for shapes
float64 risk                 # upper estimate of the probability of being outside the safe set now, 0 to 1
string[] active_constraints  # the constraints that shape the command
float64 correction           # norm of cmd_safe - cmd_ref, in the units of the input
float64 time_to_empty        # s until growing uncertainty leaves no safe place; infinity if none is foreseen
