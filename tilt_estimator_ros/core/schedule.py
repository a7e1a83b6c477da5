"""Gains for a cold start, and for the time without and after support.

Along any axis the first stage is a velocity and its rate, seen through a noisy velocity. The 2 by 2 Kalman
recursion of that system gives gains that start high and fall as 4 / t and 6 / t^2. The observer uses them for as
long as they exceed the configured ones.
"""

from ..model.vectors import GRAVITY

LEGS = 1e-4
"""The noise density of y_v, in m^2/s."""
HANGING = 0.02
"""That of the guess that a robot without support keeps its mean velocity."""
COASTING_NOISE = (1e-3, 1e-4)
HANGING_NOISE = (1e-3, 2e-2)
"""How fast the variances of the velocity and of g x2p grow, per second."""


class Schedule:
    """The variances and covariance of the first stage's two errors, and the gains that follow."""

    __slots__ = ("_both", "_gravity", "velocity")

    def __init__(self, tilt_error: float) -> None:
        self.velocity = self._both = self._gravity = 0.0
        self.doubt(1.0, tilt_error)

    @property
    def age(self) -> float:
        """The time of steady support, in s, that would leave the tilt as well known as it is."""
        return float((12.0 * LEGS / self._gravity) ** (1.0 / 3.0))

    @property
    def gamma(self) -> float:
        """A second stage that averages over about a quarter of `age`, and at first just takes the first's value."""
        age = self.age
        return max(4.0 / age, 1.0 / (age * age))

    @property
    def tilt_variance(self) -> float:
        """In rad^2."""
        return self._gravity / (GRAVITY * GRAVITY)

    def doubt(self, velocity: float, tilt: float) -> None:
        """Add errors of these sizes, in m/s and rad."""
        self.velocity = min(self.velocity + velocity * velocity, 100.0)
        self._gravity += (GRAVITY * min(tilt, 1.0)) ** 2

    def drift(self, dt: float, noise: tuple[float, float]) -> None:
        """Add the errors of a time without support."""
        self.velocity += noise[0] * dt
        self._gravity += noise[1] * dt

    def gains(self, dt: float, density: float, trust: float) -> tuple[float, float]:
        """Advance by a step whose velocity measurement has this noise density, and return alpha1 and alpha2."""
        both = self._both + dt * self._gravity
        velocity = self.velocity + dt * (self._both + both)
        weight = trust / (density + trust * dt * velocity)
        alpha1, alpha2 = weight * velocity, weight * both
        self.velocity = velocity - dt * alpha1 * velocity
        self._both = both - dt * alpha1 * both
        self._gravity = max(self._gravity - dt * alpha2 * both, 1e-12)
        return alpha1, alpha2
