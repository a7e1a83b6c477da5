"""Forward kinematics, seen from the IMU.

The paper's control frame has its origin at the anchor and the axes of any one body. Here that body is the
IMU's own, so that its rotation in the control frame is the identity and its position is minus the anchor's.
"""

from collections.abc import Callable, Mapping, Sequence
from math import hypot
from struct import Struct
from typing import Final, TypeAlias

import numpy as np
import pinocchio
from numpy.typing import NDArray

from ..errors import TiltEstimatorError
from ..settings.makers import IMU_LINKS
from ..settings.parameters import Parameters
from .body import Body
from .chain import Chain, Frame, Place, Pose, offset
from .urdf import Joint, parse_urdf
from .vectors import ZERO, Vector, add, rotate

Array: TypeAlias = NDArray[np.float64]
Positions = tuple[float, ...]
JointPositions = Array | Sequence[float] | Mapping[str, float]
Pick = Callable[[Positions], Positions]

RATE_SPAN_S: Final = 0.0039
"""The joints' part of a velocity is a difference over at least this long."""


def transform(pose: Pose, point: Vector) -> Vector:
    """A point of the pose's frame, in the frame in which the pose is given."""
    return add(pose[0], rotate(pose[1], point))


class Posture:
    """The robot for one set of joint positions: the root link, the base and the soles, in the IMU frame."""

    __slots__ = ("_com", "_com_in_root", "base", "joints", "root", "soles")

    def __init__(
        self,
        joints: Positions,
        root: Pose,
        base: Pose,
        soles: list[Frame],
        com_in_root: Callable[[Positions], Vector],
    ) -> None:
        self.joints, self.root, self.base, self.soles = joints, root, base, soles
        self._com_in_root = com_in_root
        self._com: Vector | None = None

    @property
    def com(self) -> Vector:
        """The centre of mass in the IMU frame. It takes the whole model, so it is found only when asked for."""
        if self._com is None:
            self._com = transform(self.root, self._com_in_root(self.joints))
        return self._com


class Postures:
    """The last posture that was known, and an earlier one to take differences from, with one over its age."""

    def __init__(self, first: Posture) -> None:
        self.last, self.earlier, self.per_second = first, first, 0.0
        self._recent: list[tuple[float, Posture]] = []

    def add(self, time: float, posture: Posture | None) -> None:
        """No difference is taken across a None."""
        recent = self._recent
        if posture is None:
            self._recent, self.earlier, self.per_second = [], self.last, 0.0
            return
        recent.append((time, posture))
        while len(recent) > 2 and (time - recent[1][0] >= RATE_SPAN_S or len(recent) > 64):
            del recent[0]
        self.last, self.earlier, self.per_second = posture, recent[0][1], 1.0 / max(time - recent[0][0], 1e-4)


class Kinematics:
    """The robot's model, with frames for the IMU, the base, and each foot's sole and sensor."""

    def __init__(self, urdf_text: str, parameters: Parameters) -> None:
        urdf, link = parse_urdf(urdf_text), parameters["imu.frame"]
        parent, xyz = IMU_LINKS.get((parameters["state.message"], link), ("", ZERO))
        lacks = link not in urdf.masses and parent in urdf.masses
        self.added = Joint(link, "fixed", parent, link, xyz) if lacks else None
        """The joint of the IMU's link, if the URDF lacked that."""
        self.urdf = urdf = urdf.with_link(self.added) if self.added else urdf
        self._model = urdf.pinocchio_model()
        self._data, self._q = self._model.createData(), pinocchio.neutral(self._model)
        self.joint_names: tuple[str, ...] = tuple(self._model.names)[2:]
        self._fill: Callable[..., None] = Struct(f"{len(self.joint_names)}d").pack_into
        self._mimics = self._find_mimics()

        root = urdf.root, pinocchio.SE3.Identity()

        def place(link: str, shift: str = "", default: Place = root) -> Place:
            if parameters[link]:
                urdf.require_link(parameters[link], link)
            start = (parameters[link], pinocchio.SE3.Identity()) if parameters[link] else default
            return (
                (start[0], start[1] * offset(parameters[f"{shift}xyz"], parameters[f"{shift}rpy"]))
                if shift
                else start
            )

        feet, imu, base = parameters["feet"], place("imu.frame", "imu."), place("base_frame")
        soles = [place(f"{foot}.sole_frame", f"{foot}.sole_") for foot in feet]
        sensors = [
            place(f"{foot}.sensor_frame", f"{foot}.sensor_", sole)
            for foot, sole in zip(feet, soles, strict=True)
        ]
        self.imu_link, self.base_link = imu[0], base[0]
        self._has_masses = sum(urdf.masses.values()) > 0.0
        self.mass: float = parameters["mass"] or sum(urdf.masses.values())
        if not self.mass:
            raise TiltEstimatorError("the URDF gives no masses: set the parameter mass to the robot's, in kg")

        bodies = [root] if self.base_link == urdf.root else [root, base]
        self._chain, self._bodies = Chain(urdf, self.joint_names, imu, bodies + soles), len(bodies)
        self.body = Body(urdf, self.joint_names, imu, soles)
        self.pick = self._chain.pick
        """Gives, of all positions, those of the joints between the IMU, the root, the base and the soles."""
        self.pose_link = Chain(urdf, self.joint_names, imu, [place("pose.frame", "pose.", base)])
        """To the link whose pose a source gives."""
        pairs = list(zip(soles, sensors, strict=True))
        self._to_sensors = [Chain(urdf, self.joint_names, sole, [sensor]) for sole, sensor in pairs]
        between = [urdf.movable_between(sole[0], sensor[0]) for sole, sensor in pairs]
        self._sensors_move = any(between)
        self.needed = frozenset(self._chain.indices).union(
            *(map(self.joint_names.index, names) for names in between)
        )
        """The indices of the joints that the estimate cannot do without."""
        self.sensors = self._place_sensors((0.0,) * len(self.joint_names))
        """Each foot's sensor in its sole's frame, as of the last posture. None where the two are one."""

    def completed(self, given: dict[int, float]) -> Positions:
        """All positions, from those at some indices: mimic joints follow, and others that are not needed are 0."""
        known = given | {
            i: gain * given[source] + shift for i, source, gain, shift in self.followers(set(given))
        }
        if missing := [self.joint_names[i] for i in sorted(self.needed) if i not in known]:
            raise TiltEstimatorError(f"no position is given for the joints {', '.join(missing)}")
        return tuple([known.get(i, 0.0) for i in range(len(self.joint_names))])

    def posture(self, joints: Positions) -> Posture:
        """Where everything is, for positions in the order of `joint_names`."""
        if self._sensors_move:
            self.sensors = self._place_sensors(joints)
        frames, bodies = self._chain.frames(joints), self._bodies
        return Posture(joints, frames[0].pose, frames[bodies - 1].pose, frames[bodies:], self._com_in_root)

    def followers(self, given: set[int]) -> list[tuple[int, int, float, float]]:
        """The mimic joints that `given` lacks but determines: index, source's index, multiplier and offset."""
        found = {index: (index, 1.0, 0.0) for index in given}
        for _ in self._mimics:
            for index, (master, multiplier, shift_here) in self._mimics.items():
                if index not in found and master in found:
                    source, gain, shift = found[master]
                    found[index] = source, multiplier * gain, multiplier * shift + shift_here
        return [(index, *rule) for index, rule in found.items() if index not in given]

    def _com_in_root(self, joints: Positions) -> Vector:
        if not self._has_masses:
            return ZERO
        self._fill(self._q, 7 * 8, *joints)  # after the free flyer's coordinates
        x, y, z = pinocchio.centerOfMass(self._model, self._data, self._q, False).tolist()
        return x, y, z

    def _find_mimics(self) -> dict[int, tuple[int, float, float]]:
        index = {name: i for i, name in enumerate(self.joint_names)}
        return {
            index[joint.name]: (index[joint.mimic[0]], *joint.mimic[1:])
            for joint in self.urdf.joints
            if joint.movable and joint.mimic and joint.mimic[0] in index
        }

    def _place_sensors(self, joints: Positions) -> list[Pose | None]:
        poses = [chain.frames(joints)[0].pose for chain in self._to_sensors]
        return [None if hypot(*place, *turn[:3]) < 1e-12 else (place, turn) for place, turn in poses]
