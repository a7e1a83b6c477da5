"""Standard deviations, per axis, measured from the data as it comes.

Nobody has to know their sensors' noise: the gap between the observer's two stages shows the tilt's error, and
the gap between the legs and the observer shows the velocity's.
"""

from math import sqrt
from typing import NamedTuple

from .vectors import GRAVITY, Vector, add, add_scaled, dot

MEMORY_S = 2.0
RECENT_S = 0.2
DRIFT_PER_METRE = 0.02
GYRO_SCALE_ERROR = 0.003
DEGRADED_TILT, DEGRADED_VELOCITY = 0.02, 0.1
"""The least that is claimed of an estimate that is not good, in rad and m/s."""


class Sigmas(NamedTuple):
    """In rad, m/s, rad, m, rad/s and m/s^2."""

    tilt: float
    velocity: float
    heading: float
    position: float
    gyro: float
    accel: float

    def degraded(self) -> "Sigmas":
        """The same, widened for a fault whose effect cannot be measured."""
        tilt, velocity = max(self.tilt, DEGRADED_TILT), max(self.velocity, DEGRADED_VELOCITY)
        return Sigmas(tilt, velocity, *self[2:])


class WhiteNoise:
    """The variance, per axis, of what is not smooth in a signal: from its second differences."""

    def __init__(self) -> None:
        self.variance = 0.0
        self._last: list[Vector] = []

    def add(self, blend: float, value: Vector) -> float:
        """Take a value, and return the running variance."""
        if len(self._last) == 2:
            bend = add_scaled(add(self._last[0], value), -2.0, self._last[1])
            self.variance += blend * (dot(bend, bend) / 18.0 - self.variance)
        self._last = [*self._last[-1:], value]
        return self.variance


class Uncertainty:
    """Running measures of error."""

    def __init__(self, tilt_floor: float) -> None:
        self.sigmas = Sigmas(1.0, 1.0, 0.0, 0.0, 0.0, 0.0)
        self._tilt_floor = tilt_floor
        self._gyro, self._accel, self._velocity = WhiteNoise(), WhiteNoise(), WhiteNoise()
        self._elapsed = self._stage_gap = self._residual = self._recent_residual = 0.0
        self._heading = self._position = 0.0

    def observe(self, dt: float, gyro: Vector, accel: Vector, velocity: Vector) -> None:
        """Follow the noise in the IMU and in the base's velocity."""
        self._elapsed += dt
        blend = dt / min(self._elapsed, MEMORY_S + dt)
        self._gyro.add(blend, gyro)
        self._accel.add(blend, accel)
        self._velocity.add(dt / min(self._elapsed, RECENT_S + dt), velocity)

    def drift(self, heading: float, position: float) -> None:
        """Add errors that only ever pile up."""
        self._heading += heading
        self._position += position

    def know_heading(self, sigma: float) -> None:
        """A planner has given the heading."""
        self._heading = sigma

    def update(self, dt: float, stage_gap: float, residual: float, unsettled: tuple[float, float]) -> None:
        """Take the squared gaps, and the variances of tilt and velocity that a start or a flight leaves."""
        self._stage_gap += (min(stage_gap, 1e-3) - self._stage_gap) * dt / (MEMORY_S + dt)
        self._residual += (min(residual, 0.1) - self._residual) * dt / (MEMORY_S + dt)
        self._recent_residual += (residual - self._recent_residual) * dt / (RECENT_S + dt)
        tilt = self._tilt_floor**2 + 0.5 * max(self._stage_gap, 0.25 * stage_gap) + unsettled[0]
        velocity = max(self._residual, self._recent_residual) / 3.0 + self._velocity.variance + unsettled[1]
        velocity += (0.1 * GRAVITY * self._tilt_floor) ** 2
        self.sigmas = Sigmas(
            sqrt(tilt),
            sqrt(velocity),
            min(self._heading, 3.0) + sqrt(tilt),
            self._position + sqrt(tilt),
            sqrt(self._gyro.variance),
            sqrt(self._accel.variance),
        )
