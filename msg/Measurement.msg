# A reading of a sensor that no standard message describes.

std_msgs/Header header  # when it was measured; frame_id is the world frame, or empty
float64[] values        # in the order of the sensor's `measures`; SI units, angles in rad; NaN means not measured
float64[] variances     # one for each value, in its unit squared; empty means the configured noise
