"""The publishers that follow the IMU."""

from collections.abc import Callable
from typing import Any

from rclpy.qos import QoSProfile

from ..core.estimate import Estimate
from ..outputs.channels import Channel
from . import private
from .intake import create

DEPTH = 100


class Outlet:
    """Encodes and publishes only what has a subscriber."""

    def __init__(self, node: Any, channels: list[Channel]) -> None:
        self._all = [
            (each, create(node.create_publisher, each.message_type, each.topic, QoSProfile(depth=DEPTH)))
            for each in channels
        ]
        self._counts: list[bool] = []
        self._wanted: list[tuple[Channel, Callable[[bytes], None]]] = []

    def look_for_subscribers(self) -> None:
        """Find out which outputs are wanted."""
        counts = [publisher.get_subscription_count() > 0 for _, publisher in self._all]
        if counts != self._counts:
            self._counts = counts
            pairs = zip(self._all, counts, strict=True)
            self._wanted = [
                (channel, private.sender(publisher)) for (channel, publisher), wanted in pairs if wanted
            ]

    def publish(self, stamp_ns: int, estimate: Estimate) -> None:
        """Send one estimate."""
        # The first goes at once. The others are all encoded before any is sent, since a send may give the core
        # away, and the caches are cold when it comes back.
        later = []
        for place, (channel, send) in enumerate(self._wanted):
            if not channel.period or channel.due(stamp_ns):
                if place:
                    later.append((send, channel.encode(stamp_ns, estimate)))
                else:
                    send(channel.encode(stamp_ns, estimate))
        for send, data in later:
            send(data)
