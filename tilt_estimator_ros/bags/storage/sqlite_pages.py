"""The rows of a damaged SQLite file, straight from its leaf pages.

SQLite reaches a row through the table's inner pages. Those are written as the table grows, so a file that is
cut short can lose the way to every row that it still holds.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from .part import LARGEST_BLOCK_BYTES

TABLE_LEAF = 0x0D
DEFAULT_PAGE_BYTES = 4096

Value = int | bytes | str | None

_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}


def page_size(header: bytes) -> int:
    """Return the page size (bytes) that the file's header states, or the usual one if that is nonsense."""
    size = int.from_bytes(header[16:18], "big")
    return 2**16 if size == 1 else size if size >= 512 and size.bit_count() == 1 else DEFAULT_PAGE_BYTES


def rows(file: BinaryIO, page_bytes: int, pages: range) -> Iterator[tuple[int, list[Value]]]:
    """Yield (row id, columns) for every well-formed row, of any table, that starts in these pages."""
    for number in pages:
        file.seek((number - 1) * page_bytes)
        page = file.read(page_bytes)
        if len(page) < page_bytes or page[0] != TABLE_LEAF:
            continue
        count = min(int.from_bytes(page[3:5], "big"), page_bytes // 2 - 4)
        for at in struct.unpack_from(f">{count}H", page, 8):
            with suppress(ValueError, IndexError):
                size, at = _varint(page, at)
                row, at = _varint(page, at)
                yield row, _columns(_payload(file, page, at, size))


def _payload(file: BinaryIO, page: bytes, at: int, size: int) -> bytes:
    """Join the part of a row that is in its page to the chain of overflow pages that holds the rest."""
    most, least = len(page) - 35, (len(page) - 12) * 32 // 255 - 23
    if size > most and size > min(file.seek(0, 2), LARGEST_BLOCK_BYTES):
        raise ValueError("an absurd size")
    local = size if size <= most else least + (size - least) % (len(page) - 4)
    local = local if local <= most else least
    payload, link = bytearray(page[at : at + local]), page[at + local : at + local + 4]
    while len(payload) < size:
        file.seek(max(0, int.from_bytes(link, "big") - 1) * len(page))
        overflow = file.read(len(page))
        if not any(link) or len(overflow) < len(page):
            raise ValueError("a broken chain")
        link = overflow[:4]
        payload += overflow[4:]
    if local < size and any(link):
        raise ValueError("a chain that goes on")
    return bytes(payload[:size])


def _columns(payload: bytes) -> list[Value]:
    header_end, at = _varint(payload, 0)
    body = header_end
    columns: list[Value] = []
    while at < header_end:
        kind, at = _varint(payload, at)
        size = (kind - 12) // 2 if kind >= 12 else _INTEGER_BYTES.get(kind, 0)
        data = payload[body : body + size]
        body += size
        if kind >= 12:
            columns.append(data.decode(errors="replace") if kind % 2 else data)
        else:
            columns.append(int.from_bytes(data, "big", signed=True) if size else _CONSTANTS.get(kind))
    if body != len(payload):
        raise ValueError("the columns do not fill the row")
    return columns


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Return a number of up to 56 bits, stored 7 bits a byte, and the offset after it."""
    value = 0
    for index in range(at, at + 8):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    raise ValueError("an absurd number")
