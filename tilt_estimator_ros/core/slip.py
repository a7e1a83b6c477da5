"""Trust in each foot, by how well it agrees with the IMU.

The observer's velocity follows all the feet that are trusted, so a foot that disagrees with it disagrees with
the IMU and with the other feet. What counts as disagreement is learnt from the robot's own steps.
"""

from ..model.vectors import ZERO, Vector, add_scaled, combine, dot, norm

SMOOTHING_S = 0.02
MEMORY_S = 1.0
LEAST_SLIP = 0.05
"""The speed in m/s at which a foot counts for half, on a robot whose legs and IMU otherwise agree exactly."""
SIGMAS = 4.0
FORGETTING = 0.2
UNEVEN = 0.1
"""What stamps that come in bursts add to the noise density of y_v, for each s^2 by which they are off."""
FASTEST_SLIP, FASTEST_SINKING = 2.0, 0.5


class Slip:
    """Keeps each foot's velocity residual, and their usual size."""

    def __init__(self, feet: int) -> None:
        self._residuals = [ZERO] * feet
        self._steps, self._period, self._early = 0, 0.0, 0.0
        self._unevenness = 0.0
        """The most by which the stamps have lately been ahead of or behind an even beat, in s."""
        self.squares = [0.0] * feet
        """Each foot's squared residual, in (m/s)^2."""
        self.usual = 0.0
        """The running mean of the squared residuals that were trusted."""

    def timing_doubt(self, dt: float, velocity: Vector) -> float:
        """The variance that uneven stamps add to a residual: samples that come in a burst were not taken in one."""
        if self._steps < 100:
            self._steps += 1
        self._period += (dt - self._period) / self._steps
        self._early = (self._early + self._period - dt) * SMOOTHING_S / (SMOOTHING_S + dt)
        burst = abs(self._early) - self._period
        if burst > 0.0 or self._unevenness:
            self._unevenness = max(burst, self._unevenness - FORGETTING * dt, 0.0)
        return dot(velocity, velocity) * (burst / SMOOTHING_S) ** 2 if burst > 0.0 else 0.0

    def timing_noise(self, dt: float, step: Vector) -> float:
        """What uneven stamps add to the noise density of y_v. A step stamped far too soon is all in doubt."""
        noise = UNEVEN * self._unevenness**2
        return noise + dot(step, step) / dt if dt < 0.3 * self._period else noise

    def trust(self, foot: int, dt: float, step: Vector, expected: Vector, doubt: float) -> float:
        """From 1 down to 0, for a foot that gives `step` where the IMU gives the velocity `expected`.

        `doubt` is the variance of that velocity.
        """
        # Smoothed as a displacement, so that a very short time step cannot make a spike.
        keep = SMOOTHING_S / (SMOOTHING_S + dt)
        residual = combine(keep, self._residuals[foot], keep / SMOOTHING_S, add_scaled(step, -dt, expected))
        self._residuals[foot] = residual
        self.squares[foot] = square = dot(residual, residual)
        excess = square / (LEAST_SLIP * LEAST_SLIP + SIGMAS * SIGMAS * (self.usual + doubt))
        return 1.0 / (1.0 + excess * excess * excess)

    def is_impossible(self, shares: list[float], tilt: Vector) -> bool:
        """Whether every foot that is down disagrees as no slip can: far too fast, or through the floor."""
        down = [residual for residual, share in zip(self._residuals, shares, strict=True) if share]
        return all(norm(each) > FASTEST_SLIP or abs(dot(each, tilt)) > FASTEST_SINKING for each in down)

    def lift(self, foot: int) -> None:
        """Forget a foot that is in the air."""
        self._residuals[foot], self.squares[foot] = ZERO, 0.0

    def learn(self, dt: float, shares: list[float]) -> None:
        """Move the usual size towards the present residuals, by no more than a slip could not explain."""
        square = sum([share * square for share, square in zip(shares, self.squares, strict=True)])
        bounded = min(square, LEAST_SLIP * LEAST_SLIP + 4.0 * self.usual)
        self.usual += (bounded - self.usual) * dt / (MEMORY_S + dt)
