"""Reading a file of length-prefixed records without its index, and finding the way back in after damage.

MCAP and ROS 1 bags both have this shape. rosbags refuses either once the index at the end is gone.
"""

import mmap
import re
import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from .compression import readable_start
from .part import BLOCK_BYTES, LARGEST_BLOCK_BYTES, Block, Message, Part

Buffer = bytes | mmap.mmap

RECORDS_TO_TRUST = 3
"""After damage, this many well-formed records in a row show that the reader is back in step."""


class Kind(Enum):
    MESSAGE = auto()
    COMPRESSED_CHUNK = auto()
    DECLARATION = auto()
    OTHER = auto()


class Record(NamedTuple):
    """A record's byte offsets. An uncompressed chunk ends at its body, so that its records follow it."""

    kind: Kind
    start: int
    body: int
    end: int
    channel: int = 0
    time_ns: int = 0
    compression: str = ""
    crc: int = 0


class RecordFile(Part, ABC):
    """A format gives `record`, `declare` and `RECORD_START`; this walks the file with them."""

    RECORD_START: re.Pattern[bytes]

    @abstractmethod
    def record(self, buffer: Buffer, at: int) -> Record | None:
        """Parse the header at `at`: None if it is malformed, struct.error if the buffer ends inside it."""

    @abstractmethod
    def declare(self, buffer: Buffer, record: Record) -> None:
        """Note a channel or a type; ValueError, KeyError or struct.error if the record is malformed."""

    def scan(self, start: int, stop: int) -> None:
        """Find the channels, counts and blocks between two offsets, by reading all of it."""
        self.counts.clear()
        self.blocks.clear()
        with self.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as buffer:
            first_ns: dict[int, int] = {}
            for record in self._walk(buffer, start, stop):
                if not first_ns:
                    start = record.start
                for time_ns, channel, _ in self._unpack(buffer, record, declare=True):
                    self.counts[channel] += 1
                    first_ns[channel] = min(time_ns, first_ns.get(channel, time_ns))
                if record.kind is Kind.COMPRESSED_CHUNK or record.end - start >= BLOCK_BYTES:
                    self._add_block(first_ns, start, record.end)
                    first_ns = {}
                    if hasattr(mmap, "MADV_DONTNEED"):
                        buffer.madvise(mmap.MADV_DONTNEED)
            self._add_block(first_ns, start, stop)
        if self.counts.keys() - self.channels.keys():
            self.damaged()

    def read_span(self, start: int, stop: int, channels: Collection[int]) -> list[Message]:
        """Return these channels' messages that can be read between two offsets."""
        with self.path.open("rb") as file:
            file.seek(start)
            buffer = file.read(min(stop - start, LARGEST_BLOCK_BYTES))
        records = self._walk(buffer, 0, len(buffer))
        messages = (message for record in records for message in self._unpack(buffer, record, declare=False))
        return [message for message in messages if message[1] in channels]

    def _add_block(self, first_ns: dict[int, int], start: int, stop: int) -> None:
        if first_ns:
            read = partial(self.read_span, start, stop)
            self.blocks.append(Block(min(first_ns.values()), tuple(first_ns), read))

    def _unpack(self, buffer: Buffer, record: Record, declare: bool) -> Iterator[Message]:
        if record.kind is Kind.MESSAGE:
            yield record.time_ns, record.channel, buffer[record.body : record.end]
        elif record.kind is Kind.DECLARATION and declare:
            try:
                self.declare(buffer, record)
            except (ValueError, KeyError, struct.error):
                self.damaged()
        elif record.kind is Kind.COMPRESSED_CHUNK:
            data = buffer[record.body : record.end]
            content, whole = readable_start(record.compression, data, LARGEST_BLOCK_BYTES)
            if whole and record.crc and zlib.crc32(content) != record.crc:
                content, whole = b"", False
            if not whole:
                self.damaged()
            # A decompressor copies wrong bytes forward, so nothing after the first break is trusted.
            for inner in self._walk(content, 0, len(content), resume=False):
                if inner.kind is not Kind.COMPRESSED_CHUNK:
                    yield from self._unpack(content, inner, declare)

    def _walk(self, buffer: Buffer, at: int, stop: int, resume: bool = True) -> Iterator[Record]:
        """Yield the whole records, less any message that damage follows: it probably began in there."""
        held = None
        while at < stop:
            try:
                record = self.record(buffer, at)
            except struct.error:
                self.damaged()
                break
            if record is not None and record.end <= stop:
                if held:
                    yield held
                held, at = record, record.end
                continue
            self.damaged()
            if held and (record is not None or held.kind is not Kind.MESSAGE):
                yield held
            held, at = None, self._next_record(buffer, at + 1, stop) if resume else stop
            if record is not None and record.kind is Kind.COMPRESSED_CHUNK:
                yield record._replace(end=at)
        if held:
            yield held

    def _next_record(self, buffer: Buffer, at: int, stop: int) -> int:
        while found := self.RECORD_START.search(buffer, at, stop):
            if self._in_step(buffer, found.start(), stop):
                return found.start()
            at = found.start() + 1
        return stop

    def _in_step(self, buffer: Buffer, at: int, stop: int) -> bool:
        for _ in range(RECORDS_TO_TRUST):
            try:
                record = self.record(buffer, at)
            except struct.error:
                return False
            if record is None:
                return False
            if record.kind is Kind.COMPRESSED_CHUNK or record.end == stop:
                return True
            at = record.end
        return at <= stop
