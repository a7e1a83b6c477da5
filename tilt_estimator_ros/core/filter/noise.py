"""Noise levels that follow the data, so that nobody has to know their sensors'."""

from ...model.vectors import GRAVITY, ZERO, Vector, add, add_scaled, dot, scale, sub, to_rotation_vector
from .. import tuning
from .preintegration import Preintegration


class SecondDifference:
    """What is not smooth in a signal."""

    def __init__(self, first: Vector) -> None:
        self.last = self._before = first

    def of(self, value: Vector) -> Vector:
        """Take the next value."""
        difference = add_scaled(add(value, self._before), -2.0, self.last)
        self._before, self.last = self.last, value
        return difference


class RunningVariance:
    """The usual size of a squared error, over about a second. An outlier raises it only a little."""

    def __init__(self, least: float = 1e-9, age: float = 0.0) -> None:
        self.value, self.age, self._least = 0.0, age, least

    def add(self, dt: float, square: float) -> float:
        """Take a value, and return the level."""
        self.age += dt
        if self.age > tuning.STEP_S:
            square = min(square, self._least + tuning.OUTLIER * self.value)
        self.value += (square - self.value) * dt / min(self.age, 1.0)
        return self.value


class ImuNoise:
    """The filter's process noise. `gyro` and `accel` hold the variances of one sample."""

    def __init__(self) -> None:
        self.gyro, self.accel = RunningVariance(), RunningVariance()
        self._rate, self._push = RunningVariance(1e-4), RunningVariance(GRAVITY)
        self.white_share = 1.0
        """Of the last period's variance of the velocity. The rest is an allowance for motion, and on the safe side."""
        self._white = 0.0
        """The least that the accelerometer's has lately been."""

    def over(self, period: Preintegration, up: Vector) -> tuple[float, float]:
        """The variances of the two integrals over a period: in rad^2 and (m/s)^2."""
        t = period.duration
        dt = t / period.samples
        self.gyro.add(t, period.gyro_variance / (t * dt))
        level = self.accel.add(t, period.accel_variance / (t * dt))
        rise = 1.0 + t / (3.0 * tuning.MEMORY_S)
        self._white = level if self.accel.age < tuning.STEP_S else min(level, rise * (self._white + 1e-8))
        white = self._white * t * dt
        rate = scale(1.0 / t, to_rotation_vector(period.turn))
        push = add_scaled(scale(1.0 / t, period.delta_velocity), -GRAVITY, up)
        # The rest is motion. It is integrated well, unless the samples are far apart or leap by something like g.
        motion, sparse = (
            max(period.accel_variance - white, 0.0),
            min(period.longest / tuning.IMPACT_S, 1.0) ** 2,
        )
        missed = motion * min(sparse + motion / (t * dt * GRAVITY**2), 1.0)
        missed += sparse**2 * period.longest**2 * self._push.add(t, dot(push, push))
        turning = tuning.GYRO_NOISE**2 + tuning.SCALE_ERROR**2 * tuning.STEP_S * dot(rate, rate)
        pushing = tuning.ACCEL_NOISE**2 + tuning.SCALE_ERROR**2 * tuning.STEP_S * dot(push, push)
        gained = white + missed + period.clipped**2 + t * pushing
        self.white_share = white / gained
        brisk = self._rate.add(t, dot(rate, rate))
        unseen = sparse**2 * period.longest**2 * min(brisk, brisk * brisk) / 3.0
        return period.gyro_variance + unseen + t * turning, gained


class LegsNoise:
    """The noise density of y_v, in m^2/s, from the slow part of what the filter cannot explain.

    A real leg bends, rolls and is off its model, always in step with the gait. Taken for less than they are,
    those errors would pass for an accelerometer's bias.
    """

    def __init__(self) -> None:
        self.density, self.slow, self._age = 0.0, ZERO, 0.0
        self.mean_square = 0.0
        """Of the whole of what is left."""

    def restart(self) -> None:
        """A filter that is converging explains any innovation, so for a while they say nothing of the legs."""
        self.density, self._age = max(self.density, tuning.UNKNOWN_LEGS**2), 0.0

    def add(self, dt: float, residual: Vector) -> None:
        """Take what an update left of the innovation. The density is quick to rise, and slow to fall."""
        self.slow = add_scaled(self.slow, dt / (tuning.STEP_S + dt), sub(residual, self.slow))
        shown = min(tuning.STEP_S * dot(self.slow, self.slow) / 3.0, tuning.WORST_LEGS**2)
        memory = tuning.STEP_S / 3.0 if shown > self.density else tuning.MEMORY_S
        self.density += (tuning.LEGS_NOISE**2 + shown - self.density) * dt / (memory + dt)
        self._age, square = self._age + dt, min(dot(residual, residual), tuning.SPEED**2)
        self.mean_square += (square - self.mean_square) * dt / min(self._age, tuning.MEMORY_S / 2.0)
        if self._age > 2.0 * tuning.STEP_S:  # The slow part is no more than the whole.
            self.density = min(
                self.density, tuning.LEGS_NOISE**2 + tuning.STEP_S * max(self.mean_square, square)
            )


class StampJitter:
    """How far the stamps are from an even beat: samples that come in a burst were not taken in one."""

    def __init__(self) -> None:
        self._steps, self.period, self._early = 0, 0.0, 0.0

    def variance(self, dt: float) -> float:
        """Take a time step. Returns the relative variance of a speed that is taken over a period of the filter."""
        self._steps = min(self._steps + 1, 100)
        self.period += (dt - self.period) / self._steps
        self._early = (self._early + self.period - dt) * tuning.PERIOD_S / (tuning.PERIOD_S + dt)
        error = 2.0 * max(abs(self._early) - self.period, 0.0) / tuning.PERIOD_S
        return error * error


class Saturation:
    """Finds an accelerometer's range: an axis that reads its highest value again has been clipped there."""

    def __init__(self) -> None:
        self._peaks = [1.5 * GRAVITY] * 3

    def of(self, accel: Vector, last: Vector) -> float:
        """The size of what is clipped in a reading, or 0. About as much again may be missing."""
        clipped = 0.0
        if dot(accel, accel) > 2.0 * GRAVITY * GRAVITY and accel != last:
            for axis, size in enumerate([abs(accel[0]), abs(accel[1]), abs(accel[2])]):
                clipped += size if size == self._peaks[axis] else 0.0
                self._peaks[axis] = max(self._peaks[axis], size)
        return clipped
