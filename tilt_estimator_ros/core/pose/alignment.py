"""A Kalman filter that steps once for each pose. With x and Q the link's dead-reckoned pose, the source measures

    position     R (p - pivot) + origin,  where p = Rz(yaw) x + shift
    orientation  R Rz(yaw) Q M

`yaw` and `shift` undo the drift, and cannot tilt. R and `origin` are the source's frame. M is a small tilt that turns
with the link: an error of its mounting, or of our own tilt. Taken for the frame's, it would make level ground a slope.
The errors are those of p, yaw, origin, R and M, in that order.
"""

from math import sqrt
from typing import Final

import numpy as np

from ...model.kinematics import Array
from ...model.vectors import (
    IDENTITY,
    UP,
    ZERO,
    Quaternion,
    Vector,
    add,
    compose,
    dot,
    from_rotation_vector,
    from_yaw,
    inverse,
    normalized,
    rotate,
    sub,
    turn_between,
    unrotate,
    vertical_in,
)
from .. import tuning
from ..filter.blocks import NONE, Block, across, diagonal, matrix, skew, solve, unrotation, vector
from ..filter.kalman import EYE
from .history import Reckoning

SIZE: Final = 13
EYE_13: Final = np.eye(SIZE)
EYE_6: Final = np.eye(6)
GATE: Final = 5.0
"""In sigmas."""


class Fix:
    """One pose of the source, in the frame of that name. `variances` are along its axes, with 0 for unknown."""

    def __init__(
        self, time: float, place: Vector, turn: Quaternion, variances: list[float], frame: str = ""
    ) -> None:
        self.time, self.place, self.turn, self.variances, self.frame = time, place, turn, variances, frame


class Alignment:
    """The filter's state after one pose. It never changes, so that an earlier one can be gone back to."""

    def __init__(self, fix: Fix, then: Reckoning) -> None:
        self.fix, self.then = fix, then
        self.yaw, self.shift = 0.0, ZERO
        self.pivot, self.origin, self.turn, self.mount = ZERO, ZERO, IDENTITY, IDENTITY
        self.covariance: Array = EYE_13

    def corrected(self, point: Vector) -> Vector:
        """A dead-reckoned point, less the drift."""
        return add(rotate(from_yaw(self.yaw), point), self.shift)

    def link_in_source(self, then: Reckoning) -> tuple[Vector, Quaternion]:
        """The pose that the source should give."""
        turn = compose(compose(self.turn, from_yaw(self.yaw)), compose(then.turn, self.mount))
        return add(rotate(self.turn, sub(self.corrected(then.place), self.pivot)), self.origin), turn

    def base_seen(self, fix: Fix, then: Reckoning) -> Vector:
        """Where a pose puts the base, in the odometry frame."""
        error = unrotate(self.turn, sub(fix.place, self.link_in_source(then)[0]))
        return add(self.corrected(then.base), error)

    def drift_until(self, then: Reckoning) -> tuple[float, float]:
        """The sigmas of the position's and the heading's drift since this state. It keeps its sign for a while."""
        first, last = self.then.sums, then.sums
        lasting = sqrt(max(tuning.DRIFT_S / (then.time - self.then.time + 1e-9), 1.0))
        heading = last.heading - first.heading + tuning.TURN_ERROR * abs(last.turn - first.turn)
        return lasting * (last.position - first.position), lasting * heading

    def explains(self, fix: Fix, then: Reckoning) -> bool:
        """Whether the dead reckoning could have drifted from here to a much later pose.

        A source that runs away passes the gate pose by pose, and fails this.
        """
        (place, turn), (position, heading) = self.link_in_source(then), self.drift_until(then)
        noise = [first + last for first, last in zip(self.fix.variances, fix.variances, strict=True)]
        moved, turned = sub(fix.place, place), dot(turn_between(turn, fix.turn), rotate(self.turn, UP))
        near = dot(moved, moved) < GATE**2 * (position**2 + max(noise[:3]))
        return near and turned**2 < GATE**2 * (heading**2 + max(noise[3:]))

    def anchored(self, fix: Fix, then: Reckoning) -> "Alignment":
        """With a new frame for the source, in which this pose shows no more drift."""
        state = self._predicted(fix, then, 1.0)
        state.pivot, state.origin = self.corrected(then.place), fix.place
        state.turn = compose(fix.turn, inverse(compose(from_yaw(self.yaw), compose(then.turn, self.mount))))
        state._update()
        return state

    def fused(self, fix: Fix, then: Reckoning) -> "Alignment | None":
        """None if the pose is outside the gate, or comes so late that the gate would let a restart through."""
        if then.time > self.then.time + tuning.LONGEST_SILENCE_S:
            return None
        state = self._predicted(fix, then, 0.0)
        return state if state._update() < GATE**2 + 6.0 else None

    def _predicted(self, fix: Fix, then: Reckoning, unknown_frame: float) -> "Alignment":
        state = Alignment(fix, then)
        state.yaw, state.shift, state.mount = self.yaw, self.shift, self.mount
        state.pivot, state.origin, state.turn = self.pivot, self.origin, self.turn
        x, y, _ = rotate(from_yaw(self.yaw), sub(then.place, self.then.place))
        jacobian = EYE_13.copy()
        jacobian[0, 3], jacobian[1, 3] = -y, x
        position, heading = self.drift_until(then)
        walk = tuning.FRAME_WALK**2 * (then.time - self.then.time)
        noise = [position**2] * 3 + [heading**2] + [100.0 * unknown_frame] * 3 + [unknown_frame] * 3
        covariance = jacobian.dot(self.covariance).dot(jacobian.T)
        state.covariance = covariance + _noise(
            noise, walk, rotate(self.turn, UP), walk, vertical_in(then.turn)
        )
        return state

    def _update(self) -> float:
        """Returns the innovation's squared Mahalanobis distance."""
        fix, (place, turn) = self.fix, self.link_in_source(self.then)
        errors = vector([*sub(fix.place, place), *turn_between(turn, fix.turn)])
        values = _rows(unrotation(inverse(self.turn)), ZERO, EYE, skew(sub(self.origin, place)), NONE)
        values += _rows(NONE, rotate(self.turn, UP), NONE, EYE, unrotation(inverse(turn)))
        rows = matrix(values, SIZE)
        shared = rows.dot(self.covariance)
        inverted = solve(shared.dot(rows.T) + diagonal(fix.variances), EYE_6)
        weighted, covariance = inverted.dot(errors), self.covariance - shared.T.dot(inverted).dot(shared)
        self.covariance = 0.5 * (covariance + covariance.T)
        c: list[float] = weighted.dot(shared).tolist()
        link = add(self.corrected(self.then.place), (c[0], c[1], c[2]))
        self.yaw += c[3]
        self.shift = sub(link, rotate(from_yaw(self.yaw), self.then.place))
        self.origin = add(self.origin, (c[4], c[5], c[6]))
        self.turn = normalized(compose(from_rotation_vector((c[7], c[8], c[9])), self.turn))
        self.mount = normalized(compose(self.mount, from_rotation_vector((c[10], c[11], c[12]))))
        return float(weighted.dot(errors))


def first_alignment(fix: Fix, then: Reckoning) -> Alignment:
    """There has been no drift yet."""
    state = Alignment(fix, then)
    state.covariance = _noise([0.0] * 10, 0.0, UP, tuning.MOUNTING**2, vertical_in(then.turn))
    return state.anchored(fix, then)


def _rows(position: Block, yaw: Vector, origin: Block, frame: Block, mount: Block) -> list[float]:
    values: list[float] = []
    for row, each in enumerate([yaw[0], yaw[1], yaw[2]]):
        a, b = 3 * row, 3 * row + 3
        values += [*position[a:b], each, *origin[a:b], *frame[a:b], *mount[a:b]]
    return values


def _noise(variances: list[float], frame: float, frame_up: Vector, mount: float, link_up: Vector) -> Array:
    """The first ten errors' own variances, and those of a tilt of the frame and of the mounting."""
    values = [0.0] * (SIZE * SIZE)
    for index, variance in enumerate(variances):
        values[index * (SIZE + 1)] = variance
    for first, variance, block in [(7, frame, across(frame_up)), (10, mount, across(link_up))]:
        for index, each in enumerate(block):
            values[(first + index // 3) * SIZE + first + index % 3] += variance * each
    return matrix(values, SIZE)
