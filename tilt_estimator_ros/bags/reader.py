"""A ROS 2 or ROS 1 bag as a stream of CDR messages, with no ROS installed."""

import struct
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import NamedTuple

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from ..errors import TiltEstimatorError
from .storage import mcap, ros1, sqlite
from .storage.compression import PIECE_BYTES, ZSTD_MAGIC, BrokenStreamError, inflate, readable_start
from .storage.files import bag_files
from .storage.part import Part

_ros1_types = cache(partial(get_typestore, Stores.ROS2_HUMBLE))  # Later distributions added fields.


class Topic(NamedTuple):
    """A topic's type, in ROS 2's spelling, and its number of messages."""

    message_type: str
    count: int  # type: ignore[assignment]


class Bag:
    """A folder or a single file, opened with `with`.

    All that can be read is read. When that is not everything, `partial` becomes true and `say` gets a line;
    damage in the middle of a file may only come to light while its messages are read.
    """

    def __init__(self, path: str | Path, say: Callable[[str], None] = lambda line: None) -> None:
        self.path = Path(path)
        self.files: list[Path] = []
        self.topics: dict[str, Topic] = {}
        self._say = say
        self._losses: list[str] = []
        self._parts: list[Part] = []
        self._open = False
        self._scratch: TemporaryDirectory[str] | None = None

    @property
    def partial(self) -> bool:
        return bool(self._losses)

    def __enter__(self) -> "Bag":
        try:
            self._read_contents()
        except BaseException as error:
            self.__exit__()
            if isinstance(error, OSError):
                raise self._unreadable(error) from error
            raise
        # Held back until now, so that a bag that is refused gets one line only.
        self._open = True
        for line in self._losses:
            self._say(line)
        return self

    def __exit__(self, *_: object) -> None:
        if self._scratch:
            self._scratch.cleanup()

    def messages(self, topics: Iterable[str]) -> Iterator[tuple[str, int, bytes]]:
        """Yield (topic, receive time in ns, CDR bytes): part after part, each by receive time."""
        wanted = {(name, self.topics[name].message_type) for name in topics if name in self.topics}
        try:
            for part in self._parts:
                channels = {number: each for number, each in part.channels.items() if each[:2] in wanted}
                for time_ns, number, stored in part.messages(channels) if channels else ():
                    topic, message_type, encoding = channels[number]
                    data = _as_cdr(stored, message_type, encoding)
                    if data is None:
                        part.damaged()
                    else:
                        yield topic, time_ns, data
        except OSError as error:
            raise self._unreadable(error) from error

    def _read_contents(self) -> None:
        self.files = bag_files(self.path, lambda names: self._lose(f"the bag {self.path} lacks {names}"))
        refusals = []
        for file in self.files:
            damaged = partial(self._lose, f"{file} is cut short or damaged")
            try:
                self._parts.append(self._open_part(file, damaged))
            except TiltEstimatorError as error:
                refusals.append(f"cannot read {file}: {error}")
                self._lose(refusals[-1])
        if not self._parts:
            raise TiltEstimatorError(refusals[0])

        counts: Counter[tuple[str, str]] = Counter()
        for part in self._parts:
            for number, channel in part.channels.items():
                counts[channel[:2]] += part.counts[number]
            if part.counts.keys() - part.channels.keys():
                part.damaged()
        if not counts.total():
            cause = "is damaged, and no message in it can be read" if self.partial else "holds no messages"
            raise TiltEstimatorError(f"the bag {self.path} {cause}")
        # A topic that was recorded with two types keeps the more frequent one.
        for (topic, message_type), count in sorted(counts.items(), key=lambda item: (item[0][0], item[1])):
            self.topics[topic] = Topic(message_type, count)

    def _open_part(self, file: Path, damaged: Callable[[], None]) -> Part:
        start = _first_bytes(file)
        if not start:
            raise TiltEstimatorError("it is empty")
        if start.startswith(ZSTD_MAGIC):
            file = self._decompress(file, damaged)
            start = _first_bytes(file)
            if not start:
                raise TiltEstimatorError("it ends before its first compressed block does")
        formats: list[tuple[bytes, str, Callable[[Path, Callable[[], None]], Part]]] = [
            (mcap.MAGIC, ".mcap", mcap.McapFile),
            (sqlite.MAGIC, ".db3", partial(sqlite.SqliteFile, spare=self._spare_path)),
            (ros1.MAGIC, ".bag", ros1.Ros1File),
        ]
        for magic, _, reader in formats:
            if start.startswith(magic):
                return reader(file, damaged)
        for _, suffix, reader in formats:
            if file.suffix == suffix and (part := reader(file, damaged)).channels:
                damaged()  # Its first bytes are lost.
                return part
        raise TiltEstimatorError("it is not an MCAP file, a sqlite3 file or a ROS 1 bag of version 2.0")

    def _decompress(self, file: Path, damaged: Callable[[], None]) -> Path:
        copy = self._spare_path()
        with file.open("rb") as source, copy.open("wb") as target:
            try:
                target.writelines(inflate("zstd", iter(partial(source.read, PIECE_BYTES), b"")))
            except BrokenStreamError:
                damaged()
            except OSError as error:
                raise OSError(error.errno, f"{error.strerror} (it is unpacked in TMPDIR)", file) from error
        return copy

    def _spare_path(self) -> Path:
        self._scratch = self._scratch or TemporaryDirectory(prefix="tilt-estimator-")
        return Path(mkdtemp(dir=self._scratch.name), "part")

    def _lose(self, what: str) -> None:
        line = f"{what}; reading what is left, so the result is partial"
        if line not in self._losses:
            self._losses.append(line)
            if self._open:
                self._say(line)

    def _unreadable(self, error: OSError) -> TiltEstimatorError:
        return TiltEstimatorError(f"cannot read {error.filename or self.path}: {error.strerror or error}")


def _as_cdr(data: bytes, message_type: str, encoding: str) -> bytes | None:
    """None if the message is broken. A ROS 1 type that ROS 2 does not have is left as it is."""
    if encoding == "ros1" and message_type in _ros1_types().types:
        try:
            return bytes(_ros1_types().ros1_to_cdr(data, message_type))
        except (SerdeError, struct.error, AssertionError, ValueError):  # by the version of rosbags
            return None
    if data.startswith(ZSTD_MAGIC):  # CDR starts with a zero byte.
        data, whole = readable_start("zstd", data)
        return data if whole else None
    return data


def _first_bytes(file: Path) -> bytes:
    with file.open("rb") as source:
        return source.read(16)
