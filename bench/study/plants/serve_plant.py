"""Flies one drone after another for Plant.js: a line of JSON in, and a line out."""

import json
import sys

from outside_drone import Conditions, OutsideDrone


def main() -> None:
    # Whatever a plant prints must not pass for an answer.
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        request = json.loads(line)
        if "conditions" in request:
            drone = OutsideDrone(Conditions(**request["conditions"]))
        for command in request["commands"]:
            if "service" in command:
                drone.call(**command)
            else:
                linear = command["linear"]
                drone.send(linear["x"], linear["y"], linear["z"], command["angular"]["z"])
        print(json.dumps(drone.tick()), file=answers, flush=True)


if __name__ == "__main__":
    main()
