"""The gyro's bias about the vertical, from the drift of the heading that a source of poses has shown."""

from ....model.vectors import ZERO, dot, scale, sub
from ... import tuning
from ...pose.alignment import Alignment
from ..kalman import ALL_BIASES, Kalman, Observation
from .measurement import Epoch, Measurement


class HeadingDrift(Measurement):
    """Works on blocks between states that have outlasted their probation: a bias cannot be taken back."""

    def __init__(self) -> None:
        self._first: Alignment | None = None
        self._breaks = 0

    def observe(self, kalman: Kalman, epoch: Epoch) -> Observation | None:
        tracker, first = epoch.poses, self._first
        if tracker is None or (last := tracker.proven) is None or last is first:
            return None
        breaks, after = tracker.lapses + tracker.jumps, last.then.sums
        if first is None or breaks != self._breaks or after.unsound_s > first.then.sums.unsound_s:
            self._first, self._breaks = last, breaks
            return None
        t, before = last.then.time - first.then.time, first.then.sums
        if t < tuning.PROBATION_S:
            return None
        self._first, up = last, scale(1.0 / t, sub(after.vertical, before.vertical))
        innovation = (after.bias - before.bias - (last.yaw - first.yaw)) / t - dot(kalman.gyro_bias, up)
        by_scale = (tuning.SCALE_ERROR + tuning.TURN_ERROR) * (after.turn - before.turn)
        variance = (max(first.fix.variances[3:]) + max(last.fix.variances[3:]) + by_scale**2) / t**2
        return Observation([innovation], [*ZERO, *ZERO, *up, *ZERO], [variance], ALL_BIASES)
