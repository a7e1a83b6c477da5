"""Other estimators, run on the samples, kinematics and contacts of ours with no biases taken out.

Each gives TUM rows of the base, as `rows` has ours.
"""

import gtsam
import numpy as np
from scipy.spatial.transform import Rotation
from vqf import VQF

from tilt_estimator_ros import Estimate
from tilt_estimator_ros.model.vectors import GRAVITY

LAG_S, CONTACT_PERIOD_S = 1.0, 0.05
GYRO_DENSITY, ACCEL_DENSITY, FOOT_SIGMA = 5e-4, 0.01, 0.01


def by_vqf(rows: np.ndarray, estimates: list[Estimate]) -> np.ndarray:
    """vqf, which has only the IMU, with its defaults at the mean time step. The position stays ours."""
    gyro, accel = np.array([each.gyro for each in estimates]), np.array([each.accel for each in estimates])
    imu = VQF(float(np.diff(rows[:, 0]).mean())).updateBatch(gyro, accel)["quat6D"][:, [1, 2, 3, 0]]
    return np.hstack([rows[:, :4], (Rotation.from_quat(imu) * _base(estimates)[1]).as_quat()])


def by_gtsam(rows: np.ndarray, estimates: list[Estimate], truth: np.ndarray) -> np.ndarray:
    """GTSAM's fixed-lag smoother with both biases, from the true attitude."""
    offsets, turns = _base(estimates)
    first = Rotation.from_quat(truth[np.abs(truth[:, 0] - rows[0, 0]).argmin(), 4:]) * turns[0].inv()
    smoother = _smoother(first, np.array([sole.place for sole in estimates[0].posture.soles]))
    positions, orientations = [], []
    before, told, told_at = estimates[0], (False,) * len(estimates[0].contacts), -np.inf
    for now in estimates:
        if now is not before:
            gyro, accel = np.add(now.gyro, before.gyro) / 2, np.add(now.accel, before.accel) / 2
            smoother.predict(gyro, accel, now.time - before.time)
        told = tuple(np.logical_and(told, now.contacts).tolist())
        if now.time - told_at >= CONTACT_PERIOD_S:
            smoother.processContacts(
                [_contact(now, foot, told) for foot, down in enumerate(now.contacts) if down]
            )
            told, told_at = now.contacts, now.time
        state, before = smoother.estimate(), now
        positions.append(state.x(0))
        orientations.append(state.rotation().matrix())
    imu = Rotation.from_matrix(orientations)
    return np.hstack([rows[:, :1], positions + imu.apply(offsets), (imu * turns).as_quat()])


def _smoother(attitude: Rotation, soles: np.ndarray) -> gtsam.LeggedEstimator:
    settings = gtsam.LeggedEstimatorParams()
    settings.preintegrationParams = noises = gtsam.PreintegrationParams.MakeSharedU(GRAVITY)
    noises.setGyroscopeCovariance(np.eye(3) * GYRO_DENSITY**2)
    noises.setAccelerometerCovariance(np.eye(3) * ACCEL_DENSITY**2)
    noises.setIntegrationCovariance(np.eye(3) * 1e-4**2)
    settings.contactCovariance = np.eye(3) * FOOT_SIGMA**2
    settings.body_P_imu = gtsam.Pose3()
    settings.useFullContactInitialization = False  # With it, a biped's estimate never starts.
    state = gtsam.NavState(gtsam.Rot3(attitude.as_matrix()), np.zeros(3), np.zeros(3))
    covariance, names = np.diag([1e-4] * 6 + [0.1] * 3), [str(foot) for foot in range(len(soles))]
    return gtsam.LeggedCombinedFixedLagSmoother(
        state, attitude.apply(soles).T, covariance, settings, LAG_S, names
    )


def _contact(estimate: Estimate, foot: int, were_down: tuple[bool, ...]) -> gtsam.ContactMeasurement:
    contact = gtsam.ContactMeasurement()
    contact.foot, contact.touchdown = foot, not were_down[foot]
    contact.bodyPoint = np.array(estimate.posture.soles[foot].place)
    return contact


def _base(estimates: list[Estimate]) -> tuple[np.ndarray, Rotation]:
    """The base's poses in the IMU frame."""
    offsets, turns = zip(*(each.posture.base for each in estimates), strict=True)
    return np.array(offsets), Rotation.from_quat(turns)
