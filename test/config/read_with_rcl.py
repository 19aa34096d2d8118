"""Prints, as JSON, the parameters that ROS's own parser gives a node for each list of arguments; null if it refuses."""

import json
import sys

import rclpy
from rclpy.context import Context
from rclpy.node import Node


def read(arguments: list[str]) -> dict[str, object] | None:
    context = Context()
    try:
        rclpy.init(args=["--ros-args", *arguments], context=context)
    except RuntimeError:
        return None
    node = Node("safety_filter", context=context, start_parameter_services=False, enable_rosout=False)
    values = {name: parameter.value for name, parameter in node._parameter_overrides.items()}
    node.destroy_node()
    rclpy.shutdown(context=context)
    return values


print(json.dumps([read(arguments) for arguments in json.loads(sys.argv[1])]))
