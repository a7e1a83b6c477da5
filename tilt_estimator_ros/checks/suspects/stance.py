"""Mistakes in which feet are taken to carry the robot."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...inputs.problems import Problem
from ..evidence import Evidence
from ..laws import Fit, Robot
from ..search import Suspect


def suspects(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """All of them. The last is that the lowest foot is the one, whatever the sensors say."""
    if fit.evidence.by_height or len(robot.feet) < 2:
        return
    if robot.sensed:
        pairs = list(combinations(range(len(robot.feet)), 2)) if len(robot.feet) <= 4 else []
        yield from (_swapped(robot, [pair]) for pair in pairs)
        yield from (_swapped(robot, [a, b]) for a, b in combinations(pairs, 2) if not {*a} & {*b})
    if robot.source != "kinematics":
        problem = Problem("error", _blame(robot, fit.evidence), "contact.source: kinematics")
        name = "that the wrong feet are taken to carry the robot (contact.source)"
        yield Suspect(name, lambda e, _: replace(e, by_height=True), lambda _: problem, (), 0.3)


def _swapped(robot: Robot, pairs: list[tuple[int, int]]) -> Suspect:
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

    def mend(evidence: Evidence, _: object) -> Evidence:
        return replace(
            evidence, **{name: getattr(evidence, name)[:, :, order] for name in ("shares", "forces", "spots")}
        )

    return Suspect("that the feet's topics are swapped", mend, lambda _: Problem("error", text, cure))


def _blame(robot: Robot, evidence: Evidence) -> str:
    fits = "the data fits once the lowest foot is taken to carry the robot"
    if robot.source == "effort":
        return f"{robot.topic('joints')}: the torques put the load on a foot that moves; {fits}"
    if not evidence.forces.any():
        return (
            f"a foot that moves is taken to stand still, since no force sensor tells which one does; {fits}"
        )
    down = evidence.shares.min(axis=1).max(axis=0) > 0.0
    feet = [foot for foot, always in zip(robot.feet, down, strict=True) if always] or robot.feet
    topics = ", ".join(robot.parameters[f"{foot}.topic"] or foot for foot in feet)
    return (
        f"{topics}: the force sensor reads a load while its foot moves: it is stuck, offset or late; {fits}"
    )
