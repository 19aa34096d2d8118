"""Put a safety filter in front of each enabled drone of a crazyflies.yaml, and let each hear the others."""

import math
import os
import re
import runpy
from pathlib import Path

import yaml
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

Changes = dict[str, str | bool | list[str] | list[float]]


def existing(argument: str, path: str | Path) -> Path:
    file = Path(path).expanduser()
    # launch_ros would only warn, and leave the file out.
    if not file.is_file():
        raise FileNotFoundError(f"{argument}: there is no file {file}")
    return file


def read_drones(file: Path) -> dict[str, list[float]]:
    """Where each enabled drone starts, by its name."""
    try:
        document = yaml.safe_load(file.read_bytes())
    except yaml.YAMLError as error:
        raise ValueError(f"{file} is not YAML: {error}") from error
    robots = document.get("robots") if isinstance(document, dict) else None
    if not isinstance(robots, dict):
        raise ValueError(f"{file} has no block named robots, as crazyswarm2's crazyflies.yaml does")
    drones: dict[str, list[float]] = {}
    for name, robot in robots.items():
        # Guessing could leave a drone in the air that the others know nothing of.
        if not isinstance(robot, dict) or not isinstance(robot.get("enabled"), bool):
            raise ValueError(f"{file}: robots.{name}.enabled must be true or false")
        if not robot["enabled"]:
            continue
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise ValueError(f"{file}: the name {name} must be a letter, then letters, digits and underscores")
        start = robot.get("initial_position")
        if not isinstance(start, list) or len(start) != 3 or not all(map(is_number, start)):
            raise ValueError(f"{file}: robots.{name}.initial_position must be three numbers")
        drones[name] = [float(value) for value in start]
    if not drones:
        raise ValueError(f"{file}: no robot is enabled")
    return drones


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def start_nodes(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    sim, rviz = (arguments[name] == "true" for name in ("sim", "rviz"))
    env = on_loopback(os.environ) if sim else None
    config = Path(get_package_share_directory(PACKAGE), "config")
    file = existing("params_file", arguments["params_file"] or config / f"crazyflie_{arguments['sensing']}.yaml")
    drones = read_drones(existing("crazyflies", arguments["crazyflies"]))
    own = arguments["only"].replace(",", " ").split() or list(drones)
    if unknown := [name for name in own if name not in drones]:
        raise ValueError(f"only: {unknown[0]} is not among the enabled drones, {', '.join(drones)}")
    if sim and arguments["only"]:
        raise ValueError("only: a simulated swarm keeps to this machine, so all of it is started here")
    clock: Changes = {"use_sim_time": True} if sim else {}

    def node(executable: str, namespace: str, changes: Changes, on_exit: Action | None = None) -> Action:
        return Node(
            package=PACKAGE,
            executable=executable,
            namespace=namespace,
            parameters=[file, {**changes, **clock}],
            env=env,
            output="screen",
            on_exit=on_exit,
        )

    def changes_for(name: str) -> Changes:
        return {
            # A name of its own, so that no setpoint or service call is ever addressed to a real drone.
            "crazyflie.name": f"simulated_{name}" if sim else name,
            # On flow this is all that puts the drones in one frame.
            "model.initial_state": [*drones[name], 0.0, 0.0, 0.0],
            "peers.topics": [f"/{each}/belief" for each in drones],
        }

    names = [name for name in drones if name in own]
    executables = ["crazyflie_bridge", "ekf", "safety_filter"]
    nodes = [node(executable, f"/{name}", changes_for(name)) for name in names for executable in executables]
    if rviz:
        get_package_share_directory("rviz2")  # if launch found it missing, it would end and leave our nodes running
        view = ["-d", str(config / "belief_cbf.rviz")]
        viewer = Node(package="rviz2", executable="rviz2", namespace=f"/{names[0]}", arguments=view, env=env)
        nodes += [node("markers", f"/{names[0]}", changes_for(names[0])), viewer]
    if not sim:
        return nodes

    # The simulated swarm says this only once it has seen that no real crazyswarm2 shares the domain.
    def once_ready(output: ProcessIO) -> list[Action] | None:
        return nodes if f"Simulating /simulated_{names[0]}.".encode() in output.text else None

    starts = [value for start in drones.values() for value in start]
    world = node("simulated_swarm", "/", {"simulated_swarm.names": names, "simulated_swarm.starts": starts}, Shutdown())
    return [RegisterEventHandler(OnProcessIO(target_action=world, on_stdout=once_ready, on_stderr=once_ready)), world]


def generate_launch_description() -> LaunchDescription:
    def argument(name: str, default: str, description: str, choices: list[str] | None = None) -> Action:
        return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)

    return LaunchDescription(
        [
            DeclareLaunchArgument("crazyflies", description="The crazyflies.yaml that crazyswarm2 was started with."),
            argument("sensing", "mocap", "Which of the shipped parameter files to use.", ["mocap", "flow"]),
            argument("params_file", "", "A parameter file of your own, for every drone."),
            argument("only", "", "The drones that this computer runs, with commas between. They still hear all."),
            argument("sim", "false", "Fly simulated drones that swap places, on this machine.", SWITCH),
            argument("rviz", "false", "Show the first drone, and the others as it hears them.", SWITCH),
            OpaqueFunction(function=start_nodes),
        ]
    )
