"""The commonest mistakes, as messages: each is named once, with the line that mends it."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from miswired import settings_of
from recordings import RECORDINGS, needs_recordings
from scipy.spatial.transform import Rotation
from stilts import G, Motion
from wire import Played, mapped, messages_of, read_messages, spoil

from tilt_estimator_ros import load_parameters, read_urdf

MOUNTING = (0.3, -0.2, 1.0)


@cache
def generated():
    run = Motion(6.0, 100.0, stand=1.0, chest=True, mounting=MOUNTING, turn_rate=0.1).sample()
    run = run.noisy(0.005, 0.1, 0.005, 1e-4, 1.0)
    return run, messages_of(run)


@cache
def recorded(name):
    folder = RECORDINGS / name
    stream = read_messages(folder / "bag")
    time = np.array([each.time for each in stream if each.topic == "imu"])
    urdf, parameters = read_urdf(folder / "robot.urdf"), load_parameters(folder / "params.yaml")
    return SimpleNamespace(urdf=urdf, parameters=parameters, time=time), stream


def euler(*rpy):
    return Rotation.from_euler("xyz", rpy, degrees=True)


def turned(topic, *rpy):
    rotation = euler(*rpy).as_matrix()
    return lambda stream: spoil(
        stream, topic, mapped(lambda values: (values.reshape(2, 3) @ rotation).ravel())
    )


def scaled(topic, first, second):
    return lambda stream: spoil(stream, topic, mapped(lambda values: values * np.repeat([first, second], 3)))


def swapped(stream):
    other = {"left_foot/wrench": "right_foot/wrench", "right_foot/wrench": "left_foot/wrench"}
    return spoil(stream, "wrench", lambda message: message.changed(topic=other[message.topic]))


def joints_ahead(seconds, delivered=0.0):
    def change(stream):
        moved = spoil(
            stream, "joint_states", lambda m: m.changed(time=m.time + seconds, came=m.came + delivered)
        )
        return sorted(moved, key=lambda each: each.came)

    return change


def near(value, tolerance):
    return pytest.approx(value, abs=tolerance)


MISTAKES = {
    "g": (scaled("imu", 1, 1 / G), "looks like g", {"imu.accel_scale": G}),
    "degrees": (scaled("imu", 57.2958, 1), "degrees per second", {"imu.gyro_scale": near(0.0174533, 1e-7)}),
    "negative": (scaled("left_foot/wrench", -1, -1), "opposite sign", {"left_foot.wrench_scale": -1.0}),
    "sensor rolled": (
        turned("right_foot/wrench", 180, 0, 0),
        "rolled by pi",
        {"right_foot.wrench_scale": -1.0},
    ),
    "sensor pitched": (
        turned("left_foot/wrench", 0, 90, 0),
        "another frame",
        {"left_foot.sensor_rpy": near([0.0, np.pi / 2, 0.0], 1e-3)},
    ),
    "swapped": (
        swapped,
        "swapped",
        {"left_foot.topic": "right_foot/wrench", "right_foot.topic": "left_foot/wrench"},
    ),
    "kilograms": (
        scaled("wrench", 1 / G, 1 / G),
        "the model weighs",
        {"left_foot.wrench_scale": near(G, 0.2), "right_foot.wrench_scale": near(G, 0.2)},
    ),
    "clock": (joints_ahead(3.0), "another clock", {"joints.time_offset": -3.0}),
    "late": (joints_ahead(0.1, 0.1), "after the IMU feels it", {"joints.time_offset": near(-0.1, 0.01)}),
    "early": (joints_ahead(-0.1, -0.1), "before the IMU feels it", {"joints.time_offset": near(0.1, 0.01)}),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named_with_the_value_that_mends_it(mistake):
    (run, stream), (change, words, cure) = generated(), MISTAKES[mistake]
    played = Played(run, change(stream))
    assert [words in each.text for each in played.errors] == [True], played.errors
    assert settings_of(played.errors[0]) == cure
    assert "good" not in played.statuses(run.time[-1] - 0.5)


@pytest.mark.parametrize("rpy", [(180, 0, 0), (0, 90, 0), (0, 0, 90), (0, 30, 0)])
def test_a_wrong_mounting_is_given_with_its_angle_and_the_right_one(rpy):
    run, stream = generated()
    played = Played(run, turned("imu", *rpy)(stream))
    (error,) = played.errors
    assert float(re.search(r"mounting disagrees .* by (\d+) degrees", error.text)[1]) == near(max(rpy), 2)
    right = Rotation.from_euler("xyz", MOUNTING) * euler(*rpy)
    assert (Rotation.from_euler("xyz", settings_of(error)["imu.rpy"]).inv() * right).magnitude() < np.radians(
        2
    )
    assert "good" not in played.statuses(0.0)


@needs_recordings
@pytest.mark.parametrize(
    ("name", "mistake"),
    [
        ("icub_walk", "degrees"),
        ("icub_walk", "late"),
        ("icub_walk", "sensor pitched"),
        ("icub_sway", "swapped"),
    ],
)
def test_so_it_is_on_a_real_robot(name, mistake):
    (run, stream), (change, words, cure) = recorded(name), MISTAKES[mistake]
    played = Played(run, change(stream))
    assert [words in each.text for each in played.errors] == [True], played.errors
    assert settings_of(played.errors[0]).keys() == cure.keys()
    assert "good" not in played.statuses(run.time[-1] - 0.5)


def test_gravity_removed_is_named_and_never_looks_good():
    run, stream = generated()
    tilts = iter(run.tilt)
    played = Played(
        run, spoil(stream, "imu", mapped(lambda values: values - G * np.r_[0, 0, 0, next(tilts)]))
    )
    assert ["gravity has been removed" in each.text for each in played.errors] == [True]
    assert "good" not in played.statuses(0.0)


def test_a_slow_topic_is_named():
    run, _ = generated()
    assert Played(run, messages_of(run, joints_every=4)).says("joint_states", "only 25 Hz")
