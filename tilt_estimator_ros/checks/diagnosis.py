"""From window to window: what is evidence, when to look for a cause, and when a finding no longer holds."""

from collections import deque
from dataclasses import replace

from ..core.status import DISAGREE
from ..inputs.problems import Problem
from . import symptoms
from . import tolerances as usual
from .arrays import Work
from .isolation import CLEARLY, Explanation, isolate, refutes
from .residuals import Fit

KEPT, TRIED = 12, 6
"""So many windows of motion are kept, and as many of rest. A search takes the few that tell most."""
FIRST_PAUSE, LONGEST_PAUSE = 2.5, 60.0
"""A search is due once the test ratios of the windows that misfit add up to this. It doubles each time."""


class Diagnosis:
    """`findings` is what stands."""

    def __init__(self) -> None:
        self.findings: tuple[Problem, ...] = ()
        self._explanation: Explanation | None = None
        self._symptom = False
        self.forget()

    def forget(self) -> None:
        """Drop the data, and keep the findings."""
        self.suspicion = self.alarm = ""
        """The latest window's gross misfit, if nothing refutes it; and that a search under way has found a mistake."""
        self._moving: deque[Fit] = deque(maxlen=KEPT)
        self._resting: deque[Fit] = deque(maxlen=KEPT)
        self._pause, self._misfit = FIRST_PAUSE, 0.0

    @property
    def proven(self) -> bool:
        """Whether a well-excited window has fitted, which no gross mistake would let it."""
        return any(map(_proves, self._moving))

    @property
    def suspicious(self) -> bool:
        """Whether the feet have carried the robot in a gross misfit, and nothing has refuted that."""
        return (
            any(fit.gross and fit.motion.stepping and not fit.window.assumed for fit in self._moving)
            and not self.proven
        )

    def watch(self, fit: Fit | None) -> None:
        """Take the window that ends now, if it is evidence."""
        gross = fit is not None and fit.gross and fit.weighted and not self.proven
        self.suspicion = symptoms.disagreement(fit) if fit and gross else ""

    def add(self, fit: Fit) -> Work[None]:
        """Take a window that overlaps no other."""
        if fit.window.assumed and self.proven:
            return
        if self._explanation and self._harmful:
            undone = yield from self._explanation.undone(fit)
            refuted, news = (
                refutes(fit, undone) and not fit.gross,
                undone.gross or not self._explanation.certain,
            )
        elif self._symptom:
            refuted, news = fit.motion.stepping and not symptoms.lost_reading(fit), fit.motion.stepping
        else:
            refuted, news = bool(self.findings and not self._explanation) and _proves(fit), fit.ratio > 1.0
        if refuted and not fit.window.assumed:
            self.findings, self._explanation, self._symptom, news = (), None, False, False
            self.forget()
        (self._moving if fit.moving else self._resting).append(fit)
        self._misfit += fit.ratio if news else 0.0

    def due(self, last: bool) -> bool:
        """Whether it is time to `search`. The `last` one makes the most of all the data."""
        return self._misfit > (0.0 if last else self._pause)

    def search(self) -> Work[None]:
        """Look for the cause of the misfit."""
        fits, latest = self._telling(), [*self._moving][-3:] or [*self._resting][-3:]
        self._misfit, self._pause = 0.0, min(self._pause * min(len(fits), 2), LONGEST_PAUSE)
        lost = [text for fit in latest if fit.ratio > 1.0 and (text := symptoms.lost_reading(fit))]
        yield
        if lost[1:]:
            self.findings, self._symptom, self._explanation = (Problem("error", lost[-1]),), True, None
            return
        explanation = yield from isolate(fits, self._sound_alarm)
        bad = [] if self.proven else [fit for fit in fits if fit.worst > CLEARLY and not fit.window.assumed]
        if bad[1:] and not explanation and fits[0].robot.source != "wrench":
            # These sources find the feet through the very wiring that may be wrong.
            lowest = []
            for fit in fits:
                lowest.append((yield from fit.altered(replace(fit.window, assumed=True))))
            explanation = yield from isolate(lowest, self._sound_alarm)
        self.alarm = ""
        if explanation and (explanation.harmful or not self._symptom):
            self.findings, self._symptom, self._explanation = explanation.findings, False, explanation
        elif sum(1 + fit.gross for fit in bad if fit.motion.stepping) >= 4 and not (
            self._symptom or self._harmful
        ):
            # With nothing to show that the feet carry the robot, it may hang and kick.
            problem = Problem("error" if bad[0].weighted else "warning", symptoms.unexplained(bad))
            self.findings, self._explanation = (problem,), None

    @property
    def _harmful(self) -> bool:
        return self._explanation is not None and self._explanation.harmful

    def _sound_alarm(self) -> None:
        self.alarm = f"{DISAGREE}: a mistake in the set-up explains that, and is being narrowed down"

    def _telling(self) -> list[Fit]:
        """The worst window in motion first. Then those that could refute a hypothesis, and the next worst."""
        kept = [*self._moving, *self._resting]
        kept = [fit for fit in kept if not (fit.window.assumed and self.proven)]
        worst = sorted(kept, key=lambda fit: (fit.ratio > 1.0, fit.moving, fit.misfit))[::-1]
        best = [min(each, key=lambda fit: fit.misfit) for each in (self._moving, self._resting) if each]
        return list(dict.fromkeys([worst[0], *best, max(kept, key=lambda fit: fit.turning), *worst]))[:TRIED]


def _proves(fit: Fit) -> bool:
    return fit.speed > usual.WELL_EXCITED and fit.fits and not fit.window.assumed
