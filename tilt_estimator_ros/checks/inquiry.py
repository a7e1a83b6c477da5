"""Follows the laws from block to block: when to look for a cause, what was found, and when that no longer holds."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from ..core.status import DISAGREE
from ..inputs.problems import Problem
from . import suspects, symptoms
from .laws import FULL_S, Fit, Robot
from .linkage import Array, Work
from .search import CLEARLY, Explanation, explain

KEPT = 15
"""So many past blocks are chosen from."""
STRIKES = 3
"""So many blocks over a ceiling, with none between that showed otherwise, are no stumble."""
ODD_S = 3.0
"""Short of a broken law, a search takes this much that is unusual: more than one event leaves in the blocks."""
WAIT_S = 1.0
"""A search waits for this much of what made it due."""
LONGEST_PAUSE_S = 120.0
NEWS = 1.5
"""After a search that found nothing, a residual must grow by this factor to start another."""


@dataclass(frozen=True)
class Block:
    """Some rows, and how they fitted as they were."""

    time: float
    rows: Array
    fit: Fit

    @property
    def guessed(self) -> bool:
        """Whether no foot was known to bear the robot, so that the lowest was taken."""
        return self.fit.evidence.by_height

    @property
    def excess(self) -> float:
        """See `Fit.excess`."""
        return float(self.fit.excess[0])

    @property
    def lively(self) -> bool:
        """Whether the robot walked."""
        return self.stir("slide") > 0.1

    @property
    def upright(self) -> bool:
        """Whether it had its weight on its feet."""
        return bool(self.fit.laws["balance"].weights.any())

    def stir(self, law: str) -> float:
        """See `Law.stir`."""
        return float(self.fit.laws[law].stir[0]) if law in self.fit.laws else 0.0

    def refutes(self, other: "Block") -> bool:
        """Whether it had the motion to show what was unusual in the other, and did not show it."""
        for name, law in other.fit.laws.items():
            if law.level[0] > law.usual[0]:
                mine = self.fit.laws[name]
                shown = mine.stir[0] > 0.5 * law.stir[0] and (name != "lean" or self.upright)
                if not (
                    shown
                    and mine.level[0] < max(law.level[0] / CLEARLY, min(mine.usual[0], 0.8 * mine.ceiling[0]))
                ):
                    return False
        return self.excess < 1.0


class Inquiry:
    """`problems` is what stands."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.problems: tuple[Problem, ...] = ()
        self.early: tuple[Problem, ...] = ()
        self.doubt = ""
        """What the search that is under way has already made sure of, and why it does not trust the data."""
        self.refuted = False
        """Whether the last problems went because the data changed, and not because they were mistaken."""
        self._explanation: Explanation | None = None
        self._witness: Block | None = None
        """The block that shows the problems best."""
        self._proof: Block | None = None
        """The liveliest block that fitted. An explanation must not spoil it."""
        self._usual: dict[str, float] = {}
        self._pause, self._next, self._seen = FULL_S, 0.0, 0.0
        self.forget()

    def forget(self) -> None:
        """Drop the data, and keep the problems."""
        self.early, self.doubt = (), ""
        self._past: deque[Block] = deque(maxlen=KEPT)
        self._strikes: list[Block] = []
        self._latest: Block | None = None
        self._since: float | None = None
        """When a search became due."""
        self._odd = self._now = 0.0

    @property
    def proven(self) -> bool:
        """Whether a walk has fitted, and nothing is in doubt."""
        lively = self._proof is not None and self._proof.lively
        return (
            lively
            and self._since is None
            and not self._odd
            and self._latest is not None
            and self._latest.excess < 1.0
        )

    def add(self, block: Block) -> Work[None]:
        """Take the latest block, which may overlap the one before."""
        step, self._latest = min(block.time - self._latest.time, FULL_S) if self._latest else 0.0, block
        self._now = block.time
        filed = block.time - (self._past[-1].time if self._past else 0.0) >= 0.98 * FULL_S
        if filed:
            self._past.append(block)
            self._count(block)
        if not self.problems:
            self._odd = max(self._odd + (step if self._is_news(block) else -0.25 * step), 0.0)
            wanted = block.fit.broken[0] or self._odd > ODD_S or (filed and len(self._strikes) == STRIKES)
        else:
            wanted = filed and (yield from self._review(block))
        if wanted and self._since is None:
            self._since = block.time - WAIT_S * (self._odd > ODD_S)

    def due(self, now: float) -> bool:
        """Whether it is time to `search`."""
        return self._since is not None and now >= max(self._since + WAIT_S, self._next)

    def unsettled(self) -> bool:
        """Whether, with no more data to come, a last search could change what stands."""
        return (
            self._since is not None
            or self._odd > 0.5 * ODD_S
            or (len(self._strikes) > 1 and not self.problems)
        )

    def search(self, last: bool = False) -> Work[None]:
        """Look for the cause in the blocks that tell most."""
        robot, self._since, self._odd = self._robot, None, 0.0
        lasting = len(self._strikes) >= STRIKES - last
        proof = self._proof
        sudden = lasting and proof is not None and proof.lively and proof.refutes(self._strikes[0])
        blocks = self._chosen(self._strikes[1].time if sudden else -1.0)  # The first may be half sound.
        if not blocks:
            return
        guessed = any(block.guessed for block in blocks)
        evidence = replace(robot.evidence(np.array([block.rows for block in blocks])), by_height=guessed)
        yield
        fit = yield from robot.fit(evidence)
        if fit.surprise.max() <= 1.0:
            return
        broken, explanation = fit.excess.max() > 1.0, None
        lost = yield from symptoms.lost_readings(robot, fit)
        yield
        if not lost:
            # A robot that was seen to stand and now only leans has fallen or sat down.
            leans = all(name == "lean" or (law.level <= law.ceiling).all() for name, law in fit.laws.items())
            if not (sudden and leans):
                group = suspects.sudden if sudden else suspects.every
                explanation = yield from explain(robot, fit, group, self._alarm)
                if broken and not (explanation or guessed or robot.source == "wrench"):
                    # These sources find the feet through the very wiring that may be wrong.
                    lowest = yield from robot.fit(replace(evidence, by_height=True), fit)
                    explanation = yield from explain(robot, lowest, group, self._alarm)
            if broken and not (explanation and explanation.problems):
                explanation = None
                if not guessed and (lasting or self._proof is None or self.problems):
                    lost = yield from symptoms.disagreement(robot, fit)
        yield
        self.early, self.doubt = (), ""
        self.problems = (lost,) if lost else explanation.problems if explanation else ()
        self._explanation, self._witness, self.refuted = explanation, blocks[0], False
        self._seen = max(block.stir("slide") + block.stir("twist") for block in blocks)
        self._next, self._pause = self._now + self._pause, min(2.0 * self._pause, LONGEST_PAUSE_S)
        if not self.problems:
            for name, law in fit.laws.items():
                self._usual[name] = max(self._usual.get(name, 0.0), float((law.level / law.usual).max()))

    def _alarm(self, problem: Problem, certain: bool) -> None:
        if problem.severity == "error" and not (self.problems or self.early):
            self.early, self.doubt = (problem,) * certain, f"{DISAGREE}: looking for the cause"

    def _count(self, block: Block) -> None:
        if block.excess > 1.0:
            if not block.guessed:
                self._strikes = [*self._strikes[:STRIKES], block]
        elif not self.problems:
            if any(block.refutes(each) for each in self._strikes):
                self._strikes = []
            quiet = block.fit.surprise[0] <= max([1.0, *(NEWS * each for each in self._usual.values())])
            if (
                quiet
                and not self._strikes
                and (self._proof is None or block.stir("slide") > self._proof.stir("slide"))
            ):
                self._proof = block

    def _is_news(self, block: Block) -> bool:
        """What is usual for this robot is learnt, but never past a ceiling."""
        laws = block.fit.laws.items()
        return any(
            law.level[0] > min(law.usual[0] * max(NEWS * self._usual.get(name, 0.0), 1.0), law.ceiling[0])
            for name, law in laws
        )

    def _review(self, block: Block) -> Work[bool]:
        """Drop the problems if this block refutes them. Tell whether it could improve on them."""
        assert self._witness is not None
        livelier = block.stir("slide") + block.stir("twist") > CLEARLY * self._seen
        if self._explanation:
            mended = yield from self._robot.fit(self._explanation.mend(block.fit.evidence), block.fit)
            refuted = block.excess < 1.0 and mended.surprise[0] > 1.0 and mended.cost > block.fit.cost + 1.0
            livelier &= self._explanation.has_rivals or mended.surprise[0] > NEWS
            livelier |= mended.broken[0] or mended.excess[0] > CLEARLY
        else:
            refuted = block.refutes(self._witness) and not symptoms.still_lost(self._robot, block.fit)
        if refuted:
            self.problems, self.refuted, self._pause, self._next = (), True, FULL_S, 0.0
            self._past, self._strikes = deque([block], maxlen=KEPT), []
        return bool(livelier and not refuted)

    def _chosen(self, start: float) -> list[Block]:
        """The most unusual block first, then those with the most turning and speed, and the proof."""
        blocks = [each for each in (*self._past, self._latest) if each and each.time >= start]
        if not blocks:
            return []
        chosen = [
            max(blocks, key=lambda block: (max(block.excess, 1.0), block.fit.surprise[0])),
            max(blocks, key=lambda block: block.stir("twist")),
            max(blocks, key=lambda block: block.stir("slide")),
            self._proof if self._proof and self._proof.time >= start else blocks[-1],
        ]
        return list({block.time: block for block in chosen}.values())
