"""From window to window: when to look for a cause, and when a finding no longer holds."""

from collections import deque
from dataclasses import replace

from ..core.status import DISAGREE
from ..inputs.problems import Problem
from . import symptoms
from .arrays import Work
from .isolation import CLEARLY, Explanation, isolate, refutes, support
from .residuals import Fit
from .tolerances import GROSS

KEPT, TRIED = 12, 6
"""So many windows of motion are kept, and as many of rest. A search takes the few that tell most."""
FIRST_PAUSE, LONGEST_PAUSE = 2.5, 60.0
"""A search is due once the misfitting windows' test ratios, each up to GROSS, add up to this. It then doubles."""


class Diagnosis:
    """`findings` is what stands: confirmed mistakes, a lost reading, or a lasting misfit that has no known cause."""

    def __init__(self) -> None:
        self.findings: list[Problem] = []
        self._explanation: Explanation | None = None
        """That of the findings, or else the likeliest harmful one, which has yet to be confirmed."""
        self._symptom = False
        self.forget()

    def forget(self) -> None:
        """Drop the data, and keep the findings."""
        self.alarm = ""
        """Set while a search that has confirmed some harmful mistake goes on to find the likeliest."""
        self._moving: deque[Fit] = deque(maxlen=KEPT)
        self._resting: deque[Fit] = deque(maxlen=KEPT)
        self._pause, self._misfit = FIRST_PAUSE, 0.0

    @property
    def proven(self) -> bool:
        """Whether a well-excited window has fitted, which no gross mistake would let it."""
        return any(fit.proves for fit in self._moving)

    @property
    def unproven_steps(self) -> list[Fit]:
        """The windows in which the legs stepped, if none has proven the set-up."""
        return [] if self.proven else [fit for fit in self._moving if fit.striding]

    @property
    def _misfits(self) -> list[Fit]:
        return [fit for fit in self.unproven_steps if fit.worst > CLEARLY and not fit.window.assumed]

    def contradicts(self, fit: Fit) -> bool:
        """Whether the latest window is far from any sound robot's, or clearly unlike it as the last two were."""
        lasting = sum(each.worst > CLEARLY and each.weighted for each in [*self._moving][-2:]) == 2
        return fit.weighted and not self.proven and (fit.gross or (lasting and fit.worst > CLEARLY))

    def add(self, fit: Fit) -> Work[None]:
        """Take a window that overlaps no other."""
        explanation, misfit = self._explanation, min(fit.ratio, GROSS) * (fit.ratio > 1.0)
        undone = (yield from explanation.undone(fit)) if explanation else fit
        if explanation and explanation.confirmed:
            refuted = refutes(fit, undone) and not fit.gross
            misfit *= bool(explanation.rivals) or undone.gross
        elif self._symptom:
            refuted = fit.motion.stepping and not symptoms.lost_reading(fit)
        else:
            refuted = fit.proves and any(each.text.startswith(DISAGREE) for each in self.findings)
            misfit += self._pause * (support(fit, undone) > 0.0)
        if refuted and not fit.window.assumed:
            self.findings, self._explanation, self._symptom = [], None, False
            if explanation and explanation.rivals:
                misfit = self._pause
            else:
                self.forget()
        (self._moving if fit.moving else self._resting).append(fit)
        self._misfit += misfit

    def due(self, last: bool) -> bool:
        """Whether it is time to `search`. The `last` one makes the most of all the data."""
        return self._misfit > (0.0 if last else self._pause)

    def search(self) -> Work[None]:
        """Look for the cause of the misfit."""
        fits, latest = self._telling(), [*self._resting][-3:] + [*self._moving][-3:]
        self._misfit, self._pause = 0.0, min(self._pause * min(len(fits), 2), LONGEST_PAUSE)
        lost: list[str] = []
        for fit in latest if any(max(fit.worst, fit.ratios["pivot"]) > 1.0 for fit in fits) else []:
            lost += filter(None, [symptoms.lost_reading(fit)])
            yield
        if lost[1:]:
            self.findings, self._symptom, self._explanation = [Problem("error", lost[-1])], True, None
            return
        found = yield from isolate(fits, self._sound_alarm)
        if self._misfits[1:] and not (found and found.confirmed) and fits[0].robot.source != "wrench":
            # These sources find the feet through the very wiring that may be wrong.
            for index, fit in enumerate(fits):
                fits[index] = yield from fit.altered(replace(fit.window, assumed=True))
            found = yield from isolate(fits, self._sound_alarm)
        self.alarm, misfits = "", self._misfits
        if found and found.confirmed and (found.harmful or not self._symptom):
            self.findings, self._symptom = found.findings(), False
        elif self._symptom or (self._explanation and self._explanation.confirmed):
            return
        elif sum(1 + fit.gross for fit in misfits) >= 4:
            # Only force sensors can show that it does not hang and kick: the torques of that pass for a load.
            severity = "error" if any(fit.weighted and fit.robot.sensed for fit in misfits) else "warning"
            self.findings = [Problem(severity, symptoms.unexplained(misfits))]
        self._explanation = found if found and found.harmful else None

    def _sound_alarm(self) -> None:
        self.alarm = f"{DISAGREE}: a mistake in the set-up explains that, and is being narrowed down"

    def _telling(self) -> list[Fit]:
        """The worst window in motion first. Then those that could refute a hypothesis, and the next worst."""
        proven = self.proven
        kept = [fit for fit in (*self._moving, *self._resting) if not (fit.window.assumed and proven)]
        worst = sorted(kept, key=lambda fit: (fit.ratio > 1.0, fit.moving, fit.misfit), reverse=True)
        best = [min(each, key=lambda fit: fit.misfit) for each in (self._moving, self._resting) if each]
        return list(dict.fromkeys([worst[0], *best, max(kept, key=lambda fit: fit.turning), *worst]))[:TRIED]
