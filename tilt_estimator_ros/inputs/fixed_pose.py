"""Tells a second publisher of joints, which sends one fixed pose between the real ones."""

from collections import deque
from collections.abc import Callable
from math import dist
from typing import Final

from ..model.kinematics import Positions
from .timing import NEVER, SECOND

LEAP: Final = 0.02
"""A stream that leaps this many rad and straight back has strayed from the robot's path."""
SIGHTINGS: Final = 3
PATIENCE: Final = 3 * SECOND // 2
"""The longest that either publisher is expected to pause."""


class FixedPose:
    """A glitch strays to somewhere new each time. Only another publisher keeps straying to the very same place."""

    def __init__(self, pick: Callable[[Positions], Positions]) -> None:
        self._pick = pick
        self._older: Positions = ()
        self._old: Positions = ()
        """The model's positions after the last two messages that differed."""
        self._step = 0.0
        """The distance between those two."""
        self._values: Positions = ()
        """The last message's own."""
        self._strays: deque[tuple[int, Positions]] = deque(maxlen=4 * SIGHTINGS)
        self._pose: Positions = ()
        self._other = NEVER

    def is_in(
        self, stamp: int, values: Positions, positions: Positions, before: Positions, moved: float
    ) -> bool:
        """Whether a message holds that pose. Its `values` would take the model from `before` to `positions`.

        `moved` is the distance between those.
        """
        if values == self._pose:
            if 0 <= stamp - self._other < PATIENCE:
                return True
            self._pose = ()
        self._other = stamp
        if values != self._values:
            if not self._step < LEAP:
                self._judge_leap(stamp, positions)
            if self._old:
                self._step = moved if before is self._old else dist(positions, self._old)
            self._older, self._old, self._values = self._old, positions, values
        return False

    def _judge_leap(self, stamp: int, positions: Positions) -> None:
        """Only the joints that the estimate needs count: a gripper's may well leap to and fro."""
        start = self._pick(self._older)
        leap = dist(self._pick(self._old), start)
        if leap > LEAP and dist(self._pick(positions), start) < 0.5 * leap:
            self._strays.append((stamp, self._values))
            recent = [each for then, each in self._strays if 0 <= stamp - then < SIGHTINGS * PATIENCE]
            if recent.count(self._values) >= SIGHTINGS:
                self._pose = self._values
