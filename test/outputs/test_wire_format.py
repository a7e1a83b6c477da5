"""Our CDR, both ways, against rosbags and against rclpy's own serialiser."""

from collections import Counter
from struct import pack

import numpy as np
import pytest
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation
from stilts import Motion
from wire import TYPES, Message, Played, messages_of, serialised

from tilt_estimator_ros import Estimator, TiltEstimatorError
from tilt_estimator_ros.inputs import cdr
from tilt_estimator_ros.outputs.channels import channels

HUMBLE = get_typestore(Stores.ROS2_HUMBLE)
STAMP = 1_700_000_012_345_678_000


def ros_class(name):
    pytest.importorskip("rclpy")
    from tilt_estimator_ros.ros.intake import message_class

    return message_class(name)


def by_rclpy(message):
    """The same message, as rclpy serialises it."""
    kind = ros_class(message.__msgtype__)
    from rclpy.serialization import deserialize_message, serialize_message

    return serialize_message(deserialize_message(serialised(message), kind))


WRITERS = {"little": serialised, "big": lambda message: serialised(message, False), "rclpy": by_rclpy}


def inputs(random, frame):
    """Each kind of input, its reader, and what that must give."""
    six, count = random.normal(size=6), random.integers(0, 6)
    names = tuple("é" * random.integers(2) + "j" * random.integers(9) for _ in range(count))
    positions, speeds = random.normal(size=count), tuple(random.normal(size=random.integers(2) * count))

    def typed(topic, values=six):
        return Message(topic, 12.345678, 0.0, values, names, frame, speeds).typed()

    def reader(body, frames=0):
        def read(data):
            stamped = cdr.StampedReader(body, frames)
            first, remembered = stamped.read(data), stamped.read(data)
            assert first == remembered
            return first

        return read

    header, quaternion = typed("imu").header, TYPES["Quaternion"](*six[:4])
    pose = TYPES["PoseStamped"](header, TYPES["Pose"](TYPES["Point"](*six[3:]), quaternion))
    yield typed("imu"), reader(cdr.IMU), (STAMP, (), tuple(six))
    yield typed("wrench"), reader(cdr.WRENCH), (STAMP, (), tuple(six))
    yield typed("joint_states", positions), reader(cdr.JOINT_STATE), (STAMP, names, tuple(positions))
    yield typed("planner/yaw", six[0]), cdr.read_float, six[0]
    yield TYPES["QuaternionStamped"](header, quaternion), reader(cdr.QUATERNION), (STAMP, (), tuple(six[:4]))
    yield pose, reader(cdr.POSE_ORIENTATION), (STAMP, (), tuple(six[:4]))
    seven, child = (*six, 1.0), "c" * random.integers(9)
    odometry = Message("pose", 12.345678, 0.0, np.r_[seven, six], ("Odometry", child), frame).typed()
    yield odometry, reader(cdr.ODOMETRY, 2), (STAMP, (frame, child), (*seven, *np.diag(six).ravel()))
    yield TYPES["String"](frame + "é"), cdr.read_string, frame + "é"


@pytest.mark.parametrize("writer", WRITERS)
def test_every_input_is_read_at_every_alignment(writer):
    random = np.random.default_rng(0)
    for length in range(64):
        for message, read, expected in inputs(random, "f" * (length % 17)):
            assert read(WRITERS[writer](message)) == expected


@pytest.mark.parametrize("writer", ["little", "big"])
def test_a_message_cut_anywhere_is_refused(writer):
    random = np.random.default_rng(1)
    for length in range(8):
        for message, read, _ in inputs(random, "f" * length):
            data = WRITERS[writer](message)
            for end in range(len(data)):
                with pytest.raises(cdr.Malformed):
                    read(data[:end])


def test_lying_lengths_other_encodings_and_huge_messages_are_refused():
    data = Message("joint_states", 0.0, 0.0, np.ones(2), ("abc", "def"), "xyz").data
    lengths = [12, 20, 24, 32, 40, len(data) - 8, len(data) - 4]
    assert [data[at] for at in lengths] == [4, 2, 4, 4, 2, 0, 0]
    lies = [
        data[:at] + pack("<I", lie) + data[at + 4 :] for at in lengths for lie in (7, 1000, 2**31, 2**32 - 1)
    ]
    for bad in [*lies, b"\0\7" + data[2:], data + bytes(cdr.MAX_MESSAGE_BYTES)]:
        with pytest.raises(cdr.Malformed):
            cdr.StampedReader(cdr.JOINT_STATE).read(bad)


def test_a_remembered_layout_is_not_mistaken_for_another_of_its_size():
    reader = cdr.StampedReader(cdr.JOINT_STATE)
    for names in [("ab", "cd"), ("cd", "ab")] * 2:
        for writer in ("little", "big"):
            data = WRITERS[writer](Message("joint_states", 12.345678, 0.0, [1.0, 2.0], names).typed())
            assert reader.read(data) == (STAMP, names, (1.0, 2.0))


def decoded(reader, data, kind):
    if reader == "rosbags":
        return HUMBLE.deserialize_cdr(data, kind)
    kind = ros_class(kind)
    from rclpy.serialization import deserialize_message

    return deserialize_message(data, kind)


def xyz(value):
    return (value.x, value.y, value.z, value.w) if hasattr(value, "w") else (value.x, value.y, value.z)


@pytest.fixture(scope="module")
def walk():
    run = Motion(2.0, 100.0, stand=-3.0, chest=True, turn_rate=0.5).sample().noisy()
    return run, Played(run, messages_of(run), {"base_frame": "head"}).snapshots[-1]


@pytest.mark.parametrize("reader", ["rosbags", "rclpy"])
@pytest.mark.parametrize("length", range(1, 9))
def test_every_output_holds_the_estimate_at_every_alignment(walk, reader, length):
    (run, snapshot), odom = walk, "o" * length
    estimate = snapshot.estimate()
    parameters = run.parameters.updated({"base_frame": "head", "odom_frame": odom, "publish_footprint": True})
    out = {
        each.topic.strip("~/"): decoded(reader, each.encode(STAMP, snapshot), each.message_type)
        for each in channels(parameters, Estimator(run.urdf, parameters))
    }
    root, footprint = out.pop("tf").transforms
    markers = {(each.ns, each.id): each for each in out.pop("markers").markers}
    for message in [*out.values(), root, footprint, *markers.values()]:
        assert (message.header.stamp.sec, message.header.stamp.nanosec) == divmod(STAMP, 10**9)
    assert {name: each.header.frame_id for name, each in out.items()} == dict.fromkeys(out, odom) | {
        "tilt": "chest",
        "imu": "chest",
    }

    for name in ("anchor", "com", "dcm"):
        assert xyz(out[name].point) == xyz(markers[name, 0].pose.position) == getattr(estimate, name)
    assert (xyz(out["tilt"].vector), xyz(out["com_velocity"].vector)) == (
        estimate.tilt,
        estimate.com_velocity,
    )
    imu, pose, twist = out["imu"], out["odom"].pose, out["odom"].twist
    assert (xyz(imu.orientation), xyz(imu.angular_velocity)) == (estimate.imu_orientation_xyzw, estimate.gyro)
    assert xyz(imu.linear_acceleration) == tuple(run.accel[-1] - estimate.accel_bias)
    assert (xyz(pose.pose.position), xyz(pose.pose.orientation)) == (
        estimate.position,
        estimate.orientation_xyzw,
    )
    assert (xyz(twist.twist.linear), xyz(twist.twist.angular)) == (
        estimate.linear_velocity,
        estimate.angular_velocity,
    )
    angles = [estimate.tilt_sigma] * 2 + [estimate.heading_sigma]
    for matrix, sigmas in (
        (imu.orientation_covariance, angles),
        (pose.covariance, [estimate.position_sigma] * 3 + angles),
    ):
        np.testing.assert_allclose(matrix, np.diag(sigmas).ravel() ** 2, rtol=1e-3)
    np.testing.assert_allclose(
        twist.covariance[::7], np.repeat([estimate.velocity_sigma, 0.002], 3) ** 2, rtol=0.5
    )

    frames = [out["odom"].child_frame_id] + [
        (each.header.frame_id, each.child_frame_id) for each in (root, footprint)
    ]
    assert frames == ["head", (odom, "pelvis"), ("pelvis", "base_footprint")]
    place, turn = np.array(xyz(root.transform.translation)), Rotation.from_quat(xyz(root.transform.rotation))
    assert place[2] == pytest.approx(run.position[-1, 2], abs=0.005)
    soles = place + turn.apply(run.joints[-1, 2:].reshape(2, 6)[:, :3])
    ground = place + turn.apply(xyz(footprint.transform.translation))
    np.testing.assert_allclose(ground, [*soles.mean(axis=0)[:2], soles[:, 2].min()], atol=1e-9)
    facing = (turn * Rotation.from_quat(xyz(footprint.transform.rotation))).as_euler("ZYX")
    np.testing.assert_allclose(facing, [turn.as_euler("ZYX")[0], 0, 0], atol=1e-9)
    for foot, down in enumerate(estimate.contacts):
        assert markers["forces", foot].action == (0 if down else 2)
        np.testing.assert_allclose(xyz(markers["forces", foot].points[0]), soles[foot], atol=1e-9)


def test_rates_thin_an_output_by_its_stamps_through_a_loop(walk):
    run, _ = walk
    parameters = run.parameters.updated({"rates.odom": 30, "publish_tf": False})
    found = {each.topic: each for each in channels(parameters, Estimator(run.urdf, parameters))}
    stamps = [STAMP + i * 10**6 for i in range(3000)] * 2
    assert sum(map(found["~/odom"].due, stamps)) == 180
    assert sum(map(found["~/imu"].due, stamps)) == 6000
    assert "/tf" not in found


@pytest.mark.parametrize(
    ("with_root", "expected"),
    [(True, {"pelvis": 1000, "base_footprint": 50}), (False, {"base_footprint": 50})],
)
def test_the_footprint_has_its_own_rate(walk, with_root, expected):
    run, snapshot = walk
    parameters = run.parameters.updated({"publish_footprint": True, "publish_tf": with_root})
    (tf,) = (each for each in channels(parameters, Estimator(run.urdf, parameters)) if each.topic == "/tf")
    sent = [tf.encode(stamp, snapshot) for stamp in range(STAMP, STAMP + 10**9, 10**6) if tf.due(stamp)]
    frames = [
        each.child_frame_id for data in sent for each in decoded("rosbags", data, tf.message_type).transforms
    ]
    assert Counter(frames) == expected


def test_no_link_gets_two_parents(walk):
    run, _ = walk
    parameters = run.parameters.updated({"publish_footprint": True, "footprint_frame": "head"})
    with pytest.raises(TiltEstimatorError, match="already a link"):
        channels(parameters, Estimator(run.urdf, parameters))
