"""Drive a simulated base through the filter, on this machine, under an operator who tries to crash it."""

import os
import runpy
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

PACKAGE = "belief_cbf"
SWITCH = ["true", "false"]
# Topics and a tf of its own, so that a real robot on this machine hears neither its commands nor its scans.
NAMESPACE = "/simulated_base"
TF_IN_NAMESPACE = [("/tf", "tf"), ("/tf_static", "tf_static")]
# ros2 launch does not put this folder on Python's path.
on_loopback = runpy.run_path(str(Path(__file__).with_name("loopback.py")))["on_loopback"]


def start_nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    config = Path(get_package_share_directory(PACKAGE), "config")
    parameters = [config / "ground_robot_scan.yaml", {} if given["filter"] == "true" else {"safety.method": "none"}]
    common = {"namespace": NAMESPACE, "remappings": TF_IN_NAMESPACE, "env": on_loopback(os.environ)}
    names = ["simulated_base", "ekf", "safety_filter", "scripted_driver"]
    nodes: list[Action] = []
    if given["rviz"] == "true":
        get_package_share_directory("rviz2")  # if launch found it missing, it would end and leave our nodes running
        names.append("markers")
        view = ["-d", str(config / "belief_cbf.rviz"), "-f", "odom"]
        nodes.append(Node(package="rviz2", executable="rviz2", arguments=view, **common))
    return nodes + [
        Node(package=PACKAGE, executable=name, parameters=parameters, output="screen", **common) for name in names
    ]


def generate_launch_description() -> LaunchDescription:
    def switch(name: str, default: str, description: str) -> Action:
        return DeclareLaunchArgument(name, default_value=default, description=description, choices=SWITCH)

    return LaunchDescription(
        [
            switch("filter", "true", "Switch it off to pass the operator's commands on unchecked."),
            switch("rviz", "false", "Show the footprint, what the robot has seen, and its plan."),
            OpaqueFunction(function=start_nodes),
        ]
    )
