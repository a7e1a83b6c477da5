"""The gyro's bias, in rad/s in the IMU frame."""

from .observer import Gains
from .vectors import ZERO, Vector, add_scaled, combine, cross, norm, scale, sub, unit

MOTION_MEMORY_S = 60.0
MOTION_START_S = 3.0
MOTION_GAIN = 2.0
"""In motion the bias follows at this over the time for which it has been observed, in 1/s."""
SWAY_S = 2.0
REST_MEMORY_S = 30.0
REST_WORTH = 10.0
"""A second of rest tells as much of the bias as this many of motion."""
UNKNOWN, KNOWN = 0.005, 1e-4
"""The standard deviation of the bias before any rest, and at best."""


class GyroBias:
    """Learns all three axes at rest, and in motion the two that are level at the time."""

    def __init__(self, limit: float) -> None:
        self.value = self._up = ZERO
        self._limit = limit
        self._motion_s = MOTION_START_S
        self._rest_s = 0.0

    @property
    def vertical_sigma(self) -> float:
        """How far the bias about the vertical may be off."""
        return KNOWN + UNKNOWN / (1.0 + REST_WORTH * self._rest_s)

    @property
    def observed_s(self) -> float:
        """The time at rest that would tell as much of the level axes as is known."""
        return max(self._rest_s, self._motion_s / REST_WORTH, 1.0)

    def learn_in_motion(self, dt: float, drag: Vector, tilt: Vector, gains: Gains) -> None:
        """A bias b drags x2p at the rate -b x x2. `drag` is what the first stage's feedback undid over dt."""
        # Against the mean vertical, since a sway in step with the feedback would pass for a bias about it.
        self._up = combine(SWAY_S / (SWAY_S + dt), self._up, dt / (SWAY_S + dt), tilt)
        self._motion_s = min(self._motion_s + dt, MOTION_MEMORY_S)
        # The other bounds keep this loop well below the first stage's slower pole.
        rate = min(MOTION_GAIN / self._motion_s, 0.25 * gains.alpha2 / gains.alpha1, 0.25 * gains.alpha1)
        self._set(add_scaled(self.value, rate, cross(drag, unit(self._up))))
        self._rest_s -= self._rest_s * dt / REST_MEMORY_S

    def learn_at_rest(self, duration: float, mean_gyro: Vector) -> None:
        """Average in a time during which the robot did not turn."""
        self._rest_s = min(self._rest_s + duration, REST_MEMORY_S)
        self._motion_s = min(self._motion_s + REST_WORTH * duration, MOTION_MEMORY_S)
        self._set(add_scaled(self.value, duration / self._rest_s, sub(mean_gyro, self.value)))

    def _set(self, value: Vector) -> None:
        size = norm(value)
        self.value = value if size <= self._limit else scale(self._limit / size, value)
