"""What a drone's body offers, whoever wrote its physics. The world has z up, and a floor at z = 0."""

import math
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
GRAVITY = 9.81


class Attitude(NamedTuple):
    """In rad, right-handed as in REP 103: positive pitch is nose down."""

    roll: float
    pitch: float
    yaw: float

    @classmethod
    def of(cls, quaternion: Vector) -> "Attitude":
        x, y, z, w = quaternion.tolist()
        return cls(
            math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)),
            math.asin(max(-1.0, min(1.0, 2 * (w * y - z * x)))),
            math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
        )

    def quaternion(self) -> Vector:
        """x, y, z, w."""
        cr, cp, cy = (math.cos(angle / 2) for angle in self)
        sr, sp, sy = (math.sin(angle / 2) for angle in self)
        x, y = sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy
        return np.array([x, y, cr * cp * sy - sr * sp * cy, cr * cp * cy + sr * sp * sy])


class Body(Protocol):
    position: Vector
    velocity: Vector
    attitude: Attitude
    # N to ask for, in order to hover.
    hover_force: float

    def step(self, seconds: float, target: Attitude, force: float, wind: Vector) -> None:
        """Flies for up to 0.01 s. The wind is in m/s, and no force stops the motors."""


def turned(vector: Vector, angle: float) -> Vector:
    """About z."""
    x, y, z = vector.tolist()
    return np.array([x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle), z])


def lean_for(acceleration: Vector, yaw: float) -> tuple[Attitude, float]:
    """The attitude that gives a world acceleration, and the thrust as a multiple of the weight."""
    forward, left, up = turned(acceleration, -yaw).tolist()
    up += GRAVITY
    attitude = Attitude(math.atan2(-left, math.hypot(forward, up)), math.atan2(forward, up), yaw)
    return attitude, math.hypot(forward, left, up) / GRAVITY
