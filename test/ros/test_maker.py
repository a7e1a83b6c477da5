"""The real node, over DDS, on messages with no stamps: a maker's, and those timed by their arrivals."""

import signal
import subprocess
import sys
import time
from functools import partial
from itertools import count, cycle, islice

import numpy as np
import pytest

pytest.importorskip("rclpy")
from builtin_interfaces.msg import Time
from lowstate import HG, generated, states_of, write_states
from robot_side import PATIENCE_S, rows, until
from rosgraph_msgs.msg import Clock
from stilts import Motion
from wire import START, messages_of

from tilt_estimator_ros.cli import main
from tilt_estimator_ros.sim.kinematic import kinematic_walk

ODOMETRY = "nav_msgs/msg/Odometry"
MAKER = """
import signal, sys
import rclpy
from rclpy.serialization import deserialize_message
from unitree_hg.msg import LowState

signal.alarm(300)
rclpy.init(args=[])
node = rclpy.create_node("robot", namespace=sys.argv[1])
publisher = node.create_publisher(LowState, "lowstate", 1000)
for line in sys.stdin:
    if line == "another\\n":
        node.create_publisher(LowState, "lowstate", 1)
    else:
        publisher.publish(deserialize_message(bytes.fromhex(line), LowState))
"""
AS_CYCLONE = """
from tilt_estimator_ros.ros import private
def taker(subscription, full=private.taker):
    def take(take=full(subscription)):
        taken = take()
        return taken and (taken[0], taken[1] | {"received_timestamp": 0, "publication_sequence_number": None})
    return take
private.taker = taker
"""


def test_unitree_messages_give_the_replays_estimate(robot, tmp_path, monkeypatch, request):
    for name, value in generated("unitree_hg", request.config.cache.mkdir("unitree_hg")).items():
        monkeypatch.setenv(name, value)
    walk = kinematic_walk(2.5, 250.0, stand=1.2).with_noise(0.003, 0.05)
    values = {"state.topic": "lowstate", "state.joints": walk.joint_names, "contact.source": "effort"}
    stream = states_of(walk, HG, lambda time: round(1000 * time) - 1500)
    robot.start(*robot.files(walk, **values))
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    joints = robot.listen("joint_states", "sensor_msgs/msg/JointState")
    with subprocess.Popen(
        [sys.executable, "-c", MAKER, robot.namespace], stdin=subprocess.PIPE, text=True
    ) as maker:

        def send(message):
            print(message.data.hex(), file=maker.stdin, flush=True)

        robot.meet()
        # A message that cannot be used shows when the node has found the publisher.
        refused = stream[0].changed(raw=stream[0].data[:12] + b"\1" + stream[0].data[13:])
        until(lambda: send(refused) or time.sleep(0.1) or "mode_pr 1" in robot.log)
        for sent, message in enumerate(stream):
            send(message)
            until(lambda sent=sent: odometry.count() + 40 > sent)
        until(lambda: odometry.count() == len(stream))
        until(lambda: "lowstate: mode_machine 7" in robot.log)
        publishers = partial(robot.node.get_publishers_info_by_topic, f"{robot.namespace}/lowstate")
        until(lambda: [each.node_name for each in publishers()] == ["robot"])
        assert "publishers" not in robot.log
        print("another", file=maker.stdin, flush=True)
        until(lambda: "lowstate: it has 2 publishers" in robot.log)
        maker.stdin.close()
        assert maker.wait(PATIENCE_S) == 0

    bag = write_states(tmp_path / "bag", stream, HG)
    assert (
        main(
            [
                "replay",
                str(bag),
                "--params",
                str(tmp_path / "params.yaml"),
                "--no-report",
                "--out",
                str(tmp_path / "out"),
            ]
        )
        == 0
    )
    live = np.array([(p.x, p.y, p.z) for p in (each.pose.pose.position for each in odometry())])
    np.testing.assert_allclose(live, np.loadtxt(tmp_path / "out/estimate.tum")[:, 1:4], atol=1e-6)
    assert live[-1, 0] - live[0, 0] == pytest.approx(walk.position[-1, 0], abs=0.01)
    stamps = [each.header.stamp.sec * 10**9 + each.header.stamp.nanosec for each in odometry()]
    assert min(np.diff(stamps)) > 0 and stamps[-1] == pytest.approx(time.time_ns(), abs=PATIENCE_S * 1e9)
    assert set(joints(-1)[0].name) == set(walk.joint_names)


def test_a_missing_package_gets_one_line_that_says_what_to_source(robot):
    absent = "import sys; sys.modules['unitree_hg'] = None; "
    robot.start("-p", "state.topic:=lowstate", "-p", "state.joints:=[a]", prelude=absent)
    assert robot.process.wait(PATIENCE_S) == 1
    assert all(words in robot.log.splitlines()[-1] for words in ("unitree_hg", "unitree_ros2", "source"))
    assert "Traceback" not in robot.log


def test_with_no_arrival_times_or_sequence_numbers_a_pause_costs_no_sample(robot):
    run = Motion(2.0, 100.0, stand=9.0).sample().noisy()
    stream = [each.changed(time=-START / 1e9) for each in messages_of(run)]
    robot.start(*robot.files(run, time_source="receive"), prelude=AS_CYCLONE)
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    robot.connect(stream)
    robot.play(stream[:400], pause=0.01)
    robot.process.send_signal(signal.SIGSTOP)
    robot.play(stream[400:480], pause=0.01)
    robot.process.send_signal(signal.SIGCONT)
    robot.play(stream[480:], pause=0.01)
    until(lambda: odometry.count() > 150 and "lost samples" in rows(diagnostics)["estimate"][1])
    assert rows(diagnostics)["estimate"][1]["lost samples"] == "unknown"
    stamps = [each.header.stamp.sec * 10**9 + each.header.stamp.nanosec for each in odometry()]
    assert np.median(np.diff(stamps[100:120])) > 0.005e9


def test_receive_time_uses_every_sample_under_a_clock_ten_times_slower(robot):
    run = Motion(0.6, 1000.0, stand=9.0).sample().noisy()
    stream = [each.changed(time=-START / 1e9) for each in messages_of(run)]
    robot.start(*robot.files(run, time_source="receive", use_sim_time=True))
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    clock = robot.node.create_publisher(Clock, "clock", 10)
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    robot.connect(stream)
    ticks, messages = count(), cycle(stream)

    def enough_after_a_tick():
        """Late samples are held until the next ones come, so the stream must not end first."""
        seconds, hundredths = divmod(next(ticks), 100)
        clock.publish(Clock(clock=Time(sec=100 + seconds, nanosec=hundredths * 10**7)))
        robot.play(islice(messages, 40), pause=0.001)
        return odometry.count() >= len(run.time)

    until(enough_after_a_tick)
    imu = f"input {robot.namespace}/imu"
    until(lambda: int(rows(diagnostics)[imu][1].get("received", 0)) >= len(run.time))
    assert rows(diagnostics)[imu][1]["dropped"] == "0"
    stamps = [each.header.stamp.sec + each.header.stamp.nanosec / 1e9 for each in odometry()]
    assert min(np.diff(stamps)) > 0.0 and stamps[-1] == pytest.approx(100.0, abs=PATIENCE_S)
