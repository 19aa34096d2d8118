"""crazyflow's `so_rpy_rotor_drag` model of a Crazyflie 2.1, which its authors fitted to real flights."""

import casadi
import numpy as np
from bodies import GRAVITY, Attitude, Vector
from crazyflow.dynamics.core import load_fn_params
from crazyflow.dynamics.so_rpy_rotor_drag.dynamics import symbolic_dynamics_euler

# Of crazyflow's state. The thrust comes after these.
POSITION, ANGLES, VELOCITY, RATES = (slice(start, start + 3) for start in (0, 3, 6, 9))


class CrazyflowBody:
    """A `Body`."""

    def __init__(self, yaw: float = 0.0, drag_factor: float = 1.0) -> None:
        fitted = load_fn_params(symbolic_dynamics_euler, "cf2x_L250")
        fitted = fitted | {"drag_matrix": drag_factor * fitted["drag_matrix"]}
        change, state, command, _ = symbolic_dynamics_euler(True, **fitted)
        in_still_air = casadi.Function("in_still_air", [state, command], [change])

        # The model knows no wind, so it is stepped in the frame of the air, by Runge and Kutta's rule.
        seconds = casadi.MX.sym("seconds")
        k1 = in_still_air(state, command)
        k2 = in_still_air(state + seconds / 2 * k1, command)
        k3 = in_still_air(state + seconds / 2 * k2, command)
        k4 = in_still_air(state + seconds * k3, command)
        after = state + seconds / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        self._advance = casadi.Function("advance", [state, command, seconds], [after]).expand()

        self.hover_force = float(fitted["mass"] * GRAVITY / fitted["cmd_f_coef"])
        self._state: Vector = np.zeros(state.numel())
        self._state[ANGLES] = 0, 0, yaw
        self._show()

    def step(self, seconds: float, target: Attitude, force: float, wind: Vector) -> None:
        before = self._state.copy()
        before[VELOCITY] -= wind
        state = self._advance(before, [*target, force], seconds).full().ravel()
        state[POSITION] += seconds * wind
        state[VELOCITY] += wind
        if state[POSITION][2] <= 0:
            state[POSITION] = *self.position[:2], 0
            state[ANGLES] = 0, 0, self.attitude.yaw
            state[VELOCITY] = state[RATES] = 0
        self._state = state
        self._show()

    def _show(self) -> None:
        self.position: Vector = self._state[POSITION]
        self.velocity: Vector = self._state[VELOCITY]
        self.attitude = Attitude(*self._state[ANGLES].tolist())
