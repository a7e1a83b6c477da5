"""Standard deviations, on each axis."""

from math import exp, pi, sqrt
from typing import Final

from ...model.kinematics import Postures
from ...model.vectors import GRAVITY, ZERO, add_scaled, dot, norm, scale, sub, to_rotation_vector, unit
from .. import tuning
from ..paper.observer import Observer
from .filter import Filter
from .noise import RunningVariance, SecondDifference
from .preintegration import Preintegration

WORST_AXIS: Final = 0.75
"""Its share of an error's variance."""
CALIBRATED: Final = 0.25
"""The odds, before any data, that an accelerometer has no bias."""
PLANNER: Final = 0.01
"""The sigma of its heading, in rad."""


class Sigmas:
    """In rad, m/s, rad, m, rad/s and m/s^2."""

    def __init__(
        self, tilt: float, velocity: float, heading: float, position: float, gyro: float, accel: float
    ) -> None:
        self.tilt, self.velocity, self.heading, self.position = tilt, velocity, heading, position
        self.gyro, self.accel = gyro, accel

    def degraded(self) -> "Sigmas":
        """The same, but none that could be called good: for a fault whose effect cannot be measured."""
        tilt, velocity = max(self.tilt, tuning.GOOD_TILT), max(self.velocity, tuning.GOOD_VELOCITY)
        return Sigmas(tilt, velocity, self.heading, self.position, self.gyro, self.accel)


class Uncertainty:
    """The observer's error is the filter's own, and its departure from the filter."""

    def __init__(self, tilt_floor: float) -> None:
        self._tilt_floor, self._by_joints, self._joints_noise = (
            tilt_floor,
            SecondDifference(ZERO),
            RunningVariance(),
        )
        self._velocity_gap = self._heading = self._position = 0.0
        self.turned = self.strayed = 0.0
        """What the heading's sigma has grown by, and the position's but for the heading's part, since last cleared."""

    def confine(self, heading: float, position: float) -> None:
        """A source of poses has shown that the drift is no more than this."""
        self._heading, self._position = heading, position

    def skip(self, seconds: float, rate: float, speed: float, last: Sigmas) -> Sigmas:
        """Add what a gap may hide, at whose ends the robot had this `rate` of turn and this `speed`."""
        turn, way = seconds * max(rate, tuning.TURN_RATE), seconds * max(speed, 0.5 * tuning.SPEED)
        self._heading, self._position = min(self._heading + turn, pi), self._position + way
        self.turned, self.strayed = self.turned + turn, self.strayed + way
        return Sigmas(
            last.tilt, tuning.SPEED, self._heading + last.tilt, last.position + way, last.gyro, last.accel
        )

    def drift(
        self, period: Preintegration, filtered: Filter, unsupported_s: float, planned: float | None
    ) -> None:
        """Add the errors that only ever pile up. `planned` is the turn left to a planner's fresh heading."""
        t, up, bias, rest = (
            period.duration,
            unit(filtered.feedback.apparent),
            filtered.kalman.gyro_bias,
            filtered.rest,
        )
        # To a gyro at rest, a floor that turns steadily is the same as an unusual bias.
        rate = max(abs(dot(bias, up)) - 1.5 * tuning.GYRO_BIAS, 0.5 * rest.turning)
        rate += abs(dot(sub(bias, filtered.feedback.gyro_bias), up))
        rate += tuning.TURN_RATE * max(period.longest - tuning.IMPACT_S, 0.0) / tuning.LONGEST_STEP_S
        if not rest.resting:
            rate += sqrt(filtered.variances.vertical_gyro)
            rate += tuning.SCALE_ERROR * abs(dot(to_rotation_vector(period.turn), up)) / t
        self._heading = min(self._heading + t * rate, pi) if planned is None else PLANNER + abs(planned)
        speed, coasting = norm(filtered.hanging.mean_velocity), unsupported_s > tuning.LONGEST_FLIGHT_S
        if filtered.handling.carried:
            speed, coasting = 0.5 * tuning.SPEED, True
        self._position += t * speed * (1.0 if coasting else tuning.LEG_ERROR + 0.5 * self._heading)
        self._position += max(t - period.supported, 0.0) * sqrt(filtered.variances.velocity)
        self.turned += t * rate
        self.strayed += t * speed * (1.0 if coasting else tuning.LEG_ERROR)

    def sigmas(
        self, t: float, filtered: Filter, observer: Observer, postures: Postures, scatter: float
    ) -> Sigmas:
        """Of the base. `scatter` is the variance of the contacts' residuals."""
        variances, bias, up = filtered.variances, filtered.kalman.accel_bias, unit(filtered.kalman.vertical)
        level, gap = add_scaled(bias, -dot(bias, up), up), sub(observer.tilt, up)
        unbiased, variance = add_scaled(gap, -1.0 / GRAVITY, level), variances.level_accel + 1e-30
        # The odds that the accelerometer has no bias at all rise as the data narrows it down to nearly 0.
        odds = CALIBRATED * 2.0 * tuning.ACCEL_BIAS**2 / variance * exp(-dot(level, level) / variance)
        tilt = (
            WORST_AXIS * (variances.tilt + odds * variances.apparent_tilt)
            + dot(gap, gap)
            + odds * dot(unbiased, unbiased)
        )
        tilt = sqrt(tilt / (1.0 + odds) + self._tilt_floor**2)

        base, gap = postures.last.base[0], sub(observer.velocity, filtered.kalman.velocity)
        rough = self._by_joints.of(scale(postures.per_second, sub(base, postures.earlier.base[0])))
        self._velocity_gap += (dot(gap, gap) - self._velocity_gap) * t / (tuning.STEP_S + t)
        gyro, accel = filtered.imu_noise.gyro.value, filtered.imu_noise.accel.value
        velocity = 0.55 * variances.velocity + 0.5 * max(self._velocity_gap, dot(gap, gap))
        # The filter allows for more than sound legs err by, but cannot average away what is not white in that.
        velocity += filtered.legs.noise.density / tuning.MEMORY_S + scatter / 6.0
        velocity += gyro * dot(base, base) + self._joints_noise.add(t, WORST_AXIS * dot(rough, rough) / 6.0)
        return Sigmas(
            tilt, sqrt(velocity), self._heading + tilt, self._position + tilt, sqrt(gyro), sqrt(accel)
        )
