"""Reads the few fields that are needed straight from a message's CDR bytes, in either byte order.

Every length is checked against the data, and anything else raises `Malformed`.
"""

from struct import Struct, error, unpack_from

MAX_MESSAGE_BYTES = 1_000_000
MAX_NAMES = 5000
_SLACK = 16
"""Writers pad a message's end, by a few bytes."""


class Malformed(ValueError):
    """The bytes are not a message of the expected type."""


class _Order:
    def __init__(self, mark: str) -> None:
        self.header = Struct(f"{mark}4xiII")
        self.count = Struct(f"{mark}I")
        self.number = Struct(f"{mark}4xd")
        self.mark = mark
        self.imu = Struct(f"{mark}104x3d72x3d72x")
        self.wrench = Struct(f"{mark}6d")
        self.quaternion = Struct(f"{mark}4d")
        self.pose = Struct(f"{mark}24x4d")


_ORDERS = {b"\0\0": _Order(">"), b"\0\1": _Order("<")}


def _order(data: bytes) -> _Order:
    if len(data) > MAX_MESSAGE_BYTES:
        raise Malformed(f"larger than the limit of {MAX_MESSAGE_BYTES // 10**6} MB")
    order = _ORDERS.get(data[:2])
    if order is None:
        raise Malformed("not plain CDR")
    return order


def _header(data: bytes) -> tuple[_Order, int, int]:
    """The byte order, the stamp in ns, and where the header ends."""
    order = _order(data)
    try:
        seconds, nanoseconds, length = order.header.unpack_from(data)
        if length and data[15 + length]:
            raise Malformed("its frame_id has no end")
    except (error, IndexError):
        raise Malformed("cut short") from None
    return order, seconds * 1_000_000_000 + nanoseconds, 16 + length


def _to_double(offset: int) -> int:
    """Doubles are aligned to 8 bytes, counted from after the 4 that name the encoding."""
    return ((offset + 3) & ~7) + 4


def _body(data: bytes, offset: int, layout: Struct) -> tuple[float, ...]:
    start = _to_double(offset)
    if not 0 <= len(data) - start - layout.size < 8:
        raise Malformed("of the wrong length")
    return layout.unpack_from(data, start)


def read_imu(data: bytes) -> tuple[int, tuple[float, ...]]:
    """An Imu's stamp; its angular velocity and linear acceleration."""
    order, stamp, end = _header(data)
    return stamp, _body(data, end, order.imu)


def read_wrench(data: bytes) -> tuple[int, tuple[float, ...]]:
    """A WrenchStamped's stamp; its force and torque."""
    order, stamp, end = _header(data)
    return stamp, _body(data, end, order.wrench)


def read_float(data: bytes) -> float:
    """A Float64's value."""
    order = _order(data)
    if not 12 <= len(data) < 20:
        raise Malformed("of the wrong length")
    return float(order.number.unpack_from(data)[0])


def read_quaternion(data: bytes) -> tuple[float, ...]:
    """A QuaternionStamped's x, y, z and w."""
    order, _, end = _header(data)
    return _body(data, end, order.quaternion)


def read_pose_orientation(data: bytes) -> tuple[float, ...]:
    """A PoseStamped's orientation."""
    order, _, end = _header(data)
    return _body(data, end, order.pose)


def read_string(data: bytes) -> str:
    """A String's text, of any length. Bytes that are not UTF-8 are read as Latin-1."""
    order = _order(data[:4])
    length = order.count.unpack_from(data, 4)[0] if len(data) >= 8 else 1
    if not 0 <= len(data) - 8 - length < 8:
        raise Malformed("of the wrong length")
    text = data[8 : 8 + length].rstrip(b"\0")
    try:
        return text.decode()
    except UnicodeError:
        return text.decode("latin-1")


class JointStateReader:
    """Reads JointStates. Parsing the names is most of the work, so that is skipped while their bytes repeat."""

    def __init__(self) -> None:
        self._known: list[tuple[bytes, _Order, tuple[str, ...]]] = []

    def read(self, data: bytes) -> tuple[int, tuple[str, ...], tuple[float, ...]]:
        """The stamp, names and positions. The two need not be of one length."""
        order, stamp, offset = _header(data)
        offset = (offset + 3) & ~3
        try:
            for spelling, known_order, names in self._known:  # noqa: B007
                if known_order is order and data.startswith(spelling, offset):
                    offset += len(spelling)
                    break
            else:
                names, offset = self._parse_names(data, order, offset)
            (positions,) = order.count.unpack_from(data, offset)
            start = _to_double(offset + 4) if positions else offset + 4
            offset = start + 8 * positions
            for _ in ("velocity", "effort"):
                (count,) = order.count.unpack_from(data, offset)
                offset = _to_double(offset + 4) + 8 * count if count else offset + 4
        except (error, IndexError):
            raise Malformed("cut short") from None
        if not 0 <= len(data) - offset <= _SLACK:
            raise Malformed("of the wrong length")
        return stamp, names, unpack_from(f"{order.mark}{positions}d", data, start)

    def _parse_names(self, data: bytes, order: _Order, start: int) -> tuple[tuple[str, ...], int]:
        (count,) = order.count.unpack_from(data, start)
        if count > MAX_NAMES:
            raise Malformed(f"past the limit of {MAX_NAMES} joint names")
        offset, names = start + 4, []
        for _ in range(count):
            end = offset + 4 + order.count.unpack_from(data, offset)[0]
            if data[end - 1]:
                raise Malformed("a joint's name has no end")
            names.append(data[offset + 4 : end - 1].decode(errors="replace"))
            offset = (end + 3) & ~3
        found = tuple(names)
        if offset <= len(data):
            self._known = [(data[start:offset], order, found), *self._known[:7]]
        return found, offset
