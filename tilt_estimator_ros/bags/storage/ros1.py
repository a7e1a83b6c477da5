"""ROS 1 bags. The reader of rosbags would keep an index entry in memory for every message."""

import re
import struct
from functools import partial
from itertools import pairwise

from ...errors import TiltEstimatorError
from .compression import DECOMPRESSORS
from .part import Block
from .records import CHUNK, DECLARATION, MESSAGE, OTHER, Buffer, Record, RecordFile

MAGIC = b"#ROSBAG V2.0\n"
OP_MESSAGE, OP_CHUNK, OP_CONNECTION = b"\x02", b"\x05", b"\x07"
LARGEST_HEADER_BYTES = 2**12

_UINT32 = struct.Struct("<I")
_PAIR = struct.Struct("<II")


class Ros1File(RecordFile):
    RECORD_START = re.compile(rb"..\x00\x00.\x00\x00\x00(?:op|conn|compression|size|time|topic)=", re.DOTALL)

    def read_index(self, buffer: Buffer) -> None:
        header = _header(buffer, len(MAGIC))
        if header.get(b"encryptor"):
            raise TiltEstimatorError("it is encrypted; run `rosbag decrypt` on it")
        stop = _number(header[b"index_pos"], 8)
        entries = ((_header(buffer, at), body) for at, body in self.index_records(buffer, stop, len(buffer)))
        chunks = {_number(fields[b"chunk_pos"], 8): (fields, body) for fields, body in entries}
        if len(chunks) != _number(header[b"chunk_count"], 4) or max(chunks, default=0) >= stop:
            raise ValueError("an incomplete index")
        for start, end in pairwise([*sorted(chunks), stop]):
            fields, body = chunks[start]
            times = _nanoseconds(fields[b"start_time"]), _nanoseconds(fields[b"end_time"])
            self.add_block(Block(*times, dict(_PAIR.iter_unpack(body)), partial(self.read_span, start, end)))

    def extent(self, buffer: Buffer) -> tuple[int, int]:
        self.damaged()
        return len(MAGIC), len(buffer)

    def record(self, buffer: Buffer, at: int) -> Record:
        body = at + _UINT32.unpack_from(buffer, at)[0] + 8
        if body - at > LARGEST_HEADER_BYTES:
            raise ValueError("an absurd length")
        end = body + _UINT32.unpack_from(buffer, body - 4)[0]
        fields = _fields(buffer[at + 4 : body - 4])
        operation = fields[b"op"]
        if operation == OP_MESSAGE:
            return MESSAGE, at, body, end, (_nanoseconds(fields[b"time"]), _number(fields[b"conn"], 4))
        if operation != OP_CHUNK:
            return DECLARATION if operation == OP_CONNECTION else OTHER, at, body, end, None
        compression = fields[b"compression"].decode()
        if compression == "none":
            return OTHER, at, body, body, None
        if compression not in DECOMPRESSORS:
            raise ValueError("an unknown compression")
        # The recorder fills in a chunk's length when it closes it: the one it died in runs to the end.
        return CHUNK, at, body, end if end > body else 2**63, (compression, 0)

    def declare(self, buffer: Buffer, start: int, body: int, end: int) -> None:
        header, message_type = _header(buffer, start), _fields(buffer[body:end])[b"type"]
        self.add_channel(
            _number(header[b"conn"], 4), header[b"topic"].decode(), message_type.decode(), "ros1"
        )


def _header(buffer: Buffer, at: int) -> dict[bytes, bytes]:
    return _fields(buffer[at + 4 : at + 4 + min(_UINT32.unpack_from(buffer, at)[0], LARGEST_HEADER_BYTES)])


def _fields(data: bytes) -> dict[bytes, bytes]:
    """Split a run of length-prefixed `name=value` fields."""
    fields, at, size = {}, 0, len(data)
    while at + 4 < size:
        end = at + 4 + _UINT32.unpack_from(data, at)[0]
        name, value = data[at + 4 : end].split(b"=", 1)
        fields[name], at = value, end
    if at != size:
        raise ValueError("a field runs past its header")
    return fields


def _number(value: bytes, size: int) -> int:
    if len(value) != size:
        raise ValueError("a field of the wrong size")
    return int.from_bytes(value, "little")


def _nanoseconds(value: bytes) -> int:
    nanoseconds, seconds = divmod(_number(value, 8), 2**32)
    return seconds * 10**9 + nanoseconds
