"""What the formats share: a file is a list of blocks, each small enough to hold in memory."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import NamedTuple

Message = tuple[int, int, bytes]
"""Receive time (ns), channel number, serialized message."""

BLOCK_BYTES = 2**20
LARGEST_BLOCK_BYTES = 2**30

_time = itemgetter(0)


class Channel(NamedTuple):
    """One publisher's topic, with its type in ROS 2's spelling."""

    topic: str
    message_type: str


class Block(NamedTuple):
    """Messages that are stored together. None is earlier than `first_ns`. `read` gives some channels' share."""

    first_ns: int
    channels: Collection[int]
    read: Callable[[Collection[int]], list[Message]]


class Part:
    """One file of a bag. `damaged` is called whenever some of it proves unreadable."""

    def __init__(self, path: Path, damaged: Callable[[], None]) -> None:
        self.path = path
        self.damaged = damaged
        self.channels: dict[int, Channel] = {}
        self.counts: Counter[int] = Counter()
        self.blocks: list[Block] = []

    def messages(self, channels: Collection[int]) -> Iterator[Message]:
        """Yield these channels' messages by receive time, ties in the order of the file."""
        blocks = [block for block in self.blocks if any(each in channels for each in block.channels)]
        return in_time_order(blocks, channels)


def in_time_order(blocks: Iterable[Block], channels: Collection[int]) -> Iterator[Message]:
    """Merge blocks, holding only those that overlap in time."""
    waiting: list[Message] = []
    for block in sorted(blocks, key=attrgetter("first_ns")):
        ready = bisect_right(waiting, block.first_ns, key=_time)
        yield from waiting[:ready]
        del waiting[:ready]
        waiting += block.read(channels)
        waiting.sort(key=_time)
    yield from waiting
