"""What the feet, taken together, say of the IMU's motion. Vectors are in the IMU frame."""

from typing import Final

from ..model.kinematics import Posture, transform
from ..model.vectors import ZERO, Quaternion, Vector, add, add_scaled, combine, dot, norm, scale, sub
from .anchor import leg_step
from .feet import Stance

SMOOTHING_S: Final = 0.02
FOLLOWED_S: Final = 0.25
LONGEST_FLIGHT_S: Final = 0.8
"""After this long without support, the robot is taken to hang or be carried."""
LONGEST_SLIP_S: Final = 0.7
BRIEF_S: Final = 0.05
FASTEST_SLIP: Final = 2.0
FASTEST_SINKING: Final = 0.5
"""No foot slips faster than these, in m/s: along the floor, and through it."""


class Legs:
    """Gives y_v, with each foot counting for less as it departs from the IMU by more than the filter allows."""

    def __init__(self, posture: Posture) -> None:
        self.anchor = self.velocity = ZERO
        self.trust = self.scatter = 0.0
        """From 1, down to 0 when the feet slip or none is down; and their mean squared residual, in (m/s)^2."""
        self.unsupported_s, self.disputed_s, self.overruled_s, self.landed = 0.0, 0.0, 0.0, False
        self._before: Posture | None = posture
        self._residuals = [ZERO] * len(posture.soles)
        self._expected = self._least = self._lead = self._slipped = ZERO

    @property
    def hanging(self) -> bool:
        """Whether this is no flight: the robot has been off its feet too long, or has never been on them."""
        return self.unsupported_s > (LONGEST_FLIGHT_S if self.landed else 0.0)

    def place(self, posture: Posture | None, stance: Stance) -> None:
        """Start from a posture. The anchor is between the feet, if none is down."""
        self._before, loaded = posture, any(each.share for each in stance.feet)
        if posture:
            self.anchor = ZERO
            for sole, footing in zip(posture.soles, stance.feet, strict=True):
                share = footing.share if loaded else 1.0 / len(stance.feet)
                self.anchor = add_scaled(self.anchor, share, transform(sole.pose, footing.spot))

    def follow(
        self,
        dt: float,
        turn: Quaternion,
        after: Posture | None,
        stance: Stance,
        expected: Vector,
        tolerance: float,
    ) -> None:
        """The IMU `expected` a velocity. A foot whose squared residual from it is `tolerance` counts for half."""
        before, self._before, self._expected = self._before, after, expected
        anchor, step, self.overruled_s = ZERO, ZERO, max(self.overruled_s - dt, 0.0)
        trust, scatter, best, keep = 0.0, 0.0, -1.0, SMOOTHING_S / (SMOOTHING_S + dt)
        for foot, footing in enumerate(stance.feet):
            share = footing.share
            if not share or before is None or after is None:
                self._residuals[foot] = ZERO
                continue
            point, leg = leg_step(turn, before.soles[foot].pose, after.soles[foot].pose, footing.spot)
            # Smoothed as a displacement, so that a very short time step cannot make a spike.
            residual = combine(
                keep, self._residuals[foot], keep / SMOOTHING_S, add_scaled(leg, -dt, expected)
            )
            self._residuals[foot], square = residual, dot(residual, residual)
            excess = square / tolerance
            agreement = 1.0 / (1.0 + excess * excess * excess)
            if agreement > best:
                best, self._least = agreement, residual
            anchor, step = add_scaled(anchor, share, point), add_scaled(step, share * agreement, leg)
            trust, scatter = trust + share * agreement, scatter + share * square
        self.trust, self.scatter = trust, scatter
        if not trust:
            self.unsupported_s += dt
            return
        self.anchor, self.velocity = anchor, scale(1.0 / dt, scale(1.0 / trust, step))
        self.unsupported_s, self.landed, ahead = 0.0, True, scale(dt, sub(self.velocity, expected))
        self._lead = add_scaled(self._lead, trust, ahead)
        self._slipped = add_scaled(self._slipped if self.disputed_s else ZERO, 1.0 - trust, ahead)
        self.disputed_s = max(self.disputed_s + (dt if trust < 0.5 else -dt), 0.0)

    def overrule(self, tilt: Vector) -> float:
        """End a dispute that no slip explains, for the feet. Returns by how much the IMU was off, in m/s, or 0."""
        impossible = norm(self._least) > FASTEST_SLIP or abs(dot(self._least, tilt)) > FASTEST_SINKING
        if self.disputed_s <= (BRIEF_S if impossible else LONGEST_SLIP_S):
            return 0.0
        self._lead, self.disputed_s, self.overruled_s = add(self._lead, self._slipped), 0.0, LONGEST_SLIP_S
        return norm(self._least)

    def displacement(self, dt: float) -> Vector:
        """The IMU's step, which is smooth, and in the long run the legs', which do not drift."""
        if (
            not self.trust
        ):  # With nothing to measure it by, the position comes to a stop within a few seconds.
            return scale(dt / (1.0 + max(self.unsupported_s - LONGEST_FLIGHT_S, 0.0) ** 4), self._expected)
        lead, share = self._lead, dt / (FOLLOWED_S + dt)
        self._lead = scale(1.0 - share, lead)
        return combine(dt, self._expected, share, lead)
