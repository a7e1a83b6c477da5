"""The two measurements of the velocity: y_v, and that a robot which hangs does not go far. |u| = 1 rides along."""

from typing import Final

from ....model.vectors import GRAVITY, ZERO, Vector, add, add_scaled, cross, norm, scale, sub, unit, unrotate
from ... import tuning
from ..blocks import NONE, Block, numbers, skew, times_identity
from ..kalman import EYE, LEVEL_BIASES, NO_BIASES, Kalman, Observation
from ..noise import LegsNoise
from .measurement import Epoch, Measurement

UNIT_NOISE: Final = 2e-3
"""How firmly |u| = 1 is asked for. Much firmer, and the jitter of the estimate would pass for a turn."""


class Legs(Measurement):
    """The weighted mean of y_v over the period."""

    def __init__(self) -> None:
        self.noise, self._supported = LegsNoise(), 0.0

    def observe(self, kalman: Kalman, epoch: Epoch) -> Observation | None:
        period, anchor = epoch.period, epoch.support.anchor
        self._supported = supported = period.supported
        if supported <= 1e-3 * period.duration:
            return None
        measured = unrotate(period.turn, add_scaled(period.delta_velocity, 1.0 / supported, period.travel))
        since = period.duration - period.moment / supported
        lost = add_scaled(sub(kalman.accel_bias, period.accel_bias), GRAVITY, kalman.vertical)
        expected = add(
            add_scaled(kalman.velocity, since, lost), cross(anchor, sub(kalman.gyro_bias, period.gyro_bias))
        )
        row = [EYE, times_identity(GRAVITY * since), skew(anchor), times_identity(since)]
        variance = (self.noise.density + period.density / supported) / supported
        # Neither a contact that may be none, nor one from before a gap or an impact, may make the filter sure.
        variance += epoch.process_variance * since / period.duration
        variance += (period.duration / supported - 1.0) * epoch.velocity_variance
        return _with_unit_length(sub(measured, expected), row, variance, kalman, epoch)

    def fused(self, residual: list[float]) -> None:
        self.noise.add(self._supported, (residual[0], residual[1], residual[2]))


class Hanging(Measurement):
    """Without support, the velocity stays about its recent mean, which fades."""

    def __init__(self) -> None:
        self.mean_velocity = ZERO

    def observe(self, kalman: Kalman, epoch: Epoch) -> Observation | None:
        t, change = epoch.period.duration, sub(kalman.velocity, self.mean_velocity)
        if epoch.coasting or not epoch.hanging:
            self.mean_velocity = add_scaled(
                self.mean_velocity, epoch.support.agreement * t / (1.0 + t), change
            )
            return None
        self.mean_velocity = scale(1.0 - t / (2.0 * tuning.MEMORY_S), self.mean_velocity)
        row = [EYE, NONE, NONE, NONE]
        return _with_unit_length(scale(-1.0, change), row, tuning.HANGING_NOISE**2 / t, kalman, epoch)


def _with_unit_length(
    innovation: Vector, row: list[Block], variance: float, kalman: Kalman, epoch: Epoch
) -> Observation:
    """A u that is far off has any length, and so has one that rests on suspect data."""
    loose = 1e6 if epoch.suspect else UNIT_NOISE**2 + (2.0 * epoch.tilt_variance) ** 2
    return Observation(
        [*innovation, 1.0 - norm(kalman.vertical)],
        [*numbers(row), *ZERO, *unit(kalman.vertical), *ZERO, *ZERO],
        [variance, variance, variance, loose],
        # A leg that is slightly off the model would pass for a bias about the vertical.
        NO_BIASES if epoch.suspect else LEVEL_BIASES,
    )
