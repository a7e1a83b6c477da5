"""Quaternions, Euler angles and TRIAD."""

import numpy as np
import paper
import pytest
from scipy.spatial.transform import Rotation
from stilts import Motion

from tilt_estimator_ros.core.paper.triad import heading_error, upright
from tilt_estimator_ros.model import vectors

try:
    from tf_transformations import euler_from_quaternion, quaternion_from_euler
except ImportError:  # The same calls that it makes, with w moved last as it does.
    from transforms3d import euler

    def euler_from_quaternion(q):
        return euler.quat2euler([q[3], *q[:3]], "sxyz")

    def quaternion_from_euler(*angles):
        return np.roll(euler.euler2quat(*angles, "sxyz"), -1)


ANGLES = np.random.default_rng(0).uniform([-np.pi, -1.55, -np.pi], [np.pi, 1.55, np.pi], (200, 3))


def test_quaternions_and_euler_angles_agree_with_tf_transformations():
    for angles in ANGLES:
        quaternion = vectors.from_rpy(*angles)
        assert abs(np.dot(quaternion, quaternion_from_euler(*angles))) == pytest.approx(1.0, abs=1e-12)
        np.testing.assert_allclose(vectors.to_rpy(quaternion), euler_from_quaternion(quaternion), atol=1e-9)


@pytest.mark.parametrize("pitch", [np.pi / 2, -np.pi / 2])
def test_euler_angles_at_gimbal_lock_still_give_the_rotation(pitch):
    quaternion = vectors.from_rpy(0.4, pitch, 1.0)
    assert abs(np.dot(quaternion, vectors.from_rpy(*vectors.to_rpy(quaternion)))) == pytest.approx(1.0)


def test_the_helpers_agree_with_scipy():
    for first, second in zip(ANGLES[::2].tolist(), ANGLES[1::2].tolist(), strict=True):
        p, q = vectors.from_rotation_vector(tuple(first)), vectors.from_rotation_vector(tuple(second))
        P, Q = Rotation.from_rotvec(first), Rotation.from_rotvec(second)
        np.testing.assert_allclose(
            vectors.rotate(vectors.compose(p, q), tuple(first)), (P * Q).apply(first), atol=1e-12
        )
        np.testing.assert_allclose(vectors.unrotate(p, tuple(second)), P.inv().apply(second), atol=1e-12)
        np.testing.assert_allclose(vectors.to_rotation_vector(p), P.as_rotvec(), atol=1e-12)
        a = vectors.unit(tuple(first))
        for b in (vectors.unit(tuple(second)), vectors.scale(-1.0, a)):
            np.testing.assert_allclose(vectors.rotate(vectors.shortest_arc(a, b), a), b, atol=1e-9)


def test_the_estimate_read_as_tf_does_gives_the_true_angles_and_the_planner_s_yaw():
    run = Motion(3.0, 200.0, stand=0.0, heading=2.0, turn_rate=0.5, chest=True).sample()
    angles = run.rotation.as_euler("xyz")
    for planner in (angles[:, 2], run.rotation.as_quat()):
        found = [euler_from_quaternion(each) for each in run.estimate(yaw=planner)["orientation_xyzw"]]
        np.testing.assert_allclose(found[200:], angles[200:], atol=3e-4)


def fused(rotation, yaw):
    turn = heading_error(tuple(rotation.as_quat()), vectors.from_yaw(yaw))
    return Rotation.from_rotvec([0, 0, turn]) * rotation


def test_near_upright_it_is_triad_along_the_base_s_x():
    for roll, pitch, yaw in ANGLES * [0.2, 0.4, 1.0]:
        rotation = Rotation.from_euler("xyz", [roll, pitch, 1.0])
        expected = paper.triad(
            rotation.inv().apply([0, 0, 1]), np.array([1.0, 0, 0]), [np.cos(yaw), np.sin(yaw), 0]
        )
        np.testing.assert_allclose(fused(rotation, yaw).as_matrix(), expected, atol=1e-9)


@pytest.mark.parametrize("axis", [(0, 1, 0), (1, 0, 0), (0.6, 0.8, 0), (0.02, 1, 0)])
def test_no_pose_is_singular_in_a_somersault(axis):
    rotations = Rotation.from_rotvec([0, 0, 0.75]) * Rotation.from_rotvec(
        np.outer(np.linspace(0, 2 * np.pi, 721), axis)
    )
    path = Rotation.concatenate([fused(each, 0.7) for each in rotations])
    assert np.degrees((path[1:] * path[:-1].inv()).magnitude()).max() < 1.2
    np.testing.assert_allclose(path.inv().apply([0, 0, 1]), rotations.inv().apply([0, 0, 1]), atol=1e-12)


def test_a_base_frame_whose_z_points_down_takes_the_planner_s_yaw_too():
    rotation = Rotation.from_euler("xyz", [np.pi - 0.1, 0.2, 1.0])
    reference = vectors.compose(vectors.from_yaw(1.5), upright((0.1, 0.0, -1.0)))
    assert heading_error(tuple(rotation.as_quat()), reference) == pytest.approx(0.5)
