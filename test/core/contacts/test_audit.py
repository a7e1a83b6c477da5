"""Torques that are of no use are named, with a cure that works, and stillness stands in for them."""

from dataclasses import replace

import numpy as np
import pytest
from footless import G, Run, trot, walk, worn

from tilt_estimator_ros.sim.body import Body

KNEES = ("LLEG_JOINT3", "RLEG_JOINT3")


def times(factor, joints=None):
    recording = worn(walk())
    chosen = [joints is None or name in joints for name in recording.joint_names]
    return replace(recording, efforts=recording.efforts * np.where(chosen, factor, 1.0))


@pytest.mark.parametrize(
    ("factor", "joints", "words"),
    [
        (0.0, None, "torques are all zero"),
        (np.nan, None, "torques are missing or NaN"),
        (1e30, None, "torques are missing or NaN"),
        (np.nan, [f"LLEG_JOINT{i}" for i in range(4)], "LLEG_JOINT2, LLEG_JOINT3 are missing or NaN"),
        (-1.0, KNEES[:1], "torques of LLEG_JOINT3 are reversed"),
    ],
)
def test_torques_that_no_parameter_mends_are_named_and_the_odometry_goes_on(factor, joints, words):
    run = Run(times(factor, joints), "effort", until=4.0)
    assert words in run.estimates[-1].reason
    assert run.fault == ("error", run.estimates[-1].reason, "contact.source: kinematics")
    assert not run.good[run.time > 3.2].any()
    assert run.drift < 0.02


@pytest.mark.parametrize(
    ("factor", "words"),
    [(-1.0, "are reversed"), (0.4, "amperes"), (0.05, "amperes"), (1e3, "amperes"), (-0.2, "reversed, and")],
)
def test_a_wrong_sign_or_unit_is_named_and_its_cure_works(factor, words):
    run = Run(times(factor), "effort", until=4.0)
    assert words in run.estimates[-1].reason
    assert not run.good[run.time > 1.7].any()
    name, value = run.fault.cure.split(": ")
    assert float(value) * factor == pytest.approx(1.0, abs=0.2)
    cured = Run(times(factor), "effort", {name: value}, until=3.2)
    assert cured.fault is None
    assert cured.good[cured.settled].all()


def test_a_smaller_error_of_scale_as_on_a_harness_only_warns():
    run = Run(replace(trot(), efforts=0.62 * trot().efforts), "effort", until=2.5)
    assert run.fault.severity == "warning"
    assert run.good[-1]


def test_one_missing_torque_in_a_leg_of_six_joints_is_made_up_for():
    run = Run(times(np.nan, KNEES[:1]), "effort", until=4.0)
    assert run.fault is None
    assert run.misplaced < 0.01
    assert run.good[run.settled].all()


@pytest.mark.parametrize(("factor", "end"), [(np.nan, 1.8), (-1.0, 2.3)])
def test_a_fault_ends_once_the_torques_fit_again(factor, end):
    recording = walk()
    run = Run(
        replace(recording, efforts=np.where(recording.time < end, factor, 1)[:, None] * recording.efforts),
        "effort",
    )
    assert "torques" in run.estimates[round(200 * end) - 1].reason
    assert run.fault is None
    assert run.good[-1]


def test_legs_that_step_in_the_air_are_no_fault():
    recording = walk()
    body = Body(recording.urdf, recording.parameters)
    rates = np.pad(recording.velocities, ((0, 0), (6, 0)))
    states = zip(recording.joints, rates, np.gradient(rates, recording.time, axis=0), strict=True)
    efforts = np.array(
        [body.efforts(np.r_[0, 0, 0, 0, 0, 0, 1, q], v, a, np.zeros((2, 6))) for q, v, a in states]
    )
    hanging = replace(
        recording, efforts=efforts, gyro=0 * recording.gyro, accel=0 * recording.accel + [0, 0, G]
    )
    run = Run(worn(hanging, friction=3.0, offset=1.0), "effort")
    assert run.fault is None
    assert not run["contacts"].any()


def test_a_spike_in_the_torques_is_no_fault():
    efforts = walk().efforts.copy()
    efforts[::70] *= 300.0
    run = Run(replace(walk(), efforts=efforts), "effort")
    assert not any("torques" in reason for reason in run["reason"])
    assert run.drift < 0.02
