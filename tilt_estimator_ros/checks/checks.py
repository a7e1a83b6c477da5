"""Runs the checks beside the estimator, in slices paced by the samples' time, so that node and replay agree."""

from collections import deque
from dataclasses import replace

import numpy as np

from ..inputs.problems import Problem, Problems
from ..model.kinematics import Kinematics
from ..settings.parameters import Parameters
from . import symptoms
from .evidence import Evidence
from .forces import Forces, Verdicts
from .inquiry import Block, Inquiry
from .laws import ROWS, Fit, Robot
from .linkage import Work
from .search import MOST_MISTAKES
from .stretches import Stretches

LEAST_ROWS = 30
OFTEN, SELDOM = 10, 50
"""Rows from one judgement to the next: while a mistake may show at any moment, and otherwise."""
SHOWN = {"mounting yaw": ("slide", 0.02), "swap": ("slide", 0.02), "turn": ("twist", 0.1)}
"""What a block that fits confirms, if it had this much of a law's motion."""


class Checks:
    """Keeps each finding until data that could show it no longer does."""

    def __init__(self, parameters: Parameters, kinematics: Kinematics, problems: Problems) -> None:
        self.robot = robot = Robot(kinematics, parameters)
        self._problems, self._inquiry, self._forces = problems, Inquiry(robot), Forces(robot)
        self._rows: deque[list[float]] = deque(maxlen=ROWS + 1)
        self._time, self._wait = 0.0, LEAST_ROWS
        self._judging: Work[None] | None = None
        self._searching: Work[None] | None = None
        self._misfit = ""
        self._torques: Problem | None = None
        self._published: tuple[Problem, ...] = ()
        self.findings: dict[str, Problem] = {}
        self.fault = ""
        """Why the estimate is not to be relied on: the first finding that is an error, or the last block's misfit."""
        self.confirmed: set[str] = set()
        """The kinds that were seen to be right."""
        self.busy = False
        """Whether `work` has anything to do."""
        self.stretches: Stretches | None = None
        """If set, it is given every row."""

    def add(self, row: list[float]) -> None:
        """Take a row from the recorder."""
        self._rows.append(row)
        if self.stretches:
            self.stretches.add(np.array(row))
        self._time += row[0]
        self._wait -= 1
        if self._wait <= 0 and not self._judging:
            self._wait = SELDOM if self._inquiry.proven or (self._searching and self.fault) else OFTEN
            self._judging, self.busy = self._judge(), True

    def work(self) -> None:
        """Do one slice."""
        with np.errstate(all="ignore"):
            if self._judging:
                self._judging = self._judging if next(self._judging, True) is None else None
            elif self._searching:
                self._searching = self._searching if next(self._searching, True) is None else None
        self.busy = bool(self._judging or self._searching)

    def interrupt(self) -> None:
        """The next row does not join up with the last."""
        self._rows.clear()
        if self.stretches:
            self.stretches.interrupt()
        self._wait, self._judging, self._misfit = LEAST_ROWS, None, ""
        self._conclude({})

    def forget(self) -> None:
        """Drop the data, and keep the findings."""
        self._searching = None
        self._inquiry.forget()
        self.interrupt()

    def finish(self) -> None:
        """No more will come, so do all that is left at once."""
        self._drain()
        if self._inquiry.unsettled() and not self._forces_wrong():
            self._searching = self._search(last=True)
            self._drain()

    def torques(self, problem: Problem | None) -> None:
        """Take what the feet have found of the joints' torques. Wrong wiring would also make those look wrong."""
        self._torques = problem
        self._conclude({"torques": None if self._published else problem})

    def _drain(self) -> None:
        self.work()
        while self.busy:
            self.work()

    def _judge(self) -> Work[None]:
        robot, time = self.robot, self._time
        rows = Evidence.block(np.array(self._rows), ROWS + 1, len(robot.feet))
        evidence = robot.evidence(rows[None])
        yield
        fit = yield from robot.fit(evidence)
        sensors = robot.weighed and (
            evidence.forces.any() or robot.parameters["anchor.mode"] in ("cop", "measured_force")
        )
        verdicts = self._forces.verdicts(fit, bool(self._published)) if sensors else {}
        yield
        self._misfit = symptoms.summary(fit) if fit.broken[0] else ""
        self._conclude(verdicts)
        if self._forces_wrong():
            self._searching = None
            self._inquiry.forget()
            return
        yield
        borne = (evidence.shares.sum(axis=2) * evidence.span).sum() / evidence.span.sum()
        if robot.source != "wrench" and borne < 0.7 and "mounting yaw" not in self.confirmed:
            # These sources find no foot if the wiring is wrong. Only steps or a wrong gravity tell that from hanging.
            guess = replace(evidence, by_height=True)
            guessed = yield from robot.fit(guess, fit)
            gravity = guessed.laws["gravity"]
            if guessed.motion.stepping[0] or gravity.level[0] > gravity.ceiling[0]:
                fit = guessed
        if fit.borne[0]:
            stood = self._inquiry.problems
            yield from self._inquiry.add(Block(time, rows, fit))
            if stood and not self._inquiry.problems:
                self._searching = None  # It is on data that has been refuted.
            self._confirm(fit)
            self._publish()
        if not self._searching and self._inquiry.due(time):
            self._searching = self._search()

    def _search(self, last: bool = False) -> Work[None]:
        for _ in self._inquiry.search(last):
            self._publish()
            yield
        self._publish()

    def _forces_wrong(self) -> bool:
        """Then it is not known which feet stand still, and nothing more can be said."""
        return any(
            each.severity == "error"
            for kind, each in self.findings.items()
            if not kind.startswith(("motion", "torques"))
        )

    def _confirm(self, fit: Fit) -> None:
        if fit.excess[0] < 1.0:
            self.confirmed.add("accel")
            for kind, (name, least) in SHOWN.items():
                if name in fit.laws and fit.laws[name].stir[0] > least:
                    self.confirmed.add(kind)

    def _publish(self) -> None:
        problems = self._inquiry.problems or self._inquiry.early
        if problems == self._published:
            self._conclude({})
            return
        self._published = problems
        self.torques(self._torques)
        for index in range(MOST_MISTAKES):
            kind = f"motion {index}"
            if self.findings.pop(kind, None) and not self._inquiry.refuted:
                self._problems.withdraw(kind)
            self._conclude({kind: problems[index] if index < len(problems) else None})

    def _conclude(self, verdicts: Verdicts) -> None:
        for kind, problem in verdicts.items():
            if problem:
                self.findings[kind] = problem
                self._problems.note(kind, problem)
            else:
                self.findings.pop(kind, None)
                # A sensor's unit or frame does not change, so a finding about it that goes was mistaken.
                overruled = kind == "torques" and self._torques is not None
                if overruled or kind.endswith(("weight", "centre", "wrench")):
                    self._problems.withdraw(kind)
                else:
                    self._problems.passed(kind)
        self.fault = next(
            (each.text for each in self.findings.values() if each.severity == "error"),
            self._misfit or self._inquiry.doubt,
        )
