"""What the feet, taken together, say of the IMU's motion. Vectors are in the IMU frame."""

from typing import Final

from ..model.kinematics import Posture, transform
from ..model.vectors import ZERO, Quaternion, Vector, add, add_scaled, combine, dot, norm, scale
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

    def __init__(self, posture: Posture, stance: Stance) -> None:
        feet = len(stance.shares)
        self.anchor = ZERO
        for foot, share in enumerate(stance.shares if any(stance.shares) else [1.0 / feet] * feet):
            self.anchor = add_scaled(self.anchor, share, transform(posture.soles[foot], stance.spots[foot]))
        self.step = ZERO
        """The IMU's displacement: y_v times the time step."""
        self.trust = self.scatter = 0.0
        """From 1, down to 0 when the feet slip or none is down; and their mean squared residual, in (m/s)^2."""
        self.unsupported_s = self.disputed_s = 0.0
        self.landed = False
        self._residuals = [ZERO] * feet
        self._least = self._lead = self._slipped = ZERO

    @property
    def hanging(self) -> bool:
        """Whether this is no flight: the robot has been off its feet too long, or has never been on them."""
        return self.unsupported_s > (LONGEST_FLIGHT_S if self.landed else 0.0)

    def follow(
        self,
        dt: float,
        turn: Quaternion,
        before: Posture | None,
        after: Posture | None,
        stance: Stance,
        expected: Vector,
        tolerance: float,
    ) -> None:
        """The IMU `expected` a velocity. A foot whose squared residual from it is `tolerance` counts for half."""
        anchor = step = ZERO
        trust, scatter, best, keep = 0.0, 0.0, -1.0, SMOOTHING_S / (SMOOTHING_S + dt)
        for foot, share in enumerate(stance.shares):
            if not share or before is None or after is None:
                self._residuals[foot] = ZERO
                continue
            point, leg = leg_step(turn, before.soles[foot], after.soles[foot], stance.spots[foot])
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
        self.anchor, self.step, self.unsupported_s, self.landed = anchor, scale(1.0 / trust, step), 0.0, True
        ahead = add_scaled(self.step, -dt, expected)
        self._lead = add_scaled(self._lead, trust, ahead)
        self._slipped = add_scaled(self._slipped if self.disputed_s else ZERO, 1.0 - trust, ahead)
        self.disputed_s = max(self.disputed_s + (dt if trust < 0.5 else -dt), 0.0)

    def overrule(self, tilt: Vector) -> float:
        """End a dispute that no slip explains, for the feet. Returns by how much the IMU was off, in m/s, or 0."""
        impossible = norm(self._least) > FASTEST_SLIP or abs(dot(self._least, tilt)) > FASTEST_SINKING
        if self.disputed_s <= (BRIEF_S if impossible else LONGEST_SLIP_S):
            return 0.0
        self._lead, self.disputed_s = add(self._lead, self._slipped), 0.0
        return norm(self._least)

    def displacement(self, dt: float, expected: Vector) -> Vector:
        """The IMU's step, which is smooth, and in the long run the legs', which do not drift."""
        if (
            not self.trust
        ):  # With nothing to measure it by, the position comes to a stop within a few seconds.
            return scale(dt / (1.0 + max(self.unsupported_s - LONGEST_FLIGHT_S, 0.0) ** 4), expected)
        lead, share = self._lead, dt / (FOLLOWED_S + dt)
        self._lead = scale(1.0 - share, lead)
        return combine(dt, expected, share, lead)
