"""What real robots and real bags do, and the right behaviour for each."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from stilts import Motion, degrees_between, rms
from wire import START, Message, Played, mapped, messages_of, spoil

from tilt_estimator_ros.inputs.stream import QUEUE

pytestmark = pytest.mark.filterwarnings("error")
RATE = 200.0


@cache
def walk(duration=8.0, **changes):
    run = Motion(duration, **{"rate": RATE, "chest": True, "turn_rate": 0.1} | changes).sample()
    run = run.noisy(0.002, 0.05, 0.005, 1e-5, 1.0)
    stream = messages_of(run)
    return run, stream, Played(run, stream)


def assert_recovers(played, clean, end, largest_step=0.002):
    """Back within 0.2 degree of the clean run 3 s after a fault's end, good again, and with no jump."""
    after = played.between(end + 3.0)
    assert after.sum() > 20
    assert degrees_between(played["tilt"][after], clean["tilt"][played.rows[after]]).max() < 0.2
    assert played.statuses(end + 3.0) == {"good"}
    assert played.largest_step < largest_step


def assert_same(played, clean, tilt_deg=1e-9, metres=1e-9):
    late = played.between(1.0)
    assert len(played.estimates) >= len(clean.estimates) - 2
    assert degrees_between(played["tilt"][late], clean["tilt"][played.rows[late]]).max() <= tilt_deg
    assert np.abs(played["position"][late] - clean["position"][played.rows[late]]).max() <= metres
    assert played.statuses(1.2) == {"good"}


def test_a_clean_stream_gives_the_library_s_estimate_for_each_sample_and_says_nothing():
    run, _, clean = walk()
    np.testing.assert_allclose(clean.stamps, run.time, atol=1e-6)
    np.testing.assert_allclose(clean["position"], run.estimate()["position"], atol=1e-6)
    assert clean.said == []


# Time


def test_a_loop_gives_one_reset_one_line_and_the_same_estimate_again():
    run, stream, clean = walk()
    played = Played(run, stream + [each.changed(came=each.came + 8.0) for each in stream])
    assert len(played.said) == 1
    assert "went back" in played.said[0]
    np.testing.assert_allclose(played["position"][len(run.time) :], clean["position"], atol=1e-9)


def test_a_late_sample_equal_stamps_and_a_burst_are_counted_and_reset_nothing():
    run, stream, clean = walk()
    stream = spoil(stream, "imu", lambda each: [each, each.changed(time=each.time - 0.003)], 3.0, 3.001)
    stream = spoil(stream, "imu", lambda each: [each, each, each], 3.5, 3.501)
    stream = [each.changed(came=4.1) if 4.0 < each.time < 4.1 else each for each in stream]
    played = Played(run, stream)
    assert played.streams["imu"].dropped == 3
    assert_same(played, clean)


@pytest.mark.parametrize("jump", [5.0, 6 * 365 * 86400.0])
def test_a_jump_ahead_is_not_integrated_across(jump):
    run, stream, clean = walk()
    stream = spoil(stream, "", lambda each: each.changed(time=each.time + jump, came=each.came + jump), 4.0)
    played = Played(run, stream, shift=lambda time: np.where(time > 4.0, time - jump, time))
    assert played.says("imu", "jumped ahead")
    assert np.abs(played.heading_deg - clean.heading_deg).max() < 0.2
    assert played.statuses(4.0, 4.3) == {"converging"}
    assert_recovers(played, clean, 4.0, largest_step=0.004)


def test_a_sample_stamped_too_soon_just_after_a_gap_is_not_taken_for_speed():
    run, stream, _ = walk()
    stream = spoil(
        spoil(stream, "", lambda _: None, 4.0, 5.0), "", lambda m: m.changed(time=5.0002), 5.004, 5.006
    )
    assert np.linalg.norm(Played(run, stream)["imu_velocity"], axis=1).max() < 1.0


def test_a_robot_that_sets_off_during_a_gap_soon_after_the_start_does_not_jump():
    run, stream, _ = walk(stand=3.0)
    played = Played(run, spoil(stream, "imu", lambda _: None, 2.5, 4.2))
    assert np.linalg.norm(np.diff(played["position"], axis=0), axis=1)[300:].max() < 0.01


@pytest.mark.parametrize("topic", ["imu", "joint_states", "left_foot/wrench"])
@pytest.mark.parametrize("error", [0.2, 3600.0, -3600.0])
def test_one_wild_stamp_changes_nothing(topic, error):
    run, stream, clean = walk()
    played = Played(run, spoil(stream, topic, lambda each: each.changed(time=each.time + error), 3.0, 3.001))
    assert_same(played, clean, 0.02, 0.001)


@pytest.mark.parametrize("topic", ["imu", "joint_states", "wrench"])
def test_stamps_of_zero_are_named_and_receive_time_mends_them(topic):
    run, stream, clean = walk()
    stream = spoil(stream, topic, lambda each: each.changed(time=-START / 1e9))
    played = Played(run, stream)
    assert played.says(topic, "stamps are", " 0", "time_source: receive")
    assert "good" not in played.statuses(0.0)
    assert_same(Played(run, stream, {"time_source": "receive"}), clean)


@pytest.mark.parametrize("offset", [37.0, 2.0, -2.0, -0.3])
def test_another_clock_is_named_with_its_offset(offset):
    run, stream, clean = walk(16.0)
    stream = spoil(stream, "left_foot/wrench", lambda each: each.changed(time=each.time + offset))
    played = Played(run, stream)
    assert played.says("left_foot/wrench", f"{abs(offset):.3f} s", f"left_foot.time_offset: {-offset:.3f}")
    assert played.statuses(0.2) == {"degraded"}
    assert len(played.streams["left_foot/wrench"]._queue) <= QUEUE
    assert_same(Played(run, stream, {"left_foot.time_offset": -offset}), clean)


@pytest.mark.parametrize("joints_every", [2, 20])
def test_joints_at_1_khz_or_100_hz_with_the_imu_at_400_hz(joints_every):
    run = Motion(5.0, 2000.0, chest=True).sample().noisy(encoders=1e-5)
    level, played = (Played(run, messages_of(run, 5, every)) for every in (5, joints_every))
    assert degrees_between(played["tilt"], level["tilt"])[400:].max() < 0.02
    assert np.abs(played["position"] - level["position"]).max() < 0.001
    assert rms(played.velocity_error[400:]) < 0.006
    assert len(played.streams["joint_states"]._queue) <= 2
    assert played.said == []


@pytest.mark.parametrize("order", ["reversed", "random"])
def test_topics_in_any_order_within_a_tick(order):
    run, stream, clean = walk()
    keys = np.random.default_rng(0).random(len(stream)) if order == "random" else -np.arange(len(stream))
    stream = [stream[i] for i in np.lexsort((keys, [each.time for each in stream]))]
    assert_same(Played(run, stream), clean, 0.02, 0.002)


@pytest.mark.parametrize("topic", ["joint_states", "left_foot/wrench", "wrench"])
def test_an_input_that_stops_for_5_s(topic):
    run, stream, clean = walk(16.0)
    played = Played(run, spoil(stream, topic, lambda each: None, 5.0, 10.0))
    assert played.says(topic, "no usable message")
    assert played.statuses(5.11, 10.0) == {"degraded"}
    assert played["tilt_sigma"][played.between(5.11, 10.0)].min() > 5 * clean["tilt_sigma"][-1]
    assert played.tilt_deg[played.between(5.0)].max() < 1.0
    assert_recovers(played, clean, 10.0, largest_step=0.008)


@pytest.mark.parametrize("topic", ["joint_states", "right_foot/wrench"])
def test_an_input_that_never_comes_is_named(topic):
    run, stream, _ = walk()
    played = Played(run, spoil(stream, topic, lambda each: None))
    assert [each.text.split(";")[0] for each in played.errors] == [f"{topic}: no message has come"]
    assert "good" not in played.statuses(0.0)


# Joints


def only(message, keep):
    kept = [i for i, name in enumerate(message.names) if keep(name)]
    return message.changed(names=tuple(message.names[i] for i in kept), values=message.values[kept])


def test_names_in_a_changing_order_with_unknown_ones():
    run, stream, clean = walk()
    random = np.random.default_rng(1)

    def shuffled(message):
        order = random.permutation(len(message.names) + 1)
        names, values = np.array([*message.names, "gripper"]), np.r_[message.values, 7.0]
        return message.changed(names=tuple(names[order].tolist()), values=values[order])

    assert_same(Played(run, spoil(stream, "joint_states", shuffled)), clean)


def test_legs_and_torso_in_separate_messages_and_no_neck_at_all():
    run, stream, clean = walk()

    def split(message):
        return [only(message, lambda name: "foot" in name), only(message, lambda name: name == "waist")]

    played = Played(run, spoil(stream, "joint_states", split))
    assert_same(played, clean, 1e-6, 1e-6)
    assert played.said == []


def test_a_torso_that_stops_while_the_legs_go_on_is_named():
    run, stream, _ = walk()
    played = Played(
        run, spoil(stream, "joint_states", lambda each: only(each, lambda name: "foot" in name), 4.0)
    )
    assert played.says("joints waist have stopped")
    assert played.statuses(4.11) == {"degraded"}


def test_missing_joints_are_listed():
    run, stream, _ = walk()
    played = Played(
        run, spoil(stream, "joint_states", lambda each: only(each, lambda name: "roll" not in name))
    )
    assert played.estimates == []
    assert played.says("left_foot_roll, right_foot_roll are missing")


def test_velocities_and_joints_that_are_not_needed_may_be_nan():
    run, stream, clean = walk()

    def broken(message):
        values = np.where(np.array(message.names) == "neck", np.nan, message.values)
        return message.changed(values=values, velocities=(np.nan,) * len(values))

    assert_same(Played(run, spoil(stream, "joint_states", broken)), clean, 1e-6, 1e-6)


@pytest.mark.parametrize(
    "change", [lambda q: q[:0], lambda q: np.r_[q, 0.0], lambda q: q * np.nan, lambda q: q + 1e300]
)
def test_bad_positions_are_dropped_and_counted(change):
    run, stream, clean = walk()
    played = Played(run, spoil(stream, "joint_states", lambda each: [mapped(change)(each), each], 3.0, 3.1))
    assert played.streams["joint_states"].dropped == 20
    assert_same(played, clean)


@pytest.mark.parametrize("zeros_first", [True, False])
def test_a_second_publisher_of_zeros_is_named_and_ignored(zeros_first):
    run, stream, clean = walk()

    def with_zeros(message):
        zeros = message.changed(
            values=0 * message.values, time=message.time + (-0.002 if zeros_first else 0.002)
        )
        return [zeros, message] if zeros_first else [message, zeros]

    played = Played(run, spoil(stream, "joint_states", with_zeros))
    assert played.says("joint_states", "second publisher")
    assert_same(played, clean)


def test_a_continuous_joint_passes_through_pi():
    run = Motion(5.0, 400.0).sample()
    turned = [run.names.index(f"{side}_foot_yaw") for side in ("left", "right")]
    run.joints[:, turned] = (run.joints[:, turned] + 2 * np.pi) % (2 * np.pi) - np.pi
    assert np.abs(np.diff(run.joints[:, turned], axis=0)).max() > 6.0
    played = Played(run, messages_of(run, joints_every=4), {"left_foot.sole_xyz": [0.0, 0.0, 0.0]})
    assert played.streams["joint_states"].dropped == 0
    assert played.position_error.max() < 0.002


def test_a_mimic_joint_follows_its_master():
    run, stream, clean = walk()
    urdf = run.urdf.replace(
        '<child link="chest"/>', '<child link="chest"/><mimic joint="neck" multiplier="-2" offset="0.1"/>'
    )

    def by_the_neck(message):
        return message.changed(
            names=message.names[1:], values=np.r_[(0.1 - message.values[0]) / 2, message.values[2:]]
        )

    mimicking = type(run)(**vars(run) | {"urdf": urdf})
    assert_same(Played(mimicking, spoil(stream, "joint_states", by_the_neck)), clean, 1e-6, 1e-6)


def test_joints_that_freeze_on_a_walking_robot_do_not_look_good():
    run, stream, clean = walk(16.0)
    held = next(each.values for each in stream if each.topic == "joint_states" and each.time >= 5.0)
    played = Played(run, spoil(stream, "joint_states", mapped(lambda _: held), 5.0, 10.0))
    assert played.statuses(5.2, 10.0) == {"degraded"}
    assert_recovers(played, clean, 10.0, largest_step=0.008)


# IMU


@pytest.mark.parametrize(
    "mounting", [{"mounting": (np.pi, 0.0, 0.0)}, {"chest": True, "mounting": (0.0, 0.5, 1.0)}]
)
def test_any_mounting_is_as_good_as_a_pelvis_imu_through_a_quarter_turn(mounting):
    pelvis, mounted = (walk(turn_rate=np.pi / 12, **{"chest": False} | each)[2] for each in ({}, mounting))
    assert mounted.run.rotation[-1].as_euler("ZYX")[0] == pytest.approx(np.pi / 2, abs=0.06)
    for played in (pelvis, mounted):
        assert rms(played.tilt_deg[played.between(3.0)]) < 0.08
        assert played.position_error.max() < 0.01
        assert np.abs(played.heading_deg[played.between(3.0)]).max() < 0.2


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e30])
@pytest.mark.parametrize("start", [0.0, 3.0])
def test_a_hundred_bad_samples_leave_no_trace(value, start):
    run, stream, clean = walk()
    played = Played(
        run, spoil(stream, "imu", mapped(lambda values: np.r_[values[:5], value]), start, start + 0.5)
    )
    assert played.streams["imu"].dropped == 100
    assert not ((played.stamps > start) & (played.stamps < start + 0.499)).any()
    assert np.isfinite(played["position"]).all()
    assert_recovers(played, clean, start + 0.5, largest_step=0.2)
    assert np.linalg.norm(np.diff(played["position"], axis=0), axis=1)[played.time[1:] > 1.0].max() < 0.01


@pytest.mark.parametrize("spike", [[30, 0, 0, 0, 0, 0], [0, 0, 0, 900, 0, 0], [0, 2.5, 0, 0, 90, 0]])
def test_a_spike_within_the_sensor_s_range(spike):
    run, stream, clean = walk()
    assert_recovers(
        Played(run, spoil(stream, "imu", mapped(lambda each: each + spike), 4.0, 4.001)), clean, 4.0, 0.008
    )


def test_free_fall_readings_on_a_walking_robot_are_degraded_and_recovered_from():
    run, stream, clean = walk()
    played = Played(run, spoil(stream, "imu", mapped(lambda values: values * [1, 1, 1, 0, 0, 0]), 3.0, 4.0))
    assert played.statuses(3.15, 4.0) == {"degraded"}
    assert played.position_error.max() < 0.3
    assert_recovers(played, clean, 4.0, largest_step=0.01)


def test_a_frozen_imu_gives_no_estimates():
    run, stream, clean = walk()
    held = next(each.values for each in stream if each.topic == "imu" and each.time >= 3.0)
    played = Played(run, spoil(stream, "imu", mapped(lambda _: held), 3.0, 4.0))
    assert played.says("imu", "frozen")
    assert not played.between(3.11, 3.99).any()
    assert_recovers(played, clean, 4.0, largest_step=0.4)


# Wrenches


@pytest.mark.parametrize(
    ("factors", "name", "value"),
    [([-1] * 6, "wrench_scale", -1), ([1, -1, -1, 1, -1, -1], "sensor_rpy", [np.pi, 0, 0])],
)
def test_the_opposite_sign_and_a_rolled_sensor_work_by_parameter(factors, name, value):
    run, stream, clean = walk()
    stream = spoil(stream, "left_foot/wrench", mapped(lambda values: values * factors))
    assert_same(Played(run, stream, {f"left_foot.{name}": value}), clean, 1e-6, 1e-6)
    assert Played(run, stream).says("left_foot/wrench", "load is negative")


@pytest.mark.parametrize("reading", [0.0, 3.0])
def test_a_robot_that_hangs_and_is_then_lowered(reading):
    run, stream, _ = walk(16.0, hang=10.0, stand=99.0)
    for foot, sign in (("left", 1), ("right", -1)):
        hanging = np.array([0, 0, sign * reading, 0, 0, 0])
        stream = spoil(stream, f"{foot}_foot/wrench", mapped(lambda _, hanging=hanging: hanging), end=10.0)
    played = Played(run, stream)
    assert played.statuses(0.1, 10.0) == {"degraded"}
    assert played.tilt_deg[played.between(2.0)].max() < 1.2
    assert played.position_error.max() < 0.15
    assert played.largest_step < 0.002
    assert degrees_between(played["tilt"][1:], played["tilt"][:-1])[played.time[1:] > 2.0].max() < 0.05
    assert played.statuses(13.0) == {"good"}
    assert played.errors == []


@pytest.mark.parametrize(("mass", "noise"), [(100.0, 1.0), (60.0, 1.0), (5.0, 0.05)])
def test_a_swinging_foot_s_noise_counts_for_nothing(mass, noise):
    run, stream, _ = walk(mass=mass)
    random = np.random.default_rng(2)
    true_load = dict(zip(run.time.tolist(), run.wrenches[:, 0, 2], strict=True))
    swinging = run.wrenches[:, 0, 2] < 3.0

    def noisy(message):
        return (
            message.changed(values=[0, 0, noise * random.normal(30, 15), 0, 0, 0])
            if true_load[message.time] < 3.0
            else message
        )

    played = Played(run, spoil(stream, "left_foot/wrench", noisy))
    assert (played["shares"][swinging, 0] == 0).mean() > 0.99
    assert played["contacts"][run.wrenches[:, 0, 2] > 0.2 * mass * 9.81, 0].all()
    assert played.position_error.max() < 0.01


def test_only_fz_is_finite_and_frame_ids_are_ignored():
    run, stream, clean = walk()
    fz = np.array([np.nan, np.nan, 1, np.nan, np.nan, np.nan])
    stream = spoil(
        stream, "wrench", lambda each: each.changed(values=each.values * fz, frame="robot/elsewhere")
    )
    assert_same(Played(run, stream), clean, 0.02, 0.002)


# Outputs


def with_planner(stream, yaw_at):
    return spoil(
        stream, "imu", lambda each: [Message("planner/yaw", each.time, each.came, yaw_at(each.time)), each]
    )


def test_facing_y_and_walking_forward_the_twist_is_along_the_base_s_x():
    run, stream, _ = walk(heading=np.pi / 2, speed=0.2, turn_rate=0.0)
    played = Played(
        run, with_planner(stream, lambda time: run.rotation[round(time * RATE)].as_euler("ZYX")[0])
    )
    walking = played.between(3.2)
    np.testing.assert_allclose(played["linear_velocity"][walking].mean(axis=0), [0.2, 0, 0], atol=0.008)
    np.testing.assert_allclose(played["position"][-1], run.position[-1], atol=0.005)


def test_the_planner_s_yaw_wraps_smoothly_and_nan_is_counted():
    run, stream, clean = walk(heading=3.0)
    yaws = run.rotation.as_euler("ZYX")[:, 0]
    assert np.abs(np.diff(yaws)).max() > 6.0
    played = Played(
        run, with_planner(stream, lambda time: np.nan if 5.0 <= time < 5.5 else yaws[round(time * RATE)])
    )
    assert played.streams["planner/yaw"].dropped == 100
    assert np.abs(played.heading_deg[played.between(1.0)]).max() < 0.05
    np.testing.assert_allclose(played["tilt"], clean["tilt"], atol=1e-12)


def test_a_planner_that_speaks_late_and_then_falls_silent_makes_no_jump():
    run, stream, clean = walk()
    yaws = run.rotation.as_euler("ZYX")[:, 0]
    stream = spoil(
        with_planner(stream, lambda time: yaws[round(time * RATE)] + 1.0), "yaw", lambda _: None, 6.0
    )
    played = Played(run, spoil(stream, "yaw", lambda _: None, end=4.5))
    turns = Rotation.from_quat(played["orientation_xyzw"])
    assert (turns[1:] * turns[:-1].inv())[200:].magnitude().max() < 0.015
    assert np.linalg.norm(np.diff(played["position"], axis=0), axis=1)[200:].max() < 0.003
    assert played.heading_deg[-1] == pytest.approx(np.degrees(1.0), abs=0.1)
    assert clean.heading_deg[-1] == pytest.approx(0.0, abs=0.2)
