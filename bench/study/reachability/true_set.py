"""Reads a robot's name, grid and states as JSON, and writes hj-reachability's value at each state: safe if above 0."""

import json
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import hj_reachability as hj
import jax.numpy as jnp


class Robot(NamedTuple):
    """One input, within ±limit, which adds to the rates by `gain`."""

    drift: Callable[[Any], list[Any]]
    gain: list[float]
    limit: float
    clearance: Callable[[Any, Any, Any], Any]


ROBOTS = {
    "acc": Robot(
        lambda s: [s[2] - s[1], -(0.1 + 5 * s[1] + 0.25 * s[1] ** 2) / 1650, 0.0],
        [0.0, 1 / 1650, 0.0],
        4856.0,
        lambda gap, speed, _: gap - 1.8 * speed,
    ),
    "jerk": Robot(lambda s: [s[1], s[2], 0.0], [0.0, 0.0, 1.0], 10.0, lambda x, _, a: 3 - jnp.maximum(abs(x), abs(a))),
    "aeroplane": Robot(
        lambda s: [15 * jnp.cos(s[2]), 15 * jnp.sin(s[2]), 0.0],
        [0.0, 0.0, 1.0],
        0.5,
        lambda x, y, _: 150 - jnp.maximum(abs(x), abs(y)),
    ),
}


class Dynamics(hj.ControlAndDisturbanceAffineDynamics):  # type: ignore[misc]
    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        limit, none = jnp.array([robot.limit]), jnp.zeros(1)
        super().__init__("max", "min", hj.sets.Box(-limit, limit), hj.sets.Box(none, none))

    def open_loop_dynamics(self, state: Any, time: float) -> Any:
        return jnp.array(self.robot.drift(state))

    def control_jacobian(self, state: Any, time: float) -> Any:
        return jnp.array(self.robot.gain)[:, None]

    def disturbance_jacobian(self, state: Any, time: float) -> Any:
        return jnp.zeros((3, 1))


def main() -> None:
    request = json.load(sys.stdin)
    robot, spec = ROBOTS[request["name"]], request["grid"]
    box = hj.sets.Box(jnp.array(spec["min"], float), jnp.array(spec["max"], float))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(
        box, tuple(spec["shape"]), periodic_dims=spec.get("angle")
    )
    clearance = robot.clearance(*jnp.moveaxis(grid.states, -1, 0))
    settings = hj.SolverSettings.with_accuracy(
        "very_high", value_postprocessor=lambda _, values: jnp.minimum(values, clearance)
    )
    values = hj.step(settings, Dynamics(robot), grid, 0.0, clearance, -spec["horizon"], progress_bar=False)
    at_states = jnp.vectorize(lambda state: grid.interpolate(values, state), signature="(n)->()")
    json.dump(at_states(jnp.array(request["states"])).tolist(), sys.stdout, allow_nan=False)


main()
