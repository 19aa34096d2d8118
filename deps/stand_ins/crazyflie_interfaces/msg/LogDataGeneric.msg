std_msgs/Header header
uint32 timestamp  # ms, on the onboard clock
float32[] values
