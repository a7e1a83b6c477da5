"""Running the library on a generated recording with no force sensors, and the faults of real joints."""

from dataclasses import replace
from functools import cache

import numpy as np
import quadruped
from scipy.spatial.transform import Rotation

from tilt_estimator_ros.core.estimator import Estimator
from tilt_estimator_ros.sim.gait import Ground
from tilt_estimator_ros.sim.kinematic import kinematic_walk

G = 9.80665


@cache
def walk(stand=1.0, payload=0.0, **ground):
    """The HRP model, whose IMU is above two waist joints, takes five steps or more."""
    exact = kinematic_walk(5.5, 200.0, stand=stand, turn=0.4, ground=Ground(**ground), payload=payload)
    return exact.with_noise(0.003, 0.03)


@cache
def trot():
    return quadruped.simulate(quadruped.trot, 4.0).with_noise(0.003, 0.03)


@cache
def hops():
    return quadruped.simulate(quadruped.hop, 3.6).with_noise(0.003, 0.03)


def without_ankle_roll(recording):
    """Legs of five joints. Each foot is a blade on the axis of the joint that is gone, so it rocks and stays put."""
    gone = ("LLEG_JOINT5", "RLEG_JOINT5")
    urdf, kept = recording.urdf, [name not in gone for name in recording.joint_names]
    for name in gone:
        urdf = urdf.replace(f'name="{name}" type="revolute"', f'name="{name}" type="fixed"')
    soles = {"left_foot.sole_frame": "LLEG_LINK5", "right_foot.sole_frame": "RLEG_LINK5"}
    return replace(
        recording,
        urdf=urdf,
        parameters=recording.parameters.updated(soles),
        joint_names=tuple(np.array(recording.joint_names)[kept]),
        **{name: getattr(recording, name)[:, kept] for name in ("joints", "velocities", "efforts")},
    )


def worn(recording, friction=6.0, offset=2.0, scale=0.08, noise=0.5):
    """Torques in N m as a real drive reports them, and positions as an encoder of 16 bits does."""
    random, shape = np.random.default_rng(1), recording.efforts.shape
    efforts = recording.efforts + friction * np.tanh(recording.velocities / 0.02)
    efforts = efforts * random.normal(1, scale, shape[1]) + random.normal(0, offset, shape[1])
    joints = np.round(recording.joints / 1e-4) * 1e-4
    return replace(recording, efforts=efforts + random.normal(0, noise, shape), joints=joints)


class Run:
    """The estimates by one source, up to `until` s, and their errors."""

    def __init__(self, recording, source, values=None, until=np.inf):
        parameters = recording.parameters.updated({"contact.source": source} | (values or {}))
        self.estimator = estimator = Estimator(recording.urdf, parameters)
        order = [recording.joint_names.index(name) for name in estimator.joint_names]
        self.recording, self.time = recording, recording.time[recording.time < until]
        self.weight = estimator.kinematics.mass * G
        self.estimates = [
            estimator.step(
                time,
                recording.gyro[row],
                recording.accel[row],
                recording.joints[row, order],
                recording.wrenches[row] if source == "wrench" else None,
                efforts=recording.efforts[row, order],
                velocities=None if recording.velocities is None else recording.velocities[row, order],
            )
            for row, time in enumerate(self.time.tolist())
        ]
        self.true_loads = np.linalg.norm(recording.wrenches[: len(self.time), :, :3], axis=2)
        self.settled = self.time > 1.5

    def __getitem__(self, name):
        return np.array([getattr(estimate, name) for estimate in self.estimates])

    @property
    def forces(self):
        return np.array([[force for _, _, force in estimate.feet] for estimate in self.estimates])

    @property
    def fault(self):
        return self.estimator.contacts.fault

    @property
    def good(self):
        return np.array([estimate.status.value == "good" for estimate in self.estimates])

    @property
    def velocity_error(self):
        """RMS, in m/s."""
        errors = self["linear_velocity"] - self.recording.linear_velocity[: len(self.time)]
        return np.sqrt((errors[self.settled] ** 2).sum(axis=1).mean())

    @property
    def drift(self):
        """The error of the displacement since it settled, in m, each seen from its own starting pose."""
        first, last = self.settled.argmax(), len(self.time) - 1
        estimated, true = (
            Rotation.from_quat(rotations[first]).inv().apply(positions[last] - positions[first])
            for positions, rotations in (
                (self["position"], self["orientation_xyzw"]),
                (self.recording.position, self.recording.orientation_xyzw),
            )
        )
        return np.linalg.norm(estimated - true)

    @property
    def misplaced(self):
        """The mean share of the anchor on feet that carry nothing."""
        return (self["shares"] * (self.true_loads == 0)).sum(axis=1)[self.settled].mean()
