"""`tilt-estimator check`, as a user runs it. The findings themselves are tested in test/checks."""

import re

import pytest
from miswired import checked
from recordings import RECORDINGS, needs_recordings, setup_arguments
from stilts import G, Motion
from wire import mapped, messages_of, spoil

from tilt_estimator_ros.cli import main

RUN = Motion(6.0, 100.0, stand=0.5).sample().noisy()
STREAM = messages_of(RUN)


@pytest.fixture
def check(tmp_path, capsys):
    def run(stream, *arguments):
        return checked(RUN, "wrench", tmp_path, stream, arguments), capsys.readouterr().out

    return run


@needs_recordings
@pytest.mark.parametrize("name", ["icub_walk", "icub_sway", "cassie_walk", "g1_walk", "h1_rough"])
def test_the_shared_recordings_pass_and_are_good(name, capsys):
    assert main(["check", *setup_arguments(RECORDINGS / name)]) == 0
    text = capsys.readouterr().out
    assert f"warnings: {int(name == 'icub_sway')}." in text
    assert int(re.search(r"good (\d+)%", text)[1]) >= 90


@needs_recordings
@pytest.mark.parametrize(
    ("name", "source"), [("go2_real_a", "wrench"), ("go2_real_b", "kinematics"), ("go2_real_rise", "effort")]
)
def test_a_real_go2_passes_with_no_advice(name, source, capsys):
    assert main(["check", *setup_arguments(RECORDINGS / name), "--set", f"contact.source={source}"]) == 0
    assert "    set " not in capsys.readouterr().out


@needs_recordings
def test_raw_counts_bring_advice_on_the_forces_alone_with_which_the_bag_passes(capsys):
    assert main(["check", *setup_arguments(RECORDINGS / "go1_raw")]) == 1
    text = capsys.readouterr().out
    assert "played again, and passed" in text
    assert [float(each) for each in re.findall(r"wrench_scale: (\S+)", text)] == pytest.approx(
        [0.12] * 4, abs=0.02
    )
    assert "Errors: 1; warnings: 0." in text


def test_a_cure_that_the_bag_does_not_bear_out_is_withheld(check):
    """Forces of the opposite sign hide that the gyro is miswired too."""
    stream = spoil(STREAM, "imu", mapped(lambda values: values * [-1, 1, 1, 1, 1, 1]))
    status, text = check(spoil(stream, "wrench", mapped(lambda values: -values)))
    assert status == 1
    assert "    set " not in text
    assert "the load is negative" in text
    assert "is not enough: then imu: the gyro's x axis is negated" in text


def test_a_cure_that_brings_another_to_light_gives_both(check):
    stream = spoil(STREAM, "imu", mapped(lambda values: values / [1, 1, 1, G, G, G]))
    status, text = check(spoil(stream, "left_foot/wrench", mapped(lambda values: -values)))
    assert status == 1
    assert re.findall("    set (.*)", text) == ["left_foot.wrench_scale: -1.0", "imu.accel_scale: 9.80665"]


def test_stamps_from_a_slow_clock_fail(check):
    status, _ = check(spoil(STREAM, "", lambda each: each.changed(time=int(10 * each.time + 1e-6) / 10)))
    assert status == 1


def test_a_failure_gives_its_cure(check):
    status, text = check(spoil(STREAM, "imu", mapped(lambda values: values / [1, 1, 1, G, G, G])))
    assert status == 1
    assert "it looks like g\n    set imu.accel_scale: 9.80665\n" in text


def test_a_wrong_topic_lists_the_bag_s(check):
    status, text = check(STREAM, "--set", "imu.topic=imu/data")
    assert status == 1
    assert "/left_foot/wrench (WrenchStamped)" in text
    assert "set imu.topic: /imu" in text


@pytest.mark.parametrize("offset", [0.5, -2.0, 100.0])
def test_another_clock_is_found_in_a_bag_that_was_logged_by_its_stamps(check, offset):
    def shifted(message):
        return message.changed(time=message.time + offset, came=message.came + offset)

    status, text = check(spoil(STREAM, "joint_states", shifted))
    assert status == 1
    assert f"set joints.time_offset: {-offset:.3f}" in text


def test_it_says_what_a_standing_robot_cannot_show(check):
    status, text = check(messages_of(Motion(5.0, 100.0, stand=9.0).sample().noisy()))
    assert status == 0
    assert "not checked: whether the feet are swapped" in text
