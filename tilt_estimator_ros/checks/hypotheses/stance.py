"""Mistakes in which feet the sensors say carry the robot."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..residuals import Fit
from ..robot import Robot
from ..window import Window
from .hypothesis import RARER, Hypothesis, exact


def every(robot: Robot, fit: Fit) -> Iterator[Hypothesis]:
    """The last is that the lowest foot is the one, whatever the sensors say."""
    if fit.window.assumed or len(robot.feet) < 2 or robot.source != "wrench":
        return
    pairs = list(combinations(range(len(robot.feet)), 2)) if robot.sensed and len(robot.feet) <= 4 else []
    yield from (_swapped(robot, [pair]) for pair in pairs)
    yield from (_swapped(robot, [a, b]) for a, b in combinations(pairs, 2) if not {*a} & {*b})
    text = "a foot that moves is taken to stand still, since no force sensor tells which one does"
    if fit.window.measured.any():
        feet = [
            foot for foot, load in zip(robot.feet, fit.window.loads.T, strict=True) if load.all()
        ] or robot.feet
        text = ", ".join(robot.parameters[f"{foot}.topic"] or foot for foot in feet)
        text += ": the force sensor reads a load while its foot moves: it is stuck, offset or late"
    text += "; the data fits once the lowest foot is taken to carry the robot"
    name = "that the wrong feet are taken to carry the robot (contact.source)"
    yield exact(name, lambda window: replace(window, assumed=True), text, "contact.source: kinematics", RARER)


def _swapped(robot: Robot, pairs: list[tuple[int, int]]) -> Hypothesis:
    order = np.arange(len(robot.feet))
    for first, second in pairs:
        order[[first, second]] = second, first
    topics = [robot.parameters[f"{foot}.topic"] for foot in robot.feet]
    text = ", and ".join(f"{topics[first]} and {topics[second]}" for first, second in pairs)
    text += " look swapped: each is loaded when the other foot carries the robot"
    text += " (a clock offset of half a step between them and the joints looks the same)"
    cure = " and ".join(
        f"{foot}.topic: {topics[order[i]]}" for i, foot in enumerate(robot.feet) if order[i] != i
    )

    def undo(window: Window) -> Window:
        return replace(
            window, **{name: getattr(window, name)[:, order] for name in ("loads", "forces", "points")}
        )

    return exact("that the feet's topics are swapped", undo, text, cure)
