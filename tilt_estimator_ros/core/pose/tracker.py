"""Decides which of the source's poses to believe."""

from typing import Final

from ...model.chain import Chain
from ...model.vectors import compose, dot, inverse, rotate, sub, turn_between
from .. import tuning
from ..filter.noise import RunningVariance
from .alignment import Alignment, Fix, first_alignment
from .history import History, Reckoning

SPACING_S: Final = 0.075
"""Poses that come faster are skipped: their errors are alike, and the gyro and the legs fill in between."""
SILENT_S: Final = 1.5
MOST_WAITING: Final = 32
SILENT: Final = f"no pose has come for over {SILENT_S:g} s"
UNTIMELY: Final = f"the poses are over {tuning.LATEST_POSE_S:g} s late, or their stamps are on another clock"
FROZEN: Final = "the pose repeats exactly while the robot moves"
OUTLIER: Final = "a pose was rejected"
DIVERGES: Final = "the poses disagree with the legs and the gyro"


class Tracker:
    """One pose outside the gate is an outlier, and two that agree are a jump of the source's frame.

    Anything else, a second jump, or more drift than the dead reckoning can have, is divergence. What the source said
    in the last `PROBATION_S` is then taken back, and it is not believed again until it has agreed for that long.
    """

    def __init__(self, link: Chain) -> None:
        self.history = History(link)
        self.state: Alignment | None = None
        """The one that is believed."""
        self.proven: Alignment | None = None
        """The newest that has outlasted the probation."""
        self.fault = SILENT
        """Why the source does not help just now, if it does not."""
        self.rejected = self.jumps = self.lapses = 0
        """Counts: of poses, of the frame's jumps, and of the times that it was found to diverge."""
        self.last: tuple[Fix, Reckoning] | None = None
        self._track: Alignment | None = None
        self._candidate: Alignment | None = None
        """The state if the last pose, which was rejected, was the first in a new frame."""
        self._recent: list[Alignment] = []
        self._waiting: list[Fix] = []
        self._doubted, self._jumped, self._taken, self._heard = False, -1e300, -1e300, -1e300
        self._position_noise = RunningVariance(tuning.POSE_NOISE**2)
        self._angle_noise = RunningVariance(tuning.POSE_ANGLE_NOISE**2)

    def add(self, fix: Fix) -> None:
        """It waits for the next sample, and until the samples reach its time."""
        if abs(fix.time - self._taken) >= SPACING_S and len(self._waiting) < MOST_WAITING:
            self._taken = fix.time
            self._waiting.append(fix)

    def follow(self, time: float) -> None:
        """Take the poses that are due at a sample."""
        reached = max(self.history.newest, time - tuning.LONGEST_STEP_S)
        while self._waiting and not reached < self._waiting[0].time < time + tuning.LATEST_POSE_S:
            fix, self._heard = self._waiting.pop(0), time
            if abs(fix.time - time) >= tuning.LATEST_POSE_S:
                self.fault = UNTIMELY
            elif (then := self.history.at(fix.time)) is not None and self._is_news(fix, then):
                self._weigh(fix, then)
                self._judge(fix, then)
        if time > self._heard + SILENT_S:
            self.fault = SILENT

    def _is_news(self, fix: Fix, then: Reckoning) -> bool:
        if self.last is None:
            return True
        last, before = self.last
        if fix.place != last.place or fix.turn != last.turn:
            return fix.time > last.time
        moved = sub(then.place, before.place)
        self.fault = FROZEN if dot(moved, moved) > tuning.WORST_POSE**2 else self.fault
        return False

    def _weigh(self, fix: Fix, then: Reckoning) -> None:
        """Its variances are at least those that the poses' steps show, against the dead reckoning's."""
        position, angle = 4.0 * tuning.POSE_NOISE**2, 4.0 * tuning.POSE_ANGLE_NOISE**2
        if self.last is not None:
            last, before = self.last
            frame = compose(last.turn, inverse(before.turn))
            step = sub(sub(fix.place, last.place), rotate(frame, sub(then.place, before.place)))
            turn = turn_between(compose(frame, then.turn), fix.turn)
            # Each counts as a fixed time, so that some thirty are remembered whatever their rate.
            position = self._position_noise.add(0.03, min(dot(step, step) / 6.0, tuning.WORST_POSE**2))
            angle = self._angle_noise.add(0.03, min(dot(turn, turn) / 6.0, tuning.WORST_POSE_ANGLE**2))
        position += tuning.POSE_NOISE**2 + (tuning.LEG_DELAY_S * then.speed) ** 2
        angle += tuning.POSE_ANGLE_NOISE**2 + (tuning.LEG_DELAY_S * then.rate) ** 2 + then.sums.tilt_variance
        fix.variances = [max(given, position if i < 3 else angle) for i, given in enumerate(fix.variances)]
        self.last = fix, then

    def _judge(self, fix: Fix, then: Reckoning) -> None:
        track, candidate, proven, recent = self._track, self._candidate, self.proven, self._recent
        if track is None or proven is None:
            self.proven = first_alignment(fix, then)
            self._accept(self.proven)
            return
        state = track.fused(fix, then)
        if state is None and candidate and (not recent or fix.time > self._jumped + tuning.PROBATION_S):
            state = candidate.fused(fix, then)
            if state is not None:
                self._jumped, self.jumps = fix.time, self.jumps + (0 if self._doubted else 1)
                recent.clear()
        if state is not None and (not recent or recent[0].explains(fix, then)):
            self._accept(state)
            return
        self.rejected += 1
        if candidate is not None:
            self.lapses += 0 if self._doubted else 1
            self.state = self._track = track = proven
            self._recent, self._doubted = [], True
        self._candidate, self.fault = track.anchored(fix, then), DIVERGES if self._doubted else OUTLIER

    def _accept(self, state: Alignment) -> None:
        recent, since = self._recent, state.then.time - tuning.PROBATION_S
        self._track, self._candidate = state, None
        recent.append(state)
        while len(recent) > 1 and recent[1].then.time <= since:
            del recent[0]
        if recent[0].then.time <= since:
            self.proven, self._doubted = recent[0], False
        if not self._doubted:
            self.state = state
        self.fault = DIVERGES if self._doubted else ""
