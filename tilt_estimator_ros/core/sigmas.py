"""Standard deviations, on each axis."""

from math import sqrt
from typing import Final

from ..model.vectors import ZERO, Vector, dot, sub, unit
from . import tuning
from .guide import Guide
from .noise import Bend, Level

WORST_AXIS: Final = 0.75
"""Its share of the tilt's variance: between a half and all."""
LASTING_S: Final = 1.0
"""The legs' errors are not white: the filter cannot average them over longer than this."""
PLANNER_SIGMA: Final = 0.01
DEGRADED_TILT: Final = 0.02
DEGRADED_VELOCITY: Final = 0.1
"""The least that is claimed under a fault whose effect cannot be measured, in rad and m/s."""


class Sigmas:
    """In rad, m/s, rad, m, rad/s and m/s^2."""

    def __init__(
        self, tilt: float, velocity: float, heading: float, position: float, gyro: float, accel: float
    ) -> None:
        self.tilt, self.velocity, self.heading, self.position = tilt, velocity, heading, position
        self.gyro, self.accel = gyro, accel
        self.variances = [each * each + 1e-12 for each in (tilt, velocity, heading, position, gyro, accel)]
        """None is 0, which a message would take for "unknown"."""

    def degraded(self) -> "Sigmas":
        """The same, widened for such a fault."""
        tilt, velocity = max(self.tilt, DEGRADED_TILT), max(self.velocity, DEGRADED_VELOCITY)
        return Sigmas(tilt, velocity, self.heading, self.position, self.gyro, self.accel)


class Uncertainty:
    """The observer's error is the filter's own, and its departure from the filter."""

    def __init__(self, tilt_floor: float) -> None:
        self._tilt_floor = tilt_floor
        self._velocity_gap = self._heading = self._position = 0.0
        self._by_joints, self._joints_noise = Bend(ZERO), Level()

    def drift(self, heading: float, position: float, distance: float) -> None:
        """Add errors that only ever pile up: of the heading, of the position, and of a `distance` walked."""
        self._heading = min(self._heading + heading, 3.0)
        self._position += position + (tuning.DRIFT_PER_METRE + 0.5 * self._heading) * distance

    def know_heading(self, owed: float) -> None:
        """A planner has given the heading, and this much of the turn to it is left."""
        self._heading = PLANNER_SIGMA + abs(owed)

    def sigmas(
        self, dt: float, guide: Guide, velocity: Vector, tilt: Vector, base: Vector, by_joints: Vector
    ) -> Sigmas:
        """For the observer's state, and a base at `base` in the IMU frame, which the joints move at `by_joints`."""
        gap = sub(tilt, unit(guide.filter.vertical))
        angle = sqrt(WORST_AXIS * guide.spread.tilt + dot(gap, gap) + self._tilt_floor**2)
        gap, bend = sub(velocity, guide.filter.velocity), self._by_joints.of(by_joints)
        self._velocity_gap += (dot(gap, gap) - self._velocity_gap) * dt / (tuning.STEP_S + dt)
        gyro, accel = guide.imu_noise.gyro.value, guide.imu_noise.accel.value
        variance = guide.spread.velocity + 0.5 * (
            max(self._velocity_gap, dot(gap, gap)) + guide.legs_noise.density / LASTING_S
        )
        variance += self._joints_noise.add(dt, dot(bend, bend) / 18.0) + gyro * dot(base, base)
        return Sigmas(
            angle, sqrt(variance), self._heading + angle, self._position + angle, sqrt(gyro), sqrt(accel)
        )
