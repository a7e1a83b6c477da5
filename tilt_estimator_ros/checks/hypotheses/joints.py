"""Mistakes in the joints between the IMU and the feet: a sign, a zero, a scale, or two names exchanged."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from math import exp

from ...inputs.problems import Problem
from .. import tolerances as usual
from ..arrays import Array
from ..residuals import Fit
from ..robot import Robot
from ..window import Window
from .hypothesis import RARE, RARER, Hypothesis, exact

LEAST_LOG_SCALE = -1.2
"""Scaled further down, a joint is as good as left out, which suits any foot that rolls."""

Group = tuple[int, ...]


def exact_ones(robot: Robot, _: Fit) -> Iterator[Hypothesis]:
    """Signs and names."""
    for group in dict.fromkeys([*zip(robot.joints), *robot.counterparts, *_parallel(robot)]):
        yield _reversed(robot, group)
    neighbours = [pair for leg in robot.legs for pair in pairwise(leg)]
    for pair in neighbours + [group for group in robot.counterparts if len(group) == 2]:
        yield _exchanged(robot, pair[:1], pair[1:])
    for first, second in combinations(robot.legs if robot.counterparts else [], 2):
        yield _exchanged(robot, first, second)


def fitted_ones(robot: Robot, _: Fit) -> Iterator[Hypothesis]:
    """Zeros and scales."""
    yield from (_offset(robot, group) for group in [*zip(robot.joints), *robot.counterparts])
    yield from (_scaled(robot, group) for group in [*zip(robot.joints), robot.joints])


def _parallel(robot: Robot) -> Iterator[Group]:
    """One convention of signs covers the joints about one axis, or a whole leg: in one leg, or in all."""
    for leg in robot.legs:
        axes = {joint: robot.linkage.axis(joint) for joint in leg}
        for group in [
            leg,
            *(tuple(each for each in leg if abs(axes[joint] @ axes[each]) > 0.9) for joint in leg),
        ]:
            yield group
            yield tuple(sorted({*group}.union(*(same for same in robot.counterparts if {*same} & {*group}))))


def _changed(window: Window, group: Group, values: Array) -> Window:
    joints = window.joints.copy()
    joints[:, group] = values
    return replace(window, joints=joints)


def _reversed(robot: Robot, group: Group) -> Hypothesis:
    words = f"{robot.named(group)} {'are' if group[1:] else 'is'} reversed"
    text = f"{robot.topic('joints')}: {words}; mend the sign in the driver, or the axis in the URDF"
    penalty = RARE + 0.02 * (len(group) - 1)
    return exact(f"that {words}", lambda w: _changed(w, group, -w.joints[:, group]), text, penalty=penalty)


def _exchanged(robot: Robot, first: Group, second: Group) -> Hypothesis:
    words = f"{robot.named(first)} and {robot.named(second)} are exchanged"
    text = f"{robot.topic('joints')}: {words}; mend the order of the names in the driver"
    return exact(
        f"that {words}", lambda w: _changed(w, first + second, w.joints[:, second + first]), text, "", RARER
    )


def _offset(robot: Robot, group: Group) -> Hypothesis:
    name = f"the zero of {robot.named(group)}"
    # An ankle's zero turns the sole, and hardly moves it.
    ankle = robot.flat and any(group[0] in leg[len(leg) - 1 - (len(leg) > 5) :] for leg in robot.legs)

    def finding(values: Array) -> Problem | None:
        text = f"{robot.topic('joints')}: {name} is off: its offset is {values[0]:+.2f}; calibrate it, or mend the URDF"
        return None if ankle or abs(values[0]) < usual.JOINT_ZERO else Problem("error", text)

    penalty = RARER if group[1:] else RARE
    return Hypothesis(
        name, lambda w, x: _changed(w, group, w.joints[:, group] - x[0]), finding, (0.0,), penalty
    )


def _scaled(robot: Robot, group: Group) -> Hypothesis:
    name = f"the scale of {'all the joints' if group[1:] else robot.named(group)}"

    def undo(window: Window, values: Array) -> Window:
        return _changed(window, group, window.joints[:, group] * exp(max(values[0], LEAST_LOG_SCALE)))

    def finding(values: Array) -> Problem | None:
        text = f"{robot.topic('joints')}: {name} is {exp(-values[0]):.2g} times the right one; check the gear ratio"
        return Problem("error", text) if abs(values[0]) > usual.SCALE else None

    return Hypothesis(name, undo, finding, (0.0,), RARER)
