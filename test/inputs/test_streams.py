"""Feet that give less than a stamped wrench, times from arrivals, and topics that carry more than they should."""

from functools import cache

import numpy as np
import pytest
from stilts import Motion, degrees_between
from wire import START, TYPES, Played, mapped, messages_of, serialised, spoil

from tilt_estimator_ros.inputs.timing import MOST_HELD, SECOND, Beat, Envelope

RUN = Motion(4.0, 250.0, stand=0.5, chest=True, turn_rate=0.2).sample().noisy(0.002, 0.05, 0.0, 1e-5)
STREAM = messages_of(RUN)
FEET = RUN.parameters["feet"]
RECEIVE = {"time_source": "receive"}


@cache
def usual():
    return Played(RUN, STREAM)


def assert_near(played, metres, degrees):
    assert np.abs(played["position"][-1] - usual()["position"][-1]).max() <= metres
    assert degrees_between(played["tilt"][-1:], usual()["tilt"][-1:]) <= degrees
    assert played.statuses(1.5) == {"good"}


# Feet


def spoken(kind, only_in_contact=False):
    def change(message):
        force = float(message.values[2])
        if only_in_contact and force < 10.0:
            return None
        plain = {
            "Wrench": message.typed().wrench,
            "Float64": TYPES["Float64"](force),
            "Bool": TYPES["Bool"](force > 90),
        }
        return message.changed(raw=serialised(plain[kind])) if kind in plain else message

    return spoil(STREAM, "wrench", change), {f"{foot}.message": kind for foot in FEET}


@pytest.mark.parametrize("silence", ["stale", "lifted"])
@pytest.mark.parametrize("kind", ["WrenchStamped", "Wrench", "Float64", "Bool"])
def test_each_kind_of_foot_message(kind, silence):
    stream, values = spoken(kind, silence == "lifted")
    # The arrivals are on another clock than the stamps.
    played = Played(
        RUN, [each.changed(came=each.came + 37.0) for each in stream], values | {"contact.silence": silence}
    )
    assert_near(played, 1e-4 if "Wrench" in kind else 0.005, 0.05)
    assert played.said == []
    assert (np.array(played["contacts"]) != np.array(usual()["contacts"])).mean() < 0.02


def test_a_switch_puts_the_weight_on_the_sole_whatever_the_sensors_frame_and_scale():
    stream, values = spoken("Bool")
    odd = {
        "left_foot.sensor_rpy": (3.0, 0.2, 0.0),
        "left_foot.sensor_xyz": (0.1, 0, 0.1),
        "left_foot.wrench_scale": -4,
    }
    plain, played = Played(RUN, stream[:1600], values), Played(RUN, stream[:1600], values | odd)
    np.testing.assert_allclose(played["anchor"], plain["anchor"], atol=1e-9)
    np.testing.assert_allclose(played["loads"].sum(axis=1), 60.0 * 9.80665)


def test_silence_is_a_fault_by_default_and_another_clock_is_never_silence():
    stream, _ = spoken("WrenchStamped", only_in_contact=True)
    assert "degraded" in Played(RUN, stream[:2000]).statuses(1.2)
    stream = spoil(STREAM[:2000], "left_foot/wrench", lambda each: each.changed(time=each.time - 2.0))
    played = Played(RUN, stream, {"contact.silence": "lifted"})
    assert played.says("left_foot.time_offset: 2.000") and played.statuses(1.2) == {"degraded"}


# Times from arrivals


def unstamped(arrival, order=1):
    ticks = [STREAM[i : i + 4][::order] for i in range(0, len(STREAM), 4)]
    return [each.changed(time=-START / 1e9, came=arrival(each.came)) for tick in ticks for each in tick]


def test_every_sample_is_used_under_a_coarse_clock():
    played = Played(RUN, unstamped(lambda time: np.floor(time * 25.0 + 1e-6) / 25.0), RECEIVE)
    assert len(played.stamps) == len(RUN.time) and played.said == []
    np.testing.assert_allclose(np.diff(played.stamps)[50:-10], 0.004, atol=1e-4)
    assert_near(played, 0.003, 0.1)


@pytest.mark.parametrize("order", [1, -1], ids=["imu last", "imu first"])
def test_a_pause_of_the_receiver_does_not_bend_the_times(order):
    played = Played(
        RUN,
        unstamped(lambda time: max(time, 2.3 + 1e-3 * (time - 2.3)) if time > 2.0 else time, order),
        RECEIVE,
    )
    np.testing.assert_allclose(played.stamps, RUN.time, atol=1e-5)
    assert_near(played, 0.002, 0.05)


def test_a_burst_that_is_itself_held_up_stays_one_burst():
    came, given = [time * 10**7 for time in range(100)], []
    came[50:70] = [7 * 10**8 - 10**7 + 10**5 * i + 8 * 10**6 * (i > 5) for i in range(20)]
    beat = Beat(lambda time, value: given.append(time))
    for each in came:
        beat.add(each, None)
    np.testing.assert_allclose(np.diff(given[50:70]), 10**7, rtol=0.05)


def test_uneven_steps_and_a_true_gap_are_left_as_they_came():
    times = np.cumsum(np.random.default_rng(0).uniform(0.008, 0.012, 300) + 0.3 * (np.arange(300) == 150))
    came, given = (times * SECOND).astype(int).tolist(), []
    beat = Beat(lambda time, value: given.append(time))
    for each in came:
        beat.add(each, None)
    beat.flush()
    assert given == came


@pytest.mark.parametrize("seed", range(10))
def test_whatever_the_arrivals_every_message_gets_a_later_time_than_the_last(seed):
    random, given = np.random.default_rng(seed), []
    steps = random.choice(
        [-(10**6), 0, 20_000, 2 * 10**6, 3 * 10**7, 10**10], 3000, p=random.dirichlet([0.5] * 6)
    )
    beat, envelope, laid = Beat(lambda *pair: given.append(pair), steady=seed % 2 == 0), Envelope(), []
    for i, came in enumerate(np.maximum.accumulate(np.cumsum(steps)) + random.integers(10**6, size=3000)):
        beat.add(int(came), i)
        laid.append(envelope.lay(i * 2 * 10**6, int(came)))
        assert i - len(given) < MOST_HELD
    beat.flush()
    times, values = zip(*given, strict=True)
    assert values == tuple(range(3000)) and min(np.diff(times)) > 0 < min(np.diff(laid))


# Faults of a topic


@pytest.mark.parametrize("topic", ["", "joint_states", "wrench"], ids=["all", "joints", "feet"])
def test_stamps_from_a_slow_clock_are_an_error_that_receive_time_mends(topic):
    stream = spoil(STREAM, topic, lambda each: each.changed(time=np.floor(each.time * 10.0 + 1e-6) / 10.0))
    error = next(each for each in Played(RUN, stream).errors if "10 times a second" in each.text)
    assert error.cure == "time_source: receive" and (topic or "imu") in error.text
    assert_near(Played(RUN, stream, RECEIVE), 1e-9, 1e-5)


@pytest.mark.parametrize("gyro_every", [2, 4])
def test_a_gyro_and_an_accelerometer_that_come_in_turn_are_named(gyro_every):
    def half(message):
        gyros_turn = round(message.time * 250.0) % gyro_every == 0
        return message.changed(values=message.values * np.repeat([gyros_turn, not gyros_turn], 3))

    played = Played(RUN, spoil(STREAM[:2000], "imu", half))
    (error,) = played.errors
    assert "two streams" in error.text and "good" not in played.statuses(0.0)


@pytest.mark.parametrize("every", [1, 25])
@pytest.mark.parametrize(("away", "copies"), [(0.03, 1), (0.4, 1), (0.4, 3)])
def test_a_second_publisher_of_a_fixed_pose_is_named_and_then_ignored(every, away, copies):
    pose = STREAM[0].changed(values=RUN.joints[0][::-1] + away, names=STREAM[0].names[::-1])

    def both(message):
        others = [pose.changed(time=message.time + 0.001 * (i + 1), came=message.came) for i in range(copies)]
        return [message, *others] if round(message.time * 250.0) % every == 0 else message

    played = Played(RUN, spoil(STREAM, "joint_states", both))
    assert any("fixed pose" in each.text and "second publisher" in each.text for each in played.errors)
    moved = [each["position"][-1] - each["position"][-500] for each in (played, usual())]
    assert np.abs(moved[0] - moved[1]).max() < 0.01


def test_glitches_on_a_robot_that_stands_exactly_still_are_no_second_publisher():
    random = np.random.default_rng(0)
    run = Motion(2.0, 250.0, stand=9.0).sample()
    glitch = mapped(lambda values: values + (random.random() < 0.02) * random.normal(0.0, 0.5, len(values)))
    played = Played(run, spoil(messages_of(run), "joint_states", glitch))
    assert not played.says("fixed pose") and played.statuses(1.5) == {"good"}
