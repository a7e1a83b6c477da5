"""A mistake that can be undone on the data."""

from collections.abc import Callable
from dataclasses import dataclass

from ...inputs.problems import Problem
from ..arrays import Array
from ..window import Window

RARE, RARER = 0.15, 0.3
"""Penalties, so that of two mistakes that the data cannot tell apart, the commoner is named."""


@dataclass(frozen=True)
class Hypothesis:
    """`undo` takes the mistake out of a window, for given values of its unknowns."""

    name: str
    """In a few words, as in "it could also be ..."."""
    undo: Callable[[Window, Array], Window]
    finding: Callable[[Array], Problem | None]
    """An error. For values within the usual errors of a real robot, a note or None."""
    start: tuple[float, ...] = ()
    """A first guess, in units in which 0.001 is a small change."""
    penalty: float = 0.0
    """Its negative log prior."""


def exact(
    name: str, undo: Callable[[Window], Window], text: str, cure: str = "", penalty: float = 0.0
) -> Hypothesis:
    """One that has no unknowns."""
    return Hypothesis(
        name, lambda window, _: undo(window), lambda _: Problem("error", text, cure), (), penalty
    )


def graded(size: float, text: str, cure: str = "", advice: str = "") -> Problem | None:
    """The finding for a value that `calibrate` fits. `size` is in units of its usual error."""
    if size > 1.0:
        return Problem("error", text + advice, cure)
    note = f"{text}; that is usual on a real robot, and `tilt-estimator calibrate` can fit it"
    return Problem("warning", note) if size > 0.5 else None
