"""The paper's two-stage observer. Every vector is in the IMU frame.

    x1'  = -y_g x x1  - g x2p + y_a + alpha1 (y_v - x1)
    x2p' = -y_g x x2p - alpha2 / g (y_v - x1)
    x2'  = -(y_g - gamma x2 x x2p) x x2

A step turns the three vectors exactly, solves the linear first stage by the implicit midpoint rule, and solves
the second stage in closed form. None of these can diverge, whatever the time step.
"""

from math import exp
from typing import Final

from ...model.vectors import (
    GRAVITY,
    ZERO,
    Quaternion,
    Vector,
    add_scaled,
    combine,
    dot,
    from_rotation_vector,
    norm,
    scale,
    unit,
    unrotate,
)

GAINS: Final = ("gains.alpha1", "gains.alpha2", "gains.gamma")
"""The parameters that hold them."""


class Gains:
    """The paper's gains. The first stage's error decays as the roots of s^2 + alpha1 s + alpha2."""

    def __init__(self, alpha1: float, alpha2: float, gamma: float) -> None:
        self.alpha1, self.alpha2, self.gamma = alpha1, alpha2, gamma


class Observer:
    """`velocity` is x1 (m/s), `intermediate` is x2p, the paper's x2 prime, and `tilt` is the unit vector x2."""

    def __init__(self, tilt: Vector, velocity: Vector = ZERO) -> None:
        self.velocity = velocity
        self.intermediate = self.tilt = unit(tilt)
        self._mean_velocity = velocity

    def update(self, dt: float, gyro: Vector, accel: Vector, measured_velocity: Vector, gains: Gains) -> None:
        """One step, from y_g, y_a and y_v as means over it."""
        self.predict(dt, from_rotation_vector(scale(dt, gyro)), accel)
        self.correct(dt, measured_velocity, gains.alpha1, gains.alpha2, gains.gamma)

    def predict(self, dt: float, turn: Quaternion, accel: Vector) -> Vector:
        """Follow the IMU through its rotation `turn`, and return the mean velocity that it gives for the step."""
        velocity = unrotate(turn, self.velocity)
        self.intermediate = unrotate(turn, self.intermediate)
        self.tilt = unrotate(turn, self.tilt)
        acceleration = add_scaled(accel, -GRAVITY, self.intermediate)
        self.velocity = add_scaled(velocity, dt, acceleration)
        self._mean_velocity = add_scaled(velocity, 0.5 * dt, acceleration)
        return self._mean_velocity

    def correct(
        self,
        dt: float,
        measured_velocity: Vector,
        alpha1: float,
        alpha2: float,
        gamma: float,
        pull: Vector = ZERO,
    ) -> None:
        """Apply the feedback terms to the step just predicted. `pull` adds to gamma x2p in the second stage."""
        velocity_gain = alpha1 * dt + 0.5 * alpha2 * dt * dt
        midpoint = 1.0 / (1.0 + 0.5 * velocity_gain)
        error = combine(midpoint, measured_velocity, -midpoint, self._mean_velocity)
        self.velocity = add_scaled(self.velocity, velocity_gain, error)
        self.intermediate = add_scaled(self.intermediate, -alpha2 / GRAVITY * dt, error)
        self.tilt = _pulled(self.tilt, add_scaled(pull, gamma, self.intermediate), dt)

    def follow(self, share: float, velocity: Vector, intermediate: Vector) -> None:
        """Move the first stage a share of the way to a better estimate."""
        self.velocity = combine(1.0 - share, self.velocity, share, velocity)
        self.intermediate = combine(1.0 - share, self.intermediate, share, intermediate)


def _pulled(tilt: Vector, target: Vector, dt: float) -> Vector:
    """The second stage: tan(angle / 2) between the two shrinks by the factor exp(-|target| dt)."""
    length = norm(target)
    if length < 1e-100:
        return unit(tilt)
    decay = exp(-dt * length)
    cosine = dot(tilt, target) / length
    pull = (1.0 - decay) * (1.0 + decay + cosine * (1.0 - decay))
    return unit(combine(2.0 * decay, tilt, pull / length, target), tilt)
