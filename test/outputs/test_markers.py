"""What the markers say of the status, and the frames' prefix on every output."""

from copy import copy
from io import StringIO

import numpy as np
import pytest
from acrobatics import LieDown
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore
from wire import Played, first_snapshot, messages_of

from tilt_estimator_ros import Status
from tilt_estimator_ros.bags.output_bag import OutputBag
from tilt_estimator_ros.bags.writer import BagWriter
from tilt_estimator_ros.outputs.channels import MARKER_ARRAY
from tilt_estimator_ros.outputs.markers import ADD, COLUMNS, DELETE, LINES, STATUS_COLOURS, TEXT, Markers
from tilt_estimator_ros.report.history import History
from tilt_estimator_ros.report.plots import charts
from tilt_estimator_ros.report.tables import Tables
from tilt_estimator_ros.sim.kinematic import kinematic_walk

STORE = get_typestore(Stores.ROS2_HUMBLE)
STAMP = 1_700_000_012_345_678_000
WALK = kinematic_walk(0.02, rate=100.0)


def estimated(urdf=WALK.urdf, **values):
    parameters = WALK.parameters.updated(values)
    return parameters, *first_snapshot(WALK, urdf, parameters)


def by_name(data):
    return {each.ns: each for each in STORE.deserialize_cdr(data, MARKER_ARRAY).markers}


@pytest.fixture(scope="module")
def standing():
    parameters, estimator, snapshot = estimated()
    return Markers(parameters, estimator.kinematics), snapshot


@pytest.mark.parametrize("status", Status)
def test_the_colour_and_the_text_follow_the_estimate(standing, status):
    markers, snapshot = standing[0], copy(standing[1])
    snapshot.status, snapshot.reason = status, "a foot slips"
    found = by_name(markers.encode(STAMP, snapshot))
    colour, text = found["tilt"].color, found["status"]
    assert (colour.r, colour.g, colour.b) == pytest.approx(STATUS_COLOURS[status])
    expected = (DELETE, "") if status is Status.GOOD else (ADD, f"{status.value}: a foot slips")
    assert (text.type, text.action, text.text) == (TEXT, *expected)
    assert 1.6 < text.pose.position.z < 2.2


@pytest.mark.parametrize("reason", ["", "a", "ab", "abc", "l'épaule\t\0→ \ud800", "word " * 500, "x" * 500])
@pytest.mark.parametrize("known", [True, False])
def test_any_reason_becomes_a_few_lines_that_rviz_has_glyphs_for(standing, reason, known):
    markers, snapshot = standing if known else (Markers(WALK.parameters, None), None)
    found = by_name(markers.draw(STAMP, snapshot, Status.DEGRADED, reason))
    lines = found["status"].text.split("\n")
    assert ("tilt" in found) == known and lines[0].startswith("degraded:")
    assert len(lines) <= LINES and all(len(x) <= COLUMNS and x.isascii() and x.isprintable() for x in lines)


@pytest.mark.parametrize("link", ["BODY", "imu_link"])
def test_the_tilts_arrow_shows_over_the_head_wherever_the_imu_is(link):
    parameters, estimator, snapshot = estimated(**{"imu.frame": link})
    found = by_name(Markers(parameters, estimator.kinematics).encode(STAMP, snapshot))
    assert 1.6 < found["tilt"].points[1].z < found["status"].pose.position.z


@pytest.mark.parametrize("hertz", [0.0, 0.2, 30.0])
def test_markers_outlive_their_period_but_not_the_node_by_much(hertz):
    parameters, estimator, snapshot = estimated(**{"rates.markers": hertz})
    for each in by_name(Markers(parameters, estimator.kinematics).encode(STAMP, snapshot)).values():
        assert 0.5 < each.lifetime.sec + each.lifetime.nanosec / 1e9 - (1 / hertz if hertz else 0.0) < 1.5


def bag_of(folder, urdf=WALK.urdf, **values):
    parameters, estimator, snapshot = estimated(urdf, **values)
    with BagWriter(folder) as writer:
        OutputBag(writer, urdf, parameters, estimator).add(STAMP, snapshot)
    with AnyReader([folder]) as reader:
        return [(each.topic, reader.deserialize(data, each.msgtype)) for each, _, data in reader.messages()]


def frames(bag):
    parts = [
        part for _, each in bag for part in getattr(each, "transforms", getattr(each, "markers", [each]))
    ]
    names = [each.header.frame_id for each in parts if hasattr(each, "header")]
    return names + [each.child_frame_id for each in parts if hasattr(each, "child_frame_id")]


def test_the_prefix_comes_before_every_frame_that_is_published(tmp_path):
    turned = {"imu.rpy": [0.0, 0.0, 1.0]}
    plain = frames(bag_of(tmp_path / "plain", **turned))
    assert {"odom", "BODY", "base_footprint", "imu_link_tilt_imu", "LLEG_LINK3"} <= set(plain)
    assert frames(bag_of(tmp_path / "r1", frame_prefix="r1/", **turned)) == [f"r1/{each}" for each in plain]


def test_a_floating_robots_world_can_be_the_odometry_frame(tmp_path):
    free = '<joint name="free" type="floating"><parent link="world"/><child link="BODY"/></joint>'
    bag = bag_of(
        tmp_path / "bag",
        WALK.urdf.replace("</robot>", f'<link name="world"/>{free}</robot>'),
        odom_frame="world",
    )
    moves = [move for _, each in bag for move in getattr(each, "transforms", [])]
    parents = {each.child_frame_id: each.header.frame_id for each in moves}
    assert parents["BODY"] == "world" and "world" not in parents


def test_a_makers_message_is_given_back_as_joint_states(tmp_path):
    slots = [*WALK.joint_names[::-1][2:], "", "not in the URDF"]
    state = {"state.topic": "lowstate", "state.joints": slots}
    joints = dict(bag_of(tmp_path / "maker", **state))["/joint_states"]
    assert joints.name == slots[:-2] and joints.header.stamp.sec == STAMP // 10**9
    np.testing.assert_array_equal(joints.position, WALK.joints[0, ::-1][2:])
    assert "/joint_states" not in dict(bag_of(tmp_path / "plain"))


def test_of_many_contacts_those_drawn_span_them_all(standing):
    markers, snapshot = standing[0], estimated()[2]
    hips = [("hips", (0.01 * index, 0.0, 0.0)) for index in range(8)]
    snapshot.support.others = [*hips, ("shoulder", (0.6, 0.0, 0.0)), ("hand", (0.3, 0.5, 0.0))]
    found = STORE.deserialize_cdr(markers.encode(STAMP, snapshot), MARKER_ARRAY).markers
    drawn = [each.pose.position for each in found if each.ns == "contacts" and each.action == ADD]
    places = {(each.x, each.y, each.z) for each in drawn}
    assert len(places) == 6
    assert {snapshot.estimate().placed(place) for _, place in snapshot.support.others[-2:]} < places


def test_a_back_on_the_ground_is_drawn_and_is_named_in_the_report():
    run = LieDown(7.0, 100.0).sample()
    played = Played(run, messages_of(run))
    markers = Markers(run.parameters, played.pipeline.estimator.kinematics)
    standing, lying = (
        [
            each
            for each in STORE.deserialize_cdr(markers.encode(STAMP, snapshot), MARKER_ARRAY).markers
            if each.ns == "contacts" and each.action == ADD
        ]
        for snapshot in (played.snapshots[100], played.snapshots[-1])
    )
    assert standing == [] and len(lying) == 1
    assert lying[0].pose.position.z == pytest.approx(0.0, abs=0.005)

    feet = run.parameters["feet"]
    history = History(Tables(StringIO(), StringIO(), feet), None)
    for stamp, snapshot in zip(played.stamps, played.snapshots, strict=True):
        history.add(round(1e9 * stamp), snapshot)
    history.flush()
    (chart,) = (each for each in charts(history, feet)[0] if each.title == "Contacts")
    assert [label for label, _ in chart.legend] == [*feet, "pelvis"]
