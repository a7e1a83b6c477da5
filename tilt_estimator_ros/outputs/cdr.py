"""Writes little-endian CDR."""

from struct import Struct, pack

_PREAMBLE = b"\0\1\0\0"
_SIZES = {"B": 1, "i": 4, "I": 4, "f": 4, "d": 8}


class Template:
    """A message whose layout is fixed, so that writing one is a single `struct` call.

    Describe it field by field. Numbers that change are left open and passed to `pack`, in order.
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

    def compile(self) -> "Packer":
        """The finished layout."""
        merged: list[bytes | str] = []
        for part in self._parts:
            if merged and isinstance(part, bytes) and isinstance(merged[-1], bytes):
                merged[-1] += part
            else:
                merged.append(part)
        return Packer(merged)

    def _add(self, part: bytes | str, alignment: int, size: int) -> "Template":
        padding = -self._size % alignment
        self._parts += [bytes(padding), part] if padding else [part]
        self._size += padding + size
        return self


class Packer:
    """Packs the open numbers with zeros between them, and lays the fixed bytes over those."""

    def __init__(self, parts: list[bytes | str]) -> None:
        layout, self._fixed = "<", []
        for part in parts:
            if isinstance(part, bytes):
                if any(part):
                    start = Struct(layout).size
                    self._fixed.append((slice(start, start + len(part)), part))
                layout += f"{len(part)}x"
            else:
                layout += part
        self._layout = Struct(layout)

    def pack(self, *values: float) -> bytes:
        """One message."""
        data = bytearray(self._layout.pack(*values))
        for place, part in self._fixed:
            data[place] = part
        return bytes(data)
