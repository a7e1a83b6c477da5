"""`contact.source: kinematics`: a foot supports while it is low and stands still by the IMU."""

from dataclasses import replace

import numpy as np
import pytest
from footless import G, Run, hops, trot, walk, without_ankle_roll, worn
from scipy.optimize import minimize

from tilt_estimator_ros import Estimator, Parameters
from tilt_estimator_ros.core import estimator as core
from tilt_estimator_ros.core.contacts.point import pivot
from tilt_estimator_ros.core.sample import Sample


@pytest.mark.parametrize(
    "recording",
    [
        lambda: walk(payload=10.0),
        lambda: walk(stand=0.0, stair=0.14),
        lambda: walk(stair=-0.14),
        lambda: walk(slope=-0.2),
        lambda: without_ankle_roll(walk()),
        trot,
    ],
    ids=["payload", "upstairs from mid-step", "downstairs", "slope", "five joints", "ball feet"],
)
def test_it_follows_a_walk(recording):
    run = Run(worn(recording()), "kinematics")
    assert run.velocity_error < 0.012
    assert run.drift < 0.015
    assert run.misplaced < 0.05
    assert run.good[run.settled].all()


def test_on_a_stair_the_higher_foot_carries_while_the_lower_one_swings():
    run = Run(walk(stand=0.0, stair=0.14), "kinematics")
    just_lifted = (np.roll(run.true_loads, 20, axis=0) == 0) & (np.roll(run.true_loads, 50, axis=0) > 0)
    assert just_lifted[run.settled].sum() > 100
    assert not run["contacts"][run.settled][just_lifted[run.settled]].any()


def test_in_a_jump_no_foot_is_down_and_the_estimate_stays_good():
    run = Run(hops(), "kinematics")
    flying = (
        np.convolve(run.true_loads.sum(axis=1) > 0, np.ones(50), "full")[: len(run.time)] == 0
    ) & run.settled
    assert flying.mean() > 0.2
    assert not run["contacts"][flying].any()
    assert run.good[flying].all()
    assert run.velocity_error < 0.05
    assert run.drift < 0.06


def test_it_finds_the_feet_from_a_tilt_that_is_far_off():
    recording = walk(stand=0.0, stair=0.14)
    estimator = Estimator(recording.urdf, recording.parameters.updated({"contact.source": "kinematics"}))
    estimator.reset((1.0, 0.0, -0.3))
    for row in zip(recording.time, recording.gyro, recording.accel, recording.joints, strict=True):
        estimate = estimator.step(*row)
    assert estimate.tilt == pytest.approx(recording.tilt[-1], abs=0.02)
    assert estimate.linear_velocity == pytest.approx(recording.linear_velocity[-1], abs=0.03)


def test_when_no_foot_stands_still_it_says_that_it_cannot_tell():
    """The robot hangs at rest, and both legs start to swing, one against the other."""
    recording = walk(stand=9.0)
    swing = 0.3 * np.sin(6.0 * np.maximum(recording.time - 2.0, 0.0))
    hips = [{"LLEG_JOINT2": 1.0, "RLEG_JOINT2": -1.0}.get(name, 0.0) for name in recording.joint_names]
    run = Run(replace(recording, joints=recording.joints + np.outer(swing, hips)), "kinematics")
    assert run.good[390]
    assert not run.good[run.time > 2.3].any()
    assert any("no foot stands still" in reason for reason in run["reason"])
    assert run["velocity_sigma"][run.time > 2.5].min() > 5 * run["velocity_sigma"][390]


def test_a_robot_that_lies_still_on_its_back_is_good_with_no_foot_down():
    recording = walk(stand=9.0)
    run = Run(replace(recording, accel=0 * recording.accel + [G, 0, 0]), "kinematics", until=2.0)
    assert not run["contacts"].any()
    assert run.good[-1]


def test_the_pivot_is_the_point_that_moves_least():
    drift, spin = np.random.default_rng(0).normal(size=(2, 3))
    least = minimize(lambda s: np.sum((drift + np.cross(spin, [*s, 0])) ** 2) + 0.3 * s @ s, [0, 0]).x
    arguments = tuple(drift.tolist()), tuple(spin.tolist()), 0.3
    assert pivot(*arguments) == pytest.approx([*least, 0], abs=1e-5)


def test_a_back_that_many_points_share_is_still_shown_as_down():
    corners = "".join(
        f'<collision><origin xyz="{0.1 * x} {0.1 * y} 0"/><geometry><sphere radius="0.03"/></geometry></collision>'
        for x in range(4)
        for y in range(4)
    )
    urdf = f'<robot name="raft"><link name="raft">{corners}</link><link name="foot"/>'
    urdf += '<joint name="leg" type="continuous"><parent link="raft"/><child link="foot"/>'
    urdf += '<origin xyz="-1 0 0.3"/></joint></robot>'
    estimator = core.Estimator(
        urdf, Parameters({"mass": 9, "feet": ["foot"], "contact.source": "kinematics"})
    )
    for tick in range(150):
        snapshot = estimator.advance(tick / 100, Sample((0.0, 0.0, 0.0), (0.0, 0.0, G), (0.0,), [None]))
    assert [link for link, _ in snapshot.support.others] == ["raft"] * 16
