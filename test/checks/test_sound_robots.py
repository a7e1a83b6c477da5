"""No false alarms, and a status that a controller can act on."""

from dataclasses import replace

import numpy as np
import pytest
import quadruped
from acrobatics import Flip, LieDown, Sprint
from handling import Pivoting
from miswired import SOURCES, Outcome, changed, configured, late, log_of, log_of_run, turned, walk
from scipy.spatial.transform import Rotation
from stilts import QUADRUPED, G, Motion
from wire import Played, messages_of, nanoseconds, spoil

from tilt_estimator_ros.checks.arrays import finished
from tilt_estimator_ros.checks.robot import Robot
from tilt_estimator_ros.core.estimate import Status
from tilt_estimator_ros.core.status import HOLD_S
from tilt_estimator_ros.model.kinematics import Kinematics
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.sim.gait import Ground

GAITS = {
    "trot": Motion(6.0, 100.0, feet=tuple(QUADRUPED.items()), period=0.5, duty=0.52, foot_roll=0.5, mass=15),
    "run": Motion(6.0, 200.0, stand=-3.0, period=0.7, duty=0.35, speed=1.5),
}


@pytest.mark.parametrize(
    "conditions",
    [
        {"ground": Ground(slope=0.2)},
        {"ground": Ground(stair=0.12)},
        {"ground": Ground(slip=0.03)},
        {"payload": 10.0},
    ],
    ids=["slope", "stairs", "slippery", "payload"],
)
def test_hard_walks_have_no_error_and_are_good(conditions):
    outcome = Outcome(walk(11.0, **conditions))
    assert outcome.errors == []
    assert outcome.good.mean() >= 0.9


@pytest.mark.parametrize("gait", GAITS)
def test_point_feet_and_flight_are_no_finding(gait):
    run = GAITS[gait].sample().noisy(0.005, 0.1, 0.005, 1e-4, 1.0)
    played = Played(run, messages_of(run))
    assert played.pipeline.problems() == []
    assert np.mean(played["status"][played.between(2.0)] == Status.GOOD) > 0.7


MOTIONS = {
    "run": Sprint(10.0, 200.0),
    "flip": Flip(7.0, 200.0),
    "lying down": LieDown(14.0, 100.0),
    "feet that pivot apart": Pivoting(),
    "feet that pivot one way": Pivoting(other=1.0, turn_rate=0.3),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("motion", MOTIONS)
def test_any_motion_is_good_and_brings_no_advice(motion, source):
    run = MOTIONS[motion].sample().noisy(0.005, 0.04, 0.003, 1e-4, 1.0, accel_bias=0.05)
    outcome = Outcome(log_of_run(run, source))
    assert outcome.said == []
    assert outcome.good[outcome.time > 3.0].mean() > 0.85


def ankle_zeros(log):
    return changed("joints", lambda v: v + 0.18, [log.names.index(f"{side}LEG_JOINT4") for side in "LR"])(log)


def tipped(log):
    return turned(Rotation.from_euler("xyz", [2.0, -2.2, 4.0], degrees=True))(log)


USUAL = {
    "mounting": tipped,
    "ankles": ankle_zeros,
    "bias": changed("accel", lambda v: v + np.array([0.2, -0.2, -0.3])),
    "delay": late(0.02),
    "all at once": lambda log: late(0.01)(changed("accel", lambda v: v - 0.3, 2)(ankle_zeros(tipped(log)))),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("error", USUAL)
def test_a_usual_error_is_at_most_a_note_that_points_to_calibrate(error, source):
    log = USUAL[error](walk(13.0, 1.0, 1.6))
    outcome = Outcome(configured(log, {"contact.source": source}))
    assert [line for line in outcome.said if not (line.startswith("warning") and "calibrate" in line)] == []
    assert not any("Set " in line for line in outcome.said)
    assert outcome.good[outcome.time > 3.0].mean() > 0.85


def test_a_mounting_of_a_few_degrees_is_noted():
    (note,) = Outcome(turned(Rotation.from_euler("y", 3.5, degrees=True))(walk(13.0, 1.0, 1.6))).problems
    assert (note.severity, note.cure) == ("warning", "")
    assert "mounting" in note.text


@pytest.mark.parametrize("noise", [0.05, 0.3])
def test_a_gyro_that_is_noisy_on_two_axes_gets_no_scale(noise):
    log = walk(13.0, 1.0, 1.6)
    shaken = changed("gyro", lambda v: v + np.random.default_rng(0).normal(0.0, noise, v.shape), [0, 1])(log)
    assert not any("Set " in line or "scale" in line for line in Outcome(shaken).said)


def test_heels_that_rest_on_the_floor_are_no_turned_sensor():
    motion = LieDown(9.0, 100.0)
    run = motion.sample().noisy(force=1.0)
    run.wrenches[:, :, 0] += 0.25 * motion.mass * G * motion.lying(run.time)[:, None]
    lying = log_of_run(run, "wrench")
    signals = ("time", "gyro", "accel", "joints", "wrenches", "efforts")
    assert Outcome(replace(lying, **{name: getattr(lying, name)[600:] for name in signals})).said == []


@pytest.mark.parametrize("source", SOURCES)
def test_a_trot_on_ball_feet_with_an_accelerometer_that_reads_low_is_no_error(source):
    log = log_of(quadruped.simulate(quadruped.trot, 7.0).with_noise(0.003, 0.03, accel_bias=[0.0, 0.0, -0.3]))
    outcome = Outcome(configured(log, {"contact.source": source}))
    assert [line for line in outcome.said if "calibrate" not in line] == []
    assert outcome.good[outcome.time > 3.0].all()


def test_ball_feet_pass_and_a_reversed_knee_is_named_on_them():
    log = log_of(quadruped.simulate(quadruped.trot, 6.0))
    assert Outcome(log).problems == []
    (error,) = Outcome(changed("joints", np.negative, log.names.index("fl_knee"))(log)).errors
    assert "fl_knee is reversed" in error.text


@pytest.mark.parametrize("like", [False, True])
def test_the_linkage_agrees_with_pinocchio(like):
    run = Motion(0.1, 100.0, chest=True, mounting=(0.3, -0.2, 1.0)).sample()
    for urdf, parameters in ((run.urdf, run.parameters), (walk().urdf, walk().parameters)):
        kinematics = Kinematics(urdf, parameters)
        linkage = Robot(kinematics, parameters).linkage
        joints = np.random.default_rng(0).uniform(-1.0, 1.0, (3, len(kinematics.joint_names)))
        other = (
            finished(linkage.shape(joints * (np.arange(joints.shape[1]) != 3), linkage.imu)) if like else None
        )
        shape = finished(linkage.shape(joints, linkage.imu, other))
        posture = kinematics.posture(tuple(joints[2].tolist()))
        np.testing.assert_allclose(shape.com[2], posture.com, atol=1e-12)
        for sole, (position, turn) in zip(shape.soles[2], [each.pose for each in posture.soles], strict=True):
            np.testing.assert_allclose(
                sole[:3], np.c_[Rotation.from_quat(turn).as_matrix(), position], atol=1e-12
            )


def test_the_statuses_depend_only_on_the_samples_so_far():
    """So a node that is still running agrees with a replay of the whole."""
    log = changed("gyro", lambda v: 0.7 * v, 2)(walk(16.0, turn=2.0))
    signals = ("time", "gyro", "accel", "joints", "wrenches", "efforts")
    whole, part = Outcome(log), Outcome(replace(log, **{name: getattr(log, name)[:1500] for name in signals}))
    assert [each.reason for each in part.estimates] == [each.reason for each in whole.estimates[:1500]]
    assert part.good[200] and not part.good[-1]


def test_a_flickering_input_gives_one_degraded_stretch_with_its_reason():
    run = Motion(6.0, 100.0).sample().noisy()
    stream = spoil(
        messages_of(run), "left_foot/wrench", lambda m: m if m.time % 0.4 < 0.2 else None, 2.0, 4.0
    )
    played = Played(run, stream)
    good = played["status"] == Status.GOOD
    changes = played.time[1:][np.diff(good)]
    assert changes[1:] == pytest.approx([2.3, 4.0 + HOLD_S], abs=0.11)
    assert all(reason not in ("", "good") for reason in played["reason"][~good])
    assert played["reason"][played.between(4.2, 4.4)][0].startswith("recovering: no ")


def test_a_silence_that_the_node_reports_begins_a_calm_spell():
    run = Motion(4.0, 100.0).sample().noisy()
    estimates = []
    pipeline = Pipeline(run.urdf, run.parameters, lambda _, estimate: estimates.append(estimate), print)
    streams = {each.topic: each for each in pipeline.streams}
    for message in messages_of(run):
        if (message.topic, message.time) == ("imu", 2.0):
            pipeline.interrupt("the IMU is silent")
        streams[message.topic].receive(message.data, nanoseconds(message.came))
    held = [each for each in estimates if each.time > 1.5 and each.status is not Status.GOOD]
    assert (held[0].time, held[-1].time) == pytest.approx((2.0, 2.0 + HOLD_S), abs=0.011)
    assert {each.reason for each in held} == {"recovering: the IMU is silent"}
