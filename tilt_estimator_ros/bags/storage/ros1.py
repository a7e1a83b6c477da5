"""ROS 1 bags, a chunk at a time. rosbags converts the messages to CDR.

Its own reader is not used, because it keeps an index entry in memory for every message of the bag.
"""

import re
import struct
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from ...errors import TiltEstimatorError
from .compression import DECOMPRESSORS
from .part import LARGEST_BLOCK_BYTES, Block, Channel, Message
from .records import Buffer, Kind, Record, RecordFile

MAGIC = b"#ROSBAG V2.0\n"
MESSAGE, CHUNK, CHUNK_INFO, CONNECTION = b"\x02", b"\x05", b"\x06", b"\x07"
LARGEST_HEADER_BYTES = 2**12

_UINT32 = struct.Struct("<I")
_PAIR = struct.Struct("<II")
_MALFORMED = (ValueError, KeyError, struct.error)


class Ros1File(RecordFile):
    RECORD_START = re.compile(rb"..\x00\x00.\x00\x00\x00(?:op|conn|compression|size|time|topic)=", re.DOTALL)

    def __init__(self, path: Path, damaged: Callable[[], None]) -> None:
        super().__init__(path, damaged)
        try:
            self._read_index()
        except _MALFORMED:
            damaged()
            self.scan(len(MAGIC), path.stat().st_size)

    def _read_index(self) -> None:
        with self.path.open("rb") as file:
            header = _header(file.read(LARGEST_HEADER_BYTES), len(MAGIC))
            if header.get(b"encryptor"):
                raise TiltEstimatorError("it is encrypted; run `rosbag decrypt` on it")
            (index_at,) = struct.unpack("<Q", header[b"index_pos"])
            size = file.seek(0, 2)
            if not 0 < index_at <= size <= index_at + LARGEST_BLOCK_BYTES:
                raise ValueError("no index")
            file.seek(index_at)
            index = file.read()
        chunks, at = [], 0
        while at < len(index):
            record = self.record(index, at)
            if record is None or record.end > len(index):
                raise ValueError("broken index")
            if record.kind is Kind.DECLARATION:
                self.declare(index, record)
            elif (fields := _header(index, at))[b"op"] == CHUNK_INFO:
                counts = dict(_PAIR.iter_unpack(index[record.body : record.end]))
                self.counts.update(counts)
                (start,) = struct.unpack("<Q", fields[b"chunk_pos"])
                chunks.append((start, _nanoseconds(fields[b"start_time"]), tuple(counts)))
            at = record.end
        if len(chunks) != _UINT32.unpack(header[b"chunk_count"])[0] or self.counts.keys() - self.channels:
            raise ValueError("incomplete index")
        chunks.sort()
        if chunks and chunks[-1][0] >= index_at:
            raise ValueError("a chunk outside the data")
        stops = [start for start, _, _ in chunks[1:]] + [index_at]
        self.blocks = [
            Block(first_ns, channels, partial(self.read_span, start, stop))
            for (start, first_ns, channels), stop in zip(chunks, stops, strict=False)
        ]

    def messages(self, channels: Collection[int]) -> Iterator[Message]:
        """Yield CDR. A type that ROS 2 does not have is left as ROS 1 serialized it."""
        store = get_typestore(Stores.ROS2_HUMBLE)
        for time_ns, channel, data in super().messages(channels):
            message_type = self.channels[channel].message_type
            if message_type in store.fielddefs:
                try:
                    data = bytes(store.ros1_to_cdr(data, message_type))
                except SerdeError:
                    self.damaged()
                    continue
            yield time_ns, channel, data

    def record(self, buffer: Buffer, at: int) -> Record | None:
        (header_length,) = _UINT32.unpack_from(buffer, at)
        if not 0 < header_length <= LARGEST_HEADER_BYTES:
            return None
        body = at + header_length + 8
        end = body + _UINT32.unpack_from(buffer, body - 4)[0]
        try:
            fields = _fields(buffer[at + 4 : body - 4])
            operation = fields[b"op"]
            if operation == MESSAGE:
                (channel,) = _UINT32.unpack(fields[b"conn"])
                return Record(Kind.MESSAGE, at, body, end, channel, _nanoseconds(fields[b"time"]))
            if operation != CHUNK:
                return Record(Kind.DECLARATION if operation == CONNECTION else Kind.OTHER, at, body, end)
            compression = fields[b"compression"].decode()
        except _MALFORMED:
            return None
        if compression == "none":
            return Record(Kind.OTHER, at, body, body)
        if compression not in DECOMPRESSORS:
            return None
        # The recorder fills in a chunk's length when it closes it: the one it died in runs to the end.
        return Record(Kind.COMPRESSED_CHUNK, at, body, end if end > body else 2**63, compression=compression)

    def declare(self, buffer: Buffer, record: Record) -> None:
        header = _header(buffer, record.start)
        message_type = _fields(buffer[record.body : record.end])[b"type"].decode()
        if message_type == "tf/tfMessage":
            message_type = "tf2_msgs/TFMessage"
        channel = Channel(header[b"topic"].decode(), message_type.replace("/", "/msg/", 1))
        self.channels[_UINT32.unpack(header[b"conn"])[0]] = channel


def _header(buffer: Buffer, at: int) -> dict[bytes, bytes]:
    return _fields(buffer[at + 4 : at + 4 + _UINT32.unpack_from(buffer, at)[0]])


def _fields(data: bytes) -> dict[bytes, bytes]:
    """Split a run of length-prefixed `name=value` fields."""
    fields, at = {}, 0
    while at < len(data):
        end = at + 4 + _UINT32.unpack_from(data, at)[0]
        name, value = data[at + 4 : end].split(b"=", 1)
        fields[name], at = value, end
    if at != len(data):
        raise ValueError("a field runs past its header")
    return fields


def _nanoseconds(value: bytes) -> int:
    seconds, nanoseconds = _PAIR.unpack(value)
    return seconds * 10**9 + nanoseconds
