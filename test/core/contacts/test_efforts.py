"""`contact.source: effort`, against the wrenches and the motion that made the torques."""

import copy
import re
from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest
from footless import G, Run, hops, trot, walk, without_ankle_roll, worn

from tilt_estimator_ros import Estimator, Parameters
from tilt_estimator_ros.core.contacts.torques.friction import Friction
from tilt_estimator_ros.model.dynamics import Dynamics
from tilt_estimator_ros.sim.body import Body


def load_error(run):
    """RMS, as a share of the weight."""
    return np.sqrt(np.mean((run["loads"] - run.true_loads) ** 2)) / run.weight


@pytest.mark.parametrize("link", ["imu_link", "BODY"], ids=["above the waist", "on the root"])
def test_the_dynamics_from_the_imu_are_those_from_the_true_base(link):
    recording, random = walk(), np.random.default_rng(0)
    parameters = recording.parameters.updated(
        {"imu.frame": link, "imu.xyz": [0.1, -0.2, 0.3], "imu.rpy": [1.0, 2.0, 3.0]}
    )
    dynamics = Dynamics(Estimator(recording.urdf, parameters).kinematics, parameters)
    body = Body(recording.urdf, parameters)
    model, data = body.model, body.data
    model.gravity.linear = np.array([0.0, 0.0, -G])
    q = pin.integrate(model, pin.neutral(model), random.normal(size=model.nv))
    v, a = random.normal(0, 3, (2, model.nv))
    pin.forwardKinematics(model, data, q, v, a)
    shift = pin.SE3(pin.rpy.rpyToMatrix(1.0, 2.0, 3.0), np.array([0.1, -0.2, 0.3]))
    up = (pin.updateFramePlacement(model, data, body.imu) * shift).rotation[2]
    twist, rate = (
        shift.actInv(get(model, data, body.imu)) for get in (pin.getFrameVelocity, pin.getFrameAcceleration)
    )
    accel = rate.linear + np.cross(twist.angular, twist.linear) + G * up
    imu = (tuple(each.tolist()) for each in (twist.angular, accel, rate.angular))
    assert dynamics.needed(q[7:], v[6:], a[6:], *imu) == pytest.approx(
        pin.rnea(model, data, q, v, a), abs=1e-6
    )


def test_exact_torques_give_the_sensors_forces_and_centre_of_pressure():
    run, sensed = Run(walk(), "effort"), Run(walk(), "wrench")
    assert load_error(run) < 0.02
    assert np.sqrt(np.mean((run.forces - sensed.forces) ** 2)) < 0.015 * run.weight
    assert np.median(np.linalg.norm(run["anchor"] - sensed["anchor"], axis=1)) < 0.004
    assert run.misplaced == 0


@pytest.mark.parametrize(
    "recording",
    [
        lambda: walk(payload=10.0),
        lambda: walk(stand=0.0, stair=0.14),
        lambda: walk(slope=-0.2),
        lambda: without_ankle_roll(walk()),
    ],
    ids=["payload", "stairs", "slope", "five joints"],
)
def test_it_copes_with_friction_offsets_and_scale_errors(recording):
    run = Run(worn(recording()), "effort")
    assert run.velocity_error < 0.012
    assert run.drift < 0.01
    assert run.misplaced < 0.01
    assert run.good[run.settled].all()
    assert run.fault is None


@pytest.mark.parametrize("fault", ["none", "NaN", "zero", "spikes", "absurd"])
def test_velocities_are_optional_and_bad_ones_do_no_harm(fault):
    recording = walk()
    hit = np.random.default_rng(0).random(recording.velocities.shape) < 0.02
    velocities = {
        "none": None,
        "NaN": recording.velocities * np.nan,
        "zero": recording.velocities * 0,
        "spikes": recording.velocities + 40.0 * hit,
        "absurd": np.where(hit, np.inf, recording.velocities),
    }[fault]
    assert load_error(Run(replace(recording, velocities=velocities), "effort", until=3.0)) < 0.02


def test_a_joint_that_wraps_by_a_whole_turn_is_no_jolt():
    recording = walk()
    wrapped = replace(recording, joints=recording.joints % (2 * np.pi), velocities=None)
    assert load_error(Run(wrapped, "effort", until=3.0)) < 0.02


@pytest.mark.parametrize("source", ["effort", "kinematics"])
def test_a_robot_with_no_joints_stands_on_its_one_foot(source):
    urdf = '<robot name="post"><link name="post"/></robot>'
    values = {"mass": 3, "feet": ["post"], "post.sole_xyz": [0, 0, -0.5], "contact.source": source}
    estimator = Estimator(urdf, Parameters(values))
    for time in np.arange(0, 2.0, 0.01):
        estimate = estimator.step(time, (0, 0, 0), (0, 0, G), [], efforts=[])
    assert estimate.loads == pytest.approx([3 * G], rel=0.05)


def test_velocities_make_up_for_joints_that_are_stamped_unevenly():
    recording = walk()
    early = np.random.default_rng(0).normal(0, 0.001, (len(recording.time), 1))
    uneven = replace(recording, joints=recording.joints + early * recording.velocities)
    errors = [
        load_error(Run(each, "effort", until=3.5)) for each in (uneven, replace(uneven, velocities=None))
    ]
    assert errors[0] < min(0.025, 0.5 * errors[1])


def test_friction_is_learnt_from_the_leg_that_swings():
    """Offsets average out, a level is bounded, and the other leg carries the robot."""
    friction, levels = Friction([[0, 1], [2]], 5.0), np.array([2.0, 9.0, 3.0])
    for time in np.arange(0, 8, 0.01):
        velocities = [float(3.0 * np.sin(10 * time))] * 3
        surplus = levels * np.sign(velocities) + 1.0 - friction.torques(velocities)
        friction.learn(0.01, 0, velocities, surplus.tolist())
    assert friction.torques([1.0] * 3) == pytest.approx([2.0, 5.0, 0.0], abs=0.3)


def test_three_joints_and_ball_feet_that_roll():
    run = Run(trot(), "effort")
    assert run.velocity_error < 0.01
    assert run.drift < 0.01
    assert run.misplaced < 0.01
    as_points = {f"{foot}.ball_radius": 0.0 for foot in trot().parameters["feet"]}
    assert Run(trot(), "effort", as_points).drift > 0.04


def test_no_foot_is_down_in_flight():
    run = Run(hops(), "effort")
    flying = np.convolve(run.true_loads.sum(axis=1) > 0, np.ones(8), "full")[: len(run.time)] == 0
    assert flying.mean() > 0.2
    assert not run["contacts"][flying & run.settled].any()
    assert run.velocity_error < 0.04
    assert run.drift < 0.04
    assert run.fault is None


def held_still(bend, left_share, hanging=False):
    """The last estimate for the HRP model on knees bent this far, its hips moved so that the feet share the load."""
    recording = walk()
    body = Body(recording.urdf, recording.parameters)
    q, rest = pin.neutral(body.model), np.zeros(body.model.nv)
    q[7 + body.legs[:, 2:5]] = -bend / 2, bend, -bend / 2
    shares = np.array([left_share, 1 - left_share])
    for _ in range(30):
        com = pin.centerOfMass(body.model, body.data, q)
        soles = [pin.updateFramePlacement(body.model, body.data, sole).translation for sole in body.soles]
        x, y, _ = com - shares @ soles
        q[7 + body.legs[:, [1, 5]]] += y, -y
    wrenches = np.outer(shares, [0, 0, 1, y, -x, 0]) * body.mass * G * (not hanging)
    efforts = body.efforts(q, rest, rest, wrenches) + np.random.default_rng(0).normal(0, 2.0, len(q) - 7)
    estimator = Estimator(recording.urdf, recording.parameters.updated({"contact.source": "effort"}))
    for time in np.arange(0, 2.0, 0.01):
        estimate = estimator.step(time, (0, 0, 0), (0, 0, G), q[7:], efforts=efforts)
    return estimate


@pytest.mark.parametrize("left_share", [0.5, 0.75, 0.0])
def test_on_straight_knees_the_whole_body_s_balance_tells_the_loads(left_share):
    estimate = held_still(0.0, left_share)
    assert np.array(estimate.loads) / (58.0 * G) == pytest.approx([left_share, 1 - left_share], abs=0.12)
    assert estimate.status.value == "good"


def test_a_robot_that_hangs_with_bent_knees_has_no_foot_down():
    estimate = held_still(0.6, 0.5, hanging=True)
    assert not any(estimate.contacts)
    assert estimate.status.value == "degraded"
    assert "carry no weight: the robot hangs" in estimate.reason


@pytest.mark.parametrize(
    ("element", "values"), [("<inertia [^>]*>", {}), ("<inertial>.*?</inertial>", {"mass": 58})]
)
def test_a_urdf_without_inertias_or_even_masses_still_works(element, values):
    bare = replace(walk(), urdf=re.sub(element, "", walk().urdf, flags=re.DOTALL))
    run = Run(bare, "effort", values)
    assert run.velocity_error < 0.01
    assert run.misplaced < 0.01
    assert run.good[run.settled].all()


def test_a_force_sensor_s_frame_and_sign_do_not_apply_to_estimated_wrenches():
    values = {"left_foot.wrench_scale": -1.0, "right_foot.sensor_rpy": [3.14, 0.0, 0.0]}
    assert load_error(Run(walk(), "effort", values, until=0.5)) < 0.02


@pytest.mark.parametrize("source", ["effort", "kinematics"])
def test_a_copy_goes_on_alike_through_lost_joints_and_a_gap(source):
    recording, run = walk(), Run(walk(), source, until=2.5)
    ends = []
    for estimator in (copy.deepcopy(run.estimator), run.estimator):
        for row in [*range(500, 540), *range(620, 660)]:
            joints = None if 510 <= row < 520 else recording.joints[row]
            imu = recording.time[row], recording.gyro[row], recording.accel[row]
            estimate = estimator.step(*imu, joints, efforts=recording.efforts[row])
            assert any(estimate.contacts) == (joints is not None)
        ends.append(estimate.position)
    assert ends[0] == ends[1]
