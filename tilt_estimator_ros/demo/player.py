"""Publish a generated recording as a robot's drivers and its planner would."""

import struct
import time
from collections.abc import Iterator
from typing import Any

from geometry_msgs.msg import WrenchStamped
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64

from ..sim.recording import Recording
from .laps import schedule

# These follow the 4 bytes that name a message's encoding.
_STAMP, _FLOAT = struct.Struct("=iI"), struct.Struct("=d")
_QUEUE = 100
_MOST_CATCHING_UP_S = 0.02


class Player:
    """The publishers of one recording. Messages are serialized beforehand, which Python needs at 1 kHz."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._parameters = recording, recording.parameters
        self._ticks = [list(map(serialize_message, messages)) for messages in _ticks(recording)]

    def advertise(self, node: Any) -> None:
        """Create the publishers. Making the player takes seconds, so that is best done before any node starts."""
        parameters = self._parameters
        topics = [
            (JointState, parameters["joints.topic"]),
            *((WrenchStamped, parameters[f"{foot}.topic"]) for foot in parameters["feet"]),
            (Imu, parameters["imu.topic"]),
        ]
        self._sensors = [node.create_publisher(kind, topic, _QUEUE) for kind, topic in topics]
        self._planner = node.create_publisher(Float64, parameters["yaw.topic"], _QUEUE)

    @property
    def heard(self) -> bool:
        """Whether every sensor's topic has a subscriber."""
        return all(publisher.get_subscription_count() for publisher in self._sensors)

    def play(self, first_stamp_ns: int, lap: range | None = None) -> Iterator[int]:
        """Publish in real time, and yield each tick's stamp. After a delay it goes on without a burst.

        The rows of `lap` are played again and again.
        """
        start, encoding = time.monotonic(), serialize_message(Float64())[:4]
        for row, offset_ns, yaw in schedule(self._recording, lap):
            early = start + offset_ns / 1e9 - time.monotonic()
            if early > 0:
                time.sleep(early)
            elif -early > _MOST_CATCHING_UP_S:
                start -= early
            stamp = _STAMP.pack(*divmod(first_stamp_ns + offset_ns, 10**9))
            self._planner.publish(encoding + _FLOAT.pack(yaw))
            for publisher, data in zip(self._sensors, self._ticks[row], strict=True):
                publisher.publish(data[:4] + stamp + data[4 + _STAMP.size :])
            yield first_stamp_ns + offset_ns


def _ticks(recording: Recording) -> Iterator[list[Any]]:
    """Each sample's joints, wrenches and IMU, without stamps. The same messages are filled each time."""
    parameters = recording.parameters
    joints, imu = JointState(name=list(recording.joint_names)), Imu()
    imu.header.frame_id = parameters["imu.frame"]
    imu.orientation_covariance[0] = -1.0  # It measures no orientation.
    feet = [WrenchStamped() for _ in parameters["feet"]]
    for foot, message in zip(parameters["feet"], feet, strict=True):
        message.header.frame_id = parameters[f"{foot}.sensor_frame"] or parameters[f"{foot}.sole_frame"]

    for row in range(len(recording.time)):
        joints.position = recording.joints[row].tolist()
        vectors = [
            (imu.angular_velocity, recording.gyro[row]),
            (imu.linear_acceleration, recording.accel[row]),
        ]
        for message, wrench in zip(feet, recording.wrenches[row], strict=True):
            vectors += [(message.wrench.force, wrench[:3]), (message.wrench.torque, wrench[3:])]
        for vector, values in vectors:
            vector.x, vector.y, vector.z = values.tolist()
        yield [joints, *feet, imu]
