"""What `check` and `calibrate` share: a bag played through the pipeline, and all that is then known to be wrong."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

from ..bags.reader import Bag
from ..bags.topics import topic_list
from ..checks.calibration.stretches import Stretches
from ..checks.pose import PoseCheck
from ..core.contacts.support import CARRIED
from ..core.estimate import Status
from ..core.snapshot import Snapshot
from ..core.status import DISAGREE, REJECTED, UNSUPPORTED
from ..inputs.problems import Problem, printable
from ..inputs.stream import SECOND, Queued, Stream
from ..pipeline import RECOVERING, Pipeline
from ..settings.parameter_file import parse_value
from ..settings.parameters import Parameters
from .setup import connect, feed

STARTING_S = 1.5
"""So long may be spent converging."""
SOUND, USABLE = 0.9, 0.5
"""The share of the samples after that which must be good, for no warning and for no error."""
HANDLED = (UNSUPPORTED, CARRIED, "the legs' torques", "the torques of")
DISTURBED = (REJECTED, DISAGREE, "converging")
"""How the reasons begin for which an estimate is rightly lost in handling. Wrong wiring gives the second kind too."""


class Survey:
    """One pass over a bag. `stretches` is given the rows that the checks see."""

    def __init__(
        self, path: Path, urdf: str, parameters: Parameters, stretches: Stretches | None = None
    ) -> None:
        self.statuses: Counter[Status] = Counter()
        self.problems: list[Problem] = []
        self.topics = ""
        """The bag's, if one that is needed could not be found, so that nothing was played."""
        self.logged_by_stamps = False
        """Whether it orders its topics by stamps from different clocks. No parameter then lets it be played."""
        self._excused = 0
        self._reasons: Counter[str] = Counter()
        self._worded: dict[str, str] = {}
        self._reason, self._kind = "", ""
        self.pipeline = pipeline = Pipeline(urdf, parameters, self._count, say=lambda line: None)
        pipeline.checks.stretches = stretches
        pose = pipeline.lineup.pose
        self._poses = PoseCheck(parameters, pipeline.estimator.kinematics, pose) if pose else None
        with Bag(path, lambda line: self.problems.append(Problem("warning", line))) as bag:
            routes, missing = connect(bag, pipeline)
            self.problems += missing
            if self.errors:
                self.topics = topic_list(bag)
                return
            feed(bag, routes)
        pipeline.finish()
        if self._poses:
            self._poses.conclude(pipeline.reports)
        for stream in pipeline.streams:
            if isinstance(stream, Queued) and stream.count:
                self.logged_by_stamps |= _compare_spans(stream, pipeline.imu)
        self.problems += pipeline.problems()
        if not self.errors:
            self._judge_statuses()

    @property
    def errors(self) -> list[Problem]:
        """Those of the problems that fail the check."""
        return [problem for problem in self.problems if problem.severity == "error"]

    def _count(self, stamp_ns: int, snapshot: Snapshot) -> None:
        if self._poses:
            self._poses.add(stamp_ns, snapshot)
        self.statuses[snapshot.status] += 1
        if snapshot.status is Status.GOOD:
            return
        if snapshot.status is Status.CONVERGING and snapshot.time < STARTING_S:
            self._excused += 1
            return
        if snapshot.reason != self._reason:
            self._reason, cause = snapshot.reason, snapshot.reason.removeprefix(RECOVERING)
            self._kind = re.sub(r"[\d.e+-]+", "", cause)  # So that there are few, however long the bag.
            self._worded[self._kind] = cause
        self._reasons[self._kind] += 1

    def _judge_statuses(self) -> None:
        share = self.statuses[Status.GOOD] / max(self.statuses.total() - self._excused, 1)
        why = f"last: {self.pipeline.reason}"
        if self._reasons:
            why = f"most often: {self._worded[self._reasons.most_common(1)[0][0]]}"
        excuses = HANDLED if self.pipeline.checks.diagnosis.unproven_steps else HANDLED + DISTURBED
        lost = sum(count for kind, count in self._reasons.items() if self._worded[kind].startswith(excuses))
        handled = lost if self.statuses[Status.GOOD] and not self.pipeline.estimator.contacts.fault else 0
        if self.statuses[Status.GOOD] <= USABLE * (self.statuses.total() - self._excused - handled):
            self.problems.append(Problem("error", f"the estimate is mostly degraded or missing; {why}"))
        elif share < SOUND:
            self.problems.append(
                Problem("warning", f"the estimate is good for only {share:.0%} of the time; {why}")
            )


def settings_of(problem: Problem) -> dict[str, Any]:
    """The parameters that a cure sets: "a: 1 and b: [0, 0, 0]", perhaps with a remark after a number."""
    pairs = [part.partition(": ") for part in problem.cure.split(" and ")]
    return {name: parse_value(value.removesuffix(" if it is")) for name, colon, value in pairs if colon}


def conclude(problems: list[Problem]) -> int:
    """Print the problems, errors first, and return 1 if there is an error."""
    for problem in sorted(problems, key=lambda each: each.severity):
        show(f"{problem.severity}: {problem.text}")
        if problem.cure and not problem.text.startswith("for a time"):
            show(f"    set {problem.cure}")
    errors = sum(problem.severity == "error" for problem in problems)
    show(f"{'Failed' if errors else 'Passed'}. Errors: {errors}; warnings: {len(problems) - errors}.")
    return int(errors > 0)


def show(line: str = "") -> None:
    """Print a line that may hold names from a file or a message."""
    print(printable(line))


def _compare_spans(stream: Queued, imu: Stream) -> bool:
    """A bag that is logged by its stamps hides another clock, except that the topic starts and ends apart."""
    start, end = stream.first_stamp - imu.first_stamp, stream.stamp - imu.stamp
    slack = 3.0 * max(stream.period, imu.period) + 0.01 * SECOND
    if apart := abs(start - end) < slack < 0.5 * abs(start):
        stream.note_offset(0.5 * (start + end) / SECOND, "error" if abs(start) > 0.07 * SECOND else "warning")
    return apart
