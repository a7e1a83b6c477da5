"""The robot's equations of motion, with the floating base's motion taken from the IMU.

    M(q) a + b(q, v) - (0, tau) = sum J_i^T w_i

The first six rows are the whole body's, and have no motor. w_i is the ground's wrench on sole i, in its frame.
"""

from typing import Any

import numpy as np
import pinocchio

from ..settings.parameters import Parameters
from .chain import offset
from .kinematics import Array, Kinematics
from .vectors import ZERO, Vector


class Dynamics:
    """Both sides of the equations. Joints are in the order of `Kinematics.joint_names`."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        urdf, feet = kinematics.urdf, parameters["feet"]
        self._model = model = urdf.pinocchio_model()
        model.gravity = pinocchio.Motion.Zero()  # The accelerometer's reading includes it.
        _weigh(model, kinematics.mass)
        self._imu = _add_frame(model, parameters, kinematics.imu_link, "imu.")
        rigid = not urdf.movable_between(urdf.root, kinematics.imu_link)
        self._to_root: Array | None = model.frames[self._imu].placement.action if rigid else None
        """Takes a twist from the IMU's frame to the root's, if that never changes."""
        links = [parameters[f"{foot}.sole_frame"] for foot in feet]
        self._soles = [
            _add_frame(model, parameters, link, f"{foot}.sole_")
            for foot, link in zip(feet, links, strict=True)
        ]
        self._data = model.createData()
        self._q, self._v, self._a = pinocchio.neutral(model), np.zeros(model.nv), np.zeros(model.nv)
        chains = [urdf.movable_between(urdf.root, link) for link in links]
        self.legs: list[list[int]] = [sorted(map(kinematics.joint_names.index, chain)) for chain in chains]
        """For each foot, the joints that its wrench loads."""

    def needed(
        self,
        joints: Array,
        velocities: Array,
        accelerations: Array,
        gyro: Vector,
        accel: Vector,
        spin_up: Vector,
    ) -> Array:
        """M a + b: what the motion takes. `spin_up` is the gyro's rate of change."""
        model, data, q, v, a = self._model, self._data, self._q, self._v, self._a
        q[7:], v[6:], a[6:] = joints, velocities, accelerations
        # Any inertial frame will do, so take the one in which the IMU is at rest for the moment.
        imu, to_root = np.array((ZERO + gyro, accel + spin_up)), self._to_root
        if to_root is None:  # The root moves as the IMU does, less what the joints between the two add.
            v[:6] = a[:6] = 0.0
            pinocchio.forwardKinematics(model, data, q, v, a)
            by_joints = pinocchio.getFrameVelocity(model, data, self._imu)
            carried = pinocchio.Motion(imu[0]).cross(by_joints)
            imu[1] -= (pinocchio.getFrameAcceleration(model, data, self._imu) + carried).vector
            imu[0] -= by_joints.vector
            to_root = pinocchio.updateFramePlacement(model, data, self._imu).action
        v[:6], a[:6] = to_root.dot(imu[0]), to_root.dot(imu[1])
        return pinocchio.rnea(model, data, q, v, a)

    def jacobian(self) -> Array:
        """Every J_i, one below the other, for the joints last given to `needed`."""
        model, data, q = self._model, self._data, self._q
        return np.concatenate([pinocchio.computeFrameJacobian(model, data, q, sole) for sole in self._soles])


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
