"""A stand-in for the Crazyflie's firmware: its commander, watchdog and the position loop of takeoff and landing.

The loop is kinder than the real one, as it knows the thrust that hovers.
"""

import math
from dataclasses import dataclass

import numpy as np
from bodies import Attitude, Vector, lean_for

# s without a setpoint, after which it levels out, and after which it locks.
LEVELS_AFTER, LOCKS_AFTER = 0.5, 2.0
# s for which it says that it flies, once the motors have stopped.
FLYING_LINGERS = 2.0
# Counts.
LEAST_THRUST, MOST_STREAMED, MOST_THRUST = 1000, 60000, 65535
# Bits of `supervisor_info`. A brushed Crazyflie arms itself.
READY, FLYING, LOCKED = 0b1111, 16, 64
# Gains of the position loop, and the most that it asks for in m/s².
POSITION_GAIN, VELOCITY_GAIN, INTEGRAL_GAIN, MOST_ACCELERATION = 6.0, 4.0, 3.0, 3.0


@dataclass
class Estimate:
    position: Vector
    velocity: Vector
    yaw: float


@dataclass
class Manoeuvre:
    is_landing: bool
    start: float
    duration: float
    origin: Vector
    height: float

    def target(self, now: float) -> tuple[Vector, Vector]:
        """Position and velocity, on the planner's polynomial of the seventh degree."""
        s = min(1.0, (now - self.start) / self.duration)
        climb = np.array([0, 0, self.height - self.origin[2]])
        share, pace = s**4 * (35 - 84 * s + 70 * s**2 - 20 * s**3), 140 * (s - s * s) ** 3 / self.duration
        return self.origin + share * climb, pace * climb


class Firmware:
    def __init__(self) -> None:
        self.is_locked = False
        self._is_streaming = False
        self._has_had_zero = False
        self._setpoint = (0.0, 0.0, 0.0, 0.0)
        self._heard_at = self._spun_at = -math.inf
        self._manoeuvre: Manoeuvre | None = None
        self._integral: Vector = np.zeros(3)
        self._yaw = 0.0

    def supervisor_info(self, now: float) -> int:
        return LOCKED if self.is_locked else READY | (FLYING if self._is_flying(now) else 0)

    def receive_setpoint(self, now: float, roll: float, pitch: float, yaw_rate: float, thrust: float) -> None:
        """Right-handed rad and rad/s, and counts. Thrust is locked until one setpoint has had none."""
        self._has_had_zero |= thrust == 0
        thrust = min(thrust, MOST_STREAMED) if self._has_had_zero and thrust >= LEAST_THRUST else 0
        self._setpoint = (roll, pitch, yaw_rate, thrust)
        self._is_streaming, self._manoeuvre, self._heard_at = True, None, now

    def receive_request(self, now: float, service: str, height: float, duration: float, estimate: Estimate) -> None:
        current = self._manoeuvre
        if service == "notify_setpoints_stop":
            self._is_streaming = False
        elif (service == "takeoff" and not current) or (service == "land" and not (current and current.is_landing)):
            self._manoeuvre = Manoeuvre(service == "land", now, duration, estimate.position.copy(), height)

    def step(self, now: float, seconds: float, estimate: Estimate, hover_thrust: float) -> tuple[Attitude, float]:
        """The attitude to hold, by its own idea of the heading, and the thrust in counts."""
        if self._is_streaming:
            attitude, thrust = self._follow_stream(now, seconds)
        else:
            attitude, weights = self._follow_manoeuvre(now, seconds, estimate)
            thrust = min(MOST_THRUST, weights * hover_thrust)
        if self.is_locked:
            return attitude, 0
        if thrust > 0:
            self._spun_at = now
        return attitude, thrust

    def _is_flying(self, now: float) -> bool:
        return now - self._spun_at < FLYING_LINGERS

    def _follow_stream(self, now: float, seconds: float) -> tuple[Attitude, float]:
        roll, pitch, yaw_rate, thrust = self._setpoint
        silence = now - self._heard_at
        self.is_locked |= silence > LOCKS_AFTER and self._is_flying(now)
        if silence > LEVELS_AFTER:
            roll = pitch = yaw_rate = 0
        self._yaw += seconds * yaw_rate
        return Attitude(roll, pitch, self._yaw), thrust

    def _follow_manoeuvre(self, now: float, seconds: float, estimate: Estimate) -> tuple[Attitude, float]:
        manoeuvre = self._manoeuvre
        if not manoeuvre or (manoeuvre.is_landing and now >= manoeuvre.start + manoeuvre.duration):
            self._manoeuvre, self._integral, self._yaw = None, np.zeros(3), estimate.yaw
            return Attitude(0, 0, self._yaw), 0
        position, velocity = manoeuvre.target(now)
        error = position - estimate.position
        self._integral = self._integral + seconds * error
        wanted = POSITION_GAIN * error + VELOCITY_GAIN * (velocity - estimate.velocity) + INTEGRAL_GAIN * self._integral
        return lean_for(wanted.clip(-MOST_ACCELERATION, MOST_ACCELERATION), self._yaw)
