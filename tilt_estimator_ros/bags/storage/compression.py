"""Decompression that keeps the readable start of a stream that is cut short or damaged."""

import bz2
import sys
from collections.abc import Callable, Iterable, Iterator
from io import BytesIO
from typing import Any

import lz4.frame

from .part import BLOCK_BYTES, LARGEST_BLOCK_BYTES

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
PIECE_BYTES = 2**12

DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


class BrokenStreamError(Exception):
    """The stream ends early or is corrupt. If `tainted`, what came out of it is wrong too."""

    def __init__(self, tainted: bool = False) -> None:
        super().__init__()
        self.tainted = tainted


def inflate(compression: str, pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the content of one or more frames, a bounded amount at a time."""
    decompressor = None
    for piece in pieces:
        while piece or not (decompressor is None or decompressor.needs_input):
            decompressor = decompressor or DECOMPRESSORS[compression]()
            try:
                content = decompressor.decompress(piece, BLOCK_BYTES)
            except (zstd.ZstdError, RuntimeError, OSError) as error:
                raise BrokenStreamError(tainted="checksum" in str(error).lower()) from error
            yield content
            piece = b""
            if decompressor.eof:
                piece, decompressor = decompressor.unused_data or b"", None
    if decompressor is not None:
        raise BrokenStreamError


def readable_start(compression: str, data: bytes) -> tuple[bytes, bool]:
    """Return what can be decompressed of `data`, up to the largest block, and whether that is all of it."""
    content = BytesIO()
    # An error loses the output of the piece that raised it, so the pieces are small.
    pieces = (data[at : at + PIECE_BYTES] for at in range(0, len(data), PIECE_BYTES))
    try:
        for more in inflate(compression, pieces):
            content.write(more)
            if content.tell() > LARGEST_BLOCK_BYTES:
                raise BrokenStreamError
    except BrokenStreamError as error:
        return b"" if error.tainted else content.getvalue(), False
    return content.getvalue(), True
