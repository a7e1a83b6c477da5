"""The walk of demo.launch.py, which has no end."""

import signal
import subprocess
import sys
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from tilt_estimator_ros import Estimator, Status
from tilt_estimator_ros.demo.laps import RATE_HZ, circling, schedule
from tilt_estimator_ros.settings.share import share_directory


@pytest.fixture(scope="module")
def walk():
    return circling()


def test_a_lap_ends_as_it_began(walk):
    recording, lap = walk
    for signals in (recording.joints, recording.linear_velocity, recording.tilt, recording.position[:, 2]):
        np.testing.assert_allclose(signals[lap.stop], signals[lap.start], atol=2e-4)


def test_the_estimate_walks_on_through_the_laps_without_a_seam(walk):
    recording, lap = walk
    estimator = Estimator(recording.urdf, recording.parameters.updated({"ground": "level"}))
    played = list(islice(schedule(recording, lap), lap.start + 4 * len(lap)))
    assert set(np.diff([time for _, time, _ in played])) == {round(1e9 / RATE_HZ)}
    sensors = recording.gyro, recording.accel, recording.joints, recording.wrenches
    estimates = [
        estimator.step(time / 1e9, *(each[row] for each in sensors), yaw=yaw) for row, time, yaw in played
    ]

    rows, walking = [row for row, _, _ in played[lap.start :]], estimates[lap.start :]
    assert {each.status for each in walking} == {Status.GOOD}
    assert np.degrees(np.abs([each.tilt for each in walking] - recording.tilt[rows])).max() < 0.5
    steps = np.linalg.norm(np.diff([each.position for each in walking], axis=0), axis=1)
    assert steps.max() < 0.5 / RATE_HZ and steps.sum() > 2.0
    turns = np.abs(np.diff([each.orientation_xyzw for each in walking], axis=0) ** 2).sum(axis=1)
    assert np.degrees(2 * np.sqrt(np.minimum(turns, 4 - turns).clip(0))).max() < 0.3


@pytest.fixture
def robot(tmp_path):
    pytest.importorskip("rclpy")
    from robot_side import RobotSide

    side = RobotSide(tmp_path)
    yield side
    side.close()


@pytest.fixture
def player(robot):
    command = [
        sys.executable,
        "-m",
        "tilt_estimator_ros.demo.loop",
        "--ros-args",
        "-r",
        f"__ns:={robot.namespace}",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, cwd=share_directory()) as process:
        yield process
        process.kill()


def ends_quietly(process):
    process.send_signal(signal.SIGINT)
    return (process.communicate(timeout=60)[1], process.returncode) == (b"", 0)


def test_the_real_node_gets_even_stamps_across_a_seam_and_nothing_to_warn_of(walk, robot, player):
    from robot_side import until

    robot.start("-p", "startup_timeout:=300.0", "-p", "max_latency:=300.0")
    odometry = robot.listen("tilt_estimator/odom", "nav_msgs/msg/Odometry")
    until(lambda: odometry.count() > walk[1].stop + 50, 200.0)
    assert ends_quietly(player)
    stamps = np.array([each.header.stamp.sec * 10**9 + each.header.stamp.nanosec for each in odometry()])
    assert np.diff(stamps).min() > 0 and len(set(stamps % round(1e9 / RATE_HZ))) == 1
    assert all("[INFO]" in line or "imu: no usable message" in line for line in robot.log.splitlines())


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs Linux")
def test_ctrl_c_during_the_players_imports_is_quiet(player):
    from robot_side import until

    until(lambda: "rclpy" in Path(f"/proc/{player.pid}/maps").read_text())
    assert ends_quietly(player)
