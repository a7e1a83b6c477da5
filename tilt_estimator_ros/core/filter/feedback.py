"""What the filter gives the observer. Vectors are in the IMU frame, and biases are counted from the known offsets."""

from typing import Final

from ...model.vectors import GRAVITY, ZERO, Vector, add_scaled, dot, norm, scale, sub, unit
from ...settings.parameters import Parameters
from .. import tuning
from .kalman import Kalman, Variances

BY_CHANCE: Final = 2.0
"""A level bias counts from this many times its own variance."""


class Feedback:
    """It holds until the filter's next step."""

    def __init__(self, parameters: Parameters, vertical: Vector) -> None:
        self.use_gyro: bool = parameters["gyro_bias.enabled"]
        self.use_accel: bool = self.use_gyro and parameters["accel_bias.enabled"]
        self.gyro_bias = self.accel_bias = ZERO
        self._by_chance = 0.0
        """The variance of the level bias that the data's errors alone would have given the accelerometer."""
        self.apparent = vertical
        """The apparent vertical: what x2p tends to with those biases."""
        self.share, self.correction, self.gamma = 0.0, ZERO, 0.0
        """How far the first stage is to follow, what to add to the second's gamma x2p, and its least gamma."""

    @property
    def feels_gravity(self) -> bool:
        """Whether the apparent vertical is long enough to have a direction."""
        return norm(self.apparent) > 0.7

    def choose_biases(
        self, kalman: Kalman, before: Variances, after: Variances, legs: float, white: float
    ) -> None:
        """`legs` is the noise density of y_v, and `white` the share of the IMU's noise that is truly white."""
        up, kept = unit(kalman.vertical), min(after.level_accel / (before.level_accel + 1e-30), 1.0)
        # Only white noise is as large as the filter takes it to be. Feet that skid err more, and all one way.
        misfit = 0.1 + BY_CHANCE * (white**8 + legs / tuning.UNKNOWN_LEGS**2)
        self._by_chance = kept * (kept * self._by_chance + (1.0 - kept) * before.level_accel * misfit)
        slight = min(BY_CHANCE * after.level_accel, (0.25 * tuning.ACCEL_BIAS) ** 2)
        if self.use_gyro:
            self.gyro_bias = _shrunk(kalman.gyro_bias, BY_CHANCE * after.level_gyro, up)
        if self.use_accel:
            self.accel_bias = _shrunk(kalman.accel_bias, self._by_chance + slight, up)
        self.apparent = add_scaled(kalman.vertical, 1.0 / GRAVITY, sub(kalman.accel_bias, self.accel_bias))

    def choose_gains(
        self, t: float, before: Variances, after: Variances, tilt: Vector, hanging: bool
    ) -> None:
        """The observer follows the filter by the share of its variance that the filter has just removed for good.

        That is nearly all after a start or a gap, and nothing once the filter has settled. A `tilt` that the
        filter rules out follows at once.
        """
        self.share = learnt = 0.0
        if self.use_gyro:
            learnt = 1.0 - min(after.tilt / before.tilt, after.apparent_tilt / before.apparent_tilt, 1.0)
            self.share = max(learnt, max(1.0 - after.velocity / before.velocity, 0.0) ** 2)
            self.gamma = min(after.apparent_tilt / tuning.SETTLED_TILT**2, 1.0)
        if hanging:
            self.share, learnt = 1.0, t / tuning.STEP_S
        if self.use_gyro or hanging:
            gap = norm(sub(tilt, unit(self.apparent)))
            allowed = max(after.apparent_tilt, tuning.LARGEST_TILT**2)
            learnt = max(learnt, 1.0 - tuning.OUTLIER * allowed / (gap * gap + 1e-30))
        rate = learnt / (t * max(1.0 - learnt, 0.01)) if self.feels_gravity else 0.0
        self.correction = scale(rate, self.apparent)


def _shrunk(bias: Vector, level_variance: float, up: Vector) -> Vector:
    """Of a level part that noise alone could have given, none is used: many sensors are calibrated already."""
    level = add_scaled(bias, -dot(bias, up), up)
    return add_scaled(bias, -min(level_variance / (dot(level, level) + 1e-30), 1.0), level)
