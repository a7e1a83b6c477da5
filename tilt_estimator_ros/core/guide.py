"""Runs the filter once a period, and says what follows from it for the observer."""

from math import sqrt
from typing import Final

import numpy as np

from ..model.vectors import GRAVITY, ZERO, Vector, add_scaled, dot, norm, scale, sub, unit
from ..settings.parameters import Parameters
from . import tuning
from .filter import Filter
from .noise import ImuNoise, LegsNoise, Level
from .period import Period
from .rest import Block

VELOCITY_ALONE: Final = np.eye(3, 12)
BY_CHANCE: Final = 2.0
"""A level bias counts from this many times its own variance."""


class Guide:
    """Vectors are in the IMU frame, and biases are counted from the known offsets."""

    def __init__(self, parameters: Parameters, vertical: Vector, error: float) -> None:
        self.filter = Filter(vertical, parameters["gyro_bias.limit"], parameters["accel_bias.limit"])
        self._gyro_limit: float = parameters["gyro_bias.limit"]
        self._use_gyro: bool = parameters["gyro_bias.enabled"]
        self._use_accel: bool = self._use_gyro and parameters["accel_bias.enabled"]
        self.imu_noise, self.scatter = ImuNoise(), Level(tuning.LEAST_SLIP**2, 1.0)
        self.gyro_bias = self.accel_bias = self.mean_velocity = ZERO
        """The biases to use until the next review, and the velocity over about the last second of support."""
        self.learnt = self.forgetting = 0.0
        """The share of the tilt's variance that the last review removed for good; and how fast, in 1/s, the
        gyro's noise renews it."""
        self._turning, self._rested = 0.0, False
        self.doubt(tuning.SPEED, error)

    @property
    def tolerance(self) -> float:
        """The squared residual of a foot, in (m/s)^2, past which it slips."""
        return tuning.LEAST_SLIP**2 + tuning.OUTLIER**2 * (self.scatter.value + self.spread.velocity)

    @property
    def felt_vertical(self) -> Vector:
        """What x2p tends to, with the accelerometer's bias taken out only as far as it is."""
        return add_scaled(self.filter.vertical, 1.0 / GRAVITY, sub(self.filter.accel_bias, self.accel_bias))

    @property
    def heading_doubt(self) -> float:
        """In rad/s. To a gyro at rest, a floor that turns steadily is the same as an unusual bias."""
        unusual = abs(dot(self.filter.gyro_bias, unit(self.filter.vertical))) - 1.5 * tuning.GYRO_BIAS
        return max(unusual, 0.5 * self._turning)

    @property
    def fault(self) -> str:
        """Which bias is at its limit, in words, if one is."""
        gyro, accel = self.filter.limited
        if self._use_gyro and (gyro or self._turning > self._gyro_limit > 0.0):
            return "the gyro's bias is at gyro_bias.limit: the gyro is faulty, or needs imu.gyro_offset"
        if self._use_accel and accel:
            return (
                "the accelerometer's bias is at accel_bias.limit: check its scale, or give imu.accel_offset"
            )
        return ""

    def doubt(self, velocity: float, tilt: float) -> None:
        """Add errors of these sizes, in m/s and rad. What the legs were blamed for was then not theirs."""
        self.legs_noise = LegsNoise()
        self.filter.doubt(velocity, tilt)
        self.spread = self.filter.spread()

    def land(self) -> None:
        """The feet have first come down. A drop, which shortens u, had misled the guess that the robot hangs."""
        self.doubt(tuning.SPEED, tuning.OUTLIER * abs(norm(self.filter.vertical) - 1.0))

    def review(
        self,
        period: Period,
        anchor: Vector,
        hanging: bool,
        learn: bool,
        rests: list[Block],
        scatter: float | None,
    ) -> float:
        """One step of the filter. Returns the angle that the heading went through in true rests."""
        kalman, t = self.filter, period.duration
        kalman.predict(period, self.gyro_bias, self.accel_bias)
        before = kalman.spread()
        turn, push = self.imu_noise.over(period, unit(kalman.vertical))
        kalman.add_noise(t, turn, push)
        if period.supported > 1e-3 * t:
            innovation, jacobian = kalman.legs(period, anchor, self.gyro_bias, self.accel_bias)
            density = self.legs_noise.density + tuning.STEP_S * period.doubt / period.supported
            self.legs_noise.add(
                period.supported,
                kalman.measure(innovation, jacobian, density / period.supported, before, learn),
            )
            self.mean_velocity = add_scaled(
                self.mean_velocity, period.supported / (1.0 + t), sub(kalman.velocity, self.mean_velocity)
            )
        elif hanging:
            self.mean_velocity = scale(1.0 - t / (2.0 * tuning.MEMORY_S), self.mean_velocity)
            kalman.measure(
                sub(self.mean_velocity, kalman.velocity),
                VELOCITY_ALONE,
                tuning.HANGING_NOISE**2 / t,
                before,
                learn,
            )
        if scatter is not None:
            self.scatter.add(t, scatter)
        drift = sum([block.turned for block in rests if self._rest(block)], 0.0)

        self.spread = after = kalman.spread()
        self.learnt = 1.0 - min(after.tilt / before.tilt, after.felt_tilt / before.felt_tilt, 1.0)
        renewed = 2.0 * turn / (before.felt_tilt + 2.0 * turn)
        self.forgetting += (renewed - t * self.forgetting) / (tuning.STEP_S + t)
        up = unit(kalman.vertical)
        self.gyro_bias = _borne_out(kalman.gyro_bias, after.level_gyro, up) if self._use_gyro else ZERO
        self.accel_bias = _borne_out(kalman.accel_bias, after.level_accel, up) if self._use_accel else ZERO
        return drift

    def _rest(self, block: Block) -> bool:
        """Take the gyro's mean for its bias, unless a known bias would grow by so much that the floor must turn."""
        kalman, up = self.filter, unit(self.filter.vertical)
        reads, bias = dot(block.gyro, up), dot(kalman.gyro_bias, up)
        change = abs(reads - bias)
        if self._rested and change > 0.5 * tuning.GYRO_BIAS and abs(reads) > abs(bias):
            self._turning = change
            return False
        variance = self.imu_noise.gyro.value / block.samples + tuning.GYRO_NOISE**2 / block.duration
        if change > tuning.OUTLIER * sqrt(kalman.spread().vertical_gyro + variance):
            kalman.doubt(0.0, 0.0, change)
        kalman.measure_rest(block.gyro, variance)
        self._rested, self._turning = True, 0.0
        return True


def _borne_out(bias: Vector, level_variance: float, up: Vector) -> Vector:
    """Of a level part that noise alone could have given, none is used: many sensors are calibrated already."""
    level = add_scaled(bias, -dot(bias, up), up)
    return add_scaled(bias, -min(BY_CHANCE * level_variance / (dot(level, level) + 1e-30), 1.0), level)
