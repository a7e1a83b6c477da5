"""MCAP files, whose messages may be ROS 2's or ROS 1's."""

import re
import struct
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from .compression import DECOMPRESSORS
from .part import Block, Message
from .records import CHUNK, DECLARATION, MESSAGE, OTHER, Buffer, Record, RecordFile

MAGIC = b"\x89MCAP0\r\n"
OP_SCHEMA, OP_CHANNEL, OP_MESSAGE, OP_CHUNK, OP_MESSAGE_INDEX, OP_CHUNK_INDEX = range(3, 9)
OP_STATISTICS = 11

_PREFIX = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK = struct.Struct("<33xII")  # from the opcode on: CRC, length of the compression's name
_FOOTER = struct.Struct("<9xQ12x8s")  # where the summary starts, the magic


class McapFile(RecordFile):
    RECORD_START = re.compile(rb"[\x03-\x06].{4}\x00{4}", re.DOTALL)

    def __init__(self, path: Path, damaged: Callable[[], None]) -> None:
        self._types = {0: "unknown"}
        super().__init__(path, damaged)

    def read_index(self, buffer: Buffer) -> None:
        start, magic = _FOOTER.unpack(buffer[-_FOOTER.size :])
        if magic != MAGIC or not start:
            raise ValueError("no summary")
        total, edges = None, [len(MAGIC), start]
        for at, body in self.index_records(buffer, start, len(buffer) - len(MAGIC)):
            if buffer[at] == OP_CHUNK_INDEX:
                edges += self._add_chunk(body, start)
            elif buffer[at] == OP_STATISTICS:
                (total,) = struct.unpack_from("<Q", body)
        if (
            total is None
        ):  # With no statistics to tell, the index is whole if no message lies between its chunks.
            edges.sort()
            gaps = (self.index_records(buffer, *gap) for gap in zip(edges[::2], edges[1::2], strict=True))
            if not any(OP_MESSAGE <= buffer[at] <= OP_MESSAGE_INDEX for gap in gaps for at, _ in gap):
                total = self.counts.total() or None
        if total != self.counts.total():
            raise ValueError("an index that does not account for every message")

    def extent(self, buffer: Buffer) -> tuple[int, int]:
        if not (closed := buffer[-len(MAGIC) :] == MAGIC):
            self.damaged()
        return len(MAGIC), len(buffer) - len(MAGIC) * closed

    def record(self, buffer: Buffer, at: int) -> Record:
        opcode, length = _PREFIX.unpack_from(buffer, at)
        body, end = at + 9, at + 9 + length
        if not (opcode and (22 if opcode == OP_MESSAGE else 1) <= length < 2**32):
            raise ValueError("an absurd opcode or length")
        if opcode == OP_MESSAGE:
            channel, time_ns = _MESSAGE.unpack_from(buffer, body)
            return MESSAGE, at, body + 22, end, (time_ns, channel)
        if opcode != OP_CHUNK:
            return DECLARATION if opcode in (OP_SCHEMA, OP_CHANNEL) else OTHER, at, body, end, None
        crc, name_length = _CHUNK.unpack_from(buffer, at)
        name, size = struct.unpack_from(f"<{min(name_length, 8)}sQ", buffer, at + _CHUNK.size)
        body = _content(at, name.decode(), size, end)
        return (CHUNK, at, body, end, (name.decode(), crc)) if name else (OTHER, at, body, body, None)

    def declare(self, buffer: Buffer, start: int, body: int, end: int) -> None:
        data = buffer[body:end]
        number, schema = struct.unpack_from("<HH", data)
        if buffer[start] == OP_SCHEMA:
            self._types[number] = _field(data, 2).decode()
        else:
            topic = _field(data, 4)
            encoding = "ros1" if data.startswith(b"\4\0\0\0ros1", 8 + len(topic)) else "cdr"
            self.add_channel(number, topic.decode(), self._types[schema], encoding)

    def _add_chunk(self, entry: bytes, data_end: int) -> tuple[int, int]:
        """Add the block that an entry of the index tells of, and return the offsets between which it lies."""
        first_ns, last_ns, start, length = struct.unpack_from("<4Q", entry)
        table = _field(entry, 32)
        (lists_bytes,) = struct.unpack_from("<Q", entry, 36 + len(table))
        name = _field(entry, 44 + len(table))
        (size,) = struct.unpack_from("<Q", entry, 48 + len(table) + len(name))
        # After the chunk, each channel lists its messages: 15 bytes, and 16 for each.
        lists = sorted((at, channel) for channel, at in struct.iter_unpack("<HQ", table))
        edges = [*(at for at, _ in lists), start + length + lists_bytes]
        counts = {channel: (end - at - 15) // 16 for (at, channel), end in zip(lists, edges[1:], strict=True)}
        if edges[0] != start + length or edges[-1] > data_end:
            raise ValueError("a chunk whose messages are not listed")
        body = _content(0, name.decode(), size, length)
        read = partial(self._read_chunk, start, length, body, name.decode())
        self.add_block(Block(first_ns, last_ns, counts, read))
        return start, edges[-1]

    def _read_chunk(
        self, start: int, length: int, body: int, compression: str, channels: Collection[int]
    ) -> list[Message]:
        chunk = self.read_bytes(start, start + length)
        return self.open_chunk(chunk[body:], compression, int.from_bytes(chunk[33:37], "little"), channels)


def _content(start: int, compression: str, size: int, end: int) -> int:
    """Where a chunk's content begins, if all that is said of the chunk agrees."""
    body = start + _CHUNK.size + len(compression) + 8
    if body + size != end or compression not in ("", *DECOMPRESSORS):
        raise ValueError("a malformed chunk")
    return body


def _field(data: bytes, at: int) -> bytes:
    """A string or a table, which its length precedes."""
    (length,) = struct.unpack_from("<I", data, at)
    return bytes(struct.unpack_from(f"{length}s", data, at + 4)[0])
