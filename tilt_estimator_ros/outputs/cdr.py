"""Writes little-endian CDR."""

from collections.abc import Callable
from itertools import groupby
from struct import Struct, pack
from typing import Final

from ..inputs.stream import SECOND
from ..model.chain import picker

PREAMBLE: Final = b"\0\1\0\0"
_SIZES = {"B": 1, "i": 4, "I": 4, "f": 4, "d": 8}


class Header:
    """A stamp and the names of frames, padded for doubles to follow.

    `lead` is what comes before it in the message. After a double that may be left out, as it shifts nothing.
    """

    def __init__(self, frames: list[str], lead: bytes = PREAMBLE) -> None:
        template = Template().fixed("B", *lead[len(PREAMBLE) :]).fixed("i", 0, 0)
        stamp_end = len(template.compile()())
        for frame in frames:
            template.string(frame)
        self._lead, self._frames = lead, template.fixed("d").compile()()[stamp_end:]
        self._pack: Callable[..., bytes] = Struct(f"<{len(lead)}siI{len(self._frames)}s").pack

    def at(self, stamp_ns: int) -> bytes:
        """With this stamp."""
        return self._pack(self._lead, stamp_ns // SECOND, stamp_ns % SECOND, self._frames)


class Template:
    """A message whose layout is fixed, so that writing one is a single `struct` call.

    Describe it field by field. Numbers that change are left open and given for each message.
    """

    def __init__(self) -> None:
        self._parts: list[bytes | str] = [PREAMBLE]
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
