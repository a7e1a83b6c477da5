"""Tells a second publisher of joints, which sends one fixed pose between the real ones."""

from collections import deque
from collections.abc import Callable
from math import dist
from typing import Final

from ..model.kinematics import Positions
from .timing import NEVER, SECOND

LEAP: Final = 0.02
"""A stream that leaps this many rad and straight back has left the robot's path."""
SIGHTINGS: Final = 3
PATIENCE: Final = 3 * SECOND // 2
"""How long a pose is remembered, and how long it is refused after any other was last seen."""


class FixedPose:
    """A glitch leaves the robot's path for somewhere new. Only another publisher comes back to the very same place."""

    def __init__(self, pick: Callable[[Positions], Positions]) -> None:
        self._pick = pick
        self._older: Positions = ()
        self._old: Positions = ()
        """The needed joints' positions after the last two messages."""
        self._older_values: Positions = ()
        self._old_values: Positions = ()
        """Those messages' own values."""
        self._suspects: deque[tuple[int, Positions]] = deque(maxlen=4 * SIGHTINGS)
        self._pose: Positions = ()
        self._other = NEVER

    def is_in(self, stamp: int, values: Positions, positions: Positions) -> bool:
        """Whether a message holds that pose. `positions` are the model's, were its `values` to be used."""
        if values == self._pose and 0 <= stamp - self._other < PATIENCE:
            return True
        needed, self._other = self._pick(positions), stamp
        if self._older:
            leap = dist(self._old, self._older)
            if leap > LEAP and dist(needed, self._older) < 0.5 * leap:
                # Either the last message was the stray one, or it was the only real one among the three.
                self._suspect(stamp, self._old_values)
                if values == self._older_values:
                    self._suspect(stamp, values)
        self._older, self._old = self._old, needed
        self._older_values, self._old_values = self._old_values, values
        return values == self._pose

    def _suspect(self, stamp: int, values: Positions) -> None:
        self._suspects.append((stamp, values))
        recent = [each for then, each in self._suspects if 0 <= stamp - then < SIGHTINGS * PATIENCE]
        if recent.count(values) >= SIGHTINGS:
            self._pose = values
