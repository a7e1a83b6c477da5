"""The gyro's bias, in rad/s in the IMU frame.

In motion, a bias b drags x2p at the rate -b x x2, which the first stage's feedback must keep undoing. The bias is
the slope of all that was undone, fitted by a scalar Kalman recursion whose gains are the same for every axis.
"""

from ..model.vectors import ZERO, Vector, add, add_scaled, combine, cross, norm, scale, sub, unit
from .observer import Gains

# The recursion's variances, in units of the gyro's noise density, which makes each a time.
TILT_NOISE = 6.5
"""The noise density of x2p, in s^2."""
UNKNOWN_BIAS = 100.0
"""The bias's variance at the start, in 1/s: as if from a rest of one over this."""
MEMORY_S = 60.0

BY_CHANCE = 6.0
"""A fit counts from this many times its own variance."""
SWAY_S = 2.0
REST_MEMORY_S = 30.0
VERTICAL_UNKNOWN, VERTICAL_KNOWN = 0.005, 1e-4
"""The standard deviation of the bias about the vertical before any rest, and at best."""


class GyroBias:
    """Learns all three axes at rest, and in motion the two that are level at the time.

    The feet are not asked for the third: a leg that is slightly off the model passes for a bias about the vertical.
    """

    def __init__(self, limit: float) -> None:
        self.value = self._fit = self._up = self._unexplained = ZERO
        self.noise = 0.0
        """The gyro's noise density, in rad^2/s."""
        self._limit = limit
        self._rest_s = 0.0
        self._angle, self._both, self._slope = 100.0, 0.0, UNKNOWN_BIAS

    @property
    def vertical_sigma(self) -> float:
        """How far the bias about the vertical may be off."""
        return VERTICAL_KNOWN + VERTICAL_UNKNOWN / (1.0 + 10.0 * self._rest_s)

    @property
    def observed_s(self) -> float:
        """The time at rest that would tell as much of the level axes as is known."""
        return max(1.0 / self._slope, 1.0)

    @property
    def gamma(self) -> float:
        """A second stage quick enough for what may be left of the bias."""
        return min(self._slope, 3.0)

    def learn_in_motion(self, dt: float, drag: Vector, tilt: Vector, gains: Gains) -> None:
        """`drag` is what the first stage's feedback undid over dt."""
        # Against the mean vertical, since a sway in step with the feedback would pass for a bias about it.
        self._up = combine(SWAY_S / (SWAY_S + dt), self._up, dt / (SWAY_S + dt), tilt)
        up = unit(self._up)
        unused = cross(up, sub(self.value, self._fit))
        unexplained = add(self._unexplained, cross(add_scaled(drag, dt, unused), up))
        angle_gain, slope_gain = self._gains(dt)
        before = self.value
        self._set(add_scaled(self._fit, slope_gain, unexplained))
        # The first stage goes on undoing the old bias for its own lag. Allowing for that keeps this loop stable.
        change = cross(cross(up, sub(self.value, before)), up)
        lag = min(gains.alpha1 / gains.alpha2, 0.5 / slope_gain)
        self._unexplained = combine(1.0 - angle_gain, unexplained, -lag, change)
        self._rest_s -= self._rest_s * dt / REST_MEMORY_S

    def learn_at_rest(self, duration: float, mean_gyro: Vector) -> None:
        """Average in a time during which the robot did not turn."""
        self._unexplained = ZERO
        self._rest_s = min(self._rest_s + duration, REST_MEMORY_S)
        self._angle, self._both, self._slope = 100.0, 0.0, 1.0 / self._rest_s
        self._set(add_scaled(self._fit, duration / self._rest_s, sub(mean_gyro, self._fit)))

    def _gains(self, dt: float) -> tuple[float, float]:
        both = self._both + dt * self._slope
        angle = self._angle + dt * (self._both + both + 1.0)
        angle_gain, slope_gain = angle / (angle + TILT_NOISE / dt), both / (angle + TILT_NOISE / dt)
        self._angle, self._both = (1.0 - angle_gain) * angle, (1.0 - angle_gain) * both
        self._slope += dt / MEMORY_S**2 - slope_gain * both
        return angle_gain, slope_gain

    def _set(self, fit: Vector) -> None:
        """Of a fit that noise alone could have given, none is used: many gyros are calibrated already."""
        size = norm(fit)
        self._fit = fit if size <= self._limit else scale(self._limit / size, fit)
        self.value = scale(
            max(0.0, 1.0 - BY_CHANCE * self.noise * self._slope / (size * size + 1e-30)), self._fit
        )
