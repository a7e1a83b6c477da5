"""The set-up checks name each mistake, and the line that they give mends it."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from recordings import RECORDINGS
from scipy.spatial.transform import Rotation
from stilts import QUADRUPED, G, Motion
from wire import Played, mapped, messages_of, read_messages, spoil

from tilt_estimator_ros import load_parameters, read_urdf

REAL = ["icub_walk", "icub_sway", "cassie_walk"]


@cache
def source(name):
    if name in REAL:
        folder = RECORDINGS / name
        if not folder.is_dir():
            pytest.skip("the shared recordings are absent")
        stream = read_messages(folder / "bag")
        if name == "cassie_walk":  # every tenth tick, to be quick
            stream = [each for i, each in enumerate(stream) if i // 4 % 10 == 0]
        time = np.array([each.time for each in stream if each.topic == "imu"])
        urdf, parameters = read_urdf(folder / "robot.urdf"), load_parameters(folder / "params.yaml")
        return SimpleNamespace(urdf=urdf, parameters=parameters, time=time), stream
    motion = {
        "chest": Motion(9.0, 100.0, chest=True, mounting=(0.3, -0.2, 1.0), turn_rate=0.1),
        "trot": Motion(
            9.0, 200.0, feet=tuple(QUADRUPED.items()), period=0.5, duty=0.52, foot_roll=0.5, mass=15
        ),
        "run": Motion(9.0, 200.0, stand=-3.0, period=0.7, duty=0.35, speed=1.5),
    }[name]
    run = motion.sample().noisy(0.005, 0.1, 0.005, 1e-4, 1.0)
    return run, messages_of(run)


def turned(topic, *rpy):
    rotation = Rotation.from_euler("xyz", rpy, degrees=True).as_matrix()
    return lambda stream: spoil(
        stream, topic, mapped(lambda values: (values.reshape(2, 3) @ rotation).ravel())
    )


def scaled(topic, first, second):
    return lambda stream: spoil(stream, topic, mapped(lambda values: values * np.repeat([first, second], 3)))


def swapped(stream):
    other = {"left_foot/wrench": "right_foot/wrench", "right_foot/wrench": "left_foot/wrench"}
    return spoil(stream, "wrench", lambda message: message.changed(topic=other[message.topic]))


def without_gravity(run, stream):
    tilts = iter(Played(run, stream)["tilt"])
    return spoil(stream, "imu", mapped(lambda values: values - G * np.r_[0, 0, 0, next(tilts)]))


def joints_ahead(seconds):
    return lambda stream: spoil(stream, "joint_states", lambda each: each.changed(time=each.time + seconds))


def cure_of(problem):
    lines = re.findall(r"([\w.]+): (\[.*?\]|[^\s,]+)", problem.cure.split(", or ")[0])
    return {name: yaml.safe_load(value) for name, value in lines}


MISTAKES = {
    "g": (scaled("imu", 1, 1 / G), "looks like g"),
    "degrees": (scaled("imu", 57.2958, 1), "degrees per second"),
    "upside down": (turned("imu", 180, 0, 0), "mounting"),
    "pitched 90": (turned("imu", 0, 90, 0), "mounting"),
    "yawed 90": (turned("imu", 0, 0, 90), "mounting"),
    "rolled 20": (turned("imu", 20, 0, 0), "mounting"),
    "negative": (scaled("left_foot/wrench", -1, -1), "opposite sign"),
    "sensor rolled": (turned("right_foot/wrench", 180, 0, 0), "rolled by pi"),
    "sensor pitched": (turned("left_foot/wrench", 0, 90, 0), "another frame"),
    "swapped": (swapped, "swapped"),
    "kilograms": (scaled("wrench", 1 / G, 1 / G), "the model weighs"),
    "clock": (joints_ahead(3.0), "another clock"),
}


@pytest.mark.parametrize("name", [*REAL, "chest", "trot", "run"])
def test_a_right_set_up_has_no_finding_but_real_gaps(name):
    played = Played(*source(name))
    assert [each.text for each in played.pipeline.problems() if "gaps" not in each.text] == []
    assert played.says("gaps") == (name == "icub_sway")


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.parametrize("name", [*REAL, "chest"])
def test_a_mistake_is_named_and_its_cure_mends_it(name, mistake):
    (run, stream), (change, words) = source(name), MISTAKES[mistake]
    stream = change(stream)
    played = Played(run, stream)
    assert played.errors
    assert [words in each.text for each in played.errors] == [True], played.errors
    assert played.statuses(run.time[-1] - 0.5) <= {"degraded"}
    cure = cure_of(played.errors[0])
    assert cure
    assert Played(run, stream, cure).errors == []


@pytest.mark.parametrize("name", [*REAL, "chest"])
def test_gravity_removed_is_named_and_never_looks_good(name):
    run, stream = source(name)
    played = Played(run, without_gravity(run, stream))
    assert ["gravity has been removed" in each.text for each in played.errors] == [True]
    assert "good" not in played.statuses(0.0)


def test_a_wrong_mounting_is_given_with_its_angle_before_the_estimate_is_called_good():
    run, stream = source("chest")
    played = Played(run, turned("imu", 0, 30, 0)(stream))
    assert float(re.search(r"by (\d+) degrees", played.errors[0].text)[1]) == pytest.approx(30, abs=3)
    assert "good" not in played.statuses(0.0)


@pytest.mark.parametrize("name", ["icub_walk", "chest"])
@pytest.mark.parametrize("offset", [0.1, -0.1])
def test_a_small_clock_offset_is_found_from_the_motion_alone(name, offset):
    run, stream = source(name)
    shifted = spoil(
        stream, "joint_states", lambda each: each.changed(time=each.time + offset, came=each.time + offset)
    )
    played = Played(run, sorted(shifted, key=lambda each: each.came))
    cures = [
        cure_of(each).get("joints.time_offset") for each in played.pipeline.problems() if "feels" in each.text
    ]
    assert cures == [pytest.approx(-offset, abs=0.025)]


def test_a_slow_topic_is_named():
    run, _ = source("chest")
    assert Played(run, messages_of(run, joints_every=4)).says("joint_states", "only 25 Hz")
