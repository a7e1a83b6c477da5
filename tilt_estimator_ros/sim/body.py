"""Inverse kinematics of the built-in robots: from a gait's reference to a base pose and joint angles."""

import numpy as np
import pinocchio as pin
from scipy.interpolate import make_interp_spline

from ..model.urdf import parse_urdf
from ..settings.parameters import Parameters
from .gait import GRID, Gait, Reference
from .rotations import X, Y, Z, from_rpy, rotate, turn_about, unrotate

_BACKPACK = np.array([-0.15, 0.0, 0.0])  # m, from the IMU


class Body:
    """A biped whose legs are hip yaw, roll and pitch through one point, a knee, and ankle pitch and roll.

    It carries `payload` kg on its back, beyond what the URDF says.
    """

    def __init__(self, urdf: str, parameters: Parameters, payload: float = 0.0) -> None:
        self.model = model = parse_urdf(urdf).pinocchio_model()
        parent = "parentJoint" if hasattr(pin.Frame, "parentJoint") else "parent"  # Pinocchio 3 renamed it
        self.imu = model.getFrameId(parameters["imu.frame"])
        imu = model.frames[self.imu]
        model.appendBodyToJoint(
            getattr(imu, parent), pin.Inertia(payload, _BACKPACK, np.zeros((3, 3))), imu.placement
        )
        self.data = model.createData()
        self.mass = float(pin.computeTotalMass(model))
        self.joint_names = tuple(model.names)[2:]
        self.soles = [model.getFrameId(parameters[f"{foot}.sole_frame"]) for foot in parameters["feet"]]
        soles = [model.frames[sole] for sole in self.soles]
        chains = [list(model.supports[getattr(sole, parent)])[2:] for sole in soles]
        offsets = np.array([[model.jointPlacements[joint].translation for joint in leg] for leg in chains])
        self.legs = np.array(chains) - 2  # (2, 6): indices into joint_names
        self._hips = offsets[:, 0]
        self._thigh, self._shank, self._outward = -offsets[:, 3, Z], -offsets[:, 4, Z], offsets[:, 4, Y]
        self._ankles = -np.array([sole.placement.translation for sole in soles])

    def leg_angles(
        self, base: np.ndarray, base_rotation: np.ndarray, soles: np.ndarray, sole_rotations: np.ndarray
    ) -> np.ndarray:
        """The angles (..., 2, 6) that put the soles (..., 2, 3) where asked, in closed form.

        A sole that is out of reach gets a straight knee.
        """
        pelvis = base_rotation[..., None, :, :]
        hip = unrotate(sole_rotations, base[..., None, :] + rotate(pelvis, self._hips) - soles) - self._ankles
        reach = np.hypot(hip[..., Y], hip[..., Z])
        ankle_roll = np.arctan2(hip[..., Y], hip[..., Z]) + np.arcsin(self._outward / reach)
        ahead, up = hip[..., X], np.sqrt(reach**2 - self._outward**2)
        thigh, shank = self._thigh, self._shank
        knee = np.arccos(((ahead**2 + up**2 - thigh**2 - shank**2) / (2 * thigh * shank)).clip(-1, 1))
        ankle_pitch = -np.arctan2(thigh * np.sin(knee), shank + thigh * np.cos(knee)) - np.arctan2(ahead, up)
        upper = sole_rotations @ turn_about(X, -ankle_roll) @ turn_about(Y, -ankle_pitch - knee)
        upper = pelvis.swapaxes(-1, -2) @ upper  # Rz(yaw) Rx(roll) Ry(pitch)
        hip_yaw = np.arctan2(-upper[..., X, Y], upper[..., Y, Y])
        hip_roll = np.arcsin(upper[..., Z, Y])
        hip_pitch = np.arctan2(-upper[..., Z, X], upper[..., Z, Z])
        return np.stack([hip_yaw, hip_roll, hip_pitch, knee, ankle_pitch, ankle_roll], axis=-1)

    def efforts(self, q: np.ndarray, v: np.ndarray, a: np.ndarray, wrenches: np.ndarray) -> np.ndarray:
        """The joints' torques for one state of the model, with these wrenches (2, 6) on the soles."""
        model, data = self.model, self.data
        torques = pin.rnea(model, data, q, v, a).copy()
        for sole, wrench in zip(self.soles, wrenches, strict=True):
            torques -= wrench @ pin.computeFrameJacobian(model, data, q, sole)
        return torques[6:]

    def joint_angles(self, reference: Reference, base: np.ndarray) -> np.ndarray:
        """All the angles (N, joints) that follow the reference with the base's origin at `base` (N, 3)."""
        angles = np.zeros((len(base), len(self.joint_names)))
        angles[:, self.legs] = self.leg_angles(
            base, from_rpy(reference.base_rpy), reference.soles, reference.sole_rotations
        )
        upper_body = {
            "CHEST_JOINT0": reference.chest[:, 0],
            "CHEST_JOINT1": reference.chest[:, 1],
            "HEAD_JOINT0": -reference.chest[:, 0],
            "LARM_JOINT0": 0.26 + reference.arm_swing,
            "RARM_JOINT0": 0.26 - reference.arm_swing,
            "LARM_JOINT1": 0.17,
            "RARM_JOINT1": -0.17,
            "LARM_JOINT3": -0.52,
            "RARM_JOINT3": -0.52,
        }
        for index, name in enumerate(self.joint_names):
            if name in upper_body:
                angles[:, index] = upper_body[name]
        return angles


class Motion:
    """A body following a gait, with its base placed so that the whole body's centre of mass is the gait's."""

    def __init__(self, body: Body, gait: Gait) -> None:
        self.body, self.gait = body, gait
        times = np.arange(gait.start - 1.0, gait.end + 1.0, 2 * GRID)
        reference = gait.at(times)
        rotations = from_rpy(reference.base_rpy)
        offsets = np.tile([0.0, 0.0, -0.15], (len(times), 1))  # from the centre of mass to the base
        configurations = np.tile(pin.neutral(body.model), (len(times), 1))
        for _ in range(8):  # the legs are a third of the mass, so each pass leaves a small part of the error
            configurations[:, 7:] = body.joint_angles(reference, reference.com + offsets)
            local = np.array([pin.centerOfMass(body.model, body.data, q, False) for q in configurations])
            offsets = -rotate(rotations, local)
        self._offsets = make_interp_spline(times, offsets, k=5)

    def at(self, times: np.ndarray) -> tuple[Reference, np.ndarray, np.ndarray]:
        """The reference, the base's origin (N, 3) in the world, and the joint angles (N, joints)."""
        reference = self.gait.at(times)
        base = reference.com + self._offsets(times.clip(self.gait.start - 0.5, self.gait.end + 0.5))
        return reference, base, self.body.joint_angles(reference, base)
