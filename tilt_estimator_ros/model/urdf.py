"""A URDF's tree and masses, checked before Pinocchio sees them.

Pinocchio's parser prints its complaints and raises one vague error, so it is handed a clean copy that holds
only kinematics and inertias. In that copy every movable joint has one coordinate, continuous ones included.
"""

import logging
import xml.etree.ElementTree as ET
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import hypot, inf
from typing import Any

import numpy as np
import pinocchio

from ..errors import TiltEstimatorError, nearest
from .markup import bad_urdf, macros_in, parse_xml
from .tree import IMMOVABLE, MOVABLE, Joint, past_floating, spanning_tree
from .vectors import X_AXIS, ZERO, Vector, norm, unit

MAX_BYTES = 16_000_000
MAX_LINKS = 2000
MAX_MOVABLE_JOINTS = 500
MAX_NUMBER = 1e12
MOST_WARNINGS_SPELT = 3

_MOMENTS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
_TAKEN = ("universe", "root_joint")  # Pinocchio has joints of these names already.
_Warn = Callable[[str], None]


@dataclass(frozen=True)
class Urdf:
    """A tree of links, each with a mass (kg), a centre of mass (m) and an inertia about that (kg m^2).

    Centres and inertias have the link's axes. An inertia is ixx, ixy, ixz, iyy, iyz and izz.
    `outside` are the massless links beyond a floating root, such as `world`, which hang from the root here.
    """

    root: str
    masses: dict[str, float]
    centres: dict[str, Vector]
    inertias: dict[str, tuple[float, ...]]
    joints: list[Joint]
    outside: frozenset[str]
    collisions: dict[str, list[ET.Element]]

    def require_link(self, link: str, parameter: str) -> None:
        """Refuse a name that is not a link. Pinocchio's own look-up would not."""
        if link not in self.masses:
            hint = nearest(link, self.masses)
            raise TiltEstimatorError(f"{parameter}: the URDF has no link {link!r}; the nearest are {hint}")

    def with_link(self, joint: Joint) -> "Urdf":
        """With one more, which has no mass."""
        return replace(
            self,
            masses=self.masses | {joint.child: 0.0},
            centres=self.centres | {joint.child: ZERO},
            inertias=self.inertias | {joint.child: (0.0,) * 6},
            joints=[*self.joints, joint],
            collisions=self.collisions | {joint.child: []},
        )

    def movable_between(self, first: str, second: str) -> set[str]:
        """The names of the movable joints on the way from one link to another."""
        above = {joint.child: joint for joint in self.joints}
        names: set[str] = set()
        for link in (first, second):
            while link in above:
                names ^= {above[link].name} if above[link].movable else set()
                link = above[link].parent
        return names

    def pinocchio_model(self) -> Any:
        """A model with a free-flyer root, without which Pinocchio leaves out the root's mass."""
        robot = ET.Element("robot", name="robot")
        for name, mass in self.masses.items():
            inertial = ET.SubElement(ET.SubElement(robot, "link", name=name), "inertial")
            ET.SubElement(inertial, "origin", xyz=_spelt(self.centres[name]))
            ET.SubElement(inertial, "mass", value=repr(mass))
            ET.SubElement(
                inertial, "inertia", dict(zip(_MOMENTS, map(repr, self.inertias[name]), strict=True))
            )
        for index, joint in enumerate(self.joints):
            name = joint.name if joint.movable else f"fixed joint {index}"
            kind = joint.kind.replace("continuous", "revolute") if joint.movable else "fixed"
            element = ET.SubElement(robot, "joint", name=name + "\t" * (name in _TAKEN), type=kind)
            ET.SubElement(element, "parent", link=joint.parent)
            ET.SubElement(element, "child", link=joint.child)
            ET.SubElement(element, "origin", xyz=_spelt(joint.xyz), rpy=_spelt(joint.rpy))
            ET.SubElement(element, "axis", xyz=_spelt(joint.axis))
            ET.SubElement(element, "limit", lower="-1e9", upper="1e9", effort="1", velocity="1")
        try:
            model = pinocchio.buildModelFromXML(
                ET.tostring(robot, "unicode"), pinocchio.JointModelFreeFlyer()
            )
        except (ValueError, RuntimeError) as error:
            raise bad_urdf(f"Pinocchio refuses it: {' '.join(str(error).split())}") from None
        for index, name in enumerate(list(model.names)):
            if name[:-1] in _TAKEN and name.endswith("\t"):
                model.names[_TAKEN.index(name[:-1])], model.names[index] = name, name[:-1]
        return model


def parse_urdf(text: str) -> Urdf:
    """Read whatever urdfdom reads, with a warning for what is passed over. Macros are never expanded."""
    if len(text) > MAX_BYTES:
        raise bad_urdf(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    robot, warnings = parse_xml(text), []
    cure = "expand it first, or give its path in the parameter urdf"
    if macros := macros_in(robot):
        warnings.append(f"its xacro macros, such as <{macros[0]}>, are ignored, as by ROS ({cure})")
    try:
        urdf = _urdf(robot, warnings.append)
    except TiltEstimatorError as error:
        raise TiltEstimatorError(
            f"{error}; it holds xacro macros: {cure}" if macros else str(error)
        ) from None
    if warnings:
        more = f"; and {len(warnings) - MOST_WARNINGS_SPELT} more" if warnings[MOST_WARNINGS_SPELT:] else ""
        spelt = "; ".join(warnings[:MOST_WARNINGS_SPELT])
        logging.getLogger(__name__).warning("warning: in the URDF, %s%s", spelt, more)
    return urdf


def numbers(owner: ET.Element, path: str, attribute: str, default: tuple[float, ...]) -> Any:
    """An attribute of the element at `path`, as a tuple that is as long as `default`."""
    element = owner.find(path)
    text = None if element is None else element.get(attribute)
    if text is None:
        return default
    try:
        found = tuple(map(float, text.split()))
    except ValueError:
        found = ()
    if len(found) != len(default) or not all(abs(each) < MAX_NUMBER for each in found):
        wanted = "a number" if len(default) == 1 else f"{len(default)} numbers"
        raise bad_urdf(
            f"{owner.tag} {owner.get('name')!r}: {path} {attribute} must be {wanted}, not {text[:60]!r}"
        )
    return found


def orientation(owner: ET.Element, path: str) -> Vector:
    """The roll, pitch and yaw of an `<origin>`. From URDF 1.1 on, it may give a quaternion in their place."""
    quaternion = _optional(owner, path, "quat_xyzw", (0.0,) * 4)
    if length := hypot(*quaternion):
        rotation = pinocchio.Quaternion(np.array(quaternion) / length).matrix()
        return numbers(owner, path, "rpy", tuple(pinocchio.rpy.matrixToRpy(rotation).tolist()))
    return numbers(owner, path, "rpy", ZERO)


def _urdf(robot: ET.Element, warn: _Warn) -> Urdf:
    links, joint_elements = _by_name(robot.findall("link")), _by_name(robot.findall("joint"))
    if max(len(links), len(joint_elements)) > MAX_LINKS:
        raise bad_urdf(
            f"it has {len(links)} links and {len(joint_elements)} joints; the limit is {MAX_LINKS}"
        )
    joints = [_joint(element, warn) for element in joint_elements.values()]
    if (movable := sum(joint.movable for joint in joints)) > MAX_MOVABLE_JOINTS:
        raise bad_urdf(f"it has {movable} movable joints; the limit is {MAX_MOVABLE_JOINTS}")
    root, joints, outside = past_floating(*spanning_tree(list(links), joints, warn))
    reached = {root, *(joint.child for joint in joints)}
    masses, centres, inertias, collisions = {}, {}, {}, {}
    for name in filter(reached.__contains__, links):
        link = ET.Element("link") if name in outside else links[name]
        masses[name], centres[name] = _mass(link, warn)
        inertias[name], collisions[name] = _inertia(link), link.findall("collision")
    return Urdf(root, masses, centres, inertias, joints, outside, collisions)


def _spelt(vector: Vector) -> str:
    return " ".join(map(repr, vector))


def _by_name(elements: list[ET.Element]) -> dict[str, ET.Element]:
    named: dict[str, ET.Element] = {}
    for element in elements:
        name = element.get("name")
        if name is None:
            raise bad_urdf(f"a {element.tag} has no name")
        if named.setdefault(name, element) is not element:
            raise bad_urdf(f"two {element.tag}s are named {name!r}")
    return named


def _optional(owner: ET.Element, path: str, attribute: str, default: tuple[float, ...]) -> Any:
    """Numbers that the kinematics can do without, so that bad ones count as missing."""
    try:
        return numbers(owner, path, attribute, default)
    except TiltEstimatorError:
        return default


def _mass(link: ET.Element, warn: _Warn) -> tuple[float, Vector]:
    """A link's mass and its centre. urdfdom loads a link whose `<inertial>` it cannot read."""
    try:
        (mass,) = numbers(link, "inertial/mass", "value", (0.0,))
        if mass < 0.0:
            raise bad_urdf(f"link {link.get('name')!r} has a negative mass")
        return mass, numbers(link, "inertial/origin", "xyz", ZERO)
    except TiltEstimatorError as error:
        warn(f"{str(error).partition(': ')[2]}, so the link counts as massless")
        return 0.0, ZERO


def _inertia(link: ET.Element) -> tuple[float, ...]:
    """A link with no inertia is a point mass, and a negative principal moment counts as 0."""
    upper, tensor = np.triu_indices(3), np.zeros((3, 3))
    tensor[upper] = [_optional(link, "inertial/inertia", name, (0.0,))[0] for name in _MOMENTS]
    moments, axes = np.linalg.eigh(tensor, "U")
    with suppress(TiltEstimatorError):
        axes = pinocchio.rpy.rpyToMatrix(*orientation(link, "inertial/origin")) @ axes
    return tuple((axes * moments.clip(0.0) @ axes.T)[upper].tolist())


def _joint(element: ET.Element, warn: _Warn) -> Joint:
    def attribute(tag: str, key: str) -> str:
        child = element.find(tag)
        return "" if child is None else child.get(key, "")

    name, kind = element.get("name", ""), element.get("type", "")
    if kind not in MOVABLE + IMMOVABLE:
        raise bad_urdf(f"joint {name!r} has the unknown type {kind!r}")
    axis = numbers(element, "axis", "xyz", X_AXIS) if kind in MOVABLE else X_AXIS
    if norm(axis) < 1e-9:
        warn(f"joint {name!r} has an axis of length 0, so it counts as fixed")
        kind, axis = "fixed", X_AXIS
    mimic = None
    if master := attribute("mimic", "joint"):
        (multiplier,) = numbers(element, "mimic", "multiplier", (1.0,))
        (offset,) = numbers(element, "mimic", "offset", (0.0,))
        mimic = master, multiplier, offset
    (damping,) = _optional(element, "dynamics", "damping", (0.0,))
    (friction,) = _optional(element, "dynamics", "friction", (0.0,))
    (effort,) = _optional(element, "limit", "effort", (0.0,))
    return Joint(
        name,
        kind,
        attribute("parent", "link"),
        attribute("child", "link"),
        numbers(element, "origin", "xyz", ZERO),
        orientation(element, "origin"),
        unit(axis),
        mimic,
        max(damping, 0.0),
        max(friction, 0.0),
        effort if effort > 0.0 else inf,  # Exporters write 0 or -1 for a limit that they do not know.
    )
