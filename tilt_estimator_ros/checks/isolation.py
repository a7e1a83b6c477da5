"""Fault isolation: each hypothesis is fitted to some windows, and must then hold on the others."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from ..inputs.problems import Problem
from . import tolerances as usual
from .arrays import Work
from .hypotheses import FAMILIES
from .hypotheses.hypothesis import RARER, Hypothesis
from .residuals import BOUNDED, Fit
from .trial import Trial, fitted, gauss_newton, tried

FINALISTS = 5
CLEARLY = 2.0
"""A residual has clearly changed if it has by this factor."""
# In `Fit.cost`, where halving the feet's slip is worth 1.4.
TIE = 0.2  # the least difference that counts
MODEL_ERROR = 0.8  # what some hypothesis gains in any window whose residuals stay at their tolerances
EVIDENCE = 1.0  # the gain beyond that, over all windows, that confirms a hypothesis


@dataclass(frozen=True)
class Explanation:
    """The one or two mistakes that account best for a misfit, and the names of others that do as well."""

    trials: tuple[Trial, ...]
    rivals: list[str]
    confirmed: bool

    @property
    def harmful(self) -> bool:
        """Whether it is more than the usual errors."""
        return any(trial.harmful for trial in self.trials)

    def findings(self) -> list[Problem]:
        """If another mistake fits as well, there is no line to paste."""
        found = [trial.finding for trial in self.trials]
        if found[-1] and self.rivals:
            doubt = f"it could also be {', or '.join(self.rivals[:3])}: record the robot walking and turning"
            found[-1] = Problem("error", f"{found[-1].text} ({doubt})")
        return [each for each in found if each]

    def undone(self, fit: Fit) -> Work[Fit]:
        """Another window's fit, with the same mistakes taken out."""
        window = fit.window
        for trial in self.trials:
            window = trial.hypothesis.undo(window, trial.values)
        return fit.altered(window)


def support(given: Fit, undone: Fit) -> float:
    """A window's evidence for a hypothesis: what it gains beyond the model's error, if little is left."""
    if not (_explains(given, undone) and _agree(given, undone)):
        return 0.0
    return max(given.cost - undone.cost - _allowance(undone), 0.0)


def refutes(given: Fit, undone: Fit) -> bool:
    """Whether a window speaks against a hypothesis: it fits clearly worse, or a residual does and none gains."""
    spoilt = any(undone.ratios[name] > 1.0 and _fall(undone, given, name) > CLEARLY for name in given.ratios)
    return undone.cost > given.cost + (0.0 if spoilt else _allowance(given))


def isolate(given: list[Fit], alarm: Callable[[], None], *earlier: Trial) -> Work[Explanation | None]:
    """The first window tells most. `alarm` is called as soon as any harmful mistake is confirmed."""
    fits, trials, confirmed = earlier[0].fits if earlier else given, [], []
    room = fits[1:] and (fits[0].moving or not earlier)  # At rest, a few free values more fit anything.
    for family in FAMILIES:
        testable = (each for each in family(fits[0].robot, fits[0]) if room or not each.start)
        for trial in (yield from _screened(testable, fits[0])):
            trial = yield from fitted(trial.hypothesis, trial.values, fits[:1], fits)
            if (yield from _identified(trial, fits[0])):
                trials.append(trial)
                confirmed += [trial.hypothesis] * _confirms(given, trial, slice(1, None))
        if any(each.harmful and each.hypothesis in confirmed for each in _likeliest(trials)):
            alarm()
    for trial in sorted(trials, key=attrgetter("cost"))[:FINALISTS]:
        trials.append((yield from fitted(trial.hypothesis, trial.values, fits[::2], fits)))
        confirmed += [trial.hypothesis] * _confirms(given, trials[-1], slice(1, None, 2))
    likeliest = _likeliest([each for each in trials if not any(map(refutes, given, each.fits))])
    if not likeliest:
        return None
    best, sure = likeliest[0], any(each.hypothesis in confirmed for each in likeliest)
    partly = best.fits[0].gross and best.fits[0].cost < given[0].cost - EVIDENCE
    if partly and not (sure or earlier or len(best.values)):
        return (yield from isolate(given, alarm, best))  # It may be one of two mistakes.
    common = [each.hypothesis for each in likeliest if each.harmful]
    names = [each.name for each in common if each.penalty < best.hypothesis.penalty + RARER]
    return Explanation((*earlier, best), list(dict.fromkeys(names))[1:], sure)


def _screened(hypotheses: Iterable[Hypothesis], fit: Fit) -> Work[list[Trial]]:
    """The few that promise most, after one step for their values."""
    promising = []
    for hypothesis in hypotheses:
        trial = yield from tried(hypothesis, np.array(hypothesis.start), [fit])
        values, gain = (yield from gauss_newton(trial, [fit])) if hypothesis.start else (trial.values, 0.0)
        if trial.cost - gain < fit.cost:
            promising.append((trial.cost - gain, Trial(hypothesis, values, [])))
    return [trial for _, trial in sorted(promising, key=lambda each: each[0])[:FINALISTS]]


def _confirms(given: list[Fit], trial: Trial, held_out: slice) -> bool:
    """No window may refute it, most must be explained, and those that it was not fitted to must bear it out."""
    gains, explained = list(map(support, given, trial.fits)), list(map(_explains, given, trial.fits))
    # One that has no values was still chosen from many, which takes as much evidence again.
    evidence = sum(gains[held_out]) if len(trial.values) else sum(gains) - EVIDENCE
    # Beside a window that fits well, one alone that speaks for it may be an accident.
    least = max(explained.count(False), 1 + any(fit.proves for fit in given))
    everywhere = explained[0] and np.count_nonzero(gains) >= least
    return bool(evidence > EVIDENCE and everywhere) and not any(map(refutes, given, trial.fits))


def _likeliest(trials: list[Trial]) -> list[Trial]:
    """Those that the data cannot tell from the best, in order. A usual error gets the benefit of the doubt."""
    ranked = sorted(trials, key=attrgetter("cost"))
    near = [each for each in ranked if each.cost < ranked[0].cost + max(TIE, EVIDENCE / len(each.fits))]
    usual = [each for each in near if not each.harmful and each.cost < ranked[0].cost + TIE]
    return usual or [each for each in near if each.harmful]


def _explains(given: Fit, undone: Fit) -> bool:
    """A wrong unit also gets samples dropped or clipped, so some of a huge residual may stay."""
    return all(
        undone.ratios[name] < CLEARLY or _fall(given, undone, name) > usual.GROSS**2 for name in BOUNDED
    )


def _agree(given: Fit, undone: Fit) -> bool:
    """Whether the IMU and the legs show the same motion. Silencing either would mend any slip that handling causes."""
    by_imu, by_legs = undone.variations()
    if by_legs > CLEARLY * (by_imu + usual.CREEP):  # The IMU does not feel the steps, so they are in the air.
        return False
    slip, pivot = undone.residuals["slip"].size, undone.residuals["pivot"].size
    moves = min(by_imu, by_legs) > max(slip, usual.CREEP)
    turns = undone.turning > max(CLEARLY * pivot, usual.WELL_EXCITED)
    return moves or turns or not (given.moving and given.ratios["slip"] > 1.0)


def _identified(trial: Trial, fit: Fit) -> Work[bool]:
    """Whether twice a single value fits clearly worse. If not, it only scales away what nothing explains."""
    if len(trial.values) != 1:
        return True
    doubled = yield from tried(trial.hypothesis, 2.0 * trial.values, [fit])
    return doubled.fits[0].cost > trial.fits[0].cost + EVIDENCE or not trial.harmful


def _allowance(fit: Fit) -> float:
    return TIE + MODEL_ERROR * min(fit.worst, 1.0)


def _fall(before: Fit, after: Fit, name: str) -> float:
    old, new = before.residuals[name], after.residuals[name]
    return (old.size + old.noise) / (new.size + new.noise)
