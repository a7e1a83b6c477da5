"""From a URDF's joints to the tree that robot_state_publisher shows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

import pinocchio

from .markup import bad_urdf
from .vectors import X_AXIS, ZERO, Vector

MOVABLE = ("revolute", "continuous", "prismatic")
# No JointState carries a floating or a planar joint, so those stay at their origin.
IMMOVABLE = ("fixed", "floating", "planar")


@dataclass(frozen=True)
class Joint:
    """A URDF joint. `mimic` is the joint that it follows, the multiplier and the offset.

    `damping` (N m s/rad), `friction` and `effort_limit` (N m) are in N s/m and N for a prismatic joint.
    """

    name: str
    kind: str
    parent: str
    child: str
    xyz: Vector = ZERO
    rpy: Vector = ZERO
    axis: Vector = X_AXIS
    mimic: tuple[str, float, float] | None = None
    damping: float = 0.0
    friction: float = 0.0
    effort_limit: float = inf

    @property
    def movable(self) -> bool:
        """Whether it has a coordinate."""
        return self.kind in MOVABLE


def spanning_tree(
    links: list[str], joints: list[Joint], warn: Callable[[str], None]
) -> tuple[str, list[Joint]]:
    """The root, and the joints that first reach each link: depth first, by the joints' names, as in KDL."""
    below: dict[str, list[Joint]] = {link: [] for link in links}
    for joint in sorted(joints, key=lambda joint: joint.name, reverse=True):
        for link in (joint.parent, joint.child):
            if link not in below:
                raise bad_urdf(f"joint {joint.name!r} names the link {link!r}, which does not exist")
        below[joint.parent].append(joint)
    children = {joint.child for joint in joints}
    roots = [link for link in links if link not in children]
    if len(roots) != 1:
        raise bad_urdf(f"it must have one root link, and has {len(roots)}: {roots[:5]}")
    above: dict[str, Joint] = {}
    waiting = below[roots[0]]
    while waiting:
        joint = waiting.pop()
        if above.setdefault(joint.child, joint) is joint:
            waiting += below[joint.child]
    for joint in joints:
        if above.get(joint.child) is not joint:
            warn(f"joint {joint.name!r} is left out, as it is in a loop or hangs from one")
    return roots[0], [joint for joint in joints if above.get(joint.child) is joint]


def past_floating(root: str, joints: list[Joint]) -> tuple[str, list[Joint], frozenset[str]]:
    """The robot's own root, the joints turned to hang from it, and the links that are no part of the robot.

    robot_state_publisher sends no transform for a floating joint. So where one carries most of the model,
    its child is the root. What was above it, such as `world`, is fixed to that, so that its name still serves.
    """
    below: dict[str, list[Joint]] = {}
    for joint in joints:
        below.setdefault(joint.parent, []).append(joint)

    def under(link: str) -> list[Joint]:
        found = list(below.get(link, ()))
        for joint in found:
            found += below.get(joint.child, ())
        return found

    def size(some: list[Joint]) -> tuple[int, int]:
        return sum(joint.movable for joint in some), len(some)

    above = {joint.child: joint for joint in joints}
    movable, count = size(joints)
    best, inside = root, joints
    turned: list[Joint] = []
    for floating in (joint for joint in joints if joint.kind == "floating"):
        carried, path = under(floating.child), [floating]
        while path[-1].parent in above:
            path.append(above[path[-1].parent])
        moving, number = size(carried)
        most = (moving, number) >= (movable - moving, count - 1 - number)
        if most and len(path) > len(turned) and not any(joint.movable for joint in path):
            best, turned, inside = floating.child, path, carried
    outside = {root, *above} - {best, *(joint.child for joint in inside)}
    names = {joint.name for joint in turned}
    return best, [_turned(joint) if joint.name in names else joint for joint in joints], frozenset(outside)


def _turned(joint: Joint) -> Joint:
    back = pinocchio.rpy.rpyToMatrix(*joint.rpy).T.copy()
    xyz, rpy = tuple((-back @ joint.xyz).tolist()), tuple(pinocchio.rpy.matrixToRpy(back).tolist())
    return replace(joint, kind="fixed", parent=joint.child, child=joint.parent, xyz=xyz, rpy=rpy)
