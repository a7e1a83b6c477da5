"""Runs the checks beside the estimator, in slices paced by the samples' time, so that node and replay agree."""

from collections import deque
from dataclasses import replace

import numpy as np

from ..inputs.problems import Problem, Problems
from ..model.kinematics import Kinematics
from ..settings.parameters import Parameters
from . import symptoms
from . import tolerances as usual
from .arrays import Array, Work, advanced
from .calibration.stretches import Stretches
from .diagnosis import Diagnosis
from .forces import Forces, Verdicts
from .recorder import ROW_S
from .residuals import WINDOW_S, Fit, fit_of
from .robot import Robot

ROWS, LEAST_ROWS = round(WINDOW_S / ROW_S), 30
SLICE_S = 0.004
"""The checks get one slice of work in this much of the samples' time."""
OFTEN = 10
"""Until the set-up is proven, the latest window is looked at after every so many rows."""


class Checks:
    """Keeps each finding until data that could show it no longer does."""

    def __init__(self, parameters: Parameters, kinematics: Kinematics, problems: Problems) -> None:
        self.robot = robot = Robot(kinematics, parameters)
        self._problems, self.diagnosis, self._forces = problems, Diagnosis(), Forces(robot)
        self._rows: deque[list[float]] = deque(maxlen=ROWS + 1)
        self._fresh, self._credit = 0, 0.0
        """The rows that the diagnosis has not had, and the part of a slice that is owed."""
        self._judging: deque[Work[None]] = deque()
        self._searching: Work[None] | None = None
        self._torques: Problem | None = None
        self._stepped = False
        """Whether steps have fitted since the torques were last in order."""
        self._contradiction = ""
        self.findings: dict[str, Problem] = {}
        self.fault = ""
        """Why the estimate is not to be relied on: an error, or a gross misfit that no window has refuted."""
        self.confirmed: set[str] = set()
        """The motions in which the data was seen to fit: "rest", "motion" and "turn"."""
        self.stretches: Stretches | None = None
        """If set, it is given every row."""
        self.busy = False
        """Whether `work` has anything to do."""

    def add(self, row: list[float]) -> None:
        """Take a row from the recorder."""
        self._rows.append(row)
        self._fresh += 1
        if self.stretches:
            self.stretches.add(np.array(row))
        watch = self._fresh % OFTEN == 1 and len(self._rows) > LEAST_ROWS and not self._judging
        if self._fresh > ROWS:
            self._file()
        elif watch and not (self.diagnosis.proven or (self.fault and not self._contradiction)):
            self._judging.append(self._judge(np.array(self._rows), False))
            self.busy = True

    def work(self, seconds: float = SLICE_S) -> None:
        """Do the slices that this much of the samples' time allows, and two at most."""
        slices, self._credit = divmod(self._credit + min(max(seconds / SLICE_S, 1.0), 2.0), 1.0)
        with np.errstate(all="ignore"):
            for _ in range(int(slices)):
                if self._judging and not advanced(self._judging[0]):
                    self._judging.popleft()
                elif not self._judging and self._searching and not advanced(self._searching):
                    self._searching = None
                if not (self._judging or self._searching) and self.diagnosis.due(False):
                    self._searching = self.diagnosis.search()
        self.busy = bool(self._judging or self._searching)
        self._conclude({})

    def interrupt(self) -> None:
        """The next row does not join up with the last."""
        if self._fresh > ROWS // 2 - OFTEN:
            self._file()
        self._rows.clear()
        self._fresh, self._contradiction = 0, ""
        if self.stretches:
            self.stretches.interrupt()
        self._conclude({})

    def forget(self) -> None:
        """Drop the data, and keep the findings."""
        self._fresh, self._searching = 0, None
        self._judging.clear()
        self.diagnosis.forget()
        self.interrupt()

    def finish(self) -> None:
        """No more will come, so do all that is left at once."""
        self.interrupt()
        while self._judging or self._searching or self.diagnosis.due(True):
            self._searching = self._searching or (None if self._judging else self.diagnosis.search())
            self.work()
        if self._forces.unloaded and not self.fault:
            self._conclude({"weight": self._forces.unloaded})

    def torques(self, problem: Problem | None) -> None:
        """Take what the contact model has found of the joints' torques."""
        self._torques, self._stepped = problem, self._stepped and problem is not None
        self._conclude({})

    def _file(self) -> None:
        self._judging.append(self._judge(np.array(self._rows)[-self._fresh :], True))
        self._fresh, self.busy = 1, True

    def _judge(self, rows: Array, filed: bool) -> Work[None]:
        diagnosis, fit = self.diagnosis, (yield from fit_of(self.robot, self.robot.window(rows)))
        if not (fit.supported and (fit.on_feet or fit.weighted)):
            # The robot lies or hangs, or else the wiring is too wrong for the estimator to find its feet.
            fit = yield from fit.altered(replace(fit.window, assumed=True))
        self._conclude(self._forces.verdicts(fit))
        self._contradiction = ""
        if self._forces.wrong:  # It is not known which feet stand still, so nothing more can be said.
            self._searching = None
            diagnosis.forget()
        elif _is_evidence(fit) and not (fit.window.assumed and diagnosis.proven):
            self._stepped |= fit.sound and fit.motion.stepping and self._torques is not None
            shown = {"rest": True, "motion": fit.moving, "turn": fit.turning > usual.WELL_EXCITED}
            self.confirmed |= {kind for kind in shown if shown[kind] and fit.sound}
            if diagnosis.contradicts(fit):
                self._contradiction = symptoms.disagreement(fit)
            stood = diagnosis.findings
            yield from diagnosis.add(fit) if filed else [None]
            if stood and not diagnosis.findings:
                self._searching = None  # It is on data that has been refuted.

    def _conclude(self, verdicts: Verdicts) -> None:
        found, torques = self.diagnosis.findings, self._torques
        # Wrong wiring makes the torques look wrong too, and so does anything else that carries the robot.
        miswired = self.diagnosis.alarm or any(each.severity == "error" for each in found)
        doubtful = miswired or (not self._stepped and _inferred(torques))
        verdicts |= dict(zip(("mistake", "second mistake"), [*found, None, None], strict=False))
        for kind, problem in (verdicts | {"torques": None if doubtful else torques}).items():
            if problem and problem != self.findings.get(kind):
                self.findings[kind] = problem
                self._problems.note(kind, problem)
            elif not problem and kind in self.findings:
                gone = self.findings.pop(kind)
                # A sensor may come back to life. Any other finding that goes was mistaken.
                ended = kind.endswith("dead") or (kind == "torques" and not (torques or _inferred(gone)))
                (self._problems.passed if ended else self._problems.withdraw)(kind)
        errors = (each.text for each in self.findings.values() if each.severity == "error")
        self.fault = next(errors, self.diagnosis.alarm or self._contradiction)


def _inferred(torques: Problem | None) -> bool:
    """Whether it is a sign or a scale, which rests on the legs' carrying the robot."""
    return torques is not None and ("weight" in torques.text or "reversed" in torques.text)


def _is_evidence(fit: Fit) -> bool:
    """Not if the robot lies or hangs, nor if something else moves it while its joints keep still."""
    carried = fit.motion.stepping if fit.window.assumed else fit.moving or fit.ratios["slip"] < 1.0
    return fit.supported and (carried or fit.ratios["gravity"] > usual.GROSS)
