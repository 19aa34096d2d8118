"""Keep simulated and replayed commands from reaching a robot on the network."""

import json
from collections.abc import Mapping
from pathlib import Path

WAYS_OUT: list[str] = json.loads(Path(__file__).with_suffix(".json").read_text())["ways_out"]


def on_loopback(environment: Mapping[str, str]) -> dict[str, str]:
    """A copy in which ROS talks to this machine only. A test holds it equal to onLoopback of src/setup/domain.ts."""
    kept = {name: value for name, value in environment.items() if name not in WAYS_OUT}
    kept["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if kept.get("ROS_DISTRO") == "humble":
        kept["ROS_LOCALHOST_ONLY"] = "1"
    if "zenoh" in kept.get("RMW_IMPLEMENTATION", ""):
        del kept["RMW_IMPLEMENTATION"]
    return kept
