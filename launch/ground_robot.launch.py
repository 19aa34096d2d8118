"""Put the safety filter on a ground robot's cmd_vel, last before the base."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

PACKAGE = "belief_cbf"
CONFIG = Path(get_package_share_directory(PACKAGE), "config")
SWITCH = ["true", "false"]
TF_IN_NAMESPACE = [("/tf", "tf"), ("/tf_static", "tf_static")]
# Each argument that replaces a key of the file: that key, and the argument's description.
COMMAND_ARGUMENTS = {
    "reference_topic": ("command.reference_topic", "The commands to filter, if not those that the file names."),
    "safe_topic": ("command.safe_topic", "The topic that the robot obeys, if not the one that the file names."),
    "command_type": ("command.type", "The type of both, if not the file's: Twist or TwistStamped."),
}


def wiring_arguments() -> list[Action]:
    remap_tf = "Use the namespace's own tf and tf_static, as Nav2 does."
    return [
        DeclareLaunchArgument("remap_tf", default_value="false", description=remap_tf, choices=SWITCH),
        *(DeclareLaunchArgument(name, default_value="", description=t) for name, (_, t) in COMMAND_ARGUMENTS.items()),
    ]


def start_nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    file = Path(given["params_file"]).expanduser()
    if not file.is_file():  # launch_ros would only warn, and leave the file out
        raise FileNotFoundError(f"params_file: there is no file {file}")
    clock = {"use_sim_time": True} if given["use_sim_time"] == "true" else {}
    command = {key: given[name] for name, (key, _) in COMMAND_ARGUMENTS.items() if given[name]}
    common = {"namespace": given["namespace"], "remappings": TF_IN_NAMESPACE if given["remap_tf"] == "true" else []}
    wanted = {"safety_filter": "true", "ekf": given["ekf"], "markers": given["rviz"]}
    nodes: list[Action] = [
        Node(package=PACKAGE, executable=name, parameters=[file, {**clock, **command}], output="screen", **common)
        for name, switch in wanted.items()
        if switch == "true"
    ]
    if given["rviz"] == "true":
        get_package_share_directory("rviz2")  # if launch found it missing, it would end and leave our nodes running
        view = ["-d", str(CONFIG / "belief_cbf.rviz"), "-f", given["rviz_frame"]]
        nodes.append(Node(package="rviz2", executable="rviz2", parameters=[clock], arguments=view, **common))
    return nodes


def describe(shipped_file: str) -> LaunchDescription:
    arguments: list[tuple[str, str, str, list[str] | None]] = [
        ("params_file", str(CONFIG / shipped_file), "The robot, its sensors and its safe set.", None),
        ("ekf", "true", "Run our estimator. Switch it off if the file's belief block names another.", SWITCH),
        ("use_sim_time", "false", "Follow /clock, as under Gazebo.", SWITCH),
        ("rviz", "false", "Show the safe set, the belief and the commands.", SWITCH),
        ("rviz_frame", "odom", "The fixed frame of rviz: the file's frame, or one that /tf joins to it.", None),
        ("namespace", "", "One for each robot.", None),
    ]
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)
        for name, default, description, choices in arguments
    ]
    return LaunchDescription([*declarations, *wiring_arguments(), OpaqueFunction(function=start_nodes)])


def generate_launch_description() -> LaunchDescription:
    return describe("ground_robot.yaml")
