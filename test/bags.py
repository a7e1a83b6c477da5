"""Write the same messages as a bag of any format."""

import sqlite3
import struct
import zlib
from contextlib import closing

import lz4.frame
import yaml
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tilt_estimator_ros.bags.writer import typestore

ROS2 = {
    "mcap": ("MCAP", "NONE"),
    "mcap-chunk-zstd": ("MCAP", "STORAGE"),
    "mcap-file-zstd": ("MCAP", "FILE"),
    "mcap-message-zstd": ("MCAP", "MESSAGE"),
    "sqlite": ("SQLITE3", "NONE"),
    "sqlite-humble": ("SQLITE3", "NONE"),
    "sqlite-file-zstd": ("SQLITE3", "FILE"),
    "sqlite-message-zstd": ("SQLITE3", "MESSAGE"),
}
ROS1 = ("ros1", "ros1-bz2", "ros1-lz4")
FORMATS = (*ROS2, *ROS1)


def write_bag(folder, messages, form="mcap"):
    """Write (topic, type, time in ns, CDR) into a new folder, and return the storage file."""
    if form in ROS1:
        return _write_ros1(folder, messages, form)
    storage, compression = ROS2[form]
    writer = rosbag2.Writer(folder, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with writer:
        _write(writer, messages, typestore(), lambda data, _: data)
    (file,) = (each for each in folder.iterdir() if each.name != "metadata.yaml")
    if form == "sqlite-humble":
        _as_humble_wrote_it(file)
    return file


def plain_mcap(path, messages, chunk=None, encoding="cdr"):
    """An MCAP file with no index and no definitions, as rosbag2's `fastwrite` makes it; or with all in one chunk."""

    def record(opcode, body):
        return struct.pack("<BQ", opcode, len(body)) + body

    def text(*words):
        return b"".join(struct.pack("<I", len(word)) + word.encode() for word in words)

    profile, numbers, records = "ros1" if encoding == "ros1" else "ros2", {}, []
    for topic, message_type, time_ns, data in messages:
        if topic not in numbers:
            number = numbers[topic] = len(numbers) + 1
            records.append(record(3, struct.pack("<H", number) + text(message_type, f"{profile}msg", "")))
            records.append(record(4, struct.pack("<HH", number, number) + text(topic, encoding, "")))
        records.append(record(5, struct.pack("<HIQQ", numbers[topic], 0, time_ns, 0) + data))
    body = b"".join(records)
    if chunk:
        packed = lz4.frame.compress(body)
        head = struct.pack("<QQQI", 0, 2**62, len(body), zlib.crc32(body) ^ (chunk == "wrong checksum"))
        body = record(6, head + text("lz4") + struct.pack("<Q", len(packed)) + packed)
    magic = b"\x89MCAP0\r\n"
    path.write_bytes(
        magic + record(1, text(profile, "")) + body + record(15, bytes(4)) + record(2, bytes(20)) + magic
    )
    return path


def _write(writer, messages, store, convert):
    connections = {}
    for topic, message_type, time_ns, data in messages:
        if topic not in connections:
            connections[topic] = writer.add_connection(topic, message_type, typestore=store)
        writer.write(connections[topic], time_ns, convert(data, message_type))


def _write_ros1(folder, messages, form):
    folder.mkdir(parents=True)
    writer = rosbag1.Writer(folder / "walk.bag")
    writer.chunk_threshold = 2**18
    if form != "ros1":
        writer.set_compression(rosbag1.Writer.CompressionFormat[form[-3:].upper()])
    store = get_typestore(Stores.ROS1_NOETIC)
    store.register(
        get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
    )
    with writer:
        _write(writer, messages, store, typestore().cdr_to_ros1)
    return folder / "walk.bag"


def _as_humble_wrote_it(file):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "DROP TABLE message_definitions; ALTER TABLE topics DROP COLUMN type_description_hash;"
            "UPDATE schema SET schema_version = 3, ros_distro = 'humble';"
        )
    path = file.with_name("metadata.yaml")
    metadata = yaml.safe_load(path.read_text())
    information = metadata["rosbag2_bagfile_information"]
    information["version"] = 5
    del information["ros_distro"], information["custom_data"]
    for topic in information["topics_with_message_count"]:
        del topic["topic_metadata"]["type_description_hash"]
    path.write_text(yaml.safe_dump(metadata))
