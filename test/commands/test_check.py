"""`tilt-estimator check`, as a user runs it. The findings themselves are tested in inputs/test_checks.py."""

import pytest
from recordings import NAMES, RECORDINGS, needs_recordings, setup_arguments
from stilts import G, Motion
from wire import mapped, messages_of, nanoseconds, spoil

from tilt_estimator_ros.bags.writer import BagWriter
from tilt_estimator_ros.cli import main
from tilt_estimator_ros.settings.parameter_file import dump_parameters

RUN = Motion(6.0, 100.0, stand=0.5).sample().noisy()
STREAM = messages_of(RUN)


@pytest.fixture
def check(tmp_path, capsys):
    def run(stream, *arguments):
        with BagWriter(tmp_path / "bag") as bag:
            for each in sorted(stream, key=lambda each: each.came):
                bag.write("/" + each.topic, each.typed().__msgtype__, nanoseconds(each.came), each.data)
        (tmp_path / "robot.urdf").write_text(RUN.urdf)
        (tmp_path / "params.yaml").write_text(dump_parameters(RUN.parameters.given))
        return main(["check", *setup_arguments(tmp_path), *arguments]), capsys.readouterr().out

    return run


@needs_recordings
@pytest.mark.parametrize("name", NAMES)
def test_the_shared_recordings_pass(name, capsys):
    assert main(["check", *setup_arguments(RECORDINGS / name)]) == 0
    assert f"warnings: {int(name == 'icub_sway')}." in capsys.readouterr().out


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
