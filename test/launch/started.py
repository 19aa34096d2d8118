"""Print what a launch file starts, as JSON, given the file, the install's prefix and its arguments. It needs no ROS."""

import json
import runpy
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

file, prefix, given = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
functions = []
ros = MagicMock(
    DeclareLaunchArgument=lambda name, default_value=None, **_: given.setdefault(name, default_value),
    OpaqueFunction=lambda function: functions.append(function),
    Node=dict,
    ExecuteProcess=dict,
    get_package_prefix=lambda _: prefix,
    get_package_share_directory=lambda _: ".",
)
for module in ("launch", "launch.actions", "launch.event_handlers", "launch.events.process"):
    sys.modules[module] = ros
for module in ("launch_ros.actions", "ament_index_python.packages"):
    sys.modules[module] = ros
runpy.run_path(file)["generate_launch_description"]()
print(json.dumps(functions[0](SimpleNamespace(launch_configurations=given)), default=str))
