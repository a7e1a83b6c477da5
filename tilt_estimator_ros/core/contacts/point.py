"""One point that may touch the ground, and the probability that it stands still.

Its residual u is its velocity over the ground, by the IMU's prediction and the joints. If it stands still, u has a
Student-t density whose variance S is the contact's own noise plus the filter's. If it moves, S has SPEED^2 more.
"""

from math import sqrt
from typing import Final

from ...model.chain import Frame
from ...model.kinematics import transform
from ...model.vectors import (
    ZERO,
    Vector,
    add,
    combine,
    compose,
    cross,
    dot,
    inverse,
    norm,
    rotate,
    scale,
    sub,
    unrotate,
)
from .. import tuning
from ..motion import Motion
from ..paper.anchor import leg_step

DEGREES: Final = 4.0
"""Of freedom, of that density."""


class Point:
    """The lowest of a ball of radius `ball` about a frame's origin, or one of a flat sole within `reach` of it."""

    def __init__(self, ball: float, reach: float) -> None:
        self._ball, self._reach = ball, 0.0 if ball else reach
        self.place = self.step = self.residual = ZERO
        """In the IMU frame: r_i, the IMU's displacement over the step if the point stood still, and u."""
        self.variance = self.tail = 0.0
        """What the motion adds to S; and 1 / (1 + u^2 / 4 S), which the density is a power of."""
        self.release()

    def release(self) -> None:
        """The next frame does not follow on the last."""
        self._before: Frame | None = None
        self._drift = self._spin = ZERO
        """The velocity of the frame's origin over the ground, and its spin in its own axes. Both are smoothed."""
        self.load = self.probability = self.agreement = self.share = 0.0
        """The prior: the part of the weight that it is expected to carry. The rest follows from the residual."""

    def height(self, frame: Frame, up: Vector) -> float:
        """Over the IMU."""
        return dot(frame.place, up) - self._ball

    def track(self, frame: Frame, motion: Motion, cop: Vector, spread: float, noise: float) -> None:
        """Find the contact point and its residual. A foot that rolls or twists stands still at one point of its sole.

        That is expected at `cop`, give or take `spread` m. `noise` is the variance of a still point's velocity.
        """
        before, dt, rotation = self._before, motion.dt, frame.turn
        self._before, spot = frame, scale(-self._ball, unrotate(rotation, motion.tilt)) if self._ball else cop
        if before is None or not dt:
            self.place, self.step = transform(frame.pose, spot), scale(dt, motion.velocity)
            self._drift = self._spin = self.residual = ZERO
            return
        # Smoothed as displacements, so that a very short time step cannot make a spike.
        rate = 1.0 / (max(tuning.SMOOTHING_S, 3.0 * motion.period) + dt)
        moved = sub(scale(dt, motion.velocity), sub(unrotate(motion.turn, before.place), frame.place))
        x, y, z, w = compose(inverse(before.turn), compose(motion.turn, rotation))
        turned = scale(2.0 if w > 0.0 else -2.0, (x, y, z))  # The rotation vector, of a small turn.
        self._drift = combine(1.0 - rate * dt, self._drift, rate, moved)
        self._spin = spin = combine(1.0 - rate * dt, self._spin, rate, turned)
        if spread and self._reach:
            at_cop = add(unrotate(rotation, self._drift), cross(spin, spot))
            spot = add(spot, pivot(at_cop, spin, (noise + motion.variance) / (spread * spread)))
            spot = scale(self._reach / max(norm(spot), self._reach), spot)
        self.place, self.step = leg_step(motion.turn, before.pose, frame.pose, spot)
        self.residual = add(self._drift, rotate(rotation, cross(spin, spot)))

    def weigh(self, motion: Motion, noise: float, blur: float) -> None:
        """Bayes' rule. `blur` is the variance that the body's motion adds to the `noise`."""
        self.variance = blur + (dot(self._spin, self._spin) * tuning.COP_ERROR**2 if self._reach else 0.0)
        still = noise + self.variance + motion.variance + motion.jitter
        moving, square = still + tuning.SPEED**2, dot(self.residual, self.residual) / DEGREES
        self.tail = still / (still + square)
        ratio, tails = moving / still, self.tail * (moving + square) / moving
        odds = tuning.STANCE_ODDS * self.load * ratio * sqrt(ratio * tails) * tails * tails * tails
        self.probability = odds / (1.0 + odds)
        self.agreement = self.probability * self.within(2.5)

    def within(self, sigmas: float) -> float:
        """1 for a residual up to this size, and beyond it the weight that least squares give to a Student-t error."""
        return min(self.tail * (1.0 + sigmas * sigmas / DEGREES), 1.0)


def pivot(drift: Vector, spin: Vector, damping: float) -> Vector:
    """The point s of the plane z = 0 that minimises |drift + spin x s|^2 + damping |s|^2."""
    by_x, by_y = (0.0, spin[2], -spin[1]), (-spin[2], 0.0, spin[0])
    xx, xy, yy = dot(by_x, by_x) + damping, dot(by_x, by_y), dot(by_y, by_y) + damping
    x, y = dot(by_x, drift), dot(by_y, drift)
    return scale(1.0 / (xx * yy - xy * xy), (xy * y - yy * x, xy * x - xx * y, 0.0))
