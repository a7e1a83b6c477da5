"""A maker's own topic: its layouts, and its times under what a network and a robot do to them."""

from functools import cache

import numpy as np
import pytest
from lowstate import BOOSTER, GO, HG, delayed, low_state, states_of
from stilts import Motion, degrees_between
from wire import Played, messages_of

from tilt_estimator_ros import TiltEstimatorError
from tilt_estimator_ros.inputs.cdr import Malformed
from tilt_estimator_ros.inputs.state_reader import StateReader
from tilt_estimator_ros.inputs.timing import Envelope
from tilt_estimator_ros.settings.makers import LAYOUTS

RUN = Motion(3.0, 250.0, stand=0.5, chest=True, turn_rate=0.2).sample().noisy(0.002, 0.05, 0.0, 1e-5)
KINEMATIC = {"contact.source": "kinematics"}


@cache
def states(message):
    return states_of(RUN, message)


@cache
def usual():
    return Played(RUN, messages_of(RUN), KINEMATIC)


def play(stream, message=HG, **overrides):
    values = {
        "state.topic": "lowstate",
        "state.message": message,
        "state.joints": [*RUN.names, "", "tail", ""],
    }
    return Played(RUN, stream, KINEMATIC | values | overrides, shift=lambda time: time - 0.002)


def assert_as_usual(played, metres=1e-4, degrees=0.002):
    """It ends where the same run does on stamped topics."""
    assert np.abs(played["position"][-1] - usual()["position"][-1]).max() < metres
    assert degrees_between(played["tilt"][-1:], usual()["tilt"][-1:]) < degrees
    assert (np.diff(played.stamps) > 0).all() and not played.errors


@pytest.mark.parametrize("little_endian", [True, False])
@pytest.mark.parametrize(("message", "slots", "size"), [(HG, 35, 2092), (GO, 20, 1180), (BOOSTER, 23, 1704)])
def test_each_field_is_read_from_its_place(message, slots, size, little_endian):
    q, reader = np.arange(float(slots)), StateReader(LAYOUTS[message], 99)
    data = low_state(message, 2**32 - 5, (1, 2, 3), (4, 5, 6), q, q + 100, q + 200, little_endian)
    state = reader.read(data)
    assert (len(data), state.imu, state.tick) == (
        size,
        (1, 2, 3, 4, 5, 6),
        0 if message == BOOSTER else 2**32 - 5,
    )
    assert (state.positions, state.velocities, state.efforts) == (tuple(q), tuple(q + 100), tuple(q + 200))
    for bad in (data[:-1], data[:30], data + bytes(8), b"", data[:4] + b"\xff" * 1000):
        with pytest.raises(Malformed):
            reader.read(bad)


@pytest.mark.parametrize("message", [HG, GO])
def test_bursts_copies_and_the_wrap_change_nothing(message):
    stream = [copy for i, each in enumerate(states(message)) for copy in [each] * (1 + (i % 7 == 3))]
    played = play(delayed(stream), message)
    assert_as_usual(played)
    late = played.stamps - RUN.time
    assert late.min() > 0.0 and late[100:].max() < 0.0002 and played.said == []
    assert [each.parameter for each in played.pipeline.streams] == ["state.topic", "yaw.topic"]


def test_with_no_tick_an_even_beat_serves():
    stream = delayed(states(BOOSTER))
    played = play([copy for i, each in enumerate(stream) for copy in [each] * (1 + (i % 7 == 3))], BOOSTER)
    assert_as_usual(played, 0.002, 0.05)
    assert np.abs(played.stamps - RUN.time)[100:].max() < 0.001 and played.said == []


@pytest.mark.parametrize("message", [HG, BOOSTER])
def test_losses_leave_gaps_in_the_stamps(message):
    kept = np.random.default_rng(0).random(len(RUN.time)) > 0.03
    kept[400:410], kept[-1] = False, True
    played = play([each for each, keep in zip(delayed(states(message)), kept, strict=True) if keep], message)
    assert_as_usual(played, 0.005, 0.1)
    assert np.percentile(np.abs(played.stamps - RUN.time[kept])[100:], 95) < 0.001


@pytest.mark.parametrize("slowness", [0.5, 1.0002, 2.0])
def test_the_tick_paces_the_estimate_and_the_arrivals_the_stamps(slowness):
    played = play([each.changed(came=slowness * each.came) for each in states(HG)])
    assert_as_usual(played)
    assert played.stamps[-1] == pytest.approx(slowness * RUN.time[-1], abs=max(slowness - 1.0, 1e-5))


@pytest.mark.parametrize(
    ("per_second", "words"), [(0, "does not advance"), (250, "counts messages"), (10**6, "is not in ms")]
)
def test_a_tick_that_is_no_clock_in_ms_is_named_and_not_used(per_second, words):
    played = play(states_of(RUN, GO, lambda time: round(per_second * time)), GO)
    assert_as_usual(played)
    assert played.says("lowstate: its tick", words) and len(played.stamps) == len(RUN.time)


@pytest.mark.parametrize("burst", [0, 40])
@pytest.mark.parametrize("message", [HG, GO])
def test_a_counting_tick_is_found_even_if_the_first_messages_come_at_once(message, burst):
    stream = delayed(states_of(RUN, message, lambda time: round(250 * time)))
    stream[:burst] = [each.changed(came=stream[burst].came) for each in stream[:burst]]
    played = play(stream, message)
    assert played.says("its tick counts messages") and not played.says("delay") and not played.errors
    assert degrees_between(played["tilt"][-1:], usual()["tilt"][-1:]) < 0.3
    assert np.diff(played["time"][-100:]).mean() == pytest.approx(0.004, rel=0.01)
    assert played.estimates[-1].status.value == "good" and (np.diff(played.stamps) > 0).all()


@pytest.mark.parametrize(
    ("slowness", "copies", "in_ms"), [(1.0, 1, False), (3.0, 3, False), (3.0, 1, True)], ids=str
)
def test_a_clock_that_adds_one_for_each_state_is_kept(slowness, copies, in_ms):
    """A robot at 1 kHz; a slow simulator whose bridge repeats each state; one whose user has said what it is."""
    run = Motion(0.8, 1000.0, stand=9.0).sample().noisy()
    stream = [
        each.changed(came=slowness * each.came + 0.001 * copy)
        for each in states_of(run, HG)
        for copy in range(copies)
    ]
    values = {"state.topic": "lowstate", "state.joints": run.names, "state.tick_in_ms": in_ms}
    played = Played(run, delayed(stream), KINEMATIC | values)
    np.testing.assert_allclose(played["time"], run.time, atol=1e-9)
    assert not played.says("counts messages")


def with_another_sender(ahead_ms, start, end=np.inf, burst=0.0, per_second=1000):
    """A simulator of a robot that lies on its side, whose messages may come several at once."""
    times = RUN.time[(start <= RUN.time) & (RUN.time < end)].tolist()
    ticks = [round(per_second * time) - 2500 + ahead_ms for time in times]
    other = [
        states(HG)[0].changed(
            came=time + 0.001 + (-time % burst if burst else 0.0),
            raw=low_state(HG, tick, (0, 0, 1e-3 * time), (9.8, 0, 0), RUN.joints[0]),
        )
        for time, tick in zip(times, ticks, strict=True)
    ]
    return play(sorted(states(HG) + other, key=lambda each: each.came))


@pytest.mark.parametrize("burst", [0.0, 0.03])
@pytest.mark.parametrize("start", [0.0, 1.5])
@pytest.mark.parametrize(("ahead_ms", "per_second"), [(10**6, 1000), (-300, 1000), (300, 1000), (9000, 0)])
def test_two_senders_are_named_and_never_good(ahead_ms, per_second, start, burst):
    played = with_another_sender(ahead_ms, start, burst=burst, per_second=per_second)
    assert any("two senders" in each.text for each in played.errors) and not played.says("its tick ")
    late = [each for each, stamp in zip(played.estimates, played.stamps, strict=True) if stamp > start + 0.2]
    assert all(each.status.value != "good" for each in late)


def test_the_estimate_stays_with_the_first_sender_and_is_good_again_when_the_second_has_gone():
    played = with_another_sender(10**6, 0.2, 0.3)
    assert played.estimates[250].reason == "lowstate has two senders, whose ticks take turns"
    assert played.estimates[-1].status.value == "good"
    np.testing.assert_allclose(played["position"], usual()["position"], atol=1e-4)


def test_messages_that_swap_places_are_not_two_senders():
    stream = list(states(HG))
    for i in range(5, len(stream) - 1, 10):
        stream[i : i + 2] = [stream[i + 1], stream[i].changed(came=stream[i + 1].came)]
    played = play(stream)
    assert not played.errors and played.estimates[-1].status.value == "good"


@pytest.mark.parametrize("start", [0.0, 1.0])
def test_a_growing_delay_is_said_with_its_size(start):
    queued = [each.changed(came=each.came + np.clip(each.came - start, 0.0, 0.8)) for each in states(HG)]
    played = play(delayed(queued))
    assert_as_usual(played)
    assert played.says("its delay has grown by up to 0.8 s") and played.estimates[-1].status.value == "good"


@pytest.mark.parametrize(
    "came",
    [lambda t: max(t, 1.8) if t > 1.0 else t, lambda t: t + 5.0 * (t > 1.0), lambda t: max(t, 0.5)],
    ids=["a stall that is made up", "a pause", "a backlog at the start"],
)
def test_a_delay_that_passes_is_not(came):
    assert play([each.changed(came=came(each.came)) for each in states(HG)]).said == []


def test_clocks_that_drift_apart_for_an_hour_show_no_lag():
    envelope = Envelope()
    for sent in range(0, 3600 * 10**9, 10**8):
        envelope.lay(sent, round(1.0005 * sent))
    assert envelope.lag == 0


@pytest.mark.parametrize("motors", [len(RUN.names) - 1, len(RUN.names) + 6])
def test_a_message_with_another_count_of_motors_is_refused(motors):
    stream = [
        each.changed(raw=low_state(BOOSTER, 0, RUN.gyro[i], RUN.accel[i], np.resize(RUN.joints[i], motors)))
        for i, each in enumerate(states(HG)[:60])
    ]
    played = play(stream, BOOSTER)
    assert not played.estimates
    assert f"hold {motors} motors, where state.joints names {len(RUN.names) + 3}" in played.errors[0].text


@pytest.mark.parametrize("name", ["imu.topic", "joints.topic"])
def test_a_topic_that_the_makers_message_replaces_is_said_to_be_unused(name):
    assert play([], **{name: "/secondary"}).says(f"{name} (/secondary) is not used")


def test_a_robot_that_starts_again_gives_a_new_estimate_and_later_stamps():
    played = play(states(HG) + [each.changed(came=each.came + 3.5) for each in states(HG)])
    assert_as_usual(played)
    assert played.says("starts again") and played.stamps[-1] == pytest.approx(RUN.time[-1] + 3.5)


@pytest.mark.parametrize("error", [-(10**9), -40, 500, 10**9])
def test_one_wild_tick_costs_one_sample(error):
    stream, row = list(states(HG)), (RUN.gyro[500], RUN.accel[500], RUN.joints[500])
    stream[500] = stream[500].changed(raw=low_state(HG, 2000 - 2500 + error, *row))
    played = play(stream)
    assert_as_usual(played, 0.001, 0.02)
    np.testing.assert_allclose(played.stamps, np.delete(RUN.time, 500), atol=1e-6)


@pytest.mark.parametrize(
    ("message", "fields", "words"),
    [
        (HG, {"mode_pr": 1}, "motor space (mode_pr 1)"),
        (BOOSTER, {"motor_state_serial": []}, "only the motors of a linkage"),
    ],
)
def test_motors_in_place_of_joints_are_named_and_refused(message, fields, words):
    stream = [
        each.changed(raw=low_state(message, 4 * i, RUN.gyro[i], RUN.accel[i], RUN.joints[i], **fields))
        for i, each in enumerate(states(HG)[:60])
    ]
    played = play(stream, message)
    assert not played.estimates and words in played.errors[0].text


def test_another_makers_message_and_a_slot_left_out_are_named():
    assert play(states(GO)[:60]).says("not a readable unitree_hg/msg/LowState")
    played = play(states(HG)[:60], **{"state.joints": ["misspelt", *RUN.names[1:]]})
    assert not played.estimates and played.says("lowstate", RUN.names[0], "missing", "misspelt")


@pytest.mark.parametrize(
    ("joints", "words"), [([""], "must name the joint"), (RUN.names * 2, "more than once")]
)
def test_bad_slots_are_refused(joints, words):
    with pytest.raises(TiltEstimatorError, match=f"state.joints.*{words}"):
        play([], **{"state.joints": joints})


def test_stamped_wrenches_line_up_with_it():
    wrenches = [each for each in messages_of(RUN) if each.topic.endswith("wrench")]
    played = play(sorted(wrenches + states(HG), key=lambda each: each.came), **{"contact.source": "wrench"})
    np.testing.assert_allclose(played["position"], RUN.estimate()["position"], atol=1e-4)
