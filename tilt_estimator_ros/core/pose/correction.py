"""Takes the drift out of the outputs, with no jump. The dead reckoning itself never sees the source."""

from math import sqrt
from typing import Final

from ...model.vectors import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    from_yaw,
    inverse,
    norm,
    rotate,
    sub,
)
from .. import tuning
from .alignment import Alignment, Fix
from .history import Integrals
from .tracker import Tracker

CATCH_UP_S: Final = 0.5


class Placement:
    """The odometry frame in the source's, which is named `frame`, at one sample. Sigmas are the base's there."""

    def __init__(self, frame: str, place: Vector, turn: Quaternion, seen: Vector) -> None:
        self.frame, self.place, self.turn = frame, place, turn
        self.position_sigma = self.angle_sigma = 0.0
        self.seen = seen
        """Where the last pose put the base in the odometry frame, whether or not it was believed."""

    def of(self, place: Vector, turn: Quaternion) -> tuple[Vector, Quaternion]:
        """A pose in the odometry frame, in the source's."""
        return add(self.place, rotate(self.turn, place)), compose(self.turn, turn)


class Correction:
    """From the dead reckoning to the odometry frame: `turn`, about the vertical, and then `shift`.

    On `level` ground the height is known better than any source could tell it.
    """

    def __init__(self, level: bool) -> None:
        self._level, self._yaw, self.turn, self.shift = level, 0.0, IDENTITY, ZERO
        self._state: Alignment | None = None
        self._fix: Fix | None = None
        self._frame_place, self._frame_turn, self._seen = ZERO, IDENTITY, ZERO
        """The dead reckoning's frame in the source's, and `Placement.seen`."""
        self._position_sigma = self._angle_sigma = 0.0

    def placed(self, point: Vector) -> Vector:
        """A dead-reckoned point, in the odometry frame."""
        return add(rotate(self.turn, point), self.shift)

    def follow(self, dt: float, tracker: Tracker, base: Vector) -> Placement | None:
        """Move towards the tracker's state, turning about the dead-reckoned `base`."""
        state, last, sums = tracker.state, tracker.last, tracker.history.sums
        if state is None or last is None:
            return None
        if last[0] is not self._fix:
            self._fix, self._seen = last[0], state.base_seen(last[0], last[1])
            self._aim(state)
        share, dt = dt / (CATCH_UP_S + dt), min(dt, tuning.IMPACT_S)
        place, most = self.placed(base), dt * tuning.FASTEST_TURN
        x, y, z = sub(state.corrected(base), place)
        owed = x, y, 0.0 if self._level else z
        self._yaw += max(-most, min(share * (state.yaw - self._yaw), most))
        self.turn = from_yaw(self._yaw)
        place = add_scaled(place, min(share, dt * tuning.FASTEST_SHIFT / (norm(owed) + 1e-12)), owed)
        self.shift = sub(place, rotate(self.turn, base))

        turn = compose(self._frame_turn, inverse(self.turn))
        placement = Placement(
            state.fix.frame, sub(self._frame_place, rotate(turn, self.shift)), turn, self._seen
        )
        placement.position_sigma = self._position_sigma + sums.position - state.then.sums.position
        placement.angle_sigma = self._angle_sigma + sums.heading - state.then.sums.heading
        return placement

    def news(self, state: Alignment | None, sums: Integrals, base: Vector) -> tuple[float, float] | None:
        """The sigmas of the heading and the position in the odometry frame, once for each new state."""
        if state is None or state is self._state:
            return None
        self._state, before = state, state.then.sums
        variances: list[float] = state.covariance.diagonal().tolist()
        owed = norm(sub(state.corrected(base), self.placed(base)))
        return (
            sqrt(abs(variances[3])) + abs(state.yaw - self._yaw) + sums.heading - before.heading,
            sqrt(abs(max(variances[:3]))) + owed + sums.position - before.position,
        )

    def _aim(self, state: Alignment) -> None:
        then, variances = state.then, state.fix.variances
        place, turn = state.link_in_source(then)
        self._frame_turn = compose(turn, inverse(then.turn))
        self._frame_place = sub(place, rotate(self._frame_turn, then.place))
        self._position_sigma, self._angle_sigma = sqrt(max(variances[:3])), sqrt(max(variances[3:]))
