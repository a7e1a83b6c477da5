"""The recent dead reckoning, so that a pose that comes late is compared with the robot as it was at its stamp."""

from typing import Final

from ...model.chain import Chain, Pose
from ...model.kinematics import Positions
from ...model.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    combine,
    compose,
    dot,
    from_rotation_vector,
    norm,
    rotate,
    scale,
    sub,
    to_rotation_vector,
    turn_between,
)
from .. import tuning
from ..filter.preintegration import Preintegration

SPACING_S: Final = 0.0079


class Integrals:
    """Sums since the start, as of one period of the filter. Their differences describe the time between two poses."""

    def __init__(self) -> None:
        self.position = self.heading = 0.0
        """Of the rates at which the dead reckoning may drift: one sigma, in m and rad."""
        self.vertical, self.bias, self.turn = ZERO, 0.0, 0.0
        """Of the vertical in the IMU frame; and about it, of the gyro's bias that was in use, and of the rate."""
        self.unsound_s = 0.0
        """The time in which the heading was not simply the gyro's integral, or the status not good."""
        self.tilt_variance = 0.0
        """No sum: that of the tilt then."""

    def after(
        self, period: Preintegration, up: Vector, position: float, heading: float, sound: bool
    ) -> "Integrals":
        """One period later, in which the sigmas of the drift grew by `position` and `heading`."""
        sums, t, turn = Integrals(), period.duration, dot(to_rotation_vector(period.turn), up)
        sums.position = self.position + position
        sums.heading = self.heading + heading + t * tuning.HEADING_DRIFT
        sums.vertical, sums.bias = add_scaled(self.vertical, t, up), self.bias + t * dot(period.gyro_bias, up)
        sums.turn, sums.unsound_s = self.turn + turn, self.unsound_s + (0.0 if sound else t)
        return sums


class Reckoning:
    """Where the dead reckoning had the source's link, and the base, at one time."""

    def __init__(self, time: float, place: Vector, turn: Quaternion, base: Vector, sums: Integrals) -> None:
        self.time, self.place, self.turn, self.base, self.sums = time, place, turn, base, sums
        self.speed = self.rate = 0.0
        """The link's, in m/s and rad/s."""


class _Mark:
    def __init__(self, time: float, imu: Pose, base: Vector, joints: Positions, sums: Integrals) -> None:
        self.time, self.base, self.joints, self.sums = time, base, joints, sums
        self.place, self.turn = imu


class History:
    """`link` gives the source's link in the IMU frame. It is placed only at the times that are asked for."""

    def __init__(self, link: Chain) -> None:
        self._link = link
        self._marks: list[_Mark] = []
        self.sums = Integrals()
        self.newest = -1e300

    def add(self, time: float, imu: Pose, base: Vector, joints: Positions) -> None:
        """Take a sample's dead reckoning."""
        if time >= self.newest + SPACING_S:
            marks, self.newest = self._marks, time
            marks.append(_Mark(time, imu, base, self._link.pick(joints), self.sums))
            while len(marks) > 2 and marks[1].time < time - tuning.LATEST_POSE_S:
                del marks[0]

    def at(self, time: float) -> Reckoning | None:
        """None for a time that is outside the history, or in a gap."""
        marks, index = self._marks, len(self._marks) - 1
        while index > 0 and marks[index - 1].time > time:
            index -= 1
        span = marks[index].time - marks[index - 1].time if index > 0 and time <= self.newest else 0.0
        if not 0.0 < span <= tuning.LONGEST_STEP_S:
            return None
        a, b = self._placed(marks[index - 1]), self._placed(marks[index])
        k, angle = (time - a.time) / span, turn_between(a.turn, b.turn)
        place, base = combine(1.0 - k, a.place, k, b.place), combine(1.0 - k, a.base, k, b.base)
        then = Reckoning(time, place, compose(from_rotation_vector(scale(k, angle)), a.turn), base, b.sums)
        then.speed, then.rate = norm(sub(b.place, a.place)) / span, norm(angle) / span
        return then

    def _placed(self, mark: _Mark) -> Reckoning:
        link = self._link.frames_at(mark.joints)[0]
        place = add(mark.place, rotate(mark.turn, link.place))
        return Reckoning(mark.time, place, compose(mark.turn, link.turn), mark.base, mark.sums)
