"""The least that an rclpy node can do with a command: pass it on."""

import rclpy
from geometry_msgs.msg import AccelStamped

rclpy.init()
node = rclpy.create_node("relay")
publisher = node.create_publisher(AccelStamped, "cmd_safe", 10)
node.create_subscription(AccelStamped, "cmd_ref", publisher.publish, 10)
rclpy.spin(node)
