"""The result of one step, as the compiled modules hand it on.

An `Estimate` is some fifty Python objects, which cost the node more than the observer does. This is one.
"""

from ..model.kinematics import Postures
from ..model.vectors import Quaternion, Vector, compose
from . import derived
from .contacts.support import Support
from .estimate import Estimate
from .filter.sigmas import Sigmas
from .odometry import Odometry
from .paper.observer import Observer
from .pose.correction import Correction, Placement
from .status import DEGRADED, Health


class Snapshot:
    """Copies what the parts say now. The names are those of `Estimate`, but `anchor` is in the IMU frame."""

    def __init__(
        self,
        time: float,
        imu: tuple[Vector, Vector],
        biases: tuple[Vector, Vector],
        observer: Observer,
        odometry: Odometry,
        support: Support,
        postures: Postures,
        health: Health,
        sigmas: Sigmas,
    ) -> None:
        """`imu` and `biases` are the gyro's and the accelerometer's."""
        self.time, self.status, self.reason, self.sigmas = time, health.status, health.reason, sigmas
        self.gyro, self.accel = imu
        self.gyro_bias, self.accel_bias = biases
        self.tilt, self._intermediate, self.imu_velocity = (
            observer.tilt,
            observer.intermediate,
            observer.velocity,
        )
        self.imu_orientation_xyzw, self.imu_position = odometry.orientation, odometry.position
        self.position, self.anchor, self.support = odometry.base_position, support.anchor, support
        self.posture, self._earlier, self._per_second = postures.last, postures.earlier, postures.per_second
        self.placement: Placement | None = None
        self.pose_fault = ""
        self._estimate: Estimate | None = None

    def correct(self, drift: Correction, placement: Placement | None, fault: str) -> None:
        """Take out the drift that a source of poses has shown."""
        self.placement, self.pose_fault = placement, fault
        self.position, self.imu_position = drift.placed(self.position), drift.placed(self.imu_position)
        self.imu_orientation_xyzw = compose(drift.turn, self.imu_orientation_xyzw)

    def base_orientation(self) -> Quaternion:
        """In the odometry frame."""
        return derived.base_orientation(self.imu_orientation_xyzw, self.posture)

    def base_twist(self) -> tuple[Vector, Vector]:
        """The linear and the angular velocity, in the base frame."""
        now, earlier, per_second = self.posture, self._earlier, self._per_second
        return (
            derived.base_velocity(self.imu_velocity, self.gyro, now, earlier, per_second),
            derived.base_rate(self.gyro, now, earlier, per_second),
        )

    def degrade(self, reason: str) -> None:
        """Mark it as spoilt by a fault whose effect cannot be measured."""
        self.status, self.sigmas, self.reason = DEGRADED, self.sigmas.degraded(), reason

    def estimate(self) -> Estimate:
        """The public form. It is made once, so the status must be final by then."""
        if self._estimate is None:
            readings = [(each.down, each.load, each.force) for each in self.support.feet]
            shares = [each.share for each in self.support.feet]
            measured = self.support.velocity if self.support.agreement else None
            # fmt: off
            self._estimate = Estimate(
                self.time, self.status, self.tilt, self._intermediate, self.imu_velocity,
                measured, self.gyro, self.gyro_bias, self.imu_orientation_xyzw,
                self.position, readings, shares, self.accel, self.imu_position, self.anchor,
                self.sigmas, self.posture, self._earlier, self._per_second, self.reason, self.accel_bias,
                self.pose_fault, self.placement,
            )
            # fmt: on
        return self._estimate
