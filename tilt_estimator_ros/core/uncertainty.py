"""Standard deviations, per axis, measured from the data as it comes.

Nobody has to know their sensors' noise: the gap between the observer's two stages shows the tilt's error, and
the gap between the legs and the observer shows the velocity's.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

from ..model.vectors import GRAVITY, ZERO, Vector, add, add_scaled, dot, sub
from .observer import Gains

MEMORY_S = 3.0
RECENT_S = 0.2
NOISE_SAMPLES = 50
LEAST_VELOCITY = 2e-4
DRIFT_PER_METRE = 0.02
GYRO_SCALE_ERROR = 0.003
DEGRADED_TILT, DEGRADED_VELOCITY = 0.02, 0.1
"""The least that is claimed of an estimate that is not good, in rad and m/s."""

Sample = tuple[float, Vector, Vector]
"""A time step, with the gyro and the accelerometer at its end."""


@dataclass
class Sigmas:
    """In rad, m/s, rad, m, rad/s and m/s^2."""

    tilt: float
    velocity: float
    heading: float
    position: float
    gyro: float
    accel: float

    @cached_property
    def variances(self) -> list[float]:
        """None is 0, which a message would take for "unknown"."""
        return [
            sigma * sigma + 1e-12
            for sigma in (self.tilt, self.velocity, self.heading, self.position, self.gyro, self.accel)
        ]

    def degraded(self) -> "Sigmas":
        """The same, widened for a fault whose effect cannot be measured."""
        tilt, velocity = max(self.tilt, DEGRADED_TILT), max(self.velocity, DEGRADED_VELOCITY)
        return Sigmas(tilt, velocity, self.heading, self.position, self.gyro, self.accel)


class WhiteNoise:
    """The variance, per axis, of what is not smooth in a signal: from its second differences."""

    def __init__(self) -> None:
        self.variance = 0.0
        self._count = 0

    @property
    def settled(self) -> bool:
        """Whether it has seen enough."""
        return self._count == NOISE_SAMPLES

    def add(self, first: Vector, second: Vector, third: Vector) -> None:
        """Take three values in a row."""
        self._count = min(self._count + 1, NOISE_SAMPLES)
        bend = add_scaled(add(first, third), -2.0, second)
        # Bounded, so that the odd impact does not pass for noise.
        square = min(dot(bend, bend) / 18.0, 6.0 * self.variance + 1e-9 if self._count > 10 else 1e9)
        self.variance += (square - self.variance) / self._count


class Level:
    """The mean of a squared error: steady over seconds, but quick to follow a large rise or fall."""

    def __init__(self) -> None:
        self._steady = self._recent = 0.0

    def add(self, dt: float, square: float) -> float:
        """Take a value, and return the level."""
        self._recent += (square - self._recent) * dt / (2.0 * RECENT_S + dt)
        self._steady += (square - self._steady) * dt / (MEMORY_S + dt)
        self._steady = min(self._steady, 6.0 * self._recent)
        return max(self._steady, 0.5 * self._recent, 0.25 * square)


class Uncertainty:
    """Running measures of error."""

    def __init__(self, tilt_floor: float) -> None:
        self.sigmas = Sigmas(1.0, 1.0, 0.0, 0.0, 0.0, 0.0)
        self._tilt_floor = tilt_floor
        self._gyro, self._accel, self._velocity = WhiteNoise(), WhiteNoise(), WhiteNoise()
        self._stage_gap, self._residual = Level(), Level()
        self._velocities: deque[Vector] = deque(maxlen=3)
        self._period = 0.0
        self.gyro_density = 0.0
        """The gyro's white noise in rad^2/s: the least that was seen, since motion only adds to it."""
        self._innovation = ZERO
        self._heading = self._position = 0.0

    def observe(self, samples: Sequence[Sample], velocity: Vector) -> None:
        """Follow the noise in the IMU, from its last three samples, and in the base's velocity."""
        self._velocities.append(velocity)
        if len(self._velocities) == len(samples) == 3:
            steps, gyros, accels = zip(*samples, strict=True)
            self._period += 0.1 * (steps[2] - self._period)
            self._gyro.add(*gyros)
            self._accel.add(*accels)
            self._velocity.add(*self._velocities)
            density = self._gyro.variance * self._period
            self.gyro_density = min(density, self.gyro_density) if self._gyro.settled else density

    def from_noise(self, gains: Gains, bias_observed_s: float) -> float:
        """The variance that the IMU's white noise gives the tilt, directly and through the bias learnt from it."""
        lag = 1.0 / gains.gamma + gains.alpha1 / gains.alpha2
        by_gyro = self._gyro.variance * (0.5 * lag + lag * lag / bias_observed_s)
        return self._period * (by_gyro + self._accel.variance / (2.0 * lag * GRAVITY * GRAVITY))

    def drift(self, heading: float, position: float) -> None:
        """Add errors that only ever pile up."""
        self._heading += heading
        self._position += position

    def know_heading(self, sigma: float) -> None:
        """A planner has given the heading."""
        self._heading = sigma

    def update(
        self, dt: float, stage_gap: float, innovation: Vector, noise: float, unsettled: tuple[float, float]
    ) -> None:
        """Take the squared gap between the stages, y_v - x1, and the result of `from_noise`.

        `unsettled` holds the variances of tilt and velocity that a start, a flight or a slip adds.
        """
        self._innovation = add_scaled(
            self._innovation, dt / (RECENT_S + dt), sub(innovation, self._innovation)
        )
        tilt = self._tilt_floor**2 + max(0.6 * self._stage_gap.add(dt, stage_gap), 2.0 * noise) + unsettled[0]
        velocity = 1.5 * self._residual.add(dt, dot(self._innovation, self._innovation))
        velocity += self._velocity.variance + unsettled[1]
        self.sigmas = Sigmas(
            sqrt(tilt),
            sqrt(velocity + LEAST_VELOCITY**2),
            min(self._heading, 3.0) + sqrt(tilt),
            self._position + sqrt(tilt),
            sqrt(self._gyro.variance),
            sqrt(self._accel.variance),
        )
