"""Sends each estimate to those who want it. This sees every sample, so it is compiled, and needs no ROS."""

from collections.abc import Callable
from time import monotonic
from typing import Protocol

from ..core.estimate import Status
from ..core.snapshot import Snapshot
from ..outputs.channels import Channel

Send = Callable[[bytes], None]


class Announcer(Protocol):
    """What tells the world the status."""

    status: Status | None

    def announce(self, status: Status) -> None:
        """Publish it."""


class Sender:
    """A change of status goes out ahead of the estimate that has it."""

    def __init__(self, announcer: Announcer) -> None:
        self._announcer = announcer
        self.wanted: list[tuple[Channel, Send]] = []
        """The outputs that have a subscriber."""
        self.behind = False
        """Whether the sample in hand is too old to publish."""
        self.stamp_ns, self.sent_at = 0, monotonic()
        self.snapshot: Snapshot | None = None
        """The last one that went out: at `sent_at`, on the monotonic clock."""

    def publish(self, stamp_ns: int, snapshot: Snapshot) -> None:
        """Send one estimate."""
        if self.behind:
            return
        if snapshot.status is not self._announcer.status:
            self._announcer.announce(snapshot.status)
        # All are encoded before any is sent: a send may give the core away, and the caches are cold afterwards.
        messages = [
            (send, channel.encode(stamp_ns, snapshot))
            for channel, send in self.wanted
            if channel.due(stamp_ns)
        ]
        for send, data in messages:
            if data:
                send(data)
        self.stamp_ns, self.snapshot, self.sent_at = stamp_ns, snapshot, monotonic()
