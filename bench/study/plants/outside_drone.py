"""A Crazyflie behind crazyswarm2's cpp server, with a body that others wrote. It speaks in the messages' own fields."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bodies import Attitude, Body, Vector, turned
from firmware import Estimate, Firmware

Fields = dict[str, Any]

TICK = 0.01
# Four motors give 0.12 N each at full thrust, and the firmware makes force linear in counts.
NEWTONS_PER_COUNT = 4 * 0.12 / 65535
# Ticks between two of each message.
EVERY_FLOW, EVERY_POSE, EVERY_STATUS = 2, 10, 20
# m.
MOCAP_NOISE, HEIGHT_NOISE, DECK_HEIGHT = 0.0005, 0.003, 0.01
# The onboard velocity's error on flow, in m/s, and the s that it lasts.
FLOW_ERROR, FLOW_ERROR_LASTS = 0.03, 1.0


@dataclass
class Conditions:
    """cases.js explains them."""

    plant: str
    sensing: str
    seed: int
    wind: list[float]
    hover_thrust: float | None
    thrust_step: dict[str, float] | None
    drag_factor: float
    heading_error: float
    flow_scale: float
    radio_latency: float
    sensor_latency: float


def make_body(plant: str, yaw: float, drag_factor: float) -> Body:
    # Each plant has an environment of its own, without the other.
    if plant == "rotorpy":
        from rotorpy_body import RotorPyBody

        return RotorPyBody(yaw, drag_factor)
    from crazyflow_body import CrazyflowBody

    return CrazyflowBody(yaw, drag_factor)


def pose_of(position: Vector, attitude: Attitude | None) -> Fields:
    orientation = attitude and dict(zip("xyzw", attitude.quaternion().tolist(), strict=True))
    return {"position": dict(zip("xyz", position.tolist(), strict=True)), "orientation": orientation}


class OutsideDrone:
    def __init__(self, conditions: Conditions) -> None:
        self.ticks = 0
        self._conditions = conditions
        self._random = np.random.default_rng(conditions.seed)
        self._wind = np.array(conditions.wind, float)
        # The firmware takes the heading at which it was switched on for zero.
        self._true_yaw_of_zero = math.radians(conditions.heading_error)
        self._body = make_body(conditions.plant, self._true_yaw_of_zero, conditions.drag_factor)
        self._hover_thrust = conditions.hover_thrust or self._body.hover_force / NEWTONS_PER_COUNT
        self._firmware = Firmware()
        self._estimate = Estimate(np.zeros(3), np.zeros(3), 0)
        self._flow_error: Vector = np.zeros(3)
        self._streamed_since = math.inf
        self._uplink: deque[tuple[int, Callable[[], None]]] = deque()
        self._downlink: deque[Fields] = deque([{}] * round(conditions.sensor_latency / TICK))

    @property
    def time(self) -> float:
        return self.ticks * TICK

    def send(self, pitch: float, roll: float, thrust: float, yaw_rate: float) -> None:
        """`linear` and `angular.z` of `cmd_vel_legacy`. The server and the firmware each negate pitch."""
        angles = math.radians(roll), math.radians(pitch), -math.radians(yaw_rate)
        if thrust > 0:
            self._streamed_since = min(self._streamed_since, self.time)
        self._transmit(lambda: self._firmware.receive_setpoint(self.time, *angles, max(0, int(thrust))))

    def call(self, service: str, height: float = 0, duration: float = 0) -> None:
        self._transmit(lambda: self._firmware.receive_request(self.time, service, height, duration, self._estimate))

    def tick(self) -> Fields:
        """Flies for one tick. Gives the readings that arrive now, and the truth of now."""
        while self._uplink and self._uplink[0][0] <= self.ticks:
            self._uplink.popleft()[1]()
        body, hover_thrust = self._body, self._true_hover_thrust()
        attitude, thrust = self._firmware.step(self.time, TICK, self._estimate, hover_thrust)
        target = attitude._replace(yaw=attitude.yaw + self._true_yaw_of_zero)
        body.step(TICK, target, body.hover_force * thrust / hover_thrust, self._wind)
        self.ticks += 1
        self._estimate = self._estimate_onboard()
        self._downlink.append(self._readings())
        truth = {"position": body.position.tolist(), "velocity": body.velocity.tolist(), "hoverThrust": hover_thrust}
        return {"readings": self._downlink.popleft(), "truth": truth}

    def _transmit(self, deliver: Callable[[], None]) -> None:
        self._uplink.append((self.ticks + round(self._conditions.radio_latency / TICK), deliver))

    def _true_hover_thrust(self) -> float:
        step = self._conditions.thrust_step
        has_come = step and self.time >= self._streamed_since + step["at"]
        return self._hover_thrust / (1 - step["loss"]) if step and has_come else self._hover_thrust

    def _estimate_onboard(self) -> Estimate:
        body, scale = self._body, self._conditions.flow_scale
        yaw = body.attitude.yaw - self._true_yaw_of_zero
        if self._conditions.sensing == "mocap":
            return Estimate(body.position, body.velocity, yaw)
        kept = math.exp(-TICK / FLOW_ERROR_LASTS)
        self._flow_error = kept * self._flow_error + self._random.normal(0, FLOW_ERROR * math.sqrt(1 - kept**2), 3)
        velocity = turned(body.velocity, -self._true_yaw_of_zero) * [scale, scale, 1]
        if body.position[2] > 0:
            velocity += self._flow_error
        position = self._estimate.position + TICK * velocity
        position[2] = body.position[2] + self._random.normal(0, HEIGHT_NOISE)
        return Estimate(position, velocity, yaw)

    def _readings(self) -> Fields:
        body, estimate = self._body, self._estimate
        readings: Fields = {}
        if self._conditions.sensing == "mocap":
            # A single marker, which shows no orientation.
            readings["mocap"] = pose_of(body.position + self._random.normal(0, MOCAP_NOISE, 3), None)
        elif self.ticks % EVERY_FLOW == 0:
            slant = (body.position[2] + DECK_HEIGHT) / math.cos(body.attitude.roll) / math.cos(body.attitude.pitch)
            values = [*estimate.velocity, estimate.position[2], math.degrees(estimate.yaw), round(1000 * slant)]
            readings["flow"] = {"timestamp": round(1000 * self.time), "values": [float(each) for each in values]}
        if self.ticks % EVERY_POSE == 0:
            readings["onboardPose"] = pose_of(estimate.position, body.attitude._replace(yaw=estimate.yaw))
        if self.ticks % EVERY_STATUS == 0:
            readings["status"] = {"supervisor_info": self._firmware.supervisor_info(self.time), "pm_state": 0}
        return readings
