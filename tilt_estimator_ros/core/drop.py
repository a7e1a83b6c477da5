"""Gains for the paper's observer alone, until a foot is first down.

The paper has no y_v then. Taking the robot to be roughly still, these start high and fall as a Kalman gain does.
"""

from ..model.vectors import GRAVITY, Vector, norm
from .observer import Gains


class Drop:
    """The variances and the covariance of the errors of x1 and of g x2p, along any one axis."""

    def __init__(self, tilt_error: float) -> None:
        self._velocity, self._both, self._gravity = 1.0, 0.0, (GRAVITY * min(tilt_error, 1.0)) ** 2
        self._gamma, self._reviewed = self._hurry(), 0.0

    def gains(self, dt: float, gamma: float) -> Gains:
        """For one step."""
        self._gravity += 2e-2 * dt
        both = self._both + dt * self._gravity
        velocity = self._velocity + 1e-3 * dt + dt * (self._both + both)
        alpha1, alpha2 = velocity / (0.02 + dt * velocity), both / (0.02 + dt * velocity)
        self._velocity, self._both = velocity * (1.0 - dt * alpha1), both * (1.0 - dt * alpha1)
        self._gravity -= dt * alpha2 * both
        return Gains(alpha1, alpha2, max(gamma, self._gamma))

    def review(self, time: float, dt: float, intermediate: Vector, period: float) -> None:
        """Once a period: the second stage hurries after the first, unless that is far from unit length."""
        if dt and time - self._reviewed < period:
            return
        self._reviewed = time
        if dt:
            self._gamma = max(self._hurry(), 3.0) if abs(norm(intermediate) - 1.0) < 0.3 else 0.0

    def _hurry(self) -> float:
        age = float((12e-4 / self._gravity) ** (1.0 / 3.0))
        return max(4.0 / age, 1.0 / (age * age))
