# Where the Crazyflie bridge is in its flight, and why.

string GROUNDED=grounded
string TAKING_OFF=taking_off
string FLYING=flying  # cmd_safe drives the drone
string LANDING=landing

std_msgs/Header header
string state   # one of the constants above
string reason  # what caused the last change of state
