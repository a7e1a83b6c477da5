"""Streams of messages that a test can spoil, serialised by rosbags and played through the pipeline."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from rosbags.typesys import Stores, get_typestore
from stilts import Result

from tilt_estimator_ros.core.estimator import Estimator
from tilt_estimator_ros.core.sample import Sample
from tilt_estimator_ros.pipeline import Pipeline

STORE = get_typestore(Stores.ROS2_JAZZY)
TYPES = {name.rpartition("/")[2]: kind for name, kind in STORE.types.items()}
START = 1_700_000_000 * 10**9


@dataclass(frozen=True)
class Message:
    """`values` are gyro and accel, joint positions, a wrench, or a yaw. Times are in s from START."""

    topic: str
    time: float
    came: float
    values: np.ndarray
    names: tuple = ()
    frame: str = ""
    velocities: tuple = ()
    raw: bytes | None = None
    efforts: tuple = ()

    def changed(self, **changes):
        return replace(self, **changes)

    def typed(self):
        stamp = TYPES["Time"](*divmod(nanoseconds(self.time), 10**9))
        header, values = TYPES["Header"](stamp, self.frame), np.asarray(self.values, float)
        if self.topic == "joint_states":
            return TYPES["JointState"](
                header,
                list(self.names),
                values,
                np.array(self.velocities, float),
                np.array(self.efforts, float),
            )
        if self.topic == "planner/yaw":
            return TYPES["Float64"](float(values))
        if self.topic == "pose":
            return _pose(header, values, *self.names)
        first, second = TYPES["Vector3"](*values[:3].tolist()), TYPES["Vector3"](*values[3:].tolist())
        if self.topic == "imu":
            nine = np.zeros(9)
            return TYPES["Imu"](
                header, TYPES["Quaternion"](0.0, 0.0, 0.0, 0.0), nine, first, nine, second, nine
            )
        return TYPES["WrenchStamped"](header, TYPES["Wrench"](first, second))

    @cached_property
    def data(self):
        return serialised(self.typed()) if self.raw is None else self.raw


def _pose(header, values, kind="Odometry", child="body"):
    """`values` are a position, a quaternion and any variances."""
    pose = TYPES["Pose"](TYPES["Point"](*values[:3].tolist()), TYPES["Quaternion"](*values[3:7].tolist()))
    if kind == "PoseStamped":
        return TYPES[kind](header, pose)
    pose = TYPES["PoseWithCovariance"](pose, np.diag(values[7:] if len(values) > 7 else [0.0] * 6).ravel())
    if kind != "Odometry":
        return TYPES[kind](header, pose)
    twist = TYPES["Twist"](*[TYPES["Vector3"](0.0, 0.0, 0.0)] * 2)
    return TYPES[kind](header, child, pose, TYPES["TwistWithCovariance"](twist, np.zeros(36)))


def nanoseconds(time):
    return START + round(time * 10**6) * 1000


def serialised(message, little_endian=True):
    return bytes(STORE.serialize_cdr(message, message.__msgtype__, little_endian=little_endian))


def messages_of(run, imu_every=1, joints_every=1):
    """A run of the robot on stilts, with the IMU last in each tick."""
    stream = []
    for i, time in enumerate(run.time.tolist()):
        if i % joints_every == 0:
            efforts = () if run.efforts is None else tuple(run.efforts[i])
            stream.append(
                Message("joint_states", time, time, run.joints[i], tuple(run.names), efforts=efforts)
            )
        if i % imu_every == 0:
            feet = zip(run.parameters["feet"], run.wrenches[i], strict=True)
            stream += [Message(f"{foot}/wrench", time, time, wrench) for foot, wrench in feet]
            stream.append(Message("imu", time, time, np.r_[run.gyro[i], run.accel[i]]))
    return stream


def read_messages(path):
    """The same, from a bag."""
    from rosbags.highlevel import AnyReader

    def numbers(*vectors):
        return np.array([(each.x, each.y, each.z) for each in vectors]).ravel()

    stream = []
    with AnyReader([path]) as reader:
        for connection, _, data in reader.messages():
            topic, found = connection.topic.lstrip("/"), reader.deserialize(data, connection.msgtype)
            time = (found.header.stamp.sec * 10**9 + found.header.stamp.nanosec - START) / 1e9
            if topic == "joint_states":
                motion = {"velocities": tuple(found.velocity), "efforts": tuple(found.effort)}
                stream.append(Message(topic, time, time, found.position, tuple(found.name), **motion))
            elif topic == "imu":
                stream.append(
                    Message(topic, time, time, numbers(found.angular_velocity, found.linear_acceleration))
                )
            else:
                stream.append(Message(topic, time, time, numbers(found.wrench.force, found.wrench.torque)))
    return stream


def spoil(stream, topic, change, start=-np.inf, end=np.inf):
    """Replace each message whose topic ends so, in a span of time, by what `change` gives: one, a list or None."""
    result = []
    for message in stream:
        new = change(message) if message.topic.endswith(topic) and start <= message.time < end else message
        result += new if isinstance(new, list) else [new] if new else []
    return result


def mapped(function):
    """A `change` of the values alone."""
    return lambda message: message.changed(values=function(message.values))


class Played(Result):
    """What the pipeline made of a stream. `shift` takes the stamps back to the run's time."""

    def __init__(self, run, stream, overrides=None, shift=lambda time: time):
        stamps, self.snapshots, self.said = [], [], []

        def emit(stamp, snapshot):
            stamps.append(stamp)
            self.snapshots.append(snapshot)

        self.pipeline = Pipeline(run.urdf, run.parameters.updated(overrides or {}), emit, self.said.append)
        self.streams = {each.topic.lstrip("/"): each for each in self.pipeline.streams}
        for message in stream:
            if message.topic in self.streams:
                self.streams[message.topic].receive(message.data, nanoseconds(message.came))
        self.pipeline.finish()
        self.stamps = np.array([(stamp - START) / 1e9 for stamp in stamps])
        rows = np.searchsorted(run.time, shift(self.stamps) - 1e-4).clip(max=len(run.time) - 1)
        super().__init__(run, [each.estimate() for each in self.snapshots], rows)

    @property
    def errors(self):
        return [each for each in self.pipeline.problems() if each.severity == "error"]

    def says(self, *words):
        """Whether one line of the log, or one problem at the end, has all these words."""
        lines = self.said + [str(each) for each in self.pipeline.problems()]
        return any(all(word in line for word in words) for line in lines)

    @property
    def largest_step(self):
        """Of the position from one estimate to the next, beyond the true one."""
        moves = np.diff(self["position"], axis=0) - np.diff(self.run.position[self.rows], axis=0)
        return np.linalg.norm(moves[self.time[1:] > 1.0], axis=1).max()


def first_snapshot(walk, urdf, parameters):
    """The core's estimator, and what it makes of a generated walk's first sample."""
    estimator = Estimator(urdf, parameters)
    readings = (tuple(each[0].tolist()) for each in (walk.gyro, walk.accel, walk.joints))
    return estimator, estimator.advance(0.0, Sample(*readings, walk.wrenches[0].tolist()))
