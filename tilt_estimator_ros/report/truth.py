"""The true pose of the base, streamed from a TUM file or from a topic of the bag."""

import codecs
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.serde import SerdeError

from ..bags.reader import Bag
from ..bags.topics import matching_topics
from ..bags.writer import typestore
from ..errors import TiltEstimatorError

BATCH_ROWS = 1000
LONGEST_LINE = 2**16
FARTHEST_M = 1e9

POSE_TYPES = (
    "nav_msgs/msg/Odometry",
    "geometry_msgs/msg/PoseStamped",
    "geometry_msgs/msg/PoseWithCovarianceStamped",
    "geometry_msgs/msg/TransformStamped",
)


def read_truth(source: str | Path, bag: Bag, receive_time: bool) -> Iterator[np.ndarray]:
    """Yield TUM arrays, none empty, less the poses that motion capture lost (NaN, or a zero quaternion)."""
    if isinstance(source, Path) or Path(source).is_file():
        rows = _file_rows(Path(source))
    else:
        rows = _topic_rows(bag, _pose_topic(bag, source), receive_time)
    found = False
    while batch := list(islice(rows, BATCH_ROWS)):
        poses = np.array(batch)
        poses = poses[np.isfinite(poses[:, 0]) & (np.abs(poses[:, 1:]) < FARTHEST_M).all(axis=1)]
        poses = poses[np.abs(np.linalg.norm(poses[:, 4:], axis=1) - 1) < 0.1]
        if len(poses):
            found = True
            yield poses
    if not found:
        raise TiltEstimatorError(f"the truth {source} holds no finite pose with a unit quaternion")


def _file_rows(path: Path) -> Iterator[list[float]]:
    try:
        with path.open("rb") as probe:
            wide = probe.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        with path.open(encoding="utf-16" if wide else "utf-8-sig", errors="replace") as file:
            for number, line in enumerate(iter(partial(file.readline, LONGEST_LINE), ""), 1):
                if words := line.partition("#")[0].replace(",", " ").split():
                    try:
                        time, x, y, z, qx, qy, qz, qw = map(float, words)
                    except ValueError:
                        raise TiltEstimatorError(
                            f"the truth {path}, line {number}: expected 8 numbers, time x y z qx qy qz qw"
                        ) from None
                    yield [time, x, y, z, qx, qy, qz, qw]
    except OSError as error:
        raise TiltEstimatorError(f"cannot read the truth {path}: {error.strerror}") from error


def _pose_topic(bag: Bag, name: str) -> str:
    poses = [topic for topic, each in bag.topics.items() if each.message_type in POSE_TYPES]
    matches = [topic for topic in matching_topics(bag, name) if topic in poses]
    if len(matches) != 1:
        kinds = ", ".join(each.rpartition("/")[2] for each in POSE_TYPES)
        raise TiltEstimatorError(
            f"the truth {name} is neither a file nor one topic of poses ({kinds}); "
            f"the bag has {', '.join(poses) or 'no such topic'}"
        )
    return matches[0]


def _topic_rows(bag: Bag, topic: str, receive_time: bool) -> Iterator[list[float]]:
    message_type = bag.topics[topic].message_type
    for _, received_ns, data in bag.messages([topic]):
        try:
            message: Any = typestore().deserialize_cdr(data, message_type)
        except (SerdeError, ValueError, IndexError, AssertionError):
            continue
        if hasattr(message, "transform"):
            place, turn = message.transform.translation, message.transform.rotation
        else:
            pose = getattr(message.pose, "pose", message.pose)
            place, turn = pose.position, pose.orientation
        stamp_ns = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        time = (received_ns if receive_time or not stamp_ns else stamp_ns) / 10**9
        yield [time, place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w]
