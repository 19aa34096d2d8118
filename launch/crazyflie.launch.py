"""Put the safety filter in front of a Crazyflie: a real one behind crazyswarm2, or a simulated one."""

import os
import runpy
from pathlib import Path, PurePosixPath

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessIO
from launch_ros.actions import Node

PACKAGE = "belief_cbf"
SWITCH = ["true", "false"]
# ros2 launch does not put this folder on Python's path.
on_loopback = runpy.run_path(str(Path(__file__).with_name("loopback.py")))["on_loopback"]


def start_nodes(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    # A simulation's nodes start later, when a group that includes this file has taken back its namespace and variables.
    namespace = str(PurePosixPath("/", arguments.get("ros_namespace", ""), arguments["namespace"]))
    sim, rviz, gamepad = (arguments[name] == "true" for name in ("sim", "rviz", "gamepad"))
    env = on_loopback(os.environ) if sim else None
    config = Path(get_package_share_directory(PACKAGE), "config")
    file = Path(arguments["params_file"] or config / f"crazyflie_{arguments['sensing']}.yaml").expanduser()
    # launch_ros would only warn, and leave the file out.
    if not file.is_file():
        raise FileNotFoundError(f"params_file: there is no file {file}")
    parameters: list[Path | dict[str, str]] = [file]
    if sim:
        # A name of its own, so that no setpoint or service call is ever addressed to a real drone.
        parameters.append({"crazyflie.name": "_".join(["simulated", *filter(None, namespace.split("/"))])})

    def node(executable: str, on_exit: Action | None = None) -> Action:
        return Node(
            package=PACKAGE,
            executable=executable,
            namespace=namespace,
            parameters=parameters,
            env=env,
            output="screen",
            on_exit=on_exit,
        )

    nodes = [node("crazyflie_bridge"), node("ekf"), node("safety_filter")]
    if gamepad or sim:
        nodes.append(node("gamepad" if gamepad else "scripted_operator"))
    if rviz:
        get_package_share_directory("rviz2")  # if launch found it missing, it would end and leave our nodes running
        view = ["-d", str(config / "belief_cbf.rviz")]
        viewer = Node(package="rviz2", executable="rviz2", namespace=namespace, arguments=view, env=env)
        nodes += [node("markers"), viewer]
    if not sim:
        return nodes

    # The simulated drone says this only once it has seen that no real crazyswarm2 shares the domain.
    def once_ready(output: ProcessIO) -> list[Action] | None:
        return nodes if b"Simulating /" in output.text else None

    drone = node("simulated_crazyflie", on_exit=Shutdown())
    return [RegisterEventHandler(OnProcessIO(target_action=drone, on_stdout=once_ready, on_stderr=once_ready)), drone]


def generate_launch_description() -> LaunchDescription:
    def argument(name: str, default: str, description: str, choices: list[str] | None = None) -> Action:
        return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)

    return LaunchDescription(
        [
            argument("sensing", "mocap", "Which of the shipped parameter files to use.", ["mocap", "flow"]),
            argument("params_file", "", "A parameter file of your own. Its crazyflie.sensing then decides."),
            argument("sim", "false", "Fly a simulated drone against a scripted operator, on this machine.", SWITCH),
            argument("gamepad", "false", "Take references from joy, in place of the scripted operator.", SWITCH),
            argument("rviz", "false", "Show the safe set, the belief and the commands.", SWITCH),
            argument(
                "namespace", "", "One for each drone. Its last part is the drone's name, unless the file sets it."
            ),
            OpaqueFunction(function=start_nodes),
        ]
    )
