"""A source of poses, through the real node over real DDS."""

import numpy as np
import pytest

pytest.importorskip("rclpy")
from robot_side import rows, until
from scipy.spatial.transform import Rotation
from sources import SET_UP, merged, poses, walk
from wire import Played


def numbers(place, turn):
    return np.array([place.x, place.y, place.z]), Rotation.from_quat([turn.x, turn.y, turn.z, turn.w])


def test_it_gives_the_global_pose_and_its_frame_and_goes_on_when_the_source_stops(robot):
    run = walk(6.0)
    source = poses(run, late=0.105)[:35]
    stream = merged(source, 6.0)
    robot.start(*robot.files(run, **SET_UP, **{"pose.publish_tf": True}))
    kind = "nav_msgs/msg/Odometry"
    local, placed = (robot.listen(f"tilt_estimator/{name}", kind) for name in ("odom", "global_odom"))
    tf = robot.listen("tf", "tf2_msgs/msg/TFMessage")
    diagnostics = robot.listen("diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    robot.connect(source[:1] + stream)
    robot.play(stream, answers=local)
    until(lambda: local.count() == len(run.time) and tf.count() == local.count() + placed.count())
    until(lambda: placed(-1)[0].header.stamp == local(-1)[0].header.stamp)

    last, offline = placed(-1)[0], Played(run, stream, SET_UP).estimates[-1]
    place, turn = numbers(last.pose.pose.position, last.pose.pose.orientation)
    assert (last.header.frame_id, last.child_frame_id) == ("world", "pelvis")
    np.testing.assert_allclose(place, offline.global_pose[0], atol=0.002)
    assert last.twist == local(-1)[0].twist and 0.0 < last.pose.covariance[0] < 0.1
    links = {
        (each.header.frame_id, each.child_frame_id): each.transform for m in tf() for each in m.transforms
    }
    assert list(links) == [("odom", "pelvis"), ("world", "odom")]
    (base, facing), (origin, frame) = (numbers(each.translation, each.rotation) for each in links.values())
    np.testing.assert_allclose(origin + frame.apply(base), place, atol=1e-9)
    assert (frame * facing * turn.inv()).magnitude() < 1e-9

    assert offline.status.value == "good"
    until(lambda: rows(diagnostics)[f"input {robot.namespace}/pose"][0].startswith(("stale", "no pose")))
    assert any(
        "listening to" in line and "pose" in line.split("listening to")[-1] for line in robot.log.splitlines()
    )
    assert "goes on from the legs" in robot.log and robot.stop() == 0
