"""RotorPy's Crazyflie: four lagging rotors, their drag, and RotorPy's own attitude controller."""

import math

import numpy as np
from bodies import GRAVITY, Attitude, Vector
from rotorpy.vehicles.crazyflie_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor, quat_dot


class RotorPyBody:
    """A `Body`. RotorPy gives every force and moment. Its own integrator would take ten times as long as ours."""

    def __init__(self, yaw: float = 0.0, drag_factor: float = 1.0) -> None:
        drag = {name: drag_factor * quad_params[name] for name in ("k_d", "k_z")}
        self._controller = Multirotor(quad_params, control_abstraction="cmd_ctatt")
        self._airframe = Multirotor(quad_params | drag, control_abstraction="cmd_motor_speeds")
        self.hover_force: float = self._airframe.mass * GRAVITY
        self.position: Vector = np.zeros(3)
        self.velocity: Vector = np.zeros(3)
        self.attitude = Attitude(0.0, 0.0, yaw)
        self._rates: Vector = np.zeros(3)
        self._rotor_speeds: Vector = np.zeros(4)

    def step(self, seconds: float, target: Attitude, force: float, wind: Vector) -> None:
        airframe, quaternion = self._airframe, self.attitude.quaternion()
        state = {"x": self.position, "v": self.velocity, "q": quaternion, "w": self._rates, "wind": wind}
        wanted = np.zeros(4)
        if force > 0:
            wanted = self._controller.get_cmd_motor_speeds(state, {"cmd_thrust": force, "cmd_q": target.quaternion()})
            wanted = wanted.clip(airframe.rotor_speed_min, airframe.rotor_speed_max)
        # The rotors move first. That makes up for the half step by which a held command is late.
        self._rotor_speeds = wanted + (self._rotor_speeds - wanted) * math.exp(-seconds / airframe.tau_m)
        if force <= 0 and self.position[2] <= 0:
            return

        change = airframe.statedot(state | {"rotor_speeds": self._rotor_speeds}, {"cmd_motor_speeds": wanted}, seconds)
        self.position = self.position + seconds * (self.velocity + seconds / 2 * change["vdot"])
        quaternion = quaternion + seconds * quat_dot(quaternion, self._rates + seconds / 2 * change["wdot"])
        self.attitude = Attitude.of(quaternion / math.hypot(*quaternion))
        self.velocity = self.velocity + seconds * change["vdot"]
        self._rates = self._rates + seconds * change["wdot"]
        if self.position[2] <= 0:
            self.position[2] = 0
            self.velocity, self._rates = np.zeros(3), np.zeros(3)
            self.attitude = Attitude(0.0, 0.0, self.attitude.yaw)
