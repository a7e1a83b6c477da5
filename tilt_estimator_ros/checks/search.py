"""Tries every suspect on some evidence, and finds the mistakes whose mending makes it fit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..inputs.problems import Problem
from .evidence import Evidence, size
from .laws import Fit, Robot
from .linkage import Array, Work

MOST_MISTAKES = 3
FINALISTS, ROUNDS = 6, 5
"""Every suspect is tried on the first block. The best few, with values and without, are then tried on all."""
PRICE = 0.12
"""Of each fitted value, in `Fit.cost`: a simpler explanation that does about as well is preferred."""
TIE = 0.15
NUDGE = 0.001
RIVALS = "on this motion it could also be"
PROGRESS = 0.7
"""A mistake that leaves the data wrong is kept as one of several if it lowers the cost by this much."""
CLEARLY = 2.0
"""A residual has come right if it falls by this factor."""


@dataclass(frozen=True)
class Suspect:
    """A mistake. `mend` takes it out of the evidence, for given values of its unknowns."""

    name: str
    """In a few words, as in "it could also be ..."."""
    mend: Callable[[Evidence, Array], Evidence]
    problem: Callable[[Array], Problem | None]
    """None if those values do no harm."""
    values: tuple[float, ...] = ()
    """A first guess, in units in which NUDGE is a small change."""
    rarity: float = 0.0
    """Added to its cost, so that of two that the data cannot tell apart, the commoner is named."""
    from_nothing: bool = True
    """Whether values of zero change nothing."""


@dataclass(frozen=True)
class Trial:
    """A suspect, mended with some values."""

    suspect: Suspect
    values: Array
    fit: Fit
    settled: bool = False

    @property
    def cost(self) -> float:
        """Lower is more likely."""
        return self.fit.cost + PRICE * len(self.values) + self.suspect.rarity


@dataclass(frozen=True)
class Explanation:
    """Mistakes that together account for a misfit, and those of them that matter as problems."""

    steps: tuple[tuple[Suspect, Array], ...]
    problems: tuple[Problem, ...]

    @property
    def has_rivals(self) -> bool:
        """Whether more motion may tell otherwise."""
        return any(RIVALS in problem.text for problem in self.problems)

    def mend(self, evidence: Evidence) -> Evidence:
        """Other evidence, with the same mistakes taken out."""
        for suspect, values in self.steps:
            evidence = suspect.mend(evidence, values)
        return evidence


Suspects = Callable[[Robot, Fit], Iterable[Suspect]]
Alarm = Callable[[Problem, bool], None]
"""Told of a mistake that fits, long before all have been tried, and of whether it fits beyond doubt."""


def explain(robot: Robot, fit: Fit, suspects: Suspects, alarm: Alarm) -> Work[Explanation | None]:
    """Mend the likeliest mistake, and then the next, until the data fits. None if it never does."""
    first, problems, partly = fit, [], None
    steps: list[tuple[Suspect, Array]] = []
    for _ in range(MOST_MISTAKES):
        trials = yield from _ranked(robot, fit, suspects(robot, fit), None if steps else alarm)
        yield
        near = [each for each in trials if each.cost < trials[0].cost + PROGRESS]
        right = [each for each in near if comes_right(first, each.fit)]
        # Data that breaks no law gets the benefit of the doubt.
        harmless = [
            each for each in right if first.excess.max() < 1.0 and not each.suspect.problem(each.values)
        ]
        yield
        best = (harmless or right or trials)[0]
        if best.fit.cost > fit.cost - (PROGRESS if steps else 0.0):
            break
        if steps and len(best.values) and not first.moving:  # At rest, a few free values fit anything.
            break
        if any(best.suspect.name == earlier.name for earlier, _ in steps):  # It runs away, towards no motion.
            break
        steps.append((best.suspect, best.values))
        if problem := best.suspect.problem(best.values):
            problems.append(_with_rivals(problem, best, trials))
        fit = best.fit
        yield
        if comes_right(first, fit):
            return Explanation(tuple(steps), tuple(problems))
        if fit.excess.max() < 1.0:
            break
        # A wrong unit also gets samples dropped or clipped, which no mending brings back.
        if len(steps) == 1 and not len(best.values) and first.excess.max() > CLEARLY**2 * fit.excess.max():
            partly = Explanation(tuple(steps), tuple(problems))
    return partly


def comes_right(before: Fit, after: Fit) -> bool:
    """Whether all is now under its ceiling, some residual has clearly fallen, and none stays far from usual."""
    if after.broken.any() or after.borne.sum() < before.borne.sum():
        return False
    falls, left = [0.0], after.excess >= 1.0
    for name, old in before.laws.items():
        new = after.laws[name]
        unusual = (old.level > old.usual) | (new.level > new.usual)
        if unusual.any():
            fall = (old.level + old.floor)[unusual].sum() / (new.level + new.floor)[unusual].sum()
            falls.append(fall * (CLEARLY**0.5 if (old.level > old.ceiling).any() else 1.0))
            if (
                fall < CLEARLY
                and name in ("slide", "twist")
                and (new.level / new.usual)[unusual].mean() > CLEARLY
            ):
                left |= new.level > CLEARLY * new.usual
    # A sound foot may pivot in one block, so that is forgiven a mending that does far more than is asked.
    forgiven = len(left) > 1 and max(falls) > CLEARLY**2
    return bool(max(falls) > CLEARLY and left.sum() <= forgiven)


def _ranked(robot: Robot, fit: Fit, suspects: Iterable[Suspect], alarm: Alarm | None) -> Work[list[Trial]]:
    """The best few trials, the best first."""
    trials = []
    for suspect, values in (yield from _finalists(robot, fit, suspects, alarm)):
        trials.append((yield from _tried(robot, fit, suspect, values)))
    for round_ in range(ROUNDS):
        trials.sort(key=lambda trial: trial.cost)
        hopeful = [i for i, each in enumerate(trials) if len(each.values) and not each.settled]
        for index in hopeful[: max(3 - round_, 1)]:
            trial = trials[index]
            step, gain = yield from _step(robot, fit, trial)
            stepped = yield from _tried(robot, fit, trial.suspect, trial.values + step)
            settled = stepped.cost > trial.cost - 0.02 or stepped.cost - 2.0 * gain > trials[0].cost + TIE
            trials[index] = replace(stepped if stepped.cost < trial.cost else trial, settled=settled)
    return sorted(trials, key=lambda trial: trial.cost)


def _finalists(
    robot: Robot, fit: Fit, suspects: Iterable[Suspect], alarm: Alarm | None
) -> Work[list[tuple[Suspect, Array]]]:
    """Those that do best on the first block, after one step for their values."""
    yield
    first = yield from robot.fit(fit.evidence.only(0))
    fixed: list[tuple[float, Suspect, Array]] = []
    fitted: list[tuple[float, Suspect, Array]] = []
    to_beat, needless = first.cost - TIE, False
    for suspect in suspects:
        values, gain = np.array(suspect.values), 0.0
        if suspect.values and needless:
            continue
        if not (fixed or fitted):
            yield  # Setting the suspects up takes a slice.
        if suspect.values and suspect.from_nothing and not values.any():
            trial = Trial(suspect, values, first)
        else:
            trial = yield from _tried(robot, first, suspect, values)
        if suspect.values:
            step, gain = yield from _step(robot, first, trial)
            values = values + step
        (fitted if suspect.values else fixed).append((trial.cost - gain, suspect, values))
        if not alarm or trial.fit.cost - gain > to_beat:
            continue
        to_beat = trial.fit.cost - gain - TIE
        mended = (yield from _tried(robot, fit, suspect, values)).fit
        if not comes_right(fit, mended):
            continue
        if problem := suspect.problem(values):
            certain = (
                not suspect.values and fit.excess.max() > CLEARLY and mended.excess.max() < 1.0 / CLEARLY
            )
            alarm(problem, bool(certain))
            # If nothing is left to explain, no fitted value can do better.
            needless |= bool(certain and fit.moving and mended.surprise.max() < 1.0)
        else:
            to_beat -= PROGRESS
    yield
    groups = [fixed] if needless else [fixed, fitted]
    return [each[1:] for group in groups for each in sorted(group, key=lambda each: each[0])[:FINALISTS]]


def _tried(robot: Robot, fit: Fit, suspect: Suspect, values: Array) -> Work[Trial]:
    return Trial(suspect, values, (yield from robot.fit(suspect.mend(fit.evidence, values), fit)))


def _step(robot: Robot, fit: Fit, trial: Trial) -> Work[tuple[Array, float]]:
    """One of Gauss-Newton, weighted so that it lowers the cost, and by how much it should."""
    laws = [law for law in trial.fit.laws.values() if law.values.size]
    slopes: list[list[Array]] = [[] for _ in laws]
    for nudge in NUDGE * np.eye(len(trial.values)):
        nudged = (yield from _tried(robot, fit, trial.suspect, trial.values + nudge)).fit.laws.values()
        for columns, law, other in zip(
            slopes, laws, (each for each in nudged if each.values.size), strict=True
        ):
            columns.append((other.values - law.values) / NUDGE)
    scales = [law.scales() for law in laws]
    jacobian = np.hstack(
        [(np.array(each) * scale).reshape(len(each), -1) for each, scale in zip(slopes, scales, strict=True)]
    )
    residual = np.concatenate([(law.values * scale).ravel() for law, scale in zip(laws, scales, strict=True)])
    step = -np.linalg.solve(jacobian @ jacobian.T + np.eye(len(jacobian)), jacobian @ residual)
    step /= max(1.0, float(size(step)))
    yield
    moved = (
        law.cost(law.values + np.tensordot(step, each, 1)) for law, each in zip(laws, slopes, strict=True)
    )
    gain = sum(law.cost() for law in laws) - sum(moved)
    yield
    return step, gain


def _with_rivals(problem: Problem, best: Trial, trials: list[Trial]) -> Problem:
    """Say what else fits as well."""
    level = [
        each for each in trials if each.fit.cost < best.fit.cost + TIE and each.suspect.problem(each.values)
    ]
    names = [name for name in dict.fromkeys(each.suspect.name for each in level) if name != best.suspect.name]
    if not names:
        return problem
    return replace(problem, text=f"{problem.text} ({RIVALS} {', or '.join(names[:3])})")
