"""What the real node shows while its inputs come and go: the status, the markers and the frames."""

import pytest

pytest.importorskip("rclpy")
from builtin_interfaces.msg import Time
from rclpy.node import Node
from rclpy.utilities import get_rmw_implementation_identifier
from robot_side import LATCHED, rows, until
from rosgraph_msgs.msg import Clock
from stilts import Motion
from wire import messages_of

from tilt_estimator_ros import Estimator, Status, TiltEstimatorError
from tilt_estimator_ros.outputs.markers import ADD, DELETE, STATUS_COLOURS
from tilt_estimator_ros.ros.diagnostics import Diagnostics
from tilt_estimator_ros.ros.intake import CALLBACKS_GET_INFO
from tilt_estimator_ros.ros.outlet import Outlet
from tilt_estimator_ros.ros.sender import Sender

RUN = Motion(30.0, 100.0, stand=99.0).sample().noisy()
STREAM = messages_of(RUN)
TICK = len(STREAM) // len(RUN.time)
MARKERS = "visualization_msgs/msg/MarkerArray"
ODOMETRY, WORDS = "nav_msgs/msg/Odometry", "std_msgs/msg/String"


def shown(markers):
    """The status that the last tilt arrow's colour stands for, and the text."""
    found = {each.ns: each for each in markers(-1)[0].markers} if markers.count() else {}
    colours = {status.value: pytest.approx(colour) for status, colour in STATUS_COLOURS.items()}
    arrow, text = found.get("tilt"), found.get("status")
    words = [
        word
        for word, rgb in colours.items()
        if arrow and (arrow.color.r, arrow.color.g, arrow.color.b) == rgb
    ]
    assert not text or text.action == (DELETE if words == ["good"] else ADD)
    return "".join(words), text.text.replace("\n", " ") if text else ""


def test_a_stopped_imu_shows_at_once_and_good_returns_only_after_a_calm_spell(robot):
    robot.start(*robot.files(RUN, timeout=0.5))
    markers = robot.listen("tilt_estimator/markers", MARKERS)
    status = robot.listen("tilt_estimator/status", WORDS, LATCHED)
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    robot.connect(STREAM)
    until(lambda: f"no message has come on {robot.namespace}/imu" in shown(markers)[1])

    def play(samples):
        first = odometry.count()
        robot.play(STREAM[first * TICK : (first + samples) * TICK])
        until(lambda: odometry.count() == first + samples)

    def play_until_good(since):
        while "good" not in [each.data for each in status(since)]:
            play(10)

    play_until_good(0)
    until(lambda: "imu: no usable message for" in shown(markers)[1] and status(-1)[0].data == "degraded")
    assert shown(markers)[0] == Status.DEGRADED.value
    assert all(0 < each.lifetime.sec <= 2 for each in markers(-1)[0].markers)

    # The stamps go on from where they stopped, so only the node can know of the silence.
    said, stopped_at = status.count(), odometry.count()
    play_until_good(said)
    assert odometry.count() - stopped_at > 40
    until(lambda: play(10) or shown(markers) == ("good", ""))


def test_without_a_urdf_one_line_and_the_markers_say_what_to_give(robot):
    robot.start(*robot.files(RUN, urdf="", startup_timeout=0.0))
    markers = robot.listen("tilt_estimator/markers", MARKERS)
    until(lambda: "urdf:=" in shown(markers)[1] and "urdf:=" in robot.log)
    assert shown(markers)[1].startswith("degraded: waiting for the URDF")


def test_until_the_startup_timeout_absent_inputs_are_no_fault(robot):
    robot.start(*robot.files(RUN, startup_timeout=3600.0))
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    until(lambda: diagnostics.count() > 3)
    assert rows(diagnostics)["estimate"][0].startswith("converging: no message has come")
    assert "[WARN]" not in robot.log


def test_the_prefix_is_on_the_static_frame_too(robot):
    robot.start(*robot.files(RUN, frame_prefix="r1/", **{"imu.rpy": [0.0, 0.0, 1.0]}))
    static = robot.listen("tf_static", "tf2_msgs/msg/TFMessage", LATCHED)
    (frame,) = until(static)[0].transforms
    assert (frame.header.frame_id, frame.child_frame_id) == ("r1/pelvis", "r1/pelvis_tilt_imu")


def test_lost_samples_are_unknown_until_the_middleware_has_numbered_one(robot):
    robot.start(*robot.files(RUN))
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    robot.connect(STREAM)
    until(diagnostics.count)
    assert rows(diagnostics)["estimate"][1]["lost samples"] == "unknown"
    robot.play(STREAM[: 10 * TICK])
    until(lambda: rows(diagnostics)[f"input {robot.namespace}/imu"][1]["received"] == "10")
    numbered = "fastrtps" in get_rmw_implementation_identifier() and CALLBACKS_GET_INFO
    assert rows(diagnostics)["estimate"][1]["lost samples"] in (["0"] if numbered else ["0", "unknown"])


def test_an_output_that_is_remapped_to_the_makers_topic_is_refused(robot):
    parameters = RUN.parameters.updated({"state.topic": "lowstate", "state.joints": list(RUN.names)})
    remap = ["--ros-args", "-r", "joint_states:=lowstate"]
    node = Node("estimator", namespace=robot.namespace, context=robot.context, cli_args=remap)
    with pytest.raises(
        TiltEstimatorError, match=r"joint_states would go to .*/lowstate, which is the robot's own"
    ):
        Outlet(node, parameters, Sender(Diagnostics(node, ()))).open(Estimator(RUN.urdf, parameters))
    assert not [each for each in node.publishers if each.topic_name.endswith("lowstate")]
    node.destroy_node()


def test_arrivals_wait_for_the_simulated_clock_and_its_absence_is_named(robot):
    robot.start(*robot.files(RUN, time_source="receive"), "-p", "use_sim_time:=true")
    odometry = robot.listen("tilt_estimator/odom", ODOMETRY)
    clock = robot.node.create_publisher(Clock, "clock", 1)
    robot.connect(STREAM)

    def played(result):
        robot.play(STREAM[: 20 * TICK])
        return result()

    until(lambda: played(lambda: "nothing has come on /clock" in robot.log))
    assert not odometry.count()
    clock.publish(Clock(clock=Time(sec=1000)))
    assert until(lambda: played(odometry))[0].header.stamp.sec == pytest.approx(1000, abs=100)
