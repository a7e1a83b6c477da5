"""Noise levels that follow the data, so that nobody has to know their sensors'."""

from ..model.vectors import GRAVITY, ZERO, Vector, add, add_scaled, dot, scale, sub, to_rotation_vector
from . import tuning
from .period import Period


class Bend:
    """A signal's second difference: what is not smooth in it. For white noise its square is 18 variances."""

    def __init__(self, first: Vector) -> None:
        self.last = self._before = first

    def of(self, value: Vector) -> Vector:
        """Take the next value."""
        bend = add_scaled(add(value, self._before), -2.0, self.last)
        self._before, self.last = self.last, value
        return bend


class Level:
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
        self.gyro, self.accel, self._push = Level(), Level(), Level(0.01)
        self._white = 0.0
        """The least that the accelerometer's has lately been."""

    def over(self, period: Period, up: Vector) -> tuple[float, float]:
        """The variances of the two integrals over a period: in rad^2 and (m/s)^2."""
        t = period.duration
        dt = t / period.samples
        self.gyro.add(t, period.gyro_variance / (t * dt))
        level = self.accel.add(t, period.accel_variance / (t * dt))
        rise = 1.0 + t / (3.0 * tuning.MEMORY_S)
        self._white = level if self.accel.age < tuning.STEP_S else min(level, rise * (self._white + 1e-8))
        white = self._white * t * dt
        rate = scale(1.0 / t, to_rotation_vector(period.turn))
        push = add_scaled(scale(1.0 / t, period.gained), -GRAVITY, up)
        # The rest is motion. It is integrated well, unless the samples are far apart or leap by something like g.
        motion, sparse = (
            max(period.accel_variance - white, 0.0),
            min(period.longest / tuning.IMPACT_S, 1.0) ** 2,
        )
        missed = motion * min(sparse + motion / (t * dt * GRAVITY**2), 1.0)
        missed += sparse**2 * period.longest**2 * self._push.add(t, dot(push, push))
        lasting = tuning.SCALE_ERROR**2 * tuning.STEP_S
        return (
            period.gyro_variance + t * (tuning.GYRO_NOISE**2 + lasting * dot(rate, rate)),
            white + missed + t * (tuning.ACCEL_NOISE**2 + lasting * dot(push, push)),
        )


class LegsNoise:
    """The noise density of y_v, in m^2/s, from the slow part of what the filter cannot explain.

    A real leg bends, rolls and is off its model, always in step with the gait. Taken for less than they are,
    those errors would pass for an accelerometer's bias.
    """

    def __init__(self) -> None:
        self.density, self._slow, self._whole, self._age = 0.0, ZERO, 0.0, 0.0

    def doubt(self) -> None:
        """A filter that is converging explains any innovation, so for a while they say nothing of the legs."""
        self.density, self._age = max(self.density, tuning.UNKNOWN_LEGS**2), 0.0

    def add(self, dt: float, residual: Vector) -> None:
        """Take what an update left of the innovation. The density is quick to rise, and slow to fall."""
        self._slow = add_scaled(self._slow, dt / (tuning.STEP_S + dt), sub(residual, self._slow))
        shown = min(2.0 * tuning.STEP_S * dot(self._slow, self._slow) / 3.0, tuning.WORST_LEGS**2)
        memory = tuning.STEP_S / 3.0 if shown > self.density else tuning.MEMORY_S
        self.density += (tuning.LEGS_NOISE**2 + shown - self.density) * dt / (memory + dt)
        self._age, square = self._age + dt, dot(residual, residual)
        self._whole += (square - self._whole) * dt / min(self._age, tuning.MEMORY_S)
        if self._age > 2.0 * tuning.STEP_S:  # The slow part is no more than the whole.
            self.density = min(self.density, tuning.LEGS_NOISE**2 + tuning.STEP_S * max(self._whole, square))


class Beat:
    """How far the stamps are from an even beat: samples that come in a burst were not taken in one."""

    def __init__(self) -> None:
        self._steps, self._period, self._early = 0, 0.0, 0.0

    def error(self, dt: float, memory_s: float) -> float:
        """Take a time step, and return the spread of the errors within about `memory_s`, as a share of that."""
        self._steps = min(self._steps + 1, 100)
        self._period += (dt - self._period) / self._steps
        self._early = (self._early + self._period - dt) * memory_s / (memory_s + dt)
        return 2.0 * max(abs(self._early) - self._period, 0.0) / memory_s
