"""A URDF's tree and masses, checked before Pinocchio sees them.

Pinocchio's parser prints its complaints and raises one vague error, so it is handed a clean copy that holds
only kinematics and inertias. In that copy every movable joint has one coordinate, continuous ones included.
"""

import re
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

import numpy as np
import pinocchio

from ..errors import TiltEstimatorError, nearest
from .vectors import X_AXIS, ZERO, Vector, norm, unit

MAX_BYTES = 16_000_000
MAX_LINKS = 2000
MAX_MOVABLE_JOINTS = 500

# No JointState carries a floating or a planar joint, so those stay at their origin.
_KINDS = {"revolute": "revolute", "continuous": "revolute", "prismatic": "prismatic"}
_FIXED = ("fixed", "floating", "planar")
_MOMENTS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")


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
        return self.kind in _KINDS


@dataclass(frozen=True)
class Urdf:
    """A tree of links, each with a mass (kg), a centre of mass (m) and an inertia about that (kg m^2).

    Centres and inertias have the link's axes. An inertia is ixx, ixy, ixz, iyy, iyz and izz.
    """

    root: str
    masses: dict[str, float]
    centres: dict[str, Vector]
    inertias: dict[str, tuple[float, ...]]
    joints: list[Joint]

    def require_link(self, link: str, parameter: str) -> None:
        """Refuse a name that is not a link. Pinocchio's own look-up would not."""
        if link not in self.masses:
            hint = nearest(link, self.masses)
            raise TiltEstimatorError(f"{parameter}: the URDF has no link {link!r}; the nearest are {hint}")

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
            element = ET.SubElement(robot, "joint", name=name, type=_KINDS.get(joint.kind, "fixed"))
            ET.SubElement(element, "parent", link=joint.parent)
            ET.SubElement(element, "child", link=joint.child)
            ET.SubElement(element, "origin", xyz=_spelt(joint.xyz), rpy=_spelt(joint.rpy))
            ET.SubElement(element, "axis", xyz=_spelt(joint.axis))
            ET.SubElement(element, "limit", lower="-1e9", upper="1e9", effort="1", velocity="1")
        try:
            return pinocchio.buildModelFromXML(ET.tostring(robot, "unicode"), pinocchio.JointModelFreeFlyer())
        except (ValueError, RuntimeError) as error:
            raise _bad(f"Pinocchio refuses it: {' '.join(str(error).split())}") from None


def parse_urdf(text: str) -> Urdf:
    """Read a URDF. It is only ever data: macros are refused, not expanded."""
    robot = _parse_xml(text)
    links, joint_elements = robot.findall("link"), robot.findall("joint")
    if max(len(links), len(joint_elements)) > MAX_LINKS:
        raise _bad(f"it has {len(links)} links and {len(joint_elements)} joints; the limit is {MAX_LINKS}")
    masses, centres, inertias = {}, {}, {}
    for name, link in _by_name(links).items():
        (masses[name],) = _numbers(link, "inertial/mass", "value", (0.0,))
        centres[name] = _numbers(link, "inertial/origin", "xyz", ZERO)
        inertias[name] = _inertia(link)
        if masses[name] < 0.0:
            raise _bad(f"link {name!r} has a negative mass")
    joints = [_joint(element) for element in _by_name(joint_elements).values()]
    movable = {joint.name for joint in joints if joint.movable}
    if len(movable) > MAX_MOVABLE_JOINTS:
        raise _bad(f"it has {len(movable)} movable joints; the limit is {MAX_MOVABLE_JOINTS}")
    return Urdf(_root(list(masses), joints), masses, centres, inertias, joints)


def _bad(reason: str) -> TiltEstimatorError:
    return TiltEstimatorError(f"bad URDF: {reason}")


def _spelt(vector: Vector) -> str:
    return " ".join(map(repr, vector))


def _parse_xml(text: str) -> ET.Element:
    if len(text) > MAX_BYTES:
        raise _bad(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    if "<!ENTITY" in text:
        raise _bad("XML entities are not supported")
    try:
        # The text is decoded already, so its declared encoding no longer applies.
        robot = ET.fromstring(re.sub(r"\A[\ufeff\s]*<\?xml[^>]*>", "", text))
    except (ET.ParseError, ValueError) as error:
        raise _bad(f"it is not well-formed XML ({error})") from None
    if robot.tag.startswith("{"):
        namespace = robot.tag[: robot.tag.index("}") + 1]
        for element in robot.iter():
            element.tag = element.tag.removeprefix(namespace)
    if robot.tag != "robot":
        raise _bad(f"its top element is <{robot.tag}>, not <robot>")
    if any("xacro" in element.tag for element in robot):
        raise _bad("it holds xacro macros; expand it first, or give its path in the parameter urdf")
    return robot


def _by_name(elements: list[ET.Element]) -> dict[str, ET.Element]:
    named: dict[str, ET.Element] = {}
    for element in elements:
        name = element.get("name", "")
        if not name or name in named:
            raise _bad(f"two {element.tag}s are named {name!r}" if name else f"a {element.tag} has no name")
        named[name] = element
    return named


def _numbers(owner: ET.Element, path: str, attribute: str, default: tuple[float, ...]) -> Any:
    element = owner.find(path)
    text = None if element is None else element.get(attribute)
    if text is None:
        return default
    try:
        numbers = tuple(map(float, text.split()))
    except ValueError:
        numbers = ()
    if len(numbers) != len(default) or not all(isfinite(each) and abs(each) < 1e6 for each in numbers):
        wanted = "a number" if len(default) == 1 else "3 numbers"
        raise _bad(
            f"{owner.tag} {owner.get('name')!r}: {path} {attribute} must be {wanted}, not {text[:60]!r}"
        )
    return numbers


def _optional(owner: ET.Element, path: str, attribute: str, default: tuple[float, ...]) -> Any:
    """Numbers that the kinematics can do without, so that bad ones count as missing."""
    try:
        return _numbers(owner, path, attribute, default)
    except TiltEstimatorError:
        return default


def _inertia(link: ET.Element) -> tuple[float, ...]:
    """A link with no inertia is a point mass, and a negative principal moment counts as 0."""
    upper, tensor = np.triu_indices(3), np.zeros((3, 3))
    tensor[upper] = [_optional(link, "inertial/inertia", name, (0.0,))[0] for name in _MOMENTS]
    moments, axes = np.linalg.eigh(tensor, "U")
    axes = pinocchio.rpy.rpyToMatrix(*_optional(link, "inertial/origin", "rpy", ZERO)) @ axes
    return tuple((axes * moments.clip(0.0) @ axes.T)[upper].tolist())


def _joint(element: ET.Element) -> Joint:
    def attribute(tag: str, key: str) -> str:
        child = element.find(tag)
        return "" if child is None else child.get(key, "")

    name, kind = element.get("name", ""), element.get("type", "")
    if kind not in _KINDS and kind not in _FIXED:
        raise _bad(f"joint {name!r} has the unknown type {kind!r}")
    axis = _numbers(element, "axis", "xyz", X_AXIS) if kind in _KINDS else X_AXIS
    if norm(axis) < 1e-9:
        raise _bad(f"joint {name!r} has an axis of length 0")
    mimic = None
    if master := attribute("mimic", "joint"):
        (multiplier,) = _numbers(element, "mimic", "multiplier", (1.0,))
        (offset,) = _numbers(element, "mimic", "offset", (0.0,))
        mimic = master, multiplier, offset
    xyz, rpy = _numbers(element, "origin", "xyz", ZERO), _numbers(element, "origin", "rpy", ZERO)
    damping, friction = (
        max(0.0, *_optional(element, "dynamics", key, (0.0,))) for key in ("damping", "friction")
    )
    (effort,) = _optional(element, "limit", "effort", (0.0,))
    parent, child = attribute("parent", "link"), attribute("child", "link")
    # CAD exporters write an effort of 0, and SDF's converters -1, for a limit that they do not know.
    return Joint(
        name,
        kind,
        parent,
        child,
        xyz,
        rpy,
        unit(axis),
        mimic,
        damping,
        friction,
        effort if effort > 0.0 else inf,
    )


def _root(links: list[str], joints: list[Joint]) -> str:
    """The root, once the joints are known to make one tree of the links."""
    children: dict[str, list[str]] = {link: [] for link in links}
    placed: set[str] = set()
    for joint in joints:
        for link in (joint.parent, joint.child):
            if link not in children:
                raise _bad(f"joint {joint.name!r} names the link {link!r}, which does not exist")
        if joint.child in placed:
            raise _bad(f"link {joint.child!r} has two parents")
        placed.add(joint.child)
        children[joint.parent].append(joint.child)
    roots = [link for link in links if link not in placed]
    if len(roots) != 1:
        raise _bad(f"it must have one root link, and has {len(roots)}: {roots[:5]}")
    reached = roots[:]
    for link in reached:
        reached.extend(children[link])
    if len(reached) != len(links):
        raise _bad(f"its joints form a loop through link {min(set(links) - set(reached))!r}")
    return roots[0]
