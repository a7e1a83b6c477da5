"""Mistakes in the joints between the IMU and the feet: a sign, a zero, a scale, or two names exchanged."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from math import exp

from ...inputs.problems import Problem, listed
from ..evidence import Evidence
from ..laws import Fit, Robot
from ..linkage import Array
from ..search import Suspect

HARMLESS_OFFSET, HARMLESS_SCALE = 0.04, 0.08
LARGEST_LOG_SCALE = 1.2
"""Scaled further down, a joint is as good as left out, which suits any foot that rolls."""

Group = tuple[int, ...]


def suspects(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """All of them."""
    joints = [(joint,) for joint in dict.fromkeys(joint for chain in robot.linkage.chains for joint in chain)]
    alike = counterparts(robot)
    for group in dict.fromkeys(joints + alike + list(_parallel(robot, alike))):
        yield _reversed(robot, group)
    for group in joints + alike:
        yield _offset(robot, group)
    for group in [*joints, sum(joints, ())]:
        yield _scaled(robot, group)
    neighbours = [pair for leg in _legs(robot) for pair in pairwise(leg)]
    for pair in neighbours + [group for group in alike if len(group) == 2]:
        yield _exchanged(robot, pair[:1], pair[1:])
    for first, second in combinations(_legs(robot) if alike else [], 2):
        yield _exchanged(robot, first, second)


def counterparts(robot: Robot) -> list[Group]:
    """The joints that have the same place in each leg, if the legs are alike."""
    legs = _legs(robot)
    return list(zip(*legs, strict=True)) if len(legs) > 1 and len({*map(len, legs)}) == 1 else []


def named(robot: Robot, group: Sequence[int]) -> str:
    """As in "the joints a, b"."""
    return f"the joint{'s' * (len(group) > 1)} {listed([robot.linkage.names[joint] for joint in group])}"


def _legs(robot: Robot) -> list[Group]:
    """Without the joints that they all share. Two contacts on one foot have one leg."""
    chains = list(dict.fromkeys(map(tuple, robot.linkage.chains)))
    shared = set(chains[0]).intersection(*chains) if len(chains) > 1 else set()
    return [leg for chain in chains if (leg := tuple(joint for joint in chain if joint not in shared))]


def _parallel(robot: Robot, alike: list[Group]) -> Iterator[Group]:
    """One convention of signs covers the joints about one axis, or a whole leg: in one leg, or in all."""
    for leg in _legs(robot):
        axes = {joint: robot.linkage.axis(joint) for joint in leg}
        for group in [
            leg,
            *(tuple(other for other in leg if abs(axes[joint] @ axes[other]) > 0.9) for joint in leg),
        ]:
            yield group
            yield tuple(sorted({*group, *(joint for same in alike if {*same} & {*group} for joint in same)}))


def _changed(evidence: Evidence, group: Group, values: Array) -> Evidence:
    joints = evidence.joints.copy()
    joints[..., group] = values
    return replace(evidence, joints=joints)


def _reversed(robot: Robot, group: Group) -> Suspect:
    words = f"{named(robot, group)} {'are' if group[1:] else 'is'} reversed"
    problem = Problem(
        "error", f"{robot.topic('joints')}: {words}; mend the sign in the driver, or the axis in the URDF"
    )
    rarity = 0.1 + 0.02 * len(group)
    return Suspect(
        f"that {words}", lambda e, _: _changed(e, group, -e.joints[..., group]), lambda _: problem, (), rarity
    )


def _offset(robot: Robot, group: Group) -> Suspect:
    name = f"the zero of {named(robot, group)}"

    def problem(values: Array) -> Problem | None:
        text = f"{robot.topic('joints')}: {name} is off: its offset is {values[0]:+.2f}; calibrate it, or mend the URDF"
        return Problem("error", text) if abs(values[0]) > HARMLESS_OFFSET else None

    return Suspect(
        name,
        lambda e, x: _changed(e, group, e.joints[..., group] - x[0]),
        problem,
        (0.0,),
        0.15 + 0.1 * len(group),
    )


def _scaled(robot: Robot, group: Group) -> Suspect:
    name = f"the scale of {'all the joints' if group[1:] else named(robot, group)}"

    def factor(values: Array) -> float:
        return exp(max(values[0], -LARGEST_LOG_SCALE))

    def problem(values: Array) -> Problem | None:
        text = f"{robot.topic('joints')}: {name} is {1.0 / factor(values):.2g} times the right one"
        return Problem("error", f"{text}; check the gear ratio") if abs(values[0]) > HARMLESS_SCALE else None

    return Suspect(
        name, lambda e, x: _changed(e, group, e.joints[..., group] * factor(x)), problem, (0.0,), 0.3
    )


def _exchanged(robot: Robot, first: Group, second: Group) -> Suspect:
    words = f"{named(robot, first)} and {named(robot, second)} are exchanged"
    problem = Problem("error", f"{robot.topic('joints')}: {words}; mend the order of the names in the driver")
    return Suspect(
        f"that {words}",
        lambda e, _: _changed(e, first + second, e.joints[..., second + first]),
        lambda _: problem,
        (),
        0.3,
    )
