"""TRIAD, with the planner's yaw as a virtual magnetometer.

The tilt is TRIAD's first vector and is kept exactly, so all that the second can do is turn the estimate about
the vertical. These functions find that turn.
"""

from math import atan2, hypot, pi, remainder, tau
from typing import Final

from ...model.vectors import Quaternion, Vector, compose, forward, from_rpy, from_yaw, inverse

PLANNER_RATE: Final = 2.0
REST_RATE: Final = 0.02
"""The fastest that the planner, and the removal of drift at rest, may turn the estimate, in rad/s."""

Yaw = float | Quaternion


def upright(body_up: Vector) -> Quaternion:
    """The base's orientation at yaw 0, for a base in whose frame the standing robot points along `body_up`."""
    quarter_turns = round(atan2(body_up[1], body_up[2]) / (0.5 * pi))
    return from_rpy(0.5 * pi * quarter_turns, 0.0, 0.0)


def heading_error(base: Quaternion, reference: Quaternion) -> float:
    """The turn about the vertical, in rad, that gives `base` the heading of `reference`.

    Near upright the magnetometer points along the base's x, which makes the Euler yaws equal. That axis is of
    no use when it is vertical, so further from upright the magnetometer moves to the axis that is level in both
    orientations. Upside down there is no heading to compare, and the turn fades to 0.
    """
    _, _, z, w = compose(reference, inverse(base))
    half_cosine = hypot(z, w)  # of the angle between the two tilts
    (ax, ay, _), (bx, by, _) = forward(base), forward(reference)
    along_x = atan2(ax * by - ay * bx, ax * bx + ay * by)
    level = min(hypot(ax, ay), hypot(bx, by))
    if level > 0.6 and half_cosine > 0.86:
        return along_x
    any_axis = remainder(2.0 * atan2(z, w), tau)
    x_serves = _ramp(level, 0.2, 0.6) * _ramp(half_cosine, 0.72, 0.86)
    error = remainder(any_axis + x_serves * remainder(along_x - any_axis, tau), tau)
    return error * _ramp(half_cosine, 0.05, 0.2)


def _ramp(value: float, low: float, high: float) -> float:
    return min(1.0, max(0.0, (value - low) / (high - low)))


class Heading:
    """The turn that is still owed to the planner or to a drift, paid out slowly enough to be no jump."""

    def __init__(self, level: Quaternion) -> None:
        self.level = level
        self.owed = 0.0
        self.planned = self._fresh = False
        """Whether a planner has spoken: ever, and since `heard` was last asked."""
        self._rate = REST_RATE

    def aim(self, base: Quaternion, yaw: Yaw) -> None:
        """Take the planner's yaw, or its orientation, for the base."""
        reference = yaw if isinstance(yaw, tuple) else compose(from_yaw(yaw), self.level)
        self.owed, self._rate = heading_error(base, reference), PLANNER_RATE
        self.planned = self._fresh = True

    def heard(self) -> float | None:
        """The turn that is owed, if the planner has spoken since this was last asked."""
        fresh, self._fresh = self._fresh, False
        return self.owed if fresh else None

    def undo(self, drift: float) -> None:
        """Take back a turn that the gyro made up, unless a planner gives the heading."""
        if self.planned or not drift:
            return
        if abs(self.owed) < 1e-3:
            self._rate = REST_RATE
        self.owed -= drift

    def pay(self, dt: float) -> float:
        """This step's turn."""
        most = self._rate * dt
        turn = most if self.owed > most else -most if self.owed < -most else self.owed
        self.owed -= turn
        return turn
