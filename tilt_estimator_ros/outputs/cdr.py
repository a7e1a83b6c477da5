"""Writes little-endian CDR."""

from collections.abc import Callable
from itertools import groupby
from struct import Struct, pack

from ..model.chain import picker

_PREAMBLE = b"\0\1\0\0"
_SIZES = {"B": 1, "i": 4, "I": 4, "f": 4, "d": 8}


class Template:
    """A message whose layout is fixed, so that writing one is a single `struct` call.

    Describe it field by field. Numbers that change are left open and given for each message.
    """

    def __init__(self) -> None:
        self._parts: list[bytes | str] = [_PREAMBLE]
        self._size = 0

    def fixed(self, code: str, *values: float) -> "Template":
        """Numbers that never change, of the `struct` type `code`."""
        return self._add(pack(f"<{len(values)}{code}", *values), _SIZES[code], _SIZES[code] * len(values))

    def open(self, code: str, count: int = 1) -> "Template":
        """Numbers to be given for each message."""
        return self._add(code * count, _SIZES[code], _SIZES[code] * count)

    def string(self, text: str) -> "Template":
        """A string that never changes."""
        data = text.encode(errors="replace") + b"\0"
        return self.fixed("I", len(data))._add(data, 1, len(data))

    def header(self, frame: str) -> "Template":
        """A Header, with its seconds and nanoseconds open."""
        return self.open("i").open("I").string(frame)

    def diagonal(self, size: int) -> "Template":
        """A covariance matrix, with its diagonal open."""
        for row in range(size):
            self.open("d")
            if row < size - 1:
                self.fixed("d", *[0.0] * size)
        return self

    def compile(self) -> Callable[..., bytes]:
        """A function from the open numbers, in order, to a message."""
        layout, opened = "<", 0
        fixed: list[bytes] = []
        order: list[int] = []
        for is_fixed, parts in groupby(self._parts, key=lambda part: isinstance(part, bytes)):
            if not is_fixed:
                codes = "".join(map(str, parts))
                order += range(opened, opened + len(codes))
                layout, opened = layout + codes, opened + len(codes)
            elif any(data := b"".join(parts)):  # type: ignore[arg-type]
                fixed.insert(0, data)
                layout, order = layout + f"{len(data)}s", [*order, -len(fixed)]
            else:
                layout += f"{len(data)}x"
        write, arrange, constants = Struct(layout).pack, picker(order), tuple(fixed)
        return lambda *values: write(*arrange(values + constants))

    def _add(self, part: bytes | str, alignment: int, size: int) -> "Template":
        padding = -self._size % alignment
        self._parts += [bytes(padding), part] if padding else [part]
        self._size += padding + size
        return self
