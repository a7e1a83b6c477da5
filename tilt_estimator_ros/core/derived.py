"""The arithmetic behind an estimate's properties, which is compiled where the estimate itself is not.

`imu`, `velocity`, `gyro` and `tilt` are the estimate's fields for the IMU, where a user may have put lists or arrays.
`per_second` is one over the time from the `earlier` posture to that of `now`.
"""

from math import copysign, sqrt
from typing import Any, Final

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


def placed(position: Any, imu: Any, point: Vector) -> Vector:
    """A point of the IMU frame, in the odometry frame."""
    return add(_vector(position), rotate(_quaternion(imu), point))


def base_orientation(imu: Any, now: Posture) -> Quaternion:
    """In the odometry frame."""
    return compose(_quaternion(imu), now.base[1])


def base_velocity(velocity: Any, gyro: Any, now: Posture, earlier: Posture, per_second: float) -> Vector:
    """Of the base's origin, in the base frame."""
    return unrotate(now.base[1], _velocity_of(now.base[0], earlier.base[0], per_second, velocity, gyro))


def base_rate(gyro: Any, now: Posture, earlier: Posture, per_second: float) -> Vector:
    """The base's angular velocity, in its own frame."""
    # A small turn, so twice this is its rotation vector.
    x, y, z, w = compose(inverse(earlier.base[1]), now.base[1])
    return add_scaled(unrotate(now.base[1], _vector(gyro)), copysign(2.0 * per_second, w), (x, y, z))


def com_velocity(
    imu: Any, velocity: Any, gyro: Any, now: Posture, earlier: Posture, per_second: float
) -> Vector:
    """In the odometry frame."""
    return rotate(_quaternion(imu), _velocity_of(now.com, earlier.com, per_second, velocity, gyro))


def time_constant(tilt: Any, anchor: Vector, now: Posture) -> float:
    """sqrt(h / g) of the pendulum from the anchor to the centre of mass."""
    return sqrt(max(dot(sub(now.com, anchor), _vector(tilt)), LOWEST_PENDULUM) / GRAVITY)


def _velocity_of(point: Vector, earlier: Vector, per_second: float, velocity: Any, gyro: Any) -> Vector:
    """The velocity in the world of a point that moves in the IMU frame, in that frame's axes."""
    carried = add(_vector(velocity), cross(_vector(gyro), point))
    return add_scaled(carried, per_second, sub(point, earlier))


def _vector(values: Any) -> Vector:
    x, y, z = values
    return x, y, z


def _quaternion(values: Any) -> Quaternion:
    x, y, z, w = values
    return x, y, z, w
