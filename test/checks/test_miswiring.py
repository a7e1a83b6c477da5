"""Mistakes that could leave a wrong estimate looking healthy, or draw the wrong advice."""

import random
from dataclasses import replace

import numpy as np
import pytest
from acrobatics import Acrobat
from miswired import (
    SOURCES,
    Outcome,
    changed,
    configured,
    judge,
    log_of_run,
    mistakes,
    only_error,
    settings_of,
    standing,
    turned,
    walk,
)
from scipy.spatial.transform import Rotation
from stilts import G

from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.report.scoring import tilt_error


def joints(change, *names):
    return lambda log: changed("joints", change, [log.names.index(name) for name in names])(log)


def vibrating(log):
    shake = 25.0 * np.sin(2 * np.pi * 37.0 * log.time)[:, None]
    return replace(log, accel=(log.accel + shake).clip(-2 * G, 2 * G))


PITCHES = [f"{side}LEG_JOINT{number}" for side in "LR" for number in (2, 3, 4)]
CASES = {
    "gyro z negated": (changed("gyro", np.negative, 2), "the gyro's z axis is negated", {}),
    "gyro halved": (
        changed("gyro", lambda v: 0.5 * v),
        "its scale",
        {"imu.gyro_scale": pytest.approx(2, rel=0.05)},
    ),
    "gyro empty": (changed("gyro", np.zeros_like), "imu.gyro_scale", {}),
    "slow simulator": (lambda log: replace(log, pace=2.0), "clock runs 2 times as fast", {}),
    "accel x negated": (changed("accel", np.negative, 0), "the accelerometer's x axis is negated", {}),
    "pitches reversed": (joints(np.negative, *PITCHES), f"the joints {', '.join(PITCHES)} are reversed", {}),
    "hip stuck": (joints(lambda v: v[0], "LLEG_JOINT2"), "LLEG_JOINT2 is stuck", {}),
    "sensor dead": (
        changed("wrenches", np.zeros_like, 1),
        "right_foot/wrench: the sensor reads at most 0 N",
        {},
    ),
    "sensors zeroed": (changed("wrenches", lambda v: v - v[50]), "zeroed under load", {}),
    "one sensor's unit": (
        changed("wrenches", lambda v: 5.0 * v, 0),
        "left_foot/wrench: under the robot",
        {"left_foot.wrench_scale": pytest.approx(0.2, rel=0.05)},
    ),
    "clipped": (vibrating, "clipping", {}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_cause_is_named_and_a_cure_is_given_only_if_there_is_one(case):
    make, words, cure = CASES[case]
    outcome = Outcome(make(walk()))
    assert outcome.errors
    assert all(words in each.text and settings_of(each) == cure for each in outcome.errors), outcome.errors
    assert not outcome.good[outcome.time > 6.5].any()


def test_a_seeded_part_of_the_sweep_misses_nothing_that_spoils_the_estimate():
    log = walk(13.0, 1.0, 1.6)
    verdicts = {each.name: judge(log, each) for each in random.Random(1).sample(list(mistakes(log)), 8)}
    spoiling = {name: verdict for name, verdict in verdicts.items() if verdict.spoils}
    assert len(spoiling) >= 3
    assert [name for name, verdict in spoiling.items() if verdict.missed or not verdict.named] == []


@pytest.mark.parametrize(
    ("words", "source"),
    [("lacks the turning term", each) for each in SOURCES[:2]]
    + [("gives only gravity", each) for each in SOURCES],
)
def test_a_simulator_s_accelerometer_is_named_as_the_accelerometer(words, source):
    run = Acrobat(10.0, 100.0, speed=0.8, turn_rate=0.6).sample()
    accel = G * run.tilt if "gravity" in words else run.accel - np.cross(run.gyro, run.imu_velocity)
    error = only_error(Outcome(log_of_run(replace(run, accel=accel).noisy(), source)))
    assert f"the accelerometer {words}" in error.text
    assert error.cure == ""


def test_an_imu_that_is_upside_down_on_a_robot_that_only_stands_gets_no_line_to_paste():
    error = only_error(Outcome(turned(Rotation.from_euler("x", np.pi))(standing())))
    assert "record the robot walking" in error.text
    assert error.cure == ""


def test_two_mistakes_at_once_are_both_named():
    log = walk(5.0, turn=0.2)
    outcome = Outcome(replace(log, gyro=np.degrees(log.gyro), accel=log.accel / G))
    assert {name for each in outcome.errors for name in settings_of(each)} == {
        "imu.gyro_scale",
        "imu.accel_scale",
    }


def test_an_imu_that_faces_backwards_is_good_and_wrong_for_under_half_a_second():
    log = turned(Rotation.from_euler("z", np.pi))(walk())
    outcome = Outcome(log)
    poses = np.array([(0.0, *each.position, *each.orientation_xyzw) for each in outcome.estimates])
    wrong = np.degrees(tilt_error(log.truth, poses)) > 3.0
    assert np.sum(wrong & outcome.good) / 100.0 < 0.5
    assert "by 180 degrees" in only_error(outcome).text


def bowing(duration):
    """It stands, bends its chest by 25 degrees and back from 2 s to 4 s, and stands again."""
    log, column = standing(duration), standing(duration).names.index("CHEST_JOINT1")
    angle = np.radians(25.0) * np.sin(0.5 * np.pi * (log.time - 2.0).clip(0.0, 2.0)) ** 4
    posed = changed("joints", lambda v: v + angle, column)(log)
    kinematics = Kinematics(log.urdf, log.parameters)
    roots = [kinematics.posture(tuple(row)).root for row in posed.joints.tolist()]
    to_root = Rotation.from_quat([turn for _, turn in roots]).inv()
    place = -to_root.apply([position for position, _ in roots])
    accel = np.gradient(np.gradient(place, 0.01, axis=0), 0.01, axis=0) + to_root[0].apply(log.accel)
    return replace(
        posed, gyro=log.gyro + np.gradient(angle, 0.01)[:, None] * [0, 1, 0], accel=to_root.inv().apply(accel)
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda log: configured(log, {"imu.frame": "BODY"}), "Set imu.frame: imu_link"),
        (joints(np.negative, "CHEST_JOINT1"), "CHEST_JOINT1 is reversed"),
    ],
)
def test_a_finding_stays_while_the_robot_does_nothing_that_could_show_it(make, words):
    outcome = Outcome(make(bowing(20.0)))
    assert words in str(only_error(outcome))
    assert not outcome.good[outcome.time > 15.0].any()


def test_a_finding_goes_once_the_same_motion_fits():
    log = walk(17.0)
    outcome = Outcome(changed("gyro", lambda v: np.where(log.time < 9.0, -v, v), 2)(log))
    assert any("z axis is negated" in line for line in outcome.said)
    assert not outcome.good[(outcome.time > 7.5) & (outcome.time < 9.0)].any()
    assert outcome.errors == []
    assert outcome.good[-100:].all()


def test_a_fault_that_no_simple_mistake_explains_is_a_finding_all_the_same():
    log = walk()
    scrambled = np.random.default_rng(0).normal(size=(3, 3))
    error = only_error(Outcome(replace(log, gyro=log.gyro @ scrambled)))
    assert "the legs and the IMU disagree" in error.text
    assert error.cure == ""


def test_a_bias_past_the_limit_is_named_and_one_within_it_is_not():
    error = only_error(Outcome(changed("gyro", lambda v: v + 0.06, 2)(standing())))
    assert "gyro_bias.limit" in error.text
    assert settings_of(error) == {"imu.gyro_offset": pytest.approx([0.002, 0.002, 0.062], abs=0.001)}
    assert Outcome(changed("gyro", lambda v: v + 0.03, 2)(standing())).problems == []


def test_feet_that_have_no_sensors_in_mode_fixed_point_to_the_contact_source():
    log = configured(walk(), {"anchor.mode": "fixed", "left_foot.topic": "", "right_foot.topic": ""})
    outcome = Outcome(replace(log, wrenches=np.full((len(log.time), 2), None)))
    assert settings_of(only_error(outcome)) == {"contact.source": "kinematics"}


def test_a_reversed_joint_is_named_with_no_force_sensors():
    outcome = Outcome(
        joints(np.negative, "LLEG_JOINT2")(configured(walk(), {"contact.source": "kinematics"}))
    )
    assert "LLEG_JOINT2 is reversed" in only_error(outcome).text


@pytest.mark.parametrize("factor", [0.6, 1.5, 2.0])
def test_weight_alone_only_warns(factor):
    outcome = Outcome(changed("wrenches", lambda v: factor * v)(walk(5.0, turn=0.2)))
    (problem,) = outcome.problems
    assert problem.severity == "warning"
    assert float(problem.text.split()[3]) == pytest.approx(58.0 * 9.81 * factor, rel=0.02)
    # Too little may be a harness, for which a smaller mass would be wrong.
    assert settings_of(problem) == ({"mass": pytest.approx(58.0 * factor, rel=0.02)} if factor > 1.0 else {})
    assert outcome.good[outcome.time > 1.2].all()


def test_sensors_that_were_zeroed_while_standing_get_no_mass_and_no_scale():
    noise = np.random.default_rng(0).normal(0.0, 2.0, standing().wrenches.shape)
    error = only_error(Outcome(replace(standing(), wrenches=noise)))
    assert "left_foot/wrench, right_foot/wrench were zeroed" in error.text
    assert error.cure == ""


def test_a_load_that_is_held_off_centre_is_given_with_its_offset():
    log = standing()
    ahead = changed("wrenches", lambda v: v - 0.049 * v[..., 2:3] * np.eye(6)[4])(log)
    (problem,) = Outcome(ahead).problems
    assert problem.severity == "warning"
    assert float(problem.text.partition(" cm")[0].split()[-1]) == pytest.approx(4.9, abs=0.4)


@pytest.mark.parametrize("load", [0.0, 0.2])
def test_a_fall_brings_no_advice(load):
    log = standing(16.0)
    angle = (
        0.5 * np.pi * np.sin(0.5 * np.pi * np.minimum(log.time - 3.0, 12.0 - log.time).clip(0.0, 1.0)) ** 2
    )
    tipped = Rotation.from_rotvec(angle[:, None] * [0, 1, 0])
    fallen = replace(
        log,
        gyro=log.gyro + np.gradient(angle, 0.01)[:, None] * [0, 1, 0],
        accel=tipped.inv().apply(log.accel),
        wrenches=log.wrenches * np.where(angle > 0.0, load, 1.0)[:, None, None],
    )
    outcome = Outcome(fallen)
    assert (outcome.said, outcome.problems) == ([], [])
    assert outcome.good[-1]
