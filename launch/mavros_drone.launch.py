"""Put the safety filter on the velocity setpoints of MAVROS, which is started separately."""

import runpy
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

FILE = Path(get_package_share_directory("belief_cbf"), "config", "mavros_drone.yaml")
# The nodes are a ground robot's. ros2 launch does not put this folder on Python's path.
ground_robot = runpy.run_path(str(Path(__file__).with_name("ground_robot.launch.py")))


def generate_launch_description() -> LaunchDescription:
    def switch(name: str, default: str, description: str) -> DeclareLaunchArgument:
        return DeclareLaunchArgument(name, default_value=default, description=description, choices=["true", "false"])

    return LaunchDescription(
        [
            DeclareLaunchArgument("params_file", default_value=str(FILE), description="The drone and its safe set."),
            DeclareLaunchArgument("namespace", default_value="", description="The one that holds this drone's mavros."),
            DeclareLaunchArgument("rviz_frame", default_value="map", description="The fixed frame of rviz."),
            switch("ekf", "true", "Run our estimator. Switch it off if the file's belief block names another."),
            switch("use_sim_time", "false", "Follow /clock. MAVROS must then do so too."),
            switch("rviz", "false", "Show the safe set, the belief and the commands."),
            *ground_robot["wiring_arguments"](),
            OpaqueFunction(function=ground_robot["start_nodes"]),
        ]
    )
