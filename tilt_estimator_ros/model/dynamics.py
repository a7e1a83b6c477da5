"""The robot's equations of motion, with the floating base's motion taken from the IMU.

    M(q) a + b(q, v) - (0, tau) = sum J_i^T w_i

The first six rows are the whole body's, and have no motor. w_i is the ground's wrench on sole i, in its frame.
"""

from collections.abc import Callable, Sequence
from struct import Struct
from typing import Any

import numpy as np
import pinocchio

from ..settings.parameters import Parameters
from .chain import Pose, frame_of, offset
from .kinematics import Array, Kinematics
from .vectors import ZERO, Vector, add, cross, rotate, scale, sub

Twist = tuple[Vector, Vector]
"""Linear, then angular. Or the rate of change of one."""


class Dynamics:
    """Both sides of the equations. Joints are in the order of `Kinematics.joint_names`."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        urdf, feet = kinematics.urdf, parameters["feet"]
        self._model = model = urdf.pinocchio_model()
        model.gravity = pinocchio.Motion.Zero()  # The accelerometer's reading includes it.
        _weigh(model, kinematics.mass)
        self._imu = _add_frame(model, parameters, kinematics.imu_link, "imu.")
        rigid = not urdf.movable_between(urdf.root, kinematics.imu_link)
        self._mount = frame_of(model.frames[self._imu].placement) if rigid else None
        """The IMU's pose in the root's frame, if that never changes."""
        links = [parameters[f"{foot}.sole_frame"] for foot in feet]
        self._soles = [
            _add_frame(model, parameters, link, f"{foot}.sole_")
            for foot, link in zip(feet, links, strict=True)
        ]
        self._data = model.createData()
        self._q, self._v, self._a = pinocchio.neutral(model), np.zeros(model.nv), np.zeros(model.nv)
        self._set_base: Callable[..., None] = Struct("6d").pack_into
        self._set_joints: Callable[..., None] = Struct(f"{model.nv - 6}d").pack_into
        chains = [urdf.movable_between(urdf.root, link) for link in links]
        self.legs: list[list[int]] = [sorted(map(kinematics.joint_names.index, chain)) for chain in chains]
        """For each foot, the joints that its wrench loads."""

    def needed(
        self,
        joints: Sequence[float],
        velocities: Sequence[float],
        accelerations: Sequence[float],
        gyro: Vector,
        accel: Vector,
        spin_up: Vector,
    ) -> Array:
        """M a + b: what the motion takes. `spin_up` is the gyro's rate of change."""
        model, data, q, v, a = self._model, self._data, self._q, self._v, self._a
        self._set_joints(q, 7 * 8, *joints)  # after the free flyer's coordinates
        self._set_joints(v, 6 * 8, *velocities)
        self._set_joints(a, 6 * 8, *accelerations)
        # Any inertial frame will do, so take the one in which the IMU is at rest for the moment.
        twist, change, mount = (ZERO, gyro), (accel, spin_up), self._mount
        if mount is None:  # The root moves as the IMU does, less what the joints between the two add.
            self._move_root((ZERO, ZERO), (ZERO, ZERO))
            pinocchio.forwardKinematics(model, data, q, v, a)
            slide, spin = _twist(pinocchio.getFrameVelocity(model, data, self._imu))
            push, turn = _twist(pinocchio.getFrameAcceleration(model, data, self._imu))
            twist = scale(-1.0, slide), sub(gyro, spin)
            change = sub(accel, add(push, cross(gyro, slide))), sub(spin_up, add(turn, cross(gyro, spin)))
            mount = frame_of(pinocchio.updateFramePlacement(model, data, self._imu))
        self._move_root(_outside(mount.pose, twist), _outside(mount.pose, change))
        return pinocchio.rnea(model, data, q, v, a)

    def jacobian(self) -> Array:
        """Every J_i, one below the other, for the joints last given to `needed`."""
        model, data, q = self._model, self._data, self._q
        return np.concatenate([pinocchio.computeFrameJacobian(model, data, q, sole) for sole in self._soles])

    def _move_root(self, twist: Twist, change: Twist) -> None:
        self._set_base(self._v, 0, *twist[0], *twist[1])
        self._set_base(self._a, 0, *change[0], *change[1])


def _twist(motion: Any) -> Twist:
    x, y, z, wx, wy, wz = motion.vector.tolist()
    return (x, y, z), (wx, wy, wz)


def _outside(pose: Pose, twist: Twist) -> Twist:
    """A twist of the pose's frame, in the frame in which the pose is given."""
    angular = rotate(pose[1], twist[1])
    return add(rotate(pose[1], twist[0]), cross(pose[0], angular)), angular


def _weigh(model: Any, mass: float) -> None:
    """Scale the links to this mass in all. If they have none, it sits at the root's origin."""
    total = pinocchio.computeTotalMass(model)
    if not total:
        model.inertias[1] = pinocchio.Inertia(mass, np.zeros(3), np.zeros((3, 3)))
        return
    for joint in range(1, model.njoints):
        link, ratio = model.inertias[joint], mass / total
        model.inertias[joint] = pinocchio.Inertia(ratio * link.mass, link.lever, ratio * link.inertia)


def _add_frame(model: Any, parameters: Parameters, link: str, prefix: str) -> int:
    """A frame on `link`, at the offset whose parameters begin with `prefix`."""
    body = model.frames[model.getFrameId(link, pinocchio.FrameType.BODY)]
    joint = body.parentJoint if hasattr(body, "parentJoint") else body.parent  # Pinocchio 3 renamed it.
    placement = body.placement * offset(parameters[f"{prefix}xyz"], parameters[f"{prefix}rpy"])
    return model.addFrame(pinocchio.Frame(prefix, joint, 0, placement, pinocchio.FrameType.OP_FRAME))
