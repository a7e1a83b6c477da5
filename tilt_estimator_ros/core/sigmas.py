"""Standard deviations, on each axis."""

from math import exp, sqrt
from typing import Final

from ..model.vectors import GRAVITY, ZERO, Vector, add_scaled, dot, norm, sub, to_rotation_vector, unit
from . import tuning
from .guide import Guide
from .noise import Bend, Level
from .observer import Observer
from .period import Period

WORST_AXIS: Final = 0.75
"""Its share of an error's variance."""
LASTING_S: Final = 2.0
"""The legs' errors are not white: the filter cannot average them over longer than this."""
CALIBRATED: Final = 0.25
"""The odds, before any data, that an accelerometer has no bias."""
PLANNER: Final = 0.01
"""The sigma of its heading, in rad."""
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

    def degraded(self) -> "Sigmas":
        """The same, widened for such a fault."""
        tilt, velocity = max(self.tilt, DEGRADED_TILT), max(self.velocity, DEGRADED_VELOCITY)
        return Sigmas(tilt, velocity, self.heading, self.position, self.gyro, self.accel)


class Uncertainty:
    """The observer's error is the filter's own, and its departure from the filter."""

    def __init__(self, tilt_floor: float) -> None:
        self._tilt_floor, self._by_joints, self._joints_noise = tilt_floor, Bend(ZERO), Level()
        self._velocity_gap = self._heading = self._position = 0.0

    def drift(self, period: Period, guide: Guide, resting: bool, planned: float | None) -> None:
        """Add the errors that only ever pile up. `planned` is the turn left to a planner's fresh heading."""
        t, up, bias = period.duration, unit(guide.felt), guide.filter.gyro_bias
        # To a gyro at rest, a floor that turns steadily is the same as an unusual bias.
        rate = max(abs(dot(bias, up)) - 1.5 * tuning.GYRO_BIAS, 0.5 * guide.turning)
        rate += abs(dot(sub(bias, guide.gyro_bias), up)) + (
            0.0 if resting else sqrt(guide.spread.vertical_gyro)
        )
        turn = 0.0 if resting else tuning.SCALE_ERROR * abs(dot(to_rotation_vector(period.turn), up))
        self._heading = (
            min(self._heading + t * rate + turn, 3.0) if planned is None else PLANNER + abs(planned)
        )
        speed = norm(guide.mean_velocity)
        self._position += t * speed * (tuning.DRIFT_PER_METRE + 0.5 * self._heading)
        self._position += max(t - period.supported, 0.0) * (sqrt(guide.spread.velocity) + 0.2 * speed)

    def sigmas(self, t: float, guide: Guide, observer: Observer, base: Vector, by_joints: Vector) -> Sigmas:
        """For a base at `base` in the IMU frame, which the joints move at the velocity `by_joints`."""
        spread, bias, up = guide.spread, guide.filter.accel_bias, unit(guide.filter.vertical)
        level, gap = add_scaled(bias, -dot(bias, up), up), sub(observer.tilt, up)
        unbiased, variance = add_scaled(gap, -1.0 / GRAVITY, level), spread.level_accel + 1e-30
        # The odds that the accelerometer has no bias at all rise as the data narrows it down to nearly 0.
        odds = CALIBRATED * 2.0 * tuning.ACCEL_BIAS**2 / variance * exp(-dot(level, level) / variance)
        tilt = (
            WORST_AXIS * (spread.tilt + odds * spread.felt_tilt)
            + dot(gap, gap)
            + odds * dot(unbiased, unbiased)
        )
        tilt = sqrt(tilt / (1.0 + odds) + self._tilt_floor**2)
        gap, bend = sub(observer.velocity, guide.filter.velocity), self._by_joints.of(by_joints)
        self._velocity_gap += (dot(gap, gap) - self._velocity_gap) * t / (tuning.STEP_S + t)
        gyro, accel = guide.imu_noise.gyro.value, guide.imu_noise.accel.value
        velocity = guide.spread.velocity + 0.5 * max(self._velocity_gap, dot(gap, gap))
        velocity += guide.legs_noise.density / LASTING_S
        velocity += gyro * dot(base, base) + self._joints_noise.add(t, WORST_AXIS * dot(bend, bend) / 6.0)
        return Sigmas(
            tilt, sqrt(velocity), self._heading + tilt, self._position + tilt, sqrt(gyro), sqrt(accel)
        )
