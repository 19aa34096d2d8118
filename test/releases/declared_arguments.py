"""Print the arguments that these launch files declare, as JSON. It needs no ROS: only the declarations are heard."""

import json
import runpy
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from unittest.mock import MagicMock

declared = {}


def declare(name, *, default_value=None, choices=None, **_):
    declared[name] = {"default": default_value, "choices": choices}


class StandIns:
    """Imports any module of ROS's launch system."""

    def find_spec(self, name, *_):
        is_of_ros = name.split(".")[0] in ("launch", "launch_ros", "ament_index_python")
        return ModuleSpec(name, self, is_package=True) if is_of_ros else None

    def create_module(self, _):
        return MagicMock(DeclareLaunchArgument=declare, get_package_share_directory=lambda name: f"/share/{name}")

    def exec_module(self, _):
        pass


sys.meta_path.insert(0, StandIns())
files = {}
for file in sys.argv[1:]:
    declared = files[Path(file).name] = {}
    runpy.run_path(file)["generate_launch_description"]()
print(json.dumps(files, indent=2))
