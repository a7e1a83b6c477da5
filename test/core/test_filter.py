"""The Kalman filter by itself: its Jacobians, and its consistency."""

from copy import deepcopy

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from stilts import G

from tilt_estimator_ros.core import tuning
from tilt_estimator_ros.core.contacts.support import Support
from tilt_estimator_ros.core.filter.kalman import Kalman
from tilt_estimator_ros.core.filter.measurements.measurement import Epoch
from tilt_estimator_ros.core.filter.measurements.velocity import Legs
from tilt_estimator_ros.core.filter.preintegration import Preintegration
from tilt_estimator_ros.core.motion import Motion
from tilt_estimator_ros.model.kinematics import Posture

PARTS = ("velocity", "vertical", "gyro_bias", "accel_bias")
ZERO, ANCHOR = (0.0, 0.0, 0.0), (0.1, -0.05, -0.9)


def plain(values):
    return tuple(np.asarray(values).tolist())


def state(kalman):
    return np.concatenate([getattr(kalman, part) for part in PARTS])


def moved(kalman, change):
    other = deepcopy(kalman)
    for part, value in zip(PARTS, (state(kalman) + change).reshape(4, 3), strict=True):
        setattr(other, part, plain(value))
    return other


def derivative(function, kalman, h=1e-6):
    return np.column_stack(
        [(function(moved(kalman, e)) - function(moved(kalman, -e))) / (2 * h) for e in h * np.eye(12)]
    )


def take(period, dt, turn, accel, step, weight):
    motion = Motion(dt, ZERO, plain(accel), ZERO)
    motion.turn = plain(turn)
    period.add_imu(motion, ZERO, ZERO)
    period.add_velocity(motion, plain(step / dt), weight, 0.0)


def by_legs(kalman, period, anchor, density=0.0):
    pose, legs = (ZERO, (0.0, 0.0, 0.0, 1.0)), Legs()
    epoch = Epoch(period, Support(anchor), Posture((), pose, pose, [], tuple), ())
    legs.noise.density, epoch.tilt_variance = density, kalman.variances().tilt
    return legs.observe(kalman, epoch)


def anywhere(seed):
    """A state, and a period of brisk motion in which the weight of y_v varies."""
    random = np.random.default_rng(seed)
    up = Rotation.random(random_state=seed).apply([0, 0, 1])
    kalman = moved(Kalman(plain(up), 0.05, 1.0), random.normal(0, np.repeat([1, 0, 0.01, 0.1], 3)))
    period, spin = (
        Preintegration(plain(random.normal(0, 0.01, 3)), plain(random.normal(0, 0.1, 3))),
        random.normal(0, 0.5, 3),
    )
    for _ in range(10):
        turn = Rotation.from_rotvec(0.002 * spin).as_quat()
        take(
            period, 0.002, turn, G * up + random.normal(0, 2, 3), random.normal(0, 0.002, 3), random.random()
        )
    return kalman, period


@pytest.mark.parametrize("seed", range(5))
def test_the_prediction_s_jacobian_is_its_derivative(seed):
    kalman, period = anywhere(seed)

    def predicted(each):
        each.predict(period)
        return state(each)

    # A bias's own columns are of the order of the period, 0.02, and leave out half of its turn, a hundredth.
    np.testing.assert_allclose(deepcopy(kalman).predict(period), derivative(predicted, kalman), atol=6e-4)
    np.testing.assert_allclose(
        deepcopy(kalman).predict(period)[:, :6], derivative(predicted, kalman)[:, :6], atol=1e-8
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_legs_jacobian_is_its_derivative(seed):
    kalman, period = anywhere(seed)
    numeric = derivative(lambda each: -np.array(by_legs(each, period, ANCHOR).innovation[:3]), kalman)
    np.testing.assert_allclose(by_legs(kalman, period, ANCHOR).jacobian[:36], numeric.ravel(), atol=1e-8)


def final_error(seed, dt=0.02, gyro_noise=3e-4, accel_noise=3e-3, legs_noise=3e-3):
    """Of 6 s on a body that turns about its anchor, with biases and noises drawn from the filter's own model."""
    random = np.random.default_rng(seed)
    gyro_bias, accel_bias = random.normal(0, tuning.GYRO_BIAS, 3), random.normal(0, tuning.ACCEL_BIAS, 3)
    time = dt * np.arange(301)
    angles = np.column_stack([1.5 * (1 - np.cos(0.8 * time)), 0.1 * np.sin(2 * time), 0.1 * np.sin(3 * time)])
    rotations = Rotation.from_euler("ZYX", angles)
    ups, spins = rotations.inv().apply([0, 0, 1]), (rotations[:-1].inv() * rotations[1:]).as_rotvec()
    noises = random.normal(
        0, np.array([[gyro_noise], [accel_noise], [legs_noise]]) * np.sqrt(dt), (300, 3, 3)
    )
    turns = Rotation.from_rotvec(spins + dt * gyro_bias + noises[:, 0]).as_quat()
    kalman = Kalman(plain(ups[0] + random.normal(0, 0.1, 3)), 1.0, 1.0)
    kalman.inflate(1.0, 0.1)
    for turn, up, (_, push, step) in zip(turns, ups[1:], noises, strict=True):
        period = Preintegration(ZERO, ZERO)
        take(period, dt, turn, G * up + accel_bias + push / dt, step, 1.0)
        kalman.predict(period)
        kalman.add_noise(dt, gyro_noise**2 * dt, accel_noise**2 * dt)
        kalman.update(by_legs(kalman, period, ZERO, legs_noise**2))
    return state(kalman) - np.concatenate([ZERO, ups[-1], gyro_bias, accel_bias]), kalman.covariance


def test_over_seeds_each_part_s_errors_are_as_large_as_its_covariance_says():
    runs = [final_error(seed) for seed in range(30)]
    assert all(np.linalg.eigvalsh(covariance).min() > 0.0 for _, covariance in runs)
    for part in (slice(0, 3), slice(3, 5), slice(6, 9), slice(9, 12)):
        squares = [
            error[part] @ np.linalg.solve(p[part, part], error[part]) / len(error[part]) for error, p in runs
        ]
        assert 0.55 < np.mean(squares) < 1.6, part  # Chi-square: 1, give or take 0.18.
