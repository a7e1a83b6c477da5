"""The result of one step. This module is never compiled, so that an estimate is a dataclass like any other."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..model.kinematics import Posture
from ..model.vectors import Quaternion, Vector, add_scaled
from . import derived
from .contacts.wrench import Reading
from .filter.sigmas import Sigmas
from .pose.correction import Placement


class Status(Enum):
    """Whether to rely on an estimate. It equals its word, but is no `str`: NumPy would keep only the text."""

    CONVERGING = "converging"
    GOOD = "good"
    DEGRADED = "degraded"

    def __eq__(self, other: object) -> bool:
        return self._value_ == other if isinstance(other, str) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value_)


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
    pose_fault: str = ""
    """Why the source of poses does not help just now, in words, if there is one and it does not."""
    _placement: Placement | None = None

    @property
    def orientation_xyzw(self) -> Quaternion:
        """Of the base, in the odometry frame."""
        return derived.base_orientation(_plain(self.imu_orientation_xyzw), self.posture)

    @property
    def global_pose(self) -> tuple[Vector, Quaternion] | None:
        """The base's position and orientation in the frame of the source of poses. None before its first."""
        placement = self._placement
        return None if placement is None else placement.of(_plain(self.position), self.orientation_xyzw)

    @property
    def linear_velocity(self) -> Vector:
        """Of the base's origin, in the base frame."""
        return derived.base_velocity(
            _plain(self.imu_velocity), _plain(self.gyro), self.posture, self._earlier, self._per_second
        )

    @property
    def angular_velocity(self) -> Vector:
        """Of the base, in the base frame."""
        return derived.base_rate(_plain(self.gyro), self.posture, self._earlier, self._per_second)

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
        return derived.com_velocity(
            _plain(self.imu_orientation_xyzw),
            _plain(self.imu_velocity),
            _plain(self.gyro),
            self.posture,
            self._earlier,
            self._per_second,
        )

    @property
    def dcm(self) -> Vector:
        """The divergent component of motion, c + c' / sqrt(g / h), with h the CoM's height over the anchor."""
        return add_scaled(
            self.com, derived.time_constant(_plain(self.tilt), self._anchor, self.posture), self.com_velocity
        )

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
        return derived.placed(_plain(self.imu_position), _plain(self.imu_orientation_xyzw), point)


def _plain(values: Any) -> Any:
    """A user may have put a list or an array in a field, where compiled code needs a tuple of floats."""
    return values if type(values) is tuple else tuple(map(float, values))
