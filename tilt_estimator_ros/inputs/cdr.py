"""Reads the few fields that are needed straight from a message's CDR bytes, in either byte order.

Every length is checked against the data, and anything else raises `Malformed`.
"""

from collections.abc import Callable
from struct import Struct, calcsize, error, unpack_from
from typing import Any

MAX_MESSAGE_BYTES = 1_000_000
MAX_NAMES = 5000
_SLACK = 16
"""Writers pad a message's end, by a few bytes."""

# What follows the header, as `struct` formats that skip what is not needed.
IMU = "104x3d72x3d72x"
WRENCH = "6d"
QUATERNION = "4d"
POSE_ORIENTATION = "24x4d"
POSE = "7d"
POSE_WITH_COVARIANCE = "43d"
ODOMETRY = "43d336x"
JOINT_STATE = ""


class Malformed(ValueError):
    """The bytes are not a message of the expected type."""


class _Layout:
    """Where the numbers lie in messages like `data`. The bytes from the stamp to `end` spell the names."""

    def __init__(self, data: bytes, end: int, start: int, body: str, names: tuple[str, ...]) -> None:
        self._size, self._order, self._spelling = len(data), data[1], data[12:end]
        struct = Struct(f"{byte_order(data)}4xiI{start - 12}x{body}")
        self.unpack: Callable[[bytes], tuple[Any, ...]] = struct.unpack_from
        self.names = names
        self.end: int = struct.size
        """Of the numbers that `unpack` gives."""

    def fits(self, data: bytes) -> bool:
        return (
            len(data) == self._size
            and data[0] == 0
            and data[1] == self._order
            and data.startswith(self._spelling, 12)
        )


class StampedReader:
    """Reads messages that have a header. A topic's layout seldom changes, so it is parsed once and remembered."""

    def __init__(self, body: str, frames: int = 0) -> None:
        """It gives this many names of frames: the header's, and a child's that follows it."""
        self._body, self._frames = body, frames
        self._known: list[_Layout] = []
        self._end = 0

    def read(self, data: bytes) -> tuple[int, tuple[str, ...], tuple[float, ...]]:
        """The stamp in ns, the names of the joints or else of the frames, and the numbers. Their counts may differ."""
        layout = self._layout_of(data)
        fields, self._end = layout.unpack(data), layout.end
        seconds: int = fields[0]
        nanoseconds: int = fields[1]
        return seconds * 1_000_000_000 + nanoseconds, layout.names, fields[2:]

    def motion(self, data: bytes) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The velocities and the efforts of the JointState that was read last."""
        order = byte_order(data)
        try:
            velocities, end = _doubles(data, order, self._end)
            return velocities, _doubles(data, order, end)[0]
        except error:
            raise Malformed("cut short") from None

    def _layout_of(self, data: bytes) -> _Layout:
        for layout in self._known:
            if layout.fits(data):
                return layout
        try:
            self._known = [self._parse(data), *self._known[:7]]
        except (error, IndexError):
            raise Malformed("cut short") from None
        return self._known[0]

    def _parse(self, data: bytes) -> _Layout:
        order = byte_order(data)
        frames, end = _strings(data, order, 12, max(self._frames, 1))
        if self._body:
            body, start = self._body, _to_double(end)
            spare = len(data) - start - calcsize(order + body)
            if not 0 <= spare < 8:
                raise Malformed("of the wrong length")
            return _Layout(data, end, start, body, frames[: self._frames])

        joints, end = _names(data, order, end)
        offset, arrays = end, []
        for _ in ("position", "velocity", "effort"):
            (count,) = unpack_from(order + "I", data, offset)
            arrays.append((_to_double(offset + 4) if count else offset + 4, count))
            offset = arrays[-1][0] + 8 * count
        if not 0 <= len(data) - offset <= _SLACK:
            raise Malformed("of the wrong length")
        start, count = arrays[0]
        return _Layout(data, end + 4, start, f"{count}d", joints)


def read_plain(data: bytes, body: str) -> tuple[float, ...]:
    """The numbers of a message that has no header, by their `struct` format."""
    body = byte_order(data) + body
    if not 0 <= len(data) - 4 - calcsize(body) < 8:
        raise Malformed("of the wrong length")
    return tuple([float(each) for each in unpack_from(body, data, 4)])


def read_float(data: bytes) -> float:
    """A Float64's value."""
    return read_plain(data, "d")[0]


def read_string(data: bytes) -> str:
    """A String's text, of any length. Bytes that are not UTF-8 are read as Latin-1."""
    order = byte_order(data[:4])
    length = unpack_from(order + "I", data, 4)[0] if len(data) >= 8 else 1
    if not 0 <= len(data) - 8 - length < 8:
        raise Malformed("of the wrong length")
    text = data[8 : 8 + length].rstrip(b"\0")
    try:
        return text.decode()
    except UnicodeError:
        return text.decode("latin-1")


def byte_order(data: bytes) -> str:
    """A message's byte order, as `struct` spells it."""
    if len(data) > MAX_MESSAGE_BYTES:
        raise Malformed(f"larger than the limit of {MAX_MESSAGE_BYTES // 10**6} MB")
    if data[:2] not in (b"\0\0", b"\0\1"):
        raise Malformed("not plain CDR")
    return "<" if data[1] else ">"


def _to_double(offset: int) -> int:
    """Doubles are aligned to 8 bytes, counted from after the 4 that name the encoding."""
    return ((offset + 3) & ~7) + 4


def _to_count(offset: int) -> int:
    return (offset + 3) & ~3


def _doubles(data: bytes, order: str, offset: int) -> tuple[tuple[float, ...], int]:
    count: int = unpack_from(order + "I", data, offset)[0]
    start = _to_double(offset + 4) if count else offset + 4
    return unpack_from(f"{order}{count}d", data, start), start + 8 * count


def _skip_string(data: bytes, order: str, offset: int) -> int:
    (length,) = unpack_from(order + "I", data, offset)
    if length and data[offset + 3 + length]:
        raise Malformed("a string in it has no end")
    return int(offset + 4 + length)


def _names(data: bytes, order: str, offset: int) -> tuple[tuple[str, ...], int]:
    offset = _to_count(offset)
    (count,) = unpack_from(order + "I", data, offset)
    if count > MAX_NAMES:
        raise Malformed(f"past the limit of {MAX_NAMES} joint names")
    names, end = _strings(data, order, offset + 4, count)
    return names, _to_count(end)


def _strings(data: bytes, order: str, end: int, count: int) -> tuple[tuple[str, ...], int]:
    texts = []
    for _ in range(count):
        start = _to_count(end)
        end = _skip_string(data, order, start)
        texts.append(data[start + 4 : end].removesuffix(b"\0").decode(errors="replace"))
    return tuple(texts), end
