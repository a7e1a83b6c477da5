"""The arithmetic behind an estimate's properties, which is compiled where the estimate itself is not.

`imu`, `velocity`, `gyro` and `tilt` are the estimate's fields for the IMU.
`per_second` is one over the time from the `earlier` posture to that of `now`.
"""

from math import copysign, sqrt
from typing import Final

from ..model.kinematics import Posture
from ..model.vectors import (
    GRAVITY,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    dot,
    inverse,
    rotate,
    sub,
    unrotate,
)

LOWEST_PENDULUM: Final = 0.05


def placed(position: Vector, imu: Quaternion, point: Vector) -> Vector:
    """A point of the IMU frame, in the odometry frame."""
    return add(position, rotate(imu, point))


def base_orientation(imu: Quaternion, now: Posture) -> Quaternion:
    """In the odometry frame."""
    return compose(imu, now.base[1])


def base_velocity(
    velocity: Vector, gyro: Vector, now: Posture, earlier: Posture, per_second: float
) -> Vector:
    """Of the base's origin, in the base frame."""
    return unrotate(now.base[1], _velocity_of(now.base[0], earlier.base[0], per_second, velocity, gyro))


def base_rate(gyro: Vector, now: Posture, earlier: Posture, per_second: float) -> Vector:
    """The base's angular velocity, in its own frame."""
    # A small turn, so twice this is its rotation vector.
    x, y, z, w = compose(inverse(earlier.base[1]), now.base[1])
    return add_scaled(unrotate(now.base[1], gyro), copysign(2.0 * per_second, w), (x, y, z))


def com_velocity(
    imu: Quaternion, velocity: Vector, gyro: Vector, now: Posture, earlier: Posture, per_second: float
) -> Vector:
    """In the odometry frame."""
    return rotate(imu, _velocity_of(now.com, earlier.com, per_second, velocity, gyro))


def time_constant(tilt: Vector, anchor: Vector, now: Posture) -> float:
    """sqrt(h / g) of the pendulum from the anchor to the centre of mass."""
    return sqrt(max(dot(sub(now.com, anchor), tilt), LOWEST_PENDULUM) / GRAVITY)


def _velocity_of(point: Vector, earlier: Vector, per_second: float, velocity: Vector, gyro: Vector) -> Vector:
    """The velocity in the world of a point that moves in the IMU frame, in that frame's axes."""
    carried = add(velocity, cross(gyro, point))
    return add_scaled(carried, per_second, sub(point, earlier))
