"""The gyro's bias, in rad/s in the IMU frame."""

from .observer import Gains, Observer
from .vectors import GRAVITY, ZERO, Vector, add_scaled, cross, norm, scale, sub

MOTION_MEMORY_S = 60.0
MOTION_START_S = 3.0
REST_MEMORY_S = 30.0
REST_WORTH = 10.0
"""A second of rest tells as much of the bias as this many of motion."""
UNKNOWN, KNOWN = 0.005, 1e-4
"""The standard deviation of the bias before any rest, and at best."""


class GyroBias:
    """Learns all three axes at rest, and in motion the two that are level at the time."""

    def __init__(self, limit: float) -> None:
        self.value = ZERO
        self._limit = limit
        self._motion_s = MOTION_START_S
        self._rest_s = 0.0

    @property
    def vertical_sigma(self) -> float:
        """How far the bias about the vertical may be off."""
        return KNOWN + UNKNOWN / (1.0 + REST_WORTH * self._rest_s)

    def learn_in_motion(self, dt: float, observer: Observer, alpha2: float, gains: Gains) -> None:
        """A bias b drags x2p at the rate -b x x2, which the first stage's feedback must keep undoing."""
        if self._motion_s < MOTION_MEMORY_S:
            self._motion_s += dt
        # The second bound keeps this loop well below the first stage's slower pole.
        rate = min(2.0 / self._motion_s, 0.25 * gains.alpha2 / gains.alpha1, 0.25 * gains.alpha1)
        unexplained = cross(observer.innovation, observer.tilt)
        self._set(add_scaled(self.value, rate * dt * alpha2 / GRAVITY, unexplained))
        self._rest_s -= self._rest_s * dt / REST_MEMORY_S

    def learn_at_rest(self, duration: float, mean_gyro: Vector) -> None:
        """Average in a time during which the robot did not turn."""
        self._rest_s = min(self._rest_s + duration, REST_MEMORY_S)
        self._motion_s = min(self._motion_s + REST_WORTH * duration, MOTION_MEMORY_S)
        self._set(add_scaled(self.value, duration / self._rest_s, sub(mean_gyro, self.value)))

    def _set(self, value: Vector) -> None:
        size = norm(value)
        self.value = value if size <= self._limit else scale(self._limit / size, value)
