"""sqlite3 files. rosbags reads the sound ones; the others are salvaged page by page."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path
from urllib.parse import quote

from rosbags.rosbag2 import Reader

from .part import BLOCK_BYTES, Block, Channel, Message, Part
from .sqlite_pages import page_size, rows

MAGIC = b"SQLite format 3\x00"


class _UriPath(type(Path())):  # type: ignore[misc]
    """rosbags formats the path into a `file:` URI as it is, where ?, # and % have other meanings."""

    suffix = ".db3"

    def __format__(self, specification: str) -> str:
        return quote(os.fsencode(self.resolve()))


class SqliteFile(Part):
    """`spare` gives a path for a copy, for when SQLite would have to change the user's file."""

    def __init__(self, path: Path, damaged: Callable[[], None], spare: Callable[[], Path]) -> None:
        super().__init__(_with_its_log(path, damaged, spare), damaged)
        with self.path.open("rb") as file:
            self._page_bytes = page_size(file.read(100))
        self._pages, half_a_page = divmod(self.path.stat().st_size, self._page_bytes)
        if half_a_page:  # SQLite would fill it up with zeros.
            damaged()
        self._sound = not half_a_page and self._count()
        if not self._sound:
            if not self._passes_check():
                damaged()
            self._scan()

    def messages(self, channels: Collection[int]) -> Iterator[Message]:
        """If damage shows on the way, go on from the same message by salvage."""
        last_ns, ties, count = -1, 0, 0
        if self._sound:
            with suppress(Exception), Reader(_UriPath(self.path)) as reader:
                wanted = [each for each in reader.connections if each.id in channels]
                for connection, time_ns, data in reader.messages(wanted):
                    if not (isinstance(data, bytes) and connection.id in channels and time_ns >= last_ns):
                        break
                    last_ns, ties, count = time_ns, ties + 1 if time_ns == last_ns else 1, count + 1
                    yield time_ns, connection.id, data
            if count == sum(self.counts[channel] for channel in channels):
                return
            self.damaged()
            self._sound = False
            self._scan()
        yield from islice((each for each in super().messages(channels) if each[0] >= last_ns), ties, None)

    def _count(self) -> bool:
        # On a damaged file rosbags raises whatever its parsing ran into.
        with suppress(Exception), Reader(_UriPath(self.path)) as reader:
            self.channels = {each.id: Channel(each.topic, each.msgtype) for each in reader.connections}
            self.counts.update({each.id: each.msgcount for each in reader.connections})
            named = all(isinstance(name, str) for channel in self.channels.values() for name in channel)
            return named and self.counts.total() == reader.message_count
        return False

    def _passes_check(self) -> bool:
        """Tell damage from a sound file that rosbags refuses, as for a type with no definition."""
        uri = f"file:{_UriPath(self.path)}?immutable=1"
        with suppress(sqlite3.Error, ValueError), closing(sqlite3.connect(uri, uri=True)) as database:
            return bool(database.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",))
        return False

    def _scan(self) -> None:
        self.channels = {}
        self.counts.clear()
        step = BLOCK_BYTES // self._page_bytes
        for first in range(2, self._pages + 1, step):
            read = partial(self._read, range(first, first + step))
            if block := read(None):
                channels = [channel for _, channel, _ in block]
                self.counts.update(channels)
                self.blocks.append(Block(min(time_ns for time_ns, _, _ in block), set(channels), read))
        if self.counts.keys() - self.channels.keys():
            self.damaged()

    def _read(self, pages: range, channels: Collection[int] | None) -> list[Message]:
        """Return these channels' messages, or all, and note any topics. A row's shape tells its table."""
        messages = []
        with self.path.open("rb") as file:
            for number, columns in sorted(rows(file, self._page_bytes, pages), key=itemgetter(0)):
                match columns:
                    case [None, int(channel), int(time_ns), bytes(data)] if (
                        channels is None or channel in channels
                    ):
                        messages.append((time_ns, channel, data))
                    case [None, str(topic), str(message_type), "cdr", *_]:
                        self.channels[number] = Channel(topic, message_type)
        return messages


def _with_its_log(path: Path, damaged: Callable[[], None], spare: Callable[[], Path]) -> Path:
    """A recorder that dies can leave its last messages in a write-ahead log. Apply that to a copy."""
    log = Path(f"{path}-wal")
    if not (log.is_file() and log.stat().st_size):
        return path
    copy = shutil.copyfile(path, spare())
    shutil.copyfile(log, f"{copy}-wal")
    try:
        with closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    except sqlite3.Error:
        damaged()
    return copy
