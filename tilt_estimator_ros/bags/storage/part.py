"""What the formats share: a file is a list of blocks, each small enough to hold in memory."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import NamedTuple

Message = tuple[int, int, bytes]
"""Receive time (ns), channel number, serialized message."""
Read = Callable[[Collection[int]], list[Message]]

BLOCK_BYTES = 2**20
LARGEST_BLOCK_BYTES = 2**30

_time = itemgetter(0)


class Channel(NamedTuple):
    """One publisher's topic, with its type in ROS 2's spelling."""

    topic: str
    message_type: str
    encoding: str


class Block(NamedTuple):
    """Messages that are stored together, counted by channel. `read` gives some channels' share."""

    first_ns: int
    last_ns: int
    counts: Mapping[int, int]
    read: Read


class Part:
    """One file of a bag. `damaged` is called whenever some of it proves unreadable."""

    def __init__(self, path: Path, damaged: Callable[[], None]) -> None:
        self.path = path
        self.damaged = damaged
        self.channels: dict[int, Channel] = {}
        self.counts: Counter[int] = Counter()
        self.blocks: list[Block] = []

    def add_channel(self, number: int, topic: str, message_type: str, encoding: str) -> None:
        name = "tf2_msgs/TFMessage" if message_type == "tf/tfMessage" else message_type
        spelt = name.replace("/", "/msg/") if name.count("/") == 1 else name
        self.channels[number] = Channel(topic, spelt, encoding)

    def add_block(self, block: Block) -> None:
        self.blocks.append(block)
        self.counts.update(block.counts)

    def add_found(self, messages: list[Message], read: Read) -> None:
        """Note a block that no index tells of, and that `read` gives again."""
        if messages:
            times, channels, _ = zip(*messages, strict=True)
            self.add_block(Block(min(times), max(times), Counter(channels), read))

    def messages(self, channels: Collection[int]) -> Iterator[Message]:
        """Yield by receive time, ties in the order of the file. Only blocks that overlap in time are held."""
        waiting: list[Message] = []
        for first_ns, last_ns, counts, read in sorted(self.blocks, key=attrgetter("first_ns")):
            if count := sum(counts.get(channel, 0) for channel in channels):
                ready = bisect_right(waiting, first_ns, key=_time)
                yield from waiting[:ready]
                del waiting[:ready]
                block = sorted(read(channels), key=_time)
                if len(block) != count or not first_ns <= block[0][0] <= block[-1][0] <= last_ns:
                    self.damaged()
                waiting = sorted(waiting + block, key=_time)
        yield from waiting
