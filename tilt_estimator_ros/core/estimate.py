"""The result of one step."""

from dataclasses import dataclass
from enum import Enum
from math import copysign, sqrt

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
from .contacts import Reading
from .sigmas import Sigmas

LOWEST_PENDULUM = 0.05


class Status(Enum):
    """Whether to rely on an estimate."""

    CONVERGING = "converging"
    GOOD = "good"
    DEGRADED = "degraded"


@dataclass(slots=True)
class Estimate:
    """The robot's state at one IMU sample, in SI units. Vectors are tuples; quaternions are x, y, z, w.

    The properties are worked out when read, so an output that is not used costs nothing.
    """

    time: float
    status: Status
    tilt: Vector
    """The vertical in the IMU frame: the paper's x2."""
    intermediate_tilt: Vector
    """The first stage's estimate of it, x2 prime: quicker, noisier, and not of unit length."""
    imu_velocity: Vector
    """The IMU's velocity in its own frame, x1."""
    anchor_velocity_measurement: Vector | None
    """What the legs give for that velocity over the last step, y_v. None without support."""
    gyro: Vector
    """The IMU's angular velocity in its own frame, less the bias."""
    gyro_bias: Vector
    imu_orientation_xyzw: Quaternion
    """Of the IMU frame in the odometry frame."""
    position: Vector
    """Of the base, in the odometry frame."""
    feet: list[Reading]
    _shares: list[float]
    accel: Vector
    """The accelerometer, less its bias."""
    imu_position: Vector
    _anchor: Vector
    sigmas: Sigmas
    posture: Posture
    _earlier: Posture
    _per_second: float
    """One over the time from the earlier posture to the present one."""
    reason: str
    """The cause of the status, in words."""
    accel_bias: Vector

    @property
    def orientation_xyzw(self) -> Quaternion:
        """Of the base, in the odometry frame."""
        return compose(self.imu_orientation_xyzw, self.posture.base[1])

    @property
    def linear_velocity(self) -> Vector:
        """Of the base's origin, in the base frame."""
        position, orientation = self.posture.base
        return unrotate(orientation, self._velocity_of(position, self._earlier.base[0]))

    @property
    def angular_velocity(self) -> Vector:
        """Of the base, in the base frame."""
        now, before = self.posture.base[1], self._earlier.base[1]
        x, y, z, w = compose(inverse(before), now)  # A small turn, so twice this is its rotation vector.
        return add_scaled(unrotate(now, self.gyro), copysign(2.0 * self._per_second, w), (x, y, z))

    @property
    def anchor(self) -> Vector:
        """In the odometry frame. Without support it stays where it last was on the robot."""
        return self.placed(self._anchor)

    @property
    def com(self) -> Vector:
        """The centre of mass, in the odometry frame. The root link stands in where the URDF has no masses."""
        return self.placed(self.posture.com)

    @property
    def com_velocity(self) -> Vector:
        """In the odometry frame."""
        return rotate(self.imu_orientation_xyzw, self._velocity_of(self.posture.com, self._earlier.com))

    @property
    def dcm(self) -> Vector:
        """The divergent component of motion, c + c' / sqrt(g / h), with h the CoM's height over the anchor."""
        com = self.posture.com
        height = max(dot(sub(com, self._anchor), self.tilt), LOWEST_PENDULUM)
        return self.placed(add_scaled(com, sqrt(height / GRAVITY), self._velocity_of(com, self._earlier.com)))

    @property
    def contacts(self) -> tuple[bool, ...]:
        """For each foot, whether it is down."""
        return tuple([down for down, _, _ in self.feet])

    @property
    def loads(self) -> tuple[float, ...]:
        """For each foot, the measured normal force."""
        return tuple([load for _, load, _ in self.feet])

    @property
    def shares(self) -> tuple[float, ...]:
        """For each foot, its weight in the anchor."""
        return tuple(self._shares)

    @property
    def tilt_sigma(self) -> float:
        """The standard deviation of the tilt about each level axis, in rad."""
        return self.sigmas.tilt

    @property
    def heading_sigma(self) -> float:
        """That of the heading, in rad."""
        return self.sigmas.heading

    @property
    def velocity_sigma(self) -> float:
        """That of each component of `linear_velocity`."""
        return self.sigmas.velocity

    @property
    def position_sigma(self) -> float:
        """That of each component of `position`."""
        return self.sigmas.position

    def placed(self, point: Vector) -> Vector:
        """A point of the IMU frame, in the odometry frame."""
        return add(self.imu_position, rotate(self.imu_orientation_xyzw, point))

    def _velocity_of(self, point: Vector, earlier: Vector) -> Vector:
        """The velocity in the world of a point that moves in the IMU frame, in that frame's axes."""
        carried = add(self.imu_velocity, cross(self.gyro, point))
        return add_scaled(carried, self._per_second, sub(point, earlier))

    def degrade(self, reason: str) -> None:
        """Mark it as spoilt by a fault whose effect cannot be measured."""
        self.status, self.sigmas, self.reason = Status.DEGRADED, self.sigmas.degraded(), reason
