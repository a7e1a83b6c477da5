"""MCAP files. rosbags reads the indexed chunks; what it cannot read is salvaged record by record."""

import re
import struct
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from rosbags.rosbag2.storage_mcap import ChunkInfo, McapReader

from .compression import DECOMPRESSORS
from .part import Block, Channel, Message
from .records import Buffer, Kind, Record, RecordFile

MAGIC = b"\x89MCAP0\r\n"
SCHEMA, CHANNEL, MESSAGE, CHUNK = 3, 4, 5, 6
NO_SCHEMA = "__schemaless__"
"""What rosbags calls the type of a channel whose schema the index does not repeat."""

_PREFIX = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK = struct.Struct("<24xII")  # CRC, length of the compression's name


class McapFile(RecordFile):
    RECORD_START = re.compile(rb"[\x03-\x06].{4}\x00{4}", re.DOTALL)

    def __init__(self, path: Path, damaged: Callable[[], None]) -> None:
        super().__init__(path, damaged)
        self._types: dict[int, str] = {}
        self._reader = McapReader(path)
        with path.open("rb") as file:
            size = file.seek(0, 2)
            file.seek(max(0, size - len(MAGIC)))
            closed = file.read() == MAGIC
        if not closed:
            damaged()
        if not (closed and self._read_index()):
            self.scan(len(MAGIC), size - len(MAGIC) * closed)

    def _read_index(self) -> bool:
        """Take the blocks from the index, if there is one and it accounts for every message."""
        reader = self._reader
        try:
            reader.open()
        except Exception:  # On a damaged file rosbags raises whatever its parsing ran into.
            return False
        chunks, self._connections = list(reader.chunks), list(reader.connections)
        total = reader.metadata.message_count
        reader.close()
        counts: Counter[int] = Counter()
        for chunk in chunks:
            counts.update(chunk.channel_count)
        channels = {each.id: Channel(each.topic, each.msgtype) for each in self._connections}
        if not chunks or counts.total() != total or counts.keys() - channels.keys():
            return False
        if any(each.message_type == NO_SCHEMA for each in channels.values()):
            return False
        self.channels, self.counts = channels, counts
        self.blocks = [
            Block(chunk.message_start_time, chunk.channel_count, partial(self._read_chunk, chunk))
            for chunk in chunks
        ]
        return True

    def _read_chunk(self, chunk: ChunkInfo, channels: Collection[int]) -> list[Message]:
        # One chunk at a time, and counted: rosbags stops at a bad chunk, or skips the rest of it in silence.
        reader = self._reader
        reader.chunks = [chunk]
        wanted = [each for each in self._connections if each.id in channels]
        with self.path.open("rb") as reader.bio, suppress(Exception):
            messages = [(time, each.id, data) for each, time, data in reader.messages(wanted)]
            if len(messages) == sum(chunk.channel_count.get(channel, 0) for channel in channels):
                return messages
        self.damaged()
        return self.read_span(
            chunk.chunk_start_offset, chunk.chunk_start_offset + chunk.chunk_length, channels
        )

    def record(self, buffer: Buffer, at: int) -> Record | None:
        opcode, length = _PREFIX.unpack_from(buffer, at)
        body = at + _PREFIX.size
        end = body + length
        if opcode == 0 or not 0 < length < 2**32:
            return None
        if opcode == MESSAGE:
            if length < _MESSAGE.size:
                return None
            return Record(Kind.MESSAGE, at, body + _MESSAGE.size, end, *_MESSAGE.unpack_from(buffer, body))
        if opcode == CHUNK:
            return _chunk(buffer, at, end)
        return Record(Kind.DECLARATION if opcode in (SCHEMA, CHANNEL) else Kind.OTHER, at, body, end)

    def declare(self, buffer: Buffer, record: Record) -> None:
        body = buffer[record.body : record.end]
        if buffer[record.start] == SCHEMA:
            number, length = struct.unpack_from("<HI", body)
            self._types[number] = struct.unpack_from(f"{length}s", body, 6)[0].decode()
        else:
            number, schema, length = struct.unpack_from("<HHI", body)
            topic = struct.unpack_from(f"{length}s", body, 8)[0].decode()
            self.channels[number] = Channel(topic, self._types[schema] if schema else "unknown")


def _chunk(buffer: Buffer, at: int, end: int) -> Record | None:
    crc, name_length = _CHUNK.unpack_from(buffer, at + _PREFIX.size)
    if name_length > max(map(len, DECOMPRESSORS)):
        return None
    name_at = at + _PREFIX.size + _CHUNK.size
    name, length = struct.unpack_from(f"<{name_length}sQ", buffer, name_at)
    compression, body = name.decode("latin-1"), name_at + name_length + 8
    if body + length != end:
        return None
    if not compression:
        return Record(Kind.OTHER, at, body, body)
    if compression not in DECOMPRESSORS:
        return None
    return Record(Kind.COMPRESSED_CHUNK, at, body, end, compression=compression, crc=crc)
