"""Runs the filter once a period, and says what follows from it for the observer."""

from math import sqrt
from typing import Final

from ..model.vectors import GRAVITY, ZERO, Vector, add_scaled, dot, norm, scale, sub, unit
from ..settings.parameters import Parameters
from . import tuning
from .filter import AT_LIMIT, OF_VELOCITY, Filter, Spread
from .legs import BRIEF_S, Legs
from .noise import ImuNoise, LegsNoise, Level
from .period import Period
from .rest import Block

HIGHEST_GAMMA: Final = 3.0
BY_CHANCE: Final = 2.0
"""A level bias counts from this many times its own variance."""


class Guide:
    """Vectors are in the IMU frame, and biases are counted from the known offsets."""

    def __init__(self, parameters: Parameters, vertical: Vector, error: float) -> None:
        self._gyro_limit: float = parameters["gyro_bias.limit"]
        self._accel_limit: float = parameters["accel_bias.limit"]
        self._use_gyro: bool = parameters["gyro_bias.enabled"]
        self._use_accel: bool = self._use_gyro and parameters["accel_bias.enabled"]
        self.filter = Filter(vertical, self._gyro_limit, self._accel_limit)
        self.imu_noise, self.legs_noise, self.scatter = (
            ImuNoise(),
            LegsNoise(),
            Level(tuning.LEAST_SLIP**2, 1.0),
        )
        self.gyro_bias = self.accel_bias = self.mean_velocity = ZERO
        """The biases to use until the next review, and the velocity over about the last second of support."""
        self.felt = vertical
        """What x2p tends to with those biases."""
        self.share, self.pull, self.gamma = 0.0, ZERO, 0.0
        """How far the first stage is to follow, what to add to the second's gamma x2p, and its least gamma."""
        self.turning, self._rested = 0.0, False
        """What the gyro read about the vertical at the last rest, and cannot be its bias, in rad/s."""
        self.doubt(tuning.SPEED, error)

    @property
    def fault(self) -> str:
        """Which bias is at its limit, in words, if one is."""
        gyro, accel = max(norm(self.filter.gyro_bias), self.turning), norm(self.filter.accel_bias)
        if self._use_gyro and gyro > AT_LIMIT * self._gyro_limit > 0.0:
            return "the gyro's bias is at gyro_bias.limit: the gyro is faulty, or needs imu.gyro_offset"
        if self._use_accel and accel > AT_LIMIT * self._accel_limit:
            return "the accelerometer's bias is at accel_bias.limit: check its scale and imu.accel_offset"
        return ""

    def tolerance(self, doubt: float) -> float:
        """The squared residual, in (m/s)^2, past which a foot slips. `doubt` is a variance known to be in it."""
        return tuning.LEAST_SLIP**2 + tuning.OUTLIER**2 * (self.scatter.value + self.spread.velocity + doubt)

    def doubt(self, velocity: float, tilt: float) -> None:
        """Add errors of these sizes, in m/s and rad."""
        self.filter.doubt(velocity, tilt)
        self.spread = self.filter.spread()
        self.legs_noise.doubt()

    def believe_feet(self, error: float) -> None:
        """The velocity was off by this much, and what the legs were blamed for was not theirs."""
        self.legs_noise = LegsNoise()
        self.doubt(error, tuning.LEAN)

    def review(self, period: Period, legs: Legs, rests: list[Block]) -> float:
        """One step of the filter. Returns the angle that the heading went through in true rests."""
        kalman, t, supported = self.filter, period.duration, period.supported
        learn = legs.disputed_s < BRIEF_S and not legs.overruled_s and self._feels_gravity()
        kalman.predict(period)
        before = kalman.spread()
        kalman.add_noise(t, *self.imu_noise.over(period, unit(kalman.vertical)))
        if supported > 1e-3 * t:
            innovation, rows = kalman.legs(period, legs.anchor)
            variance = (self.legs_noise.density + tuning.STEP_S * period.doubt / supported) / supported
            self.legs_noise.add(supported, kalman.measure(innovation, rows, variance, before.tilt, learn))
            change = sub(kalman.velocity, self.mean_velocity)
            self.mean_velocity = add_scaled(self.mean_velocity, supported / (1.0 + t), change)
        elif legs.hanging:
            self.mean_velocity = scale(1.0 - t / (2.0 * tuning.MEMORY_S), self.mean_velocity)
            innovation = sub(self.mean_velocity, kalman.velocity)
            kalman.measure(innovation, OF_VELOCITY, tuning.HANGING_NOISE**2 / t, before.tilt, learn)
        if legs.trust:
            self.scatter.add(t, legs.scatter)
        drift = sum([block.turned for block in rests if self._rest(block)], 0.0)
        self.spread = kalman.spread()
        self._advise(t, before, self.spread, legs.hanging)
        return drift if self._use_gyro else 0.0

    def _advise(self, t: float, before: Spread, after: Spread, hanging: bool) -> None:
        """The observer follows the filter by the share of its variance that the filter has just removed for good.

        That is nearly all after a start or a gap, and nothing once the filter has settled.
        """
        kalman, up = self.filter, unit(self.filter.vertical)
        self.gyro_bias = _borne_out(kalman.gyro_bias, after.level_gyro, up) if self._use_gyro else ZERO
        self.accel_bias = _borne_out(kalman.accel_bias, after.level_accel, up) if self._use_accel else ZERO
        self.felt = add_scaled(kalman.vertical, 1.0 / GRAVITY, sub(kalman.accel_bias, self.accel_bias))
        self.share = learnt = 0.0
        if hanging:
            self.share, learnt = 1.0, t / tuning.STEP_S
        if self._use_gyro:
            learnt = max(learnt, 1.0 - after.tilt / before.tilt, 1.0 - after.felt_tilt / before.felt_tilt)
            self.share = max(self.share, learnt, max(1.0 - after.velocity / before.velocity, 0.0) ** 2)
            self.gamma = min(after.felt_tilt / tuning.SETTLED_TILT**2, HIGHEST_GAMMA)
        self.pull = scale(learnt / (t * max(1.0 - learnt, 0.01)) if self._feels_gravity() else 0.0, self.felt)

    def _feels_gravity(self) -> bool:
        return norm(self.felt) > 0.7

    def _rest(self, block: Block) -> bool:
        """Take the gyro's mean for its bias, unless a known bias would grow by so much that the floor must turn."""
        kalman, up = self.filter, unit(self.filter.vertical)
        reads, bias = dot(block.gyro, up), dot(kalman.gyro_bias, up)
        change = abs(reads - bias)
        if self._rested and change > 0.5 * tuning.GYRO_BIAS and abs(reads) > abs(bias):
            self.turning = change
            return False
        variance = self.imu_noise.gyro.value / block.samples + tuning.REST_NOISE**2 / block.duration
        if change > tuning.OUTLIER * sqrt(kalman.spread().vertical_gyro + variance):
            kalman.doubt(0.0, 0.0, change)
        kalman.measure_rest(block.gyro, variance)
        self._rested, self.turning = True, 0.0
        return True


def _borne_out(bias: Vector, level_variance: float, up: Vector) -> Vector:
    """Of a level part that noise alone could have given, none is used: many sensors are calibrated already."""
    level = add_scaled(bias, -dot(bias, up), up)
    return add_scaled(bias, -min(BY_CHANCE * level_variance / (dot(level, level) + 1e-30), 1.0), level)
