"""Forward kinematics, seen from the IMU.

The paper's control frame has its origin at the anchor and the axes of any one body. Here that body is the
IMU's own, so that its rotation in the control frame is the identity and its position is minus the anchor's.
"""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
import pinocchio
from numpy.typing import NDArray

from .errors import TiltEstimatorError
from .parameters import Parameters
from .urdf import parse_urdf
from .vectors import ZERO, Quaternion, Vector, add, rotate, sub, unrotate

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Pose = tuple[Vector, Quaternion]
JointPositions = Array | Sequence[float] | Mapping[str, float]


class Posture(NamedTuple):
    """The robot for one set of joint positions. `base` and `soles` are in the IMU frame."""

    joints: Array
    base: Pose
    soles: list[Pose]
    imu_in_root: Pose
    com_in_root: Vector

    @property
    def com(self) -> Vector:
        """The centre of mass in the IMU frame."""
        position, orientation = self.imu_in_root
        return unrotate(orientation, sub(self.com_in_root, position))


def transform(pose: Pose, point: Vector) -> Vector:
    """A point of the pose's frame, in the frame in which the pose is given."""
    return add(pose[0], rotate(pose[1], point))


def _pose(placement: Any) -> Pose:
    numbers = pinocchio.SE3ToXYZQUATtuple(placement)
    return numbers[:3], numbers[3:]


class Kinematics:
    """The robot's model, with frames for the IMU, the base, and each foot's sole and sensor."""

    def __init__(self, urdf_text: str, parameters: Parameters) -> None:
        self.urdf = urdf = parse_urdf(urdf_text)
        self._model = model = urdf.pinocchio_model()
        self.joint_names: tuple[str, ...] = tuple(model.names)[2:]
        self.imu_link: str = parameters["imu.frame"] or urdf.root
        self.base_link: str = parameters["base_frame"] or urdf.root
        self._has_masses = sum(urdf.masses.values()) > 0.0
        self.mass: float = parameters["mass"] or sum(urdf.masses.values())

        imu = self._add_frame("imu.frame", self.imu_link, parameters["imu.xyz"], parameters["imu.rpy"])
        base = self._add_frame("base_frame", self.base_link, ZERO, ZERO)
        feet = [self._add_foot(foot, parameters) for foot in parameters["feet"]]
        if not self.mass:
            raise TiltEstimatorError("the URDF gives no masses: set the parameter mass to the robot's, in kg")
        sensor_links = [parameters[f"{foot}.sensor_frame"] for foot in parameters["feet"]]
        links = [
            urdf.root,
            self.base_link,
            *(parameters[f"{foot}.sole_frame"] for foot in parameters["feet"]),
        ]
        needed = set().union(
            *(urdf.movable_between(self.imu_link, link) for link in links + sensor_links if link)
        )
        self._mimics = self._find_mimics()
        self.chain = np.array([i for i, name in enumerate(self.joint_names) if name in needed], dtype=np.intp)
        """The indices of the joints between the IMU, the base, the root and the feet."""

        self._data = data = model.createData()
        self._q = pinocchio.neutral(model)
        self._frames = [imu, base, *(sole for sole, _ in feet)]
        # These are views, which Pinocchio updates in place.
        self._imu, self._base, *self._soles = (data.oMf[frame] for frame in self._frames)
        self._sensors = [sensor for _, sensor in feet]
        pinocchio.framesForwardKinematics(model, data, self._q)
        self._rigid_base = None
        if not urdf.movable_between(self.imu_link, self.base_link):
            self._rigid_base = _pose(self._imu.actInv(self._base))
        self.sensors: list[Pose] = []
        """Each foot's sensor in its sole's frame, as of the last posture."""
        self._place_sensors()
        self._sensors_move = any(
            link and urdf.movable_between(link, parameters[f"{foot}.sole_frame"])
            for foot, link in zip(parameters["feet"], sensor_links, strict=True)
        )

    def positions(self, joints: JointPositions) -> Array:
        """A checked array in the order of `joint_names`. By name, only the joints of `chain` must be given."""
        if isinstance(joints, Mapping):
            joints = self._from_names(joints)
        positions = np.array(joints, dtype=np.float64)
        if positions.shape != (len(self.joint_names),):
            raise TiltEstimatorError(
                f"expected {len(self.joint_names)} joint positions, not {positions.shape}"
            )
        if not isfinite(positions.dot(positions)):
            raise TiltEstimatorError("the joint positions are not finite")
        return positions

    def posture(self, joints: Array) -> Posture:
        """Where everything is, for positions in the order of `joint_names`."""
        model, data, imu = self._model, self._data, self._imu
        self._q[7:] = joints
        if self._has_masses:
            com = tuple(pinocchio.centerOfMass(model, data, self._q, False).tolist())
        else:
            pinocchio.forwardKinematics(model, data, self._q)
            com = ZERO
        for frame in self._frames:
            pinocchio.updateFramePlacement(model, data, frame)
        if self._sensors_move:
            self._place_sensors()
        base = self._rigid_base or _pose(imu.actInv(self._base))
        return Posture(joints, base, [_pose(imu.actInv(sole)) for sole in self._soles], _pose(imu), com)

    def followers(self, given: set[int]) -> list[tuple[int, int, float, float]]:
        """The mimic joints that `given` lacks but determines: index, source's index, multiplier and offset."""
        found = {index: (index, 1.0, 0.0) for index in given}
        for _ in self._mimics:
            for index, (master, multiplier, offset) in self._mimics.items():
                if index not in found and master in found:
                    source, gain, shift = found[master]
                    found[index] = source, multiplier * gain, multiplier * shift + offset
        return [(index, *rule) for index, rule in found.items() if index not in given]

    def _from_names(self, joints: Mapping[str, float]) -> list[float]:
        known = {i: joints[name] for i, name in enumerate(self.joint_names) if name in joints}
        known |= {i: gain * known[source] + shift for i, source, gain, shift in self.followers(set(known))}
        if missing := [self.joint_names[i] for i in self.chain if i not in known]:
            raise TiltEstimatorError(f"no position is given for the joints {', '.join(missing)}")
        return [known.get(i, 0.0) for i in range(len(self.joint_names))]

    def _find_mimics(self) -> dict[int, tuple[int, float, float]]:
        index = {name: i for i, name in enumerate(self.joint_names)}
        return {
            index[joint.name]: (index[joint.mimic[0]], *joint.mimic[1:])
            for joint in self.urdf.joints
            if joint.movable and joint.mimic and joint.mimic[0] in index
        }

    def _place_sensors(self) -> None:
        self.sensors = [
            _pose(sole.actInv(pinocchio.updateFramePlacement(self._model, self._data, sensor)))
            for sole, sensor in zip(self._soles, self._sensors, strict=True)
        ]

    def _add_foot(self, foot: str, parameters: Parameters) -> tuple[int, int]:
        def add(part: str, on: int | None = None) -> int:
            name = f"{foot}.{part}_frame"
            xyz, rpy = parameters[f"{foot}.{part}_xyz"], parameters[f"{foot}.{part}_rpy"]
            return self._add_frame(name, parameters[name], xyz, rpy, on)

        sole = add("sole")
        return sole, add("sensor", None if parameters[f"{foot}.sensor_frame"] else sole)

    def _add_frame(self, parameter: str, link: str, xyz: Vector, rpy: Vector, on: int | None = None) -> int:
        """Add a frame at an offset from a link, or from the frame `on`."""
        if on is None:
            self.urdf.require_link(link, parameter)
            on = self._model.getFrameId(link, pinocchio.FrameType.BODY)
        parent = self._model.frames[on]
        joint = parent.parentJoint if hasattr(parent, "parentJoint") else parent.parent  # Pinocchio 2
        placement = parent.placement * pinocchio.SE3(pinocchio.rpy.rpyToMatrix(*rpy), np.array(xyz))
        frame = pinocchio.Frame(parameter, joint, on, placement, pinocchio.FrameType.OP_FRAME)
        return int(self._model.addFrame(frame))
