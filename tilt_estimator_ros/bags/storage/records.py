"""A file of length-prefixed records, as MCAP and ROS 1 bags are: by its index, or else by reading all of it.

The libraries refuse such a file once the index at its end is gone, and do not find the way back in after damage.
"""

import mmap
import re
import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from .compression import readable_start
from .part import BLOCK_BYTES, LARGEST_BLOCK_BYTES, Message, Part

Buffer = bytes | mmap.mmap
MESSAGE, CHUNK, DECLARATION, OTHER = range(4)
Record = tuple[int, int, int, int, Any]
"""The kind; the offsets of its start, body and end; a message's time and channel, or a chunk's compression and CRC.

An uncompressed chunk is OTHER, and ends at its body, so that its records follow it.
"""
MALFORMED = (ValueError, KeyError, OverflowError, struct.error)
RECORDS_TO_TRUST = 3
"""After damage, this many well-formed records in a row show that the reader is back in step."""


class RecordFile(Part, ABC):
    """A format gives `RECORD_START` and the abstract methods, which raise one of MALFORMED for bad bytes."""

    RECORD_START: re.Pattern[bytes]

    def __init__(self, path: Path, damaged: Callable[[], None]) -> None:
        super().__init__(path, damaged)
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as buffer:
            try:
                self.read_index(buffer)
                if self.counts.keys() - self.channels.keys():
                    raise ValueError("an incomplete index")
            except MALFORMED:
                self.counts.clear()
                self.blocks.clear()
                self._scan(buffer, *self.extent(buffer))

    @abstractmethod
    def read_index(self, buffer: Buffer) -> None:
        """Add the channels and the blocks."""

    @abstractmethod
    def extent(self, buffer: Buffer) -> tuple[int, int]:
        """The offsets between which the records lie, in a file with no usable index."""

    @abstractmethod
    def record(self, buffer: Buffer, at: int) -> Record:
        """Parse the header at `at`. struct.error means that the buffer ends inside it."""

    @abstractmethod
    def declare(self, buffer: Buffer, start: int, body: int, end: int) -> None:
        """Note a channel or a type."""

    def index_records(self, buffer: Buffer, at: int, stop: int) -> Iterator[tuple[int, bytes]]:
        """Note the declarations, and yield the offset and body of each other record. No damage is allowed."""
        while at != stop:
            kind, start, body, at, _ = self.record(buffer, at)
            if at > stop:
                raise ValueError("a record that runs past the index")
            if kind == DECLARATION:
                self.declare(buffer, start, body, at)
            else:
                yield start, buffer[body:at]

    def read_bytes(self, start: int, stop: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(min(stop - start, LARGEST_BLOCK_BYTES))

    def read_span(self, start: int, stop: int, channels: Collection[int]) -> list[Message]:
        """These channels' messages that can be read between two offsets."""
        buffer = self.read_bytes(start, stop)
        return self._unpack(buffer, self._walk(buffer, 0, len(buffer)), channels)

    def open_chunk(
        self, data: bytes, compression: str, crc: int, channels: Collection[int] | None
    ) -> list[Message]:
        content, whole = readable_start(compression, data) if compression else (data, True)
        if not whole:
            self.damaged()
        elif crc and zlib.crc32(content) != crc:
            self.damaged()
            content = b"" if compression else content
        # A decompressor copies wrong bytes forward, so nothing after the first break is trusted.
        records = self._walk(content, 0, len(content), resume=not compression)
        return self._unpack(content, records, channels, in_chunk=True)

    def _scan(self, buffer: mmap.mmap, start: int, stop: int) -> None:
        messages: list[Message] = []
        for record in self._walk(buffer, start, stop):
            kind, at, _, end, _ = record
            start = start if messages else at
            messages += self._unpack(buffer, [record], None)
            if kind == CHUNK or end - start >= BLOCK_BYTES:
                self.add_found(messages, partial(self.read_span, start, end))
                messages = []
                if hasattr(mmap, "MADV_DONTNEED"):
                    buffer.madvise(mmap.MADV_DONTNEED)
        self.add_found(messages, partial(self.read_span, start, stop))

    def _unpack(
        self,
        buffer: Buffer,
        records: Iterable[Record],
        channels: Collection[int] | None,
        in_chunk: bool = False,
    ) -> list[Message]:
        """These channels' messages. For None, all of them, and the declarations are noted too."""
        messages = []
        for kind, start, body, end, detail in records:
            if kind == MESSAGE and (channels is None or detail[1] in channels):
                messages.append((detail[0], detail[1], buffer[body:end]))
            elif kind == CHUNK and not in_chunk:
                messages += self.open_chunk(buffer[body:end], detail[0], detail[1], channels)
            elif kind == DECLARATION and channels is None:
                try:
                    self.declare(buffer, start, body, end)
                except MALFORMED:
                    self.damaged()
        return messages

    def _walk(self, buffer: Buffer, at: int, stop: int, resume: bool = True) -> Iterator[Record]:
        """Yield the whole records, less any message that damage follows: it probably began in there."""
        held = None
        while at < stop:
            try:
                record = self.record(buffer, at)
            except struct.error:
                self.damaged()
                break
            except MALFORMED:
                record = None
            if held and (record or held[0] != MESSAGE):
                yield held
            if record and record[3] <= stop:
                held, at = record, record[3]
                continue
            self.damaged()
            # The fault may be in the length of a record that was passed over, and have hidden others.
            at = held[2] if held and held[0] == OTHER and held[2] < at else at + 1
            held, at = None, self._next_record(buffer, at, stop) if resume else stop
            if record and record[0] == CHUNK and record[1] < at:
                yield *record[:3], at, record[4]
        if held:
            yield held

    def _next_record(self, buffer: Buffer, at: int, stop: int) -> int:
        while found := self.RECORD_START.search(buffer, at, stop):
            at = end = found.start()
            with suppress(*MALFORMED):
                for _ in range(RECORDS_TO_TRUST):
                    kind, _, _, end, _ = self.record(buffer, end)
                    if kind == CHUNK or end == stop:
                        return at
                if end <= stop:
                    return at
            at += 1
        return stop
