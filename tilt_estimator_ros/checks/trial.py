"""A hypothesis tried on some windows, and the fit of its values."""

from dataclasses import dataclass
from math import inf

import numpy as np

from ..core.filter.blocks import solve
from ..inputs.problems import Problem
from .arrays import Array, Work, norm
from .hypotheses.hypothesis import Hypothesis
from .residuals import Fit

PRICE = 0.12
"""Of each fitted value, in `Fit.cost`: a simpler explanation that does about as well is preferred."""
STEPS, NUDGE = 4, 0.001


@dataclass(frozen=True)
class Trial:
    """`fits` are those of the windows once the mistake is undone."""

    hypothesis: Hypothesis
    values: Array
    fits: list[Fit]

    @property
    def cost(self) -> float:
        """The negative log posterior, for each window."""
        mean = sum(fit.cost if fit.supported else inf for fit in self.fits) / len(self.fits)
        return mean + PRICE * len(self.values) + self.hypothesis.penalty

    @property
    def finding(self) -> Problem | None:
        """What to tell the user."""
        return self.hypothesis.finding(self.values)

    @property
    def harmful(self) -> bool:
        """Whether it is more than a usual error."""
        return (finding := self.finding) is not None and finding.severity == "error"


def tried(hypothesis: Hypothesis, values: Array, fits: list[Fit]) -> Work[Trial]:
    """With these values."""
    undone = []
    for fit in fits:
        undone.append((yield from fit.altered(hypothesis.undo(fit.window, values))))
    return Trial(hypothesis, values, undone)


def fitted(hypothesis: Hypothesis, values: Array, training: list[Fit], fits: list[Fit]) -> Work[Trial]:
    """With the values that suit the `training` windows best, from this guess."""
    if len(values):
        trial = yield from tried(hypothesis, values, training)
        for _ in range(STEPS):
            stepped, gain = yield from gauss_newton(trial, training)
            before, trial = trial, (yield from tried(hypothesis, stepped, training))
            values = stepped if trial.cost < before.cost else values
            if not (gain > 0.02 and trial.cost < before.cost):
                break
    return (yield from tried(hypothesis, values, fits))


def gauss_newton(trial: Trial, fits: list[Fit]) -> Work[tuple[Array, float]]:
    """The values after one step, and by how much it should lower the cost."""
    residuals, nudged = [each for fit in trial.fits for each in fit.residuals.values()], []
    for nudge in NUDGE * np.eye(len(trial.values)):
        other = yield from tried(trial.hypothesis, trial.values + nudge, fits)
        nudged.append([each.values for fit in other.fits for each in fit.residuals.values()])
    normal, gradient, slopes = np.eye(len(nudged)), np.zeros(len(nudged)), []
    for residual, *columns in zip(residuals, *nudged, strict=True):
        slope, scales = (np.stack(columns, axis=-1) - residual.values[..., None]) / NUDGE, residual.scales()
        rows = (slope * scales[..., None]).reshape(-1, len(nudged))
        normal, gradient = normal + rows.T @ rows, gradient + (residual.values * scales).ravel() @ rows
        slopes.append((residual, slope))
    step = -solve(normal, gradient)
    step /= max(1.0, float(norm(step)))
    gain = sum(each.cost() - each.cost(each.values + slope @ step) for each, slope in slopes)
    yield
    return trial.values + step, gain / len(fits)
