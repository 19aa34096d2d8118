"""Put the safety filter on a ground robot's cmd_vel, guarding by its lidar. The arguments are ground_robot's."""

import runpy
from pathlib import Path

from launch import LaunchDescription

# ros2 launch does not put this folder on Python's path.
describe = runpy.run_path(str(Path(__file__).with_name("ground_robot.launch.py")))["describe"]


def generate_launch_description() -> LaunchDescription:
    description: LaunchDescription = describe("ground_robot_scan.yaml")
    return description
