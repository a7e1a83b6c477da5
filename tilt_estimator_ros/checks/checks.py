"""Runs the set-up checks: before the estimate is first called good, often at first, and then now and again."""

from ..core.estimate import Estimate
from ..core.sample import Sample
from ..inputs.problems import Problem, Problems
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters
from .evidence import WINDOW_S, Evidence
from .feet import check_swaps, check_wrenches
from .imu import Verdicts, check_mounting, check_units

LEAST_S = 0.8
MOTION_S = 3.5
"""The checks that need motion wait for this much data."""
RETRY_S = 1.0


class Checks:
    """Keeps each finding until the data shows that it no longer holds."""

    def __init__(self, parameters: Parameters, mass: float, problems: Problems) -> None:
        self._parameters, self._mass, self._problems = parameters, mass, problems
        self._sensed = all(parameters[f"{foot}.topic"] for foot in parameters["feet"])
        self._evidence = Evidence()
        self._elapsed, self._next = 0.0, LEAST_S + 0.05
        self.findings: dict[str, Problem] = {}
        self.error: Problem | None = None
        """The first of the findings that is an error."""
        self.confirmed: set[str] = set()
        """The kinds that were seen to be right."""

    def add(self, dt: float, sample: Sample, estimate: Estimate) -> bool:
        """Take a sample and its estimate, and tell whether the checks are due."""
        self._elapsed += dt
        return self._evidence.add(dt, sample, estimate) and self._elapsed >= self._next

    def forget(self) -> None:
        """Drop the data, and keep the findings."""
        self._evidence.clear()

    def run(self) -> None:
        """Judge the data that is held."""
        if self._evidence.duration < LEAST_S:
            return
        for kind, problem in self._verdicts().items():
            if problem:
                self.findings[kind] = problem
                self._problems.note(kind, problem)
                if kind in self.confirmed:  # It was right before, so it may pass: judge it again on new data.
                    self._evidence.clear()
            else:
                self.confirmed.add(kind)
                self.findings.pop(kind, None)
                self._problems.passed(kind)
        self.error = next((each for each in self.findings.values() if each.severity == "error"), None)
        self._next = self._elapsed + min(self._elapsed, RETRY_S if self.error else 0.5 * WINDOW_S)

    def _verdicts(self) -> Verdicts:
        """A check runs only if those that it builds on pass, so that one mistake is named once."""
        window, parameters = self._evidence.window(), self._parameters
        verdicts = check_units(window, parameters)
        units_right = not any(verdicts.values())
        if self._sensed and (window.loads.any() or parameters["anchor.mode"] in ("cop", "measured_force")):
            verdicts |= check_wrenches(window, parameters, self._mass)
        standing = (window.loads.sum(axis=1) > 0.3 * self._mass * GRAVITY).mean() > 0.6
        if not units_right or ("weight" in verdicts and not standing):
            return verdicts
        moved = window.duration > MOTION_S
        swaps: Verdicts = {}
        if moved and not any(check_mounting(window, parameters, False).values()):
            swaps = check_swaps(window, parameters, self._mass)
        return verdicts | swaps | check_mounting(window, parameters, moved and not any(swaps.values()))
