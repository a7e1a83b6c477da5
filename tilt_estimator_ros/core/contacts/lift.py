"""How much of its weight the robot's surroundings carry: nothing carries a robot that falls."""

from math import sqrt

from ...model.vectors import GRAVITY, ZERO, Vector, combine, dot, norm
from .. import tuning
from ..motion import Motion


class Lift:
    """The upward specific force, in g. A tilt that may be wrong must not keep out the contacts that can mend it."""

    def __init__(self) -> None:
        self.accel: Vector = ZERO
        """The accelerometer, a little smoothed."""
        self.of_imu = self.of_com = 1.0
        """The first is prompt. The second is late, but legs that swing in flight do not move it."""
        self._slack = self._height = self._rate = self._earlier_span = 0.0
        self._span = self._gained = self._travel = 0.0
        """Since the last centre of mass: the time, and the first and second integrals of the upward force."""

    def follow(self, motion: Motion) -> None:
        """Take a step."""
        dt = motion.dt
        fresh = dt / (2.0 * tuning.LEG_DELAY_S + dt) if dt else 1.0
        self.accel = combine(1.0 - fresh, self.accel, fresh, motion.accel)
        size, self._slack = norm(self.accel), 3.0 * sqrt(motion.tilt_variance)
        self.of_imu = min(max(dot(self.accel, motion.tilt) + self._slack * size, 0.0), size) / GRAVITY
        self._span, self._gained = self._span + dt, self._gained + dt * dot(motion.accel, motion.tilt)
        self._travel += dt * self._gained

    def place_com(self, height: float, follows: bool) -> None:
        """Take the height of the centre of mass over the IMU, and whether it `follows` on the last."""
        span, self.of_com = self._span if follows else 0.0, 1.0
        if span:
            rate = (self._travel + height - self._height) / span
            if self._earlier_span:
                self.of_com = (
                    abs(rate - self._rate) / (0.5 * (span + self._earlier_span) * GRAVITY) + self._slack
                )
            self._rate = rate - self._gained
        self._height, self._earlier_span = height, span
        self._span = self._gained = self._travel = 0.0
