"""Find a robot's IMU and feet in its URDF, from the links' names and from where they lie.

Positions are in m, in the root link's frame, with every joint at zero. That frame's z is taken as up.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin

from ..errors import TiltEstimatorError
from ..model.markup import parse_xml
from ..model.urdf import parse_urdf

_IMU = re.compile(r"imu|gsensor|accelerometer|gyro", re.IGNORECASE)
_FORCE_SENSOR = re.compile(r"(?<![a-z])(fts?|f_t)(?![a-z])|fsensor|force|wrench", re.IGNORECASE)
_ON_THE_GROUND = re.compile(r"(?<!con)sole|bottom|contact", re.IGNORECASE)
_FOOT_WORDS = (r"(?<!con)sole", r"foot(?!print)", r"ankle", r"toe")  # the most telling first
_SOLE_PER_MASS_DEPTH = 1.5  # a foot's mass lies about two thirds of the way from the ankle to the sole
_LEG_REACH = 0.75  # with no names to go by, a leg reaches at least this part of the way to the lowest link


@dataclass(frozen=True)
class Link:
    """A link's pose, and the movable joints between the root and it."""

    name: str
    pose: Any  # pinocchio.SE3
    chain: tuple[int, ...]

    @property
    def height(self) -> float:
        return float(self.pose.translation[2])


@dataclass(frozen=True)
class Sole:
    """A sole as an offset from a link. `basis` says how the offset was found, if there is one."""

    link: Link
    xyz: tuple[float, ...] = (0.0, 0.0, 0.0)
    rpy: tuple[float, ...] = (0.0, 0.0, 0.0)
    basis: str = ""
    flat: bool = True


def side_in(name: str) -> str:
    """Return "left" or "right" if a link's or a topic's name says so, and otherwise ""."""
    pattern = r"{word}|(?<![a-z]){letter}(?![a-z])|(?<![a-z]){letter}(leg|foot|fsensor|ankle|sole|toe)"
    sides = [
        side
        for side in ("left", "right")
        if re.search(pattern.format(word=side, letter=side[0]), name, re.IGNORECASE)
    ]
    if len(sides) == 2:  # As in L_ANKLE_R, where R is for roll.
        return side_in(name[:-1])
    return sides[0] if sides else ""


def same_limb(one: Link, other: Link) -> bool:
    """Whether two links share more of their way from the root than either has to itself."""
    shared = len(set(one.chain) & set(other.chain))
    return shared > 0 and 2 * shared > max(len(one.chain), len(other.chain))


class Skeleton:
    """A URDF's links, and proposals for the part that each plays."""

    def __init__(self, urdf_text: str) -> None:
        self.urdf = parse_urdf(urdf_text)
        self._xml = parse_xml(urdf_text)
        self._model = model = self.urdf.pinocchio_model()
        self._data = model.createData()
        pin.framesForwardKinematics(model, self._data, pin.neutral(model))
        self.links: dict[str, Link] = {}
        for frame, pose in zip(model.frames, self._data.oMf, strict=True):
            if frame.type == pin.FrameType.BODY:
                joint = frame.parentJoint if hasattr(frame, "parentJoint") else frame.parent
                self.links[frame.name] = Link(frame.name, pose.copy(), tuple(model.supports[joint])[2:])

    def link_for(self, frame_id: str) -> Link | None:
        """The link that a message's frame_id names, with or without a prefix."""
        return self.links.get(frame_id) or self.links.get(frame_id.rpartition("/")[2])

    def imus(self) -> list[Link]:
        """The links named like an IMU, nearest the base first."""
        return sorted(self._named(_IMU), key=lambda link: (len(link.chain), len(link.name)))

    def force_sensor(self, foot: Link) -> Link | None:
        """The foot's link that is named like a force sensor."""
        sensors = [link for link in self._named(_FORCE_SENSOR) if link.chain == foot.chain]
        return min(sensors, key=lambda link: len(link.name), default=None)

    def feet(self) -> dict[str, Sole]:
        """Each foot's sole, under a name that says where the foot is."""
        for word in _FOOT_WORDS:
            if ends := _limb_ends(self._named(re.compile(word, re.IGNORECASE))):
                break
        else:
            lowest = min(link.height for link in self.links.values())
            ends = _limb_ends(link for link in self.links.values() if link.height < _LEG_REACH * lowest)
            if len(ends) < 2:
                raise TiltEstimatorError(
                    "found no foot in the URDF: no moving link is named sole, foot, ankle or toe, "
                    "and no two limbs hang below the root"
                )
        return {name: self._sole(link, flat=len(ends) <= 2) for name, link in _name_feet(ends).items()}

    def _named(self, pattern: re.Pattern[str]) -> list[Link]:
        return [link for link in self.links.values() if pattern.search(link.name)]

    def _sole(self, link: Link, flat: bool) -> Sole:
        rotation = link.pose.rotation
        if not flat:
            return Sole(link, flat=False)
        # A leg need not stand with its joints at zero, so a sole's own frame may lean.
        on_the_ground = _ON_THE_GROUND.search(link.name)
        level = rotation[2, 2] > (0.0 if on_the_ground else 0.99)
        rpy = (0.0, 0.0, 0.0) if level else _rounded(pin.rpy.matrixToRpy(rotation.T.copy()), 5)
        if on_the_ground:
            return Sole(link, rpy=rpy, basis="" if level else "the link's origin, turned so that z is up")

        # Straight below the link, where a force sensor most often is too.
        if heights := [corner[2] for corner in self._corners(link.chain)]:
            ground, basis = min(heights), "the bottom of the foot's shapes"
        else:
            ankle, inertia = self._data.oMi[link.chain[-1]], self._model.inertias[link.chain[-1]]
            ground = ankle.translation[2] + _SOLE_PER_MASS_DEPTH * (ankle.rotation @ inertia.lever)[2]
            basis = "from where the foot's mass lies; measure it"
        if ground >= link.height:
            ground, basis = link.height, "the link's origin; measure the way from it to the ground"
        return Sole(link, _rounded(rotation[2] * (ground - link.height), 3), rpy, basis)

    def _corners(self, chain: tuple[int, ...]) -> Iterator[np.ndarray]:
        """The corners of the boxes round a rigid body's primitive shapes: for collision, or else visual."""
        links = [each for each in self._xml.findall("link") if self._chain_of(each.get("name")) == chain]
        for purpose in ("collision", "visual"):
            shapes = [(link.attrib["name"], shape) for link in links for shape in link.findall(purpose)]
            boxes = [(name, box) for name, shape in shapes if (box := _bounding_box(shape))]
            for name, (pose, half_size) in boxes:
                for signs in product((-1, 1), repeat=3):
                    yield (self.links[name].pose * pose).act(half_size * signs)
            if shapes:
                return

    def _chain_of(self, name: str | None) -> tuple[int, ...] | None:
        return self.links[name].chain if name in self.links else None


def _limb_ends(links: Iterable[Link]) -> list[Link]:
    """One of the links for each limb: on its last body, the one most likely to touch the ground."""
    ends: list[Link] = []
    for link in sorted(
        links, key=lambda link: (-len(link.chain), not _ON_THE_GROUND.search(link.name), len(link.name))
    ):
        if link.chain and not any(same_limb(link, end) or set(link.chain) <= set(end.chain) for end in ends):
            ends.append(link)
    return ends


def _name_feet(feet: list[Link]) -> dict[str, Link]:
    feet = sorted(feet, key=lambda link: -link.pose.translation[1])
    if len(feet) == 2:
        # Names outrank places: a base's x may point backward.
        if side_in(feet[0].name) == "right" and side_in(feet[1].name) == "left":
            feet.reverse()
        return {"left_foot": feet[0], "right_foot": feet[1]}
    if len(feet) == 4:
        left, right = (
            sorted(pair, key=lambda link: -link.pose.translation[0]) for pair in (feet[:2], feet[2:])
        )
        return {"front_left": left[0], "front_right": right[0], "rear_left": left[1], "rear_right": right[1]}
    return {f"foot_{number}": link for number, link in enumerate(feet, start=1)}


def _bounding_box(shape: ElementTree.Element) -> tuple[Any, np.ndarray] | None:
    """The pose and half sizes of the box round a box, sphere or cylinder. None for a mesh or a bad number."""

    def numbers(path: str, attribute: str, default: str = "") -> np.ndarray:
        element = shape.find(path)
        return np.array((default if element is None else element.get(attribute, default)).split(), float)

    try:
        radius, length = (numbers("geometry/cylinder", attribute) for attribute in ("radius", "length"))
        sphere = numbers("geometry/sphere", "radius").repeat(3)
        half_size = np.concatenate([numbers("geometry/box", "size") / 2, sphere, radius, radius, length / 2])
        values = np.array([half_size, numbers("origin", "xyz", "0 0 0"), numbers("origin", "rpy", "0 0 0")])
    except ValueError:
        return None
    if values.shape != (3, 3) or not np.isfinite(values).all():
        return None
    return pin.SE3(pin.rpy.rpyToMatrix(*values[2]), values[1]), half_size


def _rounded(values: np.ndarray, decimals: int) -> tuple[float, ...]:
    return tuple(round(float(value), decimals) + 0.0 for value in values)  # Adding 0 turns -0.0 into 0.0.
