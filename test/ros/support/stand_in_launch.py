"""Run a launch file where there is no `ros2 launch`: stand_in_launch.py PACKAGE FILE [name:=value ...].

This is not ROS's launch system. It has only the classes and keywords that our files use, so any other is an error, and
it gives each node the command line and the parameter files that launch_ros gives it.
"""

import asyncio
import runpy
import signal
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory


class Action:
    """`execute` returns the actions that follow from this one, if any."""


class LaunchContext:
    def __init__(self, arguments, folder):
        self.launch_configurations = arguments
        self.folder = folder
        self.handlers = []
        self.processes = []
        self.tasks = []
        self.ending = False

    def run(self, actions):
        for action in actions or []:
            self.run(action.execute(self))

    def end(self):
        self.ending = True
        for process in self.processes:
            if process.returncode is None:
                process.send_signal(signal.SIGINT)


class DeclareLaunchArgument(Action):
    def __init__(self, name, *, description, default_value=None, choices=None):
        self.name, self.default, self.choices = name, default_value, choices

    def execute(self, context):
        value = context.launch_configurations.setdefault(self.name, self.default)
        if not isinstance(value, str) or (self.choices and value not in self.choices):
            raise ValueError(f"the argument {self.name} cannot be {value}")


class OpaqueFunction(Action):
    def __init__(self, *, function):
        self.execute = function


class Shutdown(Action):
    def execute(self, context):
        context.end()


@dataclass
class ProcessIO:
    text: bytes


@dataclass(kw_only=True)
class OnProcessIO:
    target_action: Action
    on_stdout: object
    on_stderr: object


@dataclass
class RegisterEventHandler(Action):
    handler: OnProcessIO

    def execute(self, context):
        context.handlers.append(self.handler)


class ExecuteProcess(Action):
    def __init__(self, *, cmd, env=None, output="log", on_exit=None):
        self.cmd, self.env, self.output, self.on_exit = cmd, env, output, on_exit
        self.started = False

    def execute(self, context):
        if self.started:
            raise RuntimeError(f"{self.cmd[0]} was executed more than once")
        self.started = True
        context.tasks.append(asyncio.create_task(self.watch(context)))

    async def watch(self, context):
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(*self.cmd, env=self.env, stdout=pipe, stderr=pipe)
        context.processes.append(process)
        name = Path(self.cmd[0]).name
        print(f"[{name}]: process started with pid [{process.pid}]")
        await asyncio.gather(
            self.relay(context, process.stdout, "on_stdout"), self.relay(context, process.stderr, "on_stderr")
        )
        code = await process.wait()
        print(f"[{name}]: process has {f'died [exit code {code}]' if code else 'finished cleanly'}")
        if self.on_exit and not context.ending:
            context.run([self.on_exit])

    async def relay(self, context, stream, event):
        async for line in stream:
            if self.output == "screen" or event == "on_stderr":
                print(f"[{Path(self.cmd[0]).name}] {line.decode()}", end="")
            for handler in context.handlers:
                if handler.target_action is self:
                    context.run(getattr(handler, event)(ProcessIO(line)))


class Node(ExecuteProcess):
    def __init__(self, *, package, executable, namespace="", parameters=(), remappings=(), arguments=(), **process):
        program = Path(get_package_prefix(package), "lib", package, executable)
        super().__init__(cmd=[program, *arguments, "--ros-args"], **process)
        self.namespace, self.parameters, self.remappings = namespace, parameters, remappings

    def execute(self, context):
        if self.namespace:
            self.cmd += ["-r", f"__ns:=/{self.namespace.removeprefix('/')}"]
        for each in self.parameters:
            self.cmd += ["--params-file", as_file(each, context.folder) if isinstance(each, dict) else each]
        for source, target in self.remappings:
            self.cmd += ["-r", f"{source}:={target}"]
        super().execute(context)


def as_file(parameters, folder):
    # launch_ros makes tuples of lists, so they reach the node tagged !!python/tuple.
    values = {key: tuple(value) if isinstance(value, list) else value for key, value in parameters.items()}
    with tempfile.NamedTemporaryFile("w", prefix="launch_params_", dir=folder, delete=False) as file:
        yaml.dump({"/**": {"ros__parameters": values}}, file, default_flow_style=False)
    return file.name


MODULES = {
    "launch": SimpleNamespace(Action=Action, LaunchContext=LaunchContext, LaunchDescription=list),
    "launch.actions": SimpleNamespace(
        DeclareLaunchArgument=DeclareLaunchArgument,
        ExecuteProcess=ExecuteProcess,
        OpaqueFunction=OpaqueFunction,
        RegisterEventHandler=RegisterEventHandler,
        Shutdown=Shutdown,
    ),
    "launch.event_handlers": SimpleNamespace(OnProcessIO=OnProcessIO),
    "launch.events.process": SimpleNamespace(ProcessIO=ProcessIO),
    "launch_ros.actions": SimpleNamespace(Node=Node),
}


async def main(package, file, *arguments):
    sys.modules.update(MODULES)
    describe = runpy.run_path(str(Path(get_package_share_directory(package), "launch", file)))
    with tempfile.TemporaryDirectory() as folder:
        context = LaunchContext(dict(argument.split(":=", 1) for argument in arguments), folder)
        # Ctrl-C reaches the whole process group, so the nodes have heard it too.
        asyncio.get_running_loop().add_signal_handler(signal.SIGINT, setattr, context, "ending", True)
        context.run(describe["generate_launch_description"]())
        for task in context.tasks:
            await task


asyncio.run(main(*sys.argv[1:]))
