"""The velocity y_v, and the anchor's four modes."""

import numpy as np
import paper
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation
from stilts import IMU_ON_CHEST, Motion, degrees_between

from tilt_estimator_ros import Estimator
from tilt_estimator_ros.core.contacts.wrench import Load
from tilt_estimator_ros.core.paper.anchor import leg_step
from tilt_estimator_ros.model.urdf import parse_urdf

PAPER = {"gyro_bias.enabled": False, "gains.gamma": 2.0}


def test_the_reduced_form_is_the_paper_s_formula_with_a_sliding_cop_and_changing_weights():
    """Any smooth motion will do, since this is an identity. The control frame has the first sole's axes."""
    random = np.random.default_rng(0)
    place, drift, angles, spin, spot, slide = random.normal(size=(6, 2, 3))
    y_g, h = random.normal(size=3), 1e-6

    def at(t):
        turns = Rotation.from_rotvec(angles + t * spin)
        weights = np.array([0.3 + 2 * t, 0.7 - 2 * t])
        return place + t * drift, turns, weights, place + t * drift + turns.apply(spot + t * slide)

    (p0, R0, w0, r0), (_, R, w, r), (p1, R1, w1, r1) = at(-h), at(0.0), at(h)
    c_R, c_p0, c_p1 = R[0].inv().as_matrix(), R0[0].inv().apply(-w0 @ r0), R1[0].inv().apply(-w1 @ r1)
    c_omega = (R0[0] * R1[0].inv()).as_rotvec() / (2 * h)
    by_weights, by_sliding = (w1 - w0) @ r / (2 * h), w @ R.apply(slide)
    v_a = c_R @ (by_weights + by_sliding)
    expected = paper.moving_anchor_velocity(y_g, c_R, c_R @ (-w @ r), (c_p1 - c_p0) / (2 * h), c_omega, v_a)

    turn = tuple(Rotation.from_rotvec(2 * h * y_g).as_quat())
    before, after = (
        [(tuple(p[i]), tuple(R[i].as_quat())) for i in range(2)] for p, R in ((p0, R0), (p1, R1))
    )
    steps = [leg_step(turn, before[i], after[i], tuple(spot[i]))[1] for i in range(2)]
    np.testing.assert_allclose(w @ steps / (2 * h), expected, atol=2e-5)
    assert min(np.linalg.norm(by_weights), np.linalg.norm(by_sliding)) > 0.1


@pytest.mark.parametrize("mode", ["cop", "measured_force", "desired_force", "fixed"])
def test_y_v_is_exact_with_a_moving_anchor_and_flexing_ankles(mode):
    run = Motion(
        2.5, 1000.0, stand=-2.0, chest=True, mounting=(1.0, 2.0, 3.0), foot_roll=0.2, turn_rate=0.3
    ).sample()
    result = run.estimate(PAPER | {"anchor.mode": mode}, desired_forces=np.linalg.norm(run.wrenches, axis=2))
    imu = Rotation.from_rotvec(run.gyro[1:] / 1000.0)
    mean = 0.5 * (run.imu_velocity[1:] + imu.inv().apply(run.imu_velocity[:-1]))
    measured = np.array([each.anchor_velocity_measurement for each in result.estimates[1:]])
    np.testing.assert_allclose(measured, mean, atol=2e-5)
    assert np.ptp(result["shares"][:, 0]) == 1.0


def test_the_anchor_moves_continuously_unless_it_is_fixed():
    run = Motion(3.0, 1000.0, stand=-2.0).sample()
    moves = {
        mode: np.diff(run.estimate({"anchor.mode": mode})["anchor"][500:], axis=0)
        for mode in ("cop", "fixed")
    }
    assert np.linalg.norm(moves["cop"], axis=1).max() < 0.015
    assert np.linalg.norm(moves["fixed"], axis=1).max() > 0.2


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("cop", (0.015, 0.04)),
        ("measured_force", (0, 0.04)),
        ("desired_force", (0, -0.05)),
        ("fixed", (0, 0.1)),
    ],
)
def test_where_each_mode_puts_the_anchor(mode, expected):
    run = Motion(0.1, stand=9.0).sample()
    run.wrenches[:] = [[0, 0, 420, 0, -21, 0], [0, 0, 180, 0, 12, 0]]
    result = run.estimate({"anchor.mode": mode}, desired_forces=np.tile([100, 300], (40, 1)))
    np.testing.assert_allclose(result["anchor"][-1], [*expected, 0.0], atol=1e-6)


@pytest.mark.parametrize("mode", ["desired_force", "fixed"])
def test_two_modes_need_no_force_sensor(mode):
    run = Motion(2.0, stand=9.0).sample()
    estimator = Estimator(run.urdf, run.parameters.updated({"anchor.mode": mode}))
    for time, gyro, accel, joints in zip(run.time, run.gyro, run.accel, run.joints, strict=True):
        estimate = estimator.step(
            time, gyro, accel, dict(zip(run.names, joints, strict=True)), [None] * 2, [1e3, 0]
        )
    assert estimate.status.value == "good"
    np.testing.assert_allclose(estimate.anchor, [0, 0.1, 0], atol=1e-6)


def measured(contact, wrench, sensor=((0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0))):
    contact.measure(wrench, sensor, (0.0, 0.0, 0.0, 1.0), (0.0, 0.0, 1.0))
    return contact


def test_contact_has_hysteresis():
    contact = Load(15.0, 10.0, 0.1, 1.0)
    loads = [0, 14, 16, 30, 11, 9, 14]
    assert [measured(contact, (0, 0, load, 0, 0, 0)).down for load in loads] == [0, 0, 1, 1, 1, 0, 0]


def test_the_cop_is_the_wrench_moved_to_the_sole_and_is_bounded():
    force, cop, place = (
        np.array([30.0, -20.0, 400.0]),
        np.array([0.04, -0.02, 0.0]),
        np.array([0.01, 0.0, 0.1]),
    )
    turn = Rotation.from_rotvec([0.3, 2.0, -1.0])
    wrench = -np.r_[turn.inv().apply(force), turn.inv().apply(np.cross(cop - place, force))]
    sensor, wrench = (tuple(place.tolist()), tuple(turn.as_quat().tolist())), wrench.tolist()
    np.testing.assert_allclose(measured(Load(15.0, 10.0, 0.1, -1.0), wrench, sensor).cop, cop, atol=1e-12)
    assert measured(Load(15.0, 10.0, 0.1, 1.0), (0, 0, 20, 50, 0, 0)).cop == pytest.approx((0, 0.1, 0))


def test_without_the_bias_the_whole_estimator_is_the_paper_s():
    """With an initial error, a bias and a slip, each of which the extensions would act on."""
    run = (
        Motion(3.0, 500.0, stand=-2.0, chest=True, turn_rate=0.2, slip=(0.6, 0.3, 0.05))
        .sample()
        .noisy(0, 0, 0.01)
    )
    yaws, first = run.rotation.as_euler("ZYX")[:, 0], (0.0, 0.6, 0.8)
    values = PAPER | {"anchor.mode": "desired_force"}
    forces = np.linalg.norm(run.wrenches, axis=2)
    result = run.estimate(values, first_tilt=first, desired_forces=forces, yaw=yaws)

    model = parse_urdf(run.urdf).pinocchio_model()
    imu = model.getFrameId("chest"), pin.SE3(np.eye(3), IMU_ON_CHEST)
    soles = [(model.getFrameId(foot), pin.SE3.Identity()) for foot in run.parameters["feet"]]
    plain = paper.PlainEstimator(model, imu, soles, (5.0, 9.8, 2.0), np.array(first))
    joints = run.joints[:, [run.names.index(name) for name in list(model.names)[2:]]]
    for i, estimate in enumerate(result.estimates):
        _, R_base, _, _ = plain.step(
            0.002 if i else 1e-12, run.gyro[i], run.accel[i], joints[i], forces[i], yaws[i]
        )
        np.testing.assert_allclose(
            [estimate.imu_velocity, estimate.intermediate_tilt], plain.state[:2], atol=1e-3
        )
        assert degrees_between(np.array(estimate.tilt), plain.state[2]) < 0.05
    assert (
        Rotation.from_matrix(R_base).inv() * Rotation.from_quat(estimate.orientation_xyzw)
    ).magnitude() < 2e-4
    assert result.tilt_deg[0] > 30
