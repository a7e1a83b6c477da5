"""Fault isolation: each hypothesis is fitted to one window, and must then hold on the others."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ..inputs.problems import Problem
from .arrays import Array, Work, norm
from .hypotheses import FAMILIES
from .hypotheses.hypothesis import RARER, Hypothesis
from .residuals import BOUNDED, Fit
from .tolerances import GROSS

FINALISTS, STEPS = 5, 4
"""Of each family, so many are fitted, in so many steps at most."""
CLEARLY = 2.0
"""A residual has clearly changed if it has by this factor."""
# In `Fit.cost`, where halving the feet's slip is worth 1.4.
MODEL_ERROR = (
    0.8  # what some hypothesis gains in any window of a robot whose residuals are at their tolerances
)
EVIDENCE = 1.0  # the gain beyond that, over all windows, that confirms a hypothesis or tells it from another
PRICE, TIE = 0.12, 0.2  # of each fitted value, and the least difference that counts
NUDGE = 0.001


@dataclass(frozen=True)
class Trial:
    """A hypothesis with values, and the windows' fits once it is undone."""

    hypothesis: Hypothesis
    values: Array
    fits: list[Fit]

    @property
    def cost(self) -> float:
        """Lower is likelier."""
        return _mean_cost(self.fits) + PRICE * len(self.values) + self.hypothesis.penalty

    @property
    def finding(self) -> Problem | None:
        """What to tell the user."""
        return self.hypothesis.finding(self.values)

    @property
    def harmful(self) -> bool:
        """Whether it is more than a usual error."""
        return (finding := self.finding) is not None and finding.severity == "error"


@dataclass(frozen=True)
class Explanation:
    """One mistake or two that account for the misfit. It is `certain` if no other does as well."""

    trials: tuple[Trial, ...]
    findings: tuple[Problem, ...]
    certain: bool

    @property
    def harmful(self) -> bool:
        """Whether it is more than the usual errors."""
        return any(trial.harmful for trial in self.trials)

    def undone(self, fit: Fit) -> Work[Fit]:
        """Another window's fit, with the same mistakes taken out."""
        window = fit.window
        for trial in self.trials:
            window = trial.hypothesis.undo(window, trial.values)
        return fit.altered(window)


def refutes(given: Fit, undone: Fit) -> bool:
    """Whether a window speaks against a hypothesis: it spoils a residual that was in order, and gains no more."""
    spoilt = any(undone.ratios[name] > 1.0 and _fall(undone, given, name) > CLEARLY for name in given.ratios)
    return undone.cost > given.cost + (0.0 if spoilt else TIE + MODEL_ERROR * min(given.worst, 1.0))


def isolate(
    given: list[Fit], alarm: Callable[[], None], first: Trial | None = None
) -> Work[Explanation | None]:
    """The first window tells most. `alarm` is called as soon as any harmful mistake is confirmed."""
    fits, trials, confirmed = first.fits if first else given, [], []
    for family in FAMILIES:
        testable = (each for each in family(fits[0].robot, fits[0]) if fits[1:] or not each.start)
        for trial in (yield from _screened(testable, fits[0])):
            fitted = yield from _fitted(trial, fits[:1])
            trials.append(trial := (yield from _tried(trial.hypothesis, fitted.values, fits)))
            confirmed += [trial.hypothesis] * _confirms(given, trial, slice(1, None))
        if any(each.harmful and each.hypothesis in confirmed for each in _likeliest(trials)):
            alarm()
    trials.sort(key=_cost)
    for index, trial in enumerate(trials[:FINALISTS]):
        fitted = yield from _fitted(trial, fits[::2])
        trials[index] = min(
            trial, refitted := (yield from _tried(trial.hypothesis, fitted.values, fits)), key=_cost
        )
        confirmed += [trial.hypothesis] * _confirms(given, refitted, slice(1, None, 2))
    DEBUG(given, trials, confirmed)
    likeliest = _likeliest(trials)
    if any(each.hypothesis in confirmed for each in likeliest):
        return _explanation(likeliest, first)
    for best in [] if first else likeliest[:1]:  # It may be one of two mistakes.
        if (
            best.fits[0].gross
            and best.cost < _mean_cost(given) - EVIDENCE
            and not any(map(refutes, given, best.fits))
        ):
            return (yield from isolate(given, alarm, best))
    return None


def _likeliest(trials: list[Trial]) -> list[Trial]:
    """Those that the data cannot tell from the best, in order. A usual error gets the benefit of the doubt."""
    ranked = sorted(trials, key=_cost)
    near = [each for each in ranked if each.cost < ranked[0].cost + max(TIE, EVIDENCE / len(each.fits))]
    return [each for each in near if not each.harmful and each.cost < ranked[0].cost + TIE] or [
        each for each in near if each.harmful
    ]


def DEBUG(*a):
    pass


def _screened(hypotheses: Iterable[Hypothesis], fit: Fit) -> Work[list[Trial]]:
    """The few that promise most, after one step for their values."""
    promising = []
    for hypothesis in hypotheses:
        trial = yield from _tried(hypothesis, np.array(hypothesis.start), [fit])
        values, gain = (yield from _gauss_newton(trial, [fit])) if hypothesis.start else (trial.values, 0.0)
        if trial.cost - gain < fit.cost:
            promising.append((trial.cost - gain, replace(trial, values=values)))
    return [trial for _, trial in sorted(promising, key=lambda each: each[0])[:FINALISTS]]


def _confirms(given: list[Fit], trial: Trial, held_out: slice) -> bool:
    """No window may refute it, and those that it was not fitted to must bear it out, with little left unexplained."""
    pairs = list(zip(given, trial.fits, strict=True))
    explained = [_explains(*pair) for pair in pairs]
    beyond = [before.cost - after.cost - TIE - MODEL_ERROR * min(after.worst, 1.0) for before, after in pairs]
    gains = np.maximum(beyond, 0.0) * explained
    # One without values was still chosen from many, which takes as much evidence again.
    evidence = gains[held_out].sum() if len(trial.values) else gains.sum() - EVIDENCE
    everywhere = explained[0] and explained.count(False) <= np.count_nonzero(gains)
    return bool(evidence > EVIDENCE and everywhere) and not any(map(refutes, given, trial.fits))


def _explains(given: Fit, undone: Fit) -> bool:
    """Whether little is left. A wrong unit also gets samples dropped or clipped, which nothing brings back."""
    return all(undone.ratios[name] < CLEARLY or _fall(given, undone, name) > GROSS**2 for name in BOUNDED)


def _explanation(likeliest: list[Trial], first: Trial | None) -> Explanation:
    """If another mistake fits as well, there is no line to paste."""
    best, finding = likeliest[0], likeliest[0].finding
    common = [
        each.hypothesis for each in likeliest if each.hypothesis.penalty < best.hypothesis.penalty + RARER
    ]
    rivals = list(dict.fromkeys(each.name for each in common))[1:]
    if finding and best.harmful and rivals:
        text = f"{finding.text} (it could also be {', or '.join(rivals[:3])}: record the robot walking and turning)"
        finding = Problem("error", text)
    findings = [each for each in (first.finding if first else None, finding) if each]
    return Explanation((first, best) if first else (best,), tuple(findings), not rivals)


def _cost(trial: Trial) -> float:
    return trial.cost


def _fall(before: Fit, after: Fit, name: str) -> float:
    old, new = before.residuals[name], after.residuals[name]
    return (old.size + old.noise) / (new.size + new.noise)


def _mean_cost(fits: list[Fit]) -> float:
    return sum(fit.cost if fit.supported else inf for fit in fits) / len(fits)


def _tried(hypothesis: Hypothesis, values: Array, fits: list[Fit]) -> Work[Trial]:
    undone = []
    for fit in fits:
        undone.append((yield from fit.altered(hypothesis.undo(fit.window, values))))
    return Trial(hypothesis, values, undone)


def _fitted(trial: Trial, fits: list[Fit]) -> Work[Trial]:
    """From the trial's values on."""
    if not len(trial.values):
        return trial
    trial = yield from _tried(trial.hypothesis, trial.values, fits)
    for _ in range(STEPS):
        values, gain = yield from _gauss_newton(trial, fits)
        if (
            not gain > 0.002
            or (stepped := (yield from _tried(trial.hypothesis, values, fits))).cost > trial.cost
        ):
            break
        trial = stepped
    return trial


def _gauss_newton(trial: Trial, fits: list[Fit]) -> Work[tuple[Array, float]]:
    """The values after one step, and by how much it should lower the cost."""
    residuals, nudged = [each for fit in trial.fits for each in fit.residuals.values()], []
    for nudge in NUDGE * np.eye(len(trial.values)):
        other = yield from _tried(trial.hypothesis, trial.values + nudge, fits)
        nudged.append([each.values for fit in other.fits for each in fit.residuals.values()])
    normal, gradient, slopes = np.eye(len(nudged)), np.zeros(len(nudged)), []
    for residual, *columns in zip(residuals, *nudged, strict=True):
        slopes.append((np.stack(columns, axis=-1) - residual.values[..., None]) / NUDGE)
        scales = residual.scales()
        rows = (slopes[-1] * scales[..., None]).reshape(-1, len(nudged))
        normal, gradient = normal + rows.T @ rows, gradient + (residual.values * scales).ravel() @ rows
    step = -np.linalg.solve(normal, gradient)
    step /= max(1.0, float(norm(step)))
    gain = sum(
        each.cost() - each.cost(each.values + slope @ step)
        for each, slope in zip(residuals, slopes, strict=True)
    )
    yield
    return trial.values + step, gain / len(fits)
