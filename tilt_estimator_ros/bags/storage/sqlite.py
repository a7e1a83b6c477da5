"""sqlite3 files. SQLite reads the sound ones; the others are salvaged page by page."""

import shutil
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path

from .part import BLOCK_BYTES, Message, Part
from .sqlite_pages import page_size, rows

MAGIC = b"SQLite format 3\x00"
_REFUSED = (
    sqlite3.Error,
    UnicodeError,
    MemoryError,
)  # SQLite may take a damaged length for a lack of memory.


class SqliteFile(Part):
    """`spare` gives a path for a copy, for when SQLite would have to change the user's file."""

    def __init__(self, path: Path, damaged: Callable[[], None], spare: Callable[[], Path]) -> None:
        super().__init__(_with_its_log(path, damaged, spare), damaged)
        with self.path.open("rb") as file:
            self._page_bytes = page_size(file.read(100))
        self._pages, half_a_page = divmod(self.path.stat().st_size, self._page_bytes)
        self._sound = not half_a_page and self._count()  # SQLite would fill half a page up with zeros.
        if not self._sound:
            self._salvage()

    def messages(self, channels: Collection[int]) -> Iterator[Message]:
        """If damage shows on the way, go on from the same message by salvage."""
        last_ns, ties, count = -1, 0, 0
        if self._sound:
            wanted = f"topic_id IN ({','.join(map(str, channels))}) ORDER BY timestamp"
            with suppress(*_REFUSED), self._connect() as database:
                for row in database.execute(f"SELECT timestamp, topic_id, data FROM messages WHERE {wanted}"):
                    time_ns, channel, data = row
                    if not (
                        type(data) is bytes
                        and type(time_ns) is int
                        and time_ns >= last_ns
                        and channel in channels
                    ):
                        break
                    last_ns, ties, count = time_ns, ties + 1 if time_ns == last_ns else 1, count + 1
                    yield row
            if count == sum(self.counts[channel] for channel in channels):
                return
            self._salvage()
        yield from islice((each for each in super().messages(channels) if each[0] >= last_ns), ties, None)

    def _connect(self) -> closing[sqlite3.Connection]:
        return closing(sqlite3.connect(f"{self.path.absolute().as_uri()}?immutable=1", uri=True))

    def _count(self) -> bool:
        """Whether the table of messages, their index and the table of topics agree."""
        with suppress(*_REFUSED), self._connect() as database:
            for number, *names in database.execute("SELECT id, name, type, serialization_format FROM topics"):
                if type(number) is int and all(type(name) is str for name in names):
                    self.add_channel(number, *names)
            self.counts.update(dict(database.execute("SELECT topic_id, count(*) FROM messages GROUP BY 1")))
            (total,) = database.execute("SELECT count(*) FROM messages").fetchone()
            return bool(total == sum(self.counts[number] for number in self.channels))
        return False

    def _salvage(self) -> None:
        self.damaged()
        self._sound = False
        self.counts.clear()
        step = BLOCK_BYTES // self._page_bytes
        for first in range(2, self._pages + 1, step):
            read = partial(self._read, range(first, first + step))
            self.add_found(read(None), read)

    def _read(self, pages: range, channels: Collection[int] | None) -> list[Message]:
        """Return these channels' messages, or all, and note any topics. A row's shape tells its table."""
        messages = []
        with self.path.open("rb") as file:
            for number, columns in sorted(rows(file, self._page_bytes, pages), key=itemgetter(0)):
                match columns:
                    case [None, int(channel), int(time_ns), bytes(data)]:
                        messages.append((time_ns, channel, data))
                    case [None, str(topic), str(message_type), "cdr" | "ros1" as encoding, *_]:
                        self.add_channel(number, topic, message_type, str(encoding))
        return [message for message in messages if channels is None or message[1] in channels]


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
