"""The generated walk is other tests' truth, so its signals are held against each other here."""

import subprocess
import sys

import numpy as np
import pinocchio as pin
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import Estimator, TiltEstimatorError
from tilt_estimator_ros.model.vectors import GRAVITY
from tilt_estimator_ros.sim.body import Body
from tilt_estimator_ros.sim.gait import Ground
from tilt_estimator_ros.sim.kinematic import kinematic_walk

UP = np.array([0.0, 0.0, 1.0])


@pytest.fixture(scope="module", params=[0.0, 1.0], ids=["mid-walk", "from rest"])
def walk(request):
    return kinematic_walk(6.0, stand=request.param, turn=0.9)


@pytest.fixture(scope="module")
def poses(walk):
    return placed_by_the_truth(walk)


def placed_by_the_truth(walk):
    """The centre of mass, and the IMU's and soles' transforms, from the true base pose and the joints."""
    body = Body(walk.urdf, walk.parameters)
    frames = [body.model.getFrameId(name) for name in ("imu_link", "l_sole", "r_sole")]
    com, placed = [], []
    for q in np.hstack([walk.position, walk.orientation_xyzw, walk.joints]):
        com.append(pin.centerOfMass(body.model, body.data, q).copy())
        placed.append([pin.updateFramePlacement(body.model, body.data, f).homogeneous for f in frames])
    return np.array(com), np.array(placed)[:, 0], np.array(placed)[:, 1:]


def test_the_imu_integrates_to_its_true_motion(walk, poses):
    _, imu, _ = poses
    rotation = Rotation.from_matrix(imu[:, :3, :3])
    turns = (rotation[:-1].inv() * rotation[1:]).as_rotvec()
    assert turns / 1e-3 == pytest.approx((walk.gyro[1:] + walk.gyro[:-1]) / 2, abs=1e-4)
    gained = cumulative_trapezoid(rotation.apply(walk.accel) - GRAVITY * UP, walk.time, axis=0)
    velocity = np.gradient(imu[:, :3, 3], walk.time, axis=0, edge_order=2)
    assert gained == pytest.approx(velocity[1:] - velocity[0], abs=1e-4)
    assert walk.tilt == pytest.approx(rotation.inv().apply(UP), abs=1e-9)
    assert np.ptp(walk.tilt[:, :2], axis=0).min() > 0.03
    assert np.abs(np.diff(walk.accel, axis=0)).max() < 0.05


def test_the_base_starts_at_the_origin_and_moves_as_its_velocity_says(walk):
    rotation = Rotation.from_quat(walk.orientation_xyzw)
    moved = cumulative_trapezoid(rotation.apply(walk.linear_velocity), walk.time, axis=0)
    assert walk.position[0, :2] == pytest.approx([0, 0])
    assert moved == pytest.approx(walk.position[1:] - walk.position[0], abs=1e-5)
    assert walk.yaw == pytest.approx(rotation.as_euler("xyz")[:, 2])
    assert walk.yaw[[0, -1]] == pytest.approx([0, 0.9])


def test_a_loaded_foot_lies_still_on_the_ground(walk, poses):
    _, _, soles = poses
    loaded = walk.wrenches[..., 2] > 0
    assert np.abs(soles[loaded][:, 2] - [0, 0, 1, 0]).max() < 1e-9
    assert np.abs(np.diff(soles, axis=0)[loaded[1:] & loaded[:-1]]).max() < 1e-9
    assert soles[..., 2, 3].max() == pytest.approx(0.04, abs=1e-4)


def test_the_wrenches_carry_the_centre_of_mass_from_inside_the_soles(walk, poses):
    com, _, soles = poses
    forces = np.einsum("nfij,nfj->nfi", soles[..., :3, :3], walk.wrenches[..., :3])
    torques = np.einsum("nfij,nfj->nfi", soles[..., :3, :3], walk.wrenches[..., 3:])
    acceleration = np.diff(com, 2, axis=0) / 1e-6
    assert forces.sum(axis=1)[1:-1] == pytest.approx(58.0 * (acceleration + GRAVITY * UP), abs=3.0)
    about_com = torques + np.cross(soles[..., :3, 3] - com[:, None], forces)
    assert np.abs(about_com.sum(axis=1)).max() < 0.05
    loaded = walk.wrenches[walk.wrenches[..., 2] > 1]
    assert np.abs(loaded[:, 3:5] / loaded[:, 2:3]).max() < 0.05


def test_the_joints_are_in_the_estimators_order_and_within_their_limits(walk):
    model = pin.buildModelFromXML(walk.urdf)
    order = [walk.joint_names.index(name) for name in list(model.names)[1:]]
    assert walk.joint_names == Estimator(walk.urdf, walk.parameters).joint_names
    assert (walk.joints[:, order] >= model.lowerPositionLimit).all()
    assert (walk.joints[:, order] <= model.upperPositionLimit).all()


def test_the_efforts_do_the_work_that_the_motion_takes(walk):
    """The ground does none. The moment that a point mass's wrenches leave out acts on the base, and does some."""
    body = Body(walk.urdf, walk.parameters)
    model, data, rotation = body.model, body.data, Rotation.from_quat(walk.orientation_xyzw)
    spin = (rotation[:-2].inv() * rotation[2:]).as_rotvec() / 2e-3
    configurations = np.hstack([walk.position, walk.orientation_xyzw, walk.joints])[1:-1]
    rates = np.hstack([walk.linear_velocity[1:-1], spin, walk.velocities[1:-1]])
    energy, momentum = [], []
    for q, v in zip(configurations, rates, strict=True):
        energy.append(
            pin.computeKineticEnergy(model, data, q, v) + pin.computePotentialEnergy(model, data, q)
        )
        momentum.append(pin.computeCentroidalMomentum(model, data, q, v).angular.copy())
    power = (walk.efforts * walk.velocities)[1:-1].sum(axis=1)
    power += (rotation[1:-1].apply(spin) * np.gradient(momentum, 1e-3, axis=0)).sum(axis=1)
    assert cumulative_trapezoid(power, dx=1e-3) == pytest.approx(np.subtract(energy[1:], energy[0]), abs=0.02)
    assert np.ptp(energy) > 3.0
    assert walk.velocities[1:-1] == pytest.approx(np.gradient(walk.joints, 1e-3, axis=0)[1:-1], abs=1e-3)


@pytest.mark.parametrize(
    ("ground", "rise"),
    [
        (Ground(slope=0.25), 0.04),
        (Ground(slope=-0.25), -0.04),
        (Ground(stair=0.15), 0.15),
        (Ground(stair=-0.15), -0.15),
    ],
)
def test_on_a_slope_and_on_stairs_loaded_feet_lie_still_each_a_step_above_the_last(ground, rise):
    walk = kinematic_walk(5.0, 100.0, ground=ground)
    com, _, soles = placed_by_the_truth(walk)
    loaded = walk.wrenches[..., 2] > 0
    assert np.abs(np.diff(soles, axis=0)[loaded[1:] & loaded[:-1]]).max() < 1e-9
    assert soles[loaded][:, 0, 2] == pytest.approx(-np.sin(ground.slope))
    assert soles[430, 0, 2, 3] - soles[430, 1, 2, 3] == pytest.approx(rise, abs=1e-3)
    forces, torques = (
        np.einsum("nfij,nfj->nfi", soles[..., :3, :3], part) for part in np.split(walk.wrenches, 2, 2)
    )
    assert np.abs((torques + np.cross(soles[..., :3, 3] - com[:, None], forces)).sum(axis=1)).max() < 0.05


def test_on_a_slippery_floor_a_foot_skids_as_it_takes_the_load():
    walk = kinematic_walk(3.0, 100.0, ground=Ground(slip=0.02))
    left = placed_by_the_truth(walk)[2][:, 0, :3, 3]
    assert left[280] - left[260] == pytest.approx([0.02, 0, 0])
    assert walk.wrenches[261:280, 0, 2].min() > 0


def test_a_payload_weighs_on_the_feet_and_is_not_in_the_urdf():
    walk = kinematic_walk(0.1, 100.0, payload=6.0)
    assert walk.wrenches[0, :, 2].sum() == pytest.approx(64.0 * GRAVITY)
    assert Estimator(walk.urdf, walk.parameters).kinematics.mass == pytest.approx(58.0)


def test_standing_is_quite_still_and_mid_walk_is_on_one_foot():
    for standing in (kinematic_walk(2.0, 100.0, stand=2.0), kinematic_walk(3.0, 100.0, stand=2.0)):
        assert np.abs(standing.gyro[:200]).max() < 1e-6
        assert np.abs(standing.accel[:200] - GRAVITY * UP).max() < 1e-3
    moving = kinematic_walk(0.5, 100.0, stand=0.0)
    assert moving.wrenches[0, :, 2].min() == 0
    assert moving.linear_velocity[:, 0].mean() > 0.1


def test_noise_has_the_size_asked_for_and_follows_its_seed(walk):
    noisy = walk.with_noise(0.02, 0.5, (0.01, 0.0, -0.01), seed=3)
    assert (noisy.gyro - walk.gyro).mean(axis=0) == pytest.approx([0.01, 0, -0.01], abs=1e-3)
    assert (noisy.gyro - walk.gyro).std(axis=0) == pytest.approx([0.02] * 3, rel=0.05)
    assert (noisy.accel - walk.accel).std(axis=0) == pytest.approx([0.5] * 3, rel=0.05)
    assert np.array_equal(noisy.accel, walk.with_noise(0.02, 0.5, seed=3).accel)
    assert not np.array_equal(noisy.accel, walk.with_noise(0.02, 0.5, seed=4).accel)
    biased = walk.with_noise(accel_bias=(0.1, 0.0, -0.2))
    assert np.allclose(biased.accel - walk.accel, [0.1, 0.0, -0.2])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"duration": 0.0}, "duration"),
        ({"duration": 2.0, "rate": float("nan")}, "rate"),
        ({"duration": 4.0, "turn": 3.0}, "rad a step"),
        ({"duration": 1.5, "turn": 0.1}, "cannot turn"),
    ],
)
def test_an_impossible_walk_is_refused(arguments, cause):
    with pytest.raises(TiltEstimatorError, match=cause):
        kinematic_walk(**arguments)


def test_it_needs_neither_mujoco_nor_rosbags():
    code = (
        "import sys; from tilt_estimator_ros.sim.kinematic import kinematic_walk; kinematic_walk(0.1); "
        "print(sorted({'mujoco', 'rosbags', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=60, check=True
    )
    assert done.stdout.strip() == "[]"
