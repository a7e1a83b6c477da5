"""Find a robot's IMU and feet in its URDF, from the links' names and from where they lie.

Positions are in m, in the root link's frame, with every joint at zero. That frame's z is taken as up.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin

from ..errors import TiltEstimatorError
from ..model.markup import parse_xml
from ..model.urdf import parse_urdf
from .shapes import bottom

_IMU = re.compile(r"imu|gsensor|accelerometer|gyro", re.IGNORECASE)
_FORCE_SENSOR = re.compile(r"(?<![a-z])(fts?|f_t)(?![a-z])|fsensor|force|wrench", re.IGNORECASE)
_LIDAR, _CAMERA = r"lidar|livox|mid_?360|velodyne|ouster|hesai|laser", r"camera|d4[35]5|t265|zed"
_POSE_SENSORS = ((rf"camera_init|lio|glim|kiss|{_LIDAR}", _LIDAR), (rf"vins|vio|visual|{_CAMERA}", _CAMERA))
_SOLE = r"(?<!con)(?<!tor)sole"  # not as in console or TorsoLeft
_ON_THE_GROUND = re.compile(rf"{_SOLE}|bottom|contact", re.IGNORECASE)
_PART_OF_A_FOOT = re.compile(r"toe|tip|heel|front|fore|rear|back|inner|outer|corner|\d+$")
_FOOT_WORDS = (_SOLE, r"foot(?!print)", r"ankle", r"toe")  # the most telling first
_SOLE_PER_MASS_DEPTH = 1.5  # a foot's mass lies about two thirds of the way from the ankle to the sole
_LEG_REACH = 0.75  # with no names to go by, a leg reaches at least this part of the way to the lowest link
_APART = 0.02  # m: frames that lie closer belong to one sensor


@dataclass(frozen=True)
class Link:
    """A link's pose, the movable joints between the root and it, and whether the last of them is its own."""

    name: str
    pose: Any  # pinocchio.SE3
    chain: tuple[int, ...]
    moved: bool

    @property
    def height(self) -> float:
        return float(self.pose.translation[2])


@dataclass(frozen=True)
class Sole:
    """A sole as an offset from a link. `basis` says how the offset was found, if there is one.

    `sensor` is set where a foot has several force sensors, and this is the part that one of them carries.
    """

    link: Link
    xyz: tuple[float, ...] = (0.0, 0.0, 0.0)
    rpy: tuple[float, ...] = (0.0, 0.0, 0.0)
    basis: str = ""
    flat: bool = True
    sensor: Link | None = None

    def measured_at(self, link: Link) -> bool:
        """Whether a wrench in that link's frame can be this contact's."""
        if self.sensor is None:
            return same_limb(link, self.link)
        return bool(np.linalg.norm(link.pose.translation - self.sensor.pose.translation) <= _APART)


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
    """A URDF's links, and proposals for the part that each plays. Meshes are looked for from `location`."""

    def __init__(self, urdf_text: str, location: str | Path = "") -> None:
        self._location = location
        self.urdf = parse_urdf(urdf_text)
        self._xml = parse_xml(urdf_text)
        self._model = model = self.urdf.pinocchio_model()
        self._data = model.createData()
        pin.framesForwardKinematics(model, self._data, pin.neutral(model))
        self.links: dict[str, Link] = {}
        moved = {joint.child for joint in self.urdf.joints if joint.movable}
        for frame, pose in zip(model.frames, self._data.oMf, strict=True):
            if frame.type == pin.FrameType.BODY and frame.name not in self.urdf.outside:
                joint = frame.parentJoint if hasattr(frame, "parentJoint") else frame.parent
                chain = tuple(model.supports[joint])[2:]
                self.links[frame.name] = Link(frame.name, pose.copy(), chain, frame.name in moved)

    def link_for(self, frame_id: str) -> Link | None:
        """The link that a message's frame_id names, with or without a prefix."""
        return self.links.get(frame_id) or self.links.get(frame_id.rpartition("/")[2])

    def imus(self) -> list[Link]:
        """The links named like an IMU, nearest the base first."""
        return sorted(self._named(_IMU), key=lambda link: (len(link.chain), len(link.name)))

    def pose_sensor(self, words: str) -> Link | None:
        """The link of a lidar or a camera, if a topic's name and frames speak of that kind of odometry."""
        kinds = (kind for software, kind in _POSE_SENSORS if re.search(software, words, re.IGNORECASE))
        links = self._named(re.compile(next(kinds, "$."), re.IGNORECASE))
        return min(links, key=lambda link: len(link.name), default=None)

    def force_sensor(self, foot: Link) -> Link | None:
        """The foot's link that is named like a force sensor."""
        sensors = [link for link in self._named(_FORCE_SENSOR) if link.chain == foot.chain]
        return min(sensors, key=lambda link: len(link.name), default=None)

    def feet(self, measured: Iterable[Link] = (), split: bool = True) -> dict[str, Sole]:
        """Each contact's sole, under a name that says where it is.

        With `split`, a foot is a contact for each force sensor: by `measured`, a bag's frames, or else by name.
        """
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
        contacts: dict[str, Sole] = {}
        heard = list(measured)
        for name, end in _name_feet(ends).items():
            sole = self._sole(end) if len(ends) <= 2 else Sole(end, flat=False)
            sensors = _side_by_side(heard, end) or _side_by_side(self._named(_FORCE_SENSOR), end)
            contacts |= _split(name, sole, sensors) if split and sole.flat and sensors[1:] else {name: sole}
        return contacts

    def _named(self, pattern: re.Pattern[str]) -> list[Link]:
        return [link for link in self.links.values() if pattern.search(link.name)]

    def _sole(self, link: Link) -> Sole:
        body = [each for each in self.links.values() if each.chain == link.chain]
        on_the_ground, place = bool(_ON_THE_GROUND.search(link.name)), link.pose.translation.copy()
        # A leg need not stand with its joints at zero, so a sole's own frame may lean.
        level = link.pose.rotation[2, 2] > (0.0 if on_the_ground else 0.99)
        if _marks_a_part(link):
            alike = [each for each in body if bool(_ON_THE_GROUND.search(each.name)) == on_the_ground]
            marks = np.array([each.pose.translation for each in alike if _marks_a_part(each)])
            place = (marks.min(axis=0) + marks.max(axis=0)) / 2 if len(marks) > 1 else place
            if len(marks) > 1 and on_the_ground:
                return _sole_at(link, place, level, "the middle of the points that are marked on the sole")
        if on_the_ground:
            return _sole_at(link, place, level, "" if level else "the link's origin, turned so that z is up")

        # Straight below the link, where a force sensor most often is too.
        poses = {each.name: each.pose for each in body}
        shaped = [
            (each, poses[name])
            for each in self._xml.findall("link")
            if (name := each.attrib["name"]) in poses
        ]
        ground, trouble = bottom(shaped, self._location)
        basis = "the bottom of the foot's shapes"
        if ground is None:
            ankle, inertia = self._data.oMi[link.chain[-1]], self._model.inertias[link.chain[-1]]
            ground = ankle.translation[2] + _SOLE_PER_MASS_DEPTH * (ankle.rotation @ inertia.lever)[2]
            basis = "from where the foot's mass lies; measure it"
        if ground >= place[2]:
            ground, basis = place[2], "the link's origin; measure the way from it to the ground"
        place[2] = ground
        return _sole_at(link, place, level, f"{basis} ({trouble})" if trouble else basis)


def _sole_at(link: Link, place: np.ndarray, level: bool, basis: str) -> Sole:
    rpy = (0.0, 0.0, 0.0) if level else _rounded(pin.rpy.matrixToRpy(link.pose.rotation.T.copy()), 5)
    return Sole(link, _rounded(link.pose.actInv(place), 3), rpy, basis)


def _marks_a_part(link: Link) -> bool:
    return bool(_PART_OF_A_FOOT.search(link.name.lower())) and not link.moved


def _side_by_side(sensors: list[Link], foot: Link) -> list[Link]:
    """The leg's lowest force sensor and those beside it, which share the load. One above it bears the same."""
    found: list[Link] = []
    for sensor in sorted(sensors, key=lambda link: (round(link.height, 3), len(link.name))):
        steps = [sensor.pose.translation - each.pose.translation for each in found]
        beside = all(np.hypot(x, y) > max(_APART, 2 * abs(z)) for x, y, z in steps)
        if beside and same_limb(sensor, foot):
            found.append(sensor)
    return found


def _split(name: str, sole: Sole, sensors: list[Link]) -> dict[str, Sole]:
    """A contact below each of a foot's sensors."""
    ground = sole.link.pose.act(np.array(sole.xyz))[2]
    length, width, _ = np.ptp([each.pose.translation for each in sensors], axis=0)
    axis, ends = (0, ["front", "rear"]) if length >= width else (1, ["left", "right"])
    ends = ends if len(sensors) == 2 else [str(number + 1) for number in range(len(sensors))]
    contacts = {}
    for end, sensor in zip(ends, sorted(sensors, key=lambda link: -link.pose.translation[axis]), strict=True):
        place = np.array([*sensor.pose.translation[:2], ground])
        basis = f"below its force sensor, at the sole's height ({sole.basis or sole.link.name})"
        below = _sole_at(sensor, place, sensor.pose.rotation[2, 2] > 0.99, basis)
        contacts[f"{name}_{end}"] = replace(below, sensor=sensor)
    return contacts


def _limb_ends(links: Iterable[Link]) -> list[Link]:
    """One of the links for each limb: on its last body, the one most likely to touch the ground."""

    def rank(link: Link) -> tuple[int, bool, bool, int]:
        return -len(link.chain), not _ON_THE_GROUND.search(link.name), _marks_a_part(link), len(link.name)

    ends: list[Link] = []
    for link in sorted(links, key=rank):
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


def _rounded(values: np.ndarray, decimals: int) -> tuple[float, ...]:
    return tuple(round(float(value), decimals) + 0.0 for value in values)  # Adding 0 turns -0.0 into 0.0.
