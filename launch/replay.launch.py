"""Run the estimator and the filter on a bag's clock, to see what they would have done.

The filter publishes on replay/cmd_safe. It drives nothing, and the estimator goes on hearing the recorded commands.
What our nodes published in the recording is played under /recorded, so that it does not mix with what they say now.
"""

import os
import runpy
import subprocess
from pathlib import Path, PurePosixPath

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch_ros.actions import Node

# ros2 launch does not put this folder on Python's path.
on_loopback = runpy.run_path(str(Path(__file__).with_name("loopback.py")))["on_loopback"]
# Seconds for the nodes to start and be discovered.
HEAD_START = "4"


def set_aside(file: Path, namespace: str, drone: str) -> list[str]:
    """The player's remappings. Humble's player can remap a topic, but cannot leave one out."""
    program = Path(get_package_prefix("belief_cbf"), "lib", "belief_cbf", "replay_outputs")
    listed = subprocess.run([program, file, namespace, drone], capture_output=True, text=True, check=False)
    if listed.returncode != 0:
        raise ValueError(f"params_file: {listed.stderr}")
    return [f"{topic}:=/recorded{topic}" for topic in listed.stdout.split()]


def start_replay(context: LaunchContext) -> list[Action]:
    params_file, bag, drone, reference, namespace = (
        context.launch_configurations[name] for name in ("params_file", "bag", "drone", "reference_topic", "namespace")
    )
    file = Path(params_file).expanduser().resolve()
    if not file.is_file():  # launch_ros would only warn, and leave the file out
        raise FileNotFoundError(f"params_file: there is no file {file}")
    # The bag's own commands are published again, and must not reach a robot on the network.
    common = {"env": on_loopback(os.environ), "output": "screen"}
    in_namespace = context.launch_configurations["remap_tf"] == "true"
    tf = [("/tf", "tf"), ("/tf_static", "tf_static")] if in_namespace else []

    def node(executable: str, changes: dict[str, str], muted: tuple[str, ...] = ()) -> Action:
        parameters: list[Path | dict[str, str | bool]] = [file, {"use_sim_time": True, **changes}]
        wiring = {"namespace": namespace, "remappings": [*tf, *((topic, f"replay/{topic}") for topic in muted)]}
        return Node(package="belief_cbf", executable=executable, parameters=parameters, **wiring, **common)

    rewired = {"command.safe_topic": "replay/cmd_safe", **({"command.reference_topic": reference} if reference else {})}
    actions = [node("ekf", {}), node("safety_filter", rewired)]
    if drone:
        # This bridge never takes off, so the recorded flight is the one that the other nodes must hear of.
        actions.append(node("crazyflie_bridge", {"crazyflie.name": drone}, muted=("flight_status", "cmd_applied")))
    if context.launch_configurations["rviz"] == "true":
        get_package_share_directory("rviz2")  # if launch found it missing, it would end and leave our nodes running
        layout = Path(get_package_share_directory("belief_cbf"), "config", "belief_cbf.rviz")
        view = ["-d", str(layout), "-f", context.launch_configurations["rviz_frame"]]
        rviz = Node(
            package="rviz2",
            executable="rviz2",
            namespace=namespace,
            parameters=[{"use_sim_time": True}],
            remappings=tf,
            arguments=view,
            **common,
        )
        actions += [node("markers", rewired), rviz]
    if bag:
        recording = Path(bag).expanduser()
        if not recording.exists():
            raise FileNotFoundError(f"bag: there is no {recording}")
        play = ["ros2", "bag", "play", str(recording), "--clock", "100", "--delay", HEAD_START]
        pushed = context.launch_configurations.get("ros_namespace", "")
        remappings = set_aside(file, str(PurePosixPath("/", pushed, namespace)), drone)
        actions.append(ExecuteProcess(cmd=[*play, "--remap", *remappings], **common))
    return actions


def generate_launch_description() -> LaunchDescription:
    optional = {
        "bag": "The bag to play. Without it, run `ros2 bag play --clock 100` yourself.",
        "drone": "The name of a Crazyflie in the bag. Starts the bridge, which reads its /poses or flow log.",
        "reference_topic": "The recorded command to filter, if it is not the file's command.reference_topic.",
        "namespace": "The one that the robot was recorded in.",
    }
    switches = {"rviz": "Open rviz.", "remap_tf": "Use the namespace's own tf and tf_static, as Nav2 does."}
    return LaunchDescription(
        [
            DeclareLaunchArgument("params_file", description="The robot, its sensors and its safe set."),
            *(DeclareLaunchArgument(name, default_value="", description=text) for name, text in optional.items()),
            *(
                DeclareLaunchArgument(name, default_value="false", description=text, choices=["true", "false"])
                for name, text in switches.items()
            ),
            DeclareLaunchArgument("rviz_frame", default_value="world", description="The file's frame, for rviz."),
            OpaqueFunction(function=start_replay),
        ]
    )
