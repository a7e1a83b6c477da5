"""The real node, over real DDS."""

import re
import signal
import time
from itertools import count, takewhile
from threading import Thread

import numpy as np
import pytest

pytest.importorskip("rclpy")
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import ReliabilityPolicy
from robot_side import LATCHED, PATIENCE_S, rows, until
from std_msgs.msg import String
from std_srvs.srv import Trigger
from stilts import G, Motion
from wire import START, Message, Played, mapped, messages_of, nanoseconds, spoil

from tilt_estimator_ros.ros.intake import arrivals_are_timed
from tilt_estimator_ros.ros.node import TiltEstimatorNode
from tilt_estimator_ros.settings.parameters import definitions_for

RUN = Motion(3.0, 200.0, stand=0.5, chest=True, turn_rate=0.3).sample().noisy(bias=0.01)
STREAM = messages_of(RUN)
ODOMETRY, WORDS = "nav_msgs/msg/Odometry", "std_msgs/msg/String"
WITHOUT_PRIVATE_API = "from tilt_estimator_ros.ros import private; private._rclpy = None; "


def positions(odometry):
    return np.array([(p.x, p.y, p.z) for p in (each.pose.pose.position for each in odometry)])


@pytest.mark.parametrize("reliability", [ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT])
def test_it_gives_the_offline_estimate_and_tf_to_the_root(robot, reliability):
    yaws = RUN.rotation.as_euler("ZYX")[:, 0] + 0.5
    stream = spoil(
        STREAM,
        "joint_states",
        lambda m: [Message("planner/yaw", m.time, m.came, yaws[round(m.time * 200)]), m],
        # With no times of arrival, a backlog hides which sample a later yaw belongs to.
        end=np.inf if arrivals_are_timed() else 0.001,
    )
    robot.start(*robot.files(RUN, base_frame="head"))
    odometry, tf = robot.listen("tilt_estimator/odom", ODOMETRY), robot.listen("tf", "tf2_msgs/msg/TFMessage")
    robot.connect(stream, reliability)
    robot.play(stream, answers=odometry)
    until(lambda: odometry.count() == tf.count() == len(RUN.time))

    offline = Played(RUN, stream, {"base_frame": "head"})
    np.testing.assert_allclose(positions(odometry()), offline["position"], atol=1e-12)
    stamps = [each.header.stamp.sec * 10**9 + each.header.stamp.nanosec for each in odometry()]
    assert stamps == [nanoseconds(each) for each in RUN.time]
    (root,) = tf(-1)[0].transforms
    assert (root.header.frame_id, root.child_frame_id) == ("odom", "pelvis")
    assert root.transform.translation.z == pytest.approx(Played(RUN, stream)["position"][-1, 2], abs=1e-3)
    assert robot.stop() == 0
    assert re.search(r"tilt_estimator_ros \d\S+ \((un)?compiled.*listening to", robot.log.splitlines()[0])
    assert all(
        line.startswith("[INFO]") or "no usable message" in line or "no message has" in line
        for line in robot.log.splitlines()
    )


@pytest.mark.parametrize("way", ["own executor", "no private API"])
def test_it_works_through_a_public_executor(robot, way):
    if way == "own executor":
        values = RUN.parameters.given | {"robot_description": RUN.urdf, "max_latency": 60}
        overrides = [Parameter(name, value=value) for name, value in values.items()]
        node = TiltEstimatorNode(
            namespace=robot.namespace, context=robot.context, parameter_overrides=overrides
        )
        robot.executor.add_node(node)
    else:
        robot.start(*robot.files(RUN), prelude=WITHOUT_PRIVATE_API)
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    robot.connect(STREAM)
    robot.play(STREAM, answers=odometry)
    until(lambda: odometry.count() >= len(RUN.time) - 2)
    assert np.abs(positions(odometry(-1)) - RUN.position[-1]).max() < 0.015


def test_status_diagnostics_reset_and_gains_while_running(robot):
    robot.start(*robot.files(RUN, timeout=0.4), "-r", "__node:=other", "-p", "use_sim_time:=true")
    status = robot.listen("other/status", WORDS, LATCHED)
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    odometry = robot.listen("other/odom", ODOMETRY)
    robot.connect(STREAM)
    until(lambda: robot.node.count_subscribers(f"{robot.namespace}/clock") == 0)
    robot.play(STREAM[:1600], answers=odometry)
    until(lambda: rows(diagnostics)[f"input {robot.namespace}/imu"][1].get("received") == "400")
    until(
        lambda: "no usable message" in rows(diagnostics)["estimate"][0] and status(-1)[0].data == "degraded"
    )
    found = rows(diagnostics)
    assert {"contact left_foot", "tilt sigma (deg)"} <= found["estimate"][1].keys()
    before = Played(RUN, STREAM[:1600]).estimates[-1]
    for key, bias in (("gyro bias (rad/s)", before.gyro_bias), ("accel bias (m/s^2)", before.accel_bias)):
        assert list(map(float, found["estimate"][1][key].split())) == pytest.approx(bias, abs=1e-4)

    def set_parameter(name, value):
        request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
        return robot.call("other/set_parameters", SetParameters, request).results[0]

    assert "gains.alpha1" in set_parameter("gains.alpha1", -3).reason
    assert not set_parameter("imu.frame", "head").successful
    assert set_parameter("gains.alpha1", 100).successful
    assert robot.call("other/reset", Trigger, Trigger.Request()).success
    robot.play(STREAM[1600:], answers=odometry)
    until(lambda: odometry.count() == len(RUN.time))
    expected = Played(RUN, STREAM[1600:], {"gains.alpha1": 100})
    np.testing.assert_allclose(positions(odometry(400)), expected["position"], atol=1e-9)

    definitions = definitions_for(RUN.parameters)
    described = robot.call(
        "other/describe_parameters", DescribeParameters, DescribeParameters.Request(names=list(definitions))
    )
    assert [each.description for each in described.descriptors] == [
        each.description for each in definitions.values()
    ]


def test_a_urdf_on_the_topic_is_data_and_a_bad_one_is_survived(robot):
    marker = robot.folder / "ran"
    macro = f"<xacro:if xmlns:xacro=\"http://www.ros.org/wiki/xacro\" value=\"${{open('{marker}', 'w')}}\"/></robot>"
    description = robot.node.create_publisher(String, "robot_description", LATCHED)
    description.publish(String(data=RUN.urdf.replace("</robot>", macro)))
    robot.start(*robot.files(RUN, urdf=""))
    until(lambda: "xacro macros" in robot.log)
    description.publish(String(data=RUN.urdf.replace("</robot>", "<!-- note: x --></robot>")))
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    robot.connect(STREAM)
    robot.play(STREAM[:400], answers=odometry)
    until(lambda: odometry.count() == 100)
    assert not marker.exists()


def test_it_names_an_absent_input_a_wrong_unit_and_garbage_and_lives_on(robot):
    robot.start(*robot.files(RUN))
    status = robot.listen("tilt_estimator/status", WORDS, LATCHED)
    until(lambda: f"no message has come on {robot.namespace}/imu (imu.topic)" in robot.log)
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    robot.connect(STREAM)
    robot.play([each.changed(raw=each.data[:28]) for each in STREAM[:4]])
    robot.play(spoil(STREAM, "imu", mapped(lambda values: values / [1, 1, 1, G, G, G])), answers=odometry)
    until(lambda: "imu.accel_scale: 9.80665" in robot.log)
    assert "not a readable sensor_msgs/msg/JointState" in robot.log
    assert "good" not in [each.data for each in status()]
    assert robot.stop() == 0


def test_a_turned_imu_gets_a_frame_of_its_own_and_receive_time_serves_stamps_of_zero(robot):
    run = Motion(2.0, 100.0, stand=9.0, mounting=(np.pi, 0.0, 0.0)).sample()
    stream = [each.changed(time=-START / 1e9) for each in messages_of(run)]
    robot.start(*robot.files(run, time_source="receive"))
    tilt = robot.listen("tilt_estimator/tilt", "geometry_msgs/msg/Vector3Stamped")
    static = robot.listen("tf_static", "tf2_msgs/msg/TFMessage", LATCHED)
    robot.connect(stream)
    robot.play(stream, pause=0.01, answers=tilt)
    until(lambda: tilt.count() > 190 and static.count())
    (last,), (frame,) = tilt(-1), static()[0].transforms
    assert (frame.header.frame_id, frame.child_frame_id) == ("pelvis", last.header.frame_id)
    assert (frame.transform.rotation.x, last.vector.z) == pytest.approx((1.0, -1.0), abs=1e-3)
    assert last.header.stamp.sec == pytest.approx(time.time(), abs=PATIENCE_S)


def test_a_backlog_is_not_published_late_and_is_counted(robot):
    # Only the IMU's thread is held up. Fast DDS drops what is sent to a whole process that stands for a second.
    stall = "import sys; signal.signal(signal.SIGUSR1, lambda *_: (print('stalled', flush=True), sys.stdin.read())); "
    robot.start(*robot.files(RUN, max_latency=2.0), prelude=stall)
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    robot.connect(STREAM)
    robot.play(STREAM[:400], answers=odometry)
    until(lambda: odometry.count() == 100)
    robot.process.send_signal(signal.SIGUSR1)
    until(lambda: "stalled" in robot.log)
    robot.play(STREAM[400:440])
    time.sleep(2.1)  # Any longer only makes these ten later.
    robot.process.stdin.close()
    until(lambda: rows(diagnostics)["estimate"][1].get("late samples") == "10")
    assert odometry.count() == 100
    robot.play(STREAM[440:], answers=odometry)
    until(lambda: odometry.count() == len(RUN.time) - 10)
    assert "overloaded" in robot.log
    np.testing.assert_allclose(positions(odometry(-1))[0], Played(RUN, STREAM)["position"][-1], atol=1e-12)


@pytest.mark.parametrize(
    ("number", "busy"), [(signal.SIGINT, True), (signal.SIGTERM, True), (signal.SIGTERM, False)]
)
def test_services_answer_at_full_rate_and_a_signal_ends_it_quietly(robot, number, busy):
    robot.start(*robot.files(RUN))
    robot.connect(STREAM)
    # The stamps only rise: a node that lags across a loop would rightly log that its inputs disagree.
    standing = (each.changed(time=tick / 200) for tick in count() for each in STREAM[:4])
    flood = Thread(
        target=robot.play, args=(takewhile(lambda _: busy and robot.process.poll() is None, standing), 0.0005)
    )
    flood.start()
    assert robot.call("tilt_estimator/reset", Trigger, Trigger.Request()).success
    assert robot.stop(number) == 0
    flood.join(60)
    assert all(line.startswith(("[INFO]", "[WARN]")) for line in robot.log.splitlines())


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("imu.frame:=chesst", "the nearest are chest"),
        ("gains.gama:=1.0", "unknown parameter 'gains.gama'"),
        ("gains.gamma:=-1", "gains.gamma must be between"),
        ("urdf:=nowhere.urdf", "cannot read the URDF nowhere.urdf"),
        ("imu.topic:=no good", "cannot use the topic 'no good'"),
    ],
)
def test_a_bad_set_up_gives_one_line_and_status_1(robot, argument, words):
    robot.start(*robot.files(RUN), "-p", argument)
    assert robot.process.wait(PATIENCE_S) == 1
    (line,) = robot.log.splitlines()
    assert words in line


def test_a_file_as_people_save_it_and_a_qos_override(robot):
    (robot.folder / "robot.urdf").write_text(RUN.urdf)
    text = f"""tilt_estimater:  # à l'œil
  ros__parameters:
    urdf: robot.urdf
    imu: {{frame: chest, xyz: [0, 0, 1e-1]}}
    gains: {{alpha1: 5}}
    qos_overrides.{robot.namespace}/imu.subscription.reliability: reliable
"""
    (robot.folder / "mes réglages.yaml").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    robot.start("--params-file", str(robot.folder / "mes réglages.yaml"))
    (imu,) = until(lambda: robot.node.get_subscriptions_info_by_topic(f"{robot.namespace}/imu"))
    assert imu.qos_profile.reliability == ReliabilityPolicy.RELIABLE
    assert "keyed to /tilt_estimater" in robot.log
