"""The simulated time at which a message came, more finely than /clock ticks."""

from collections import deque
from statistics import median
from struct import unpack_from
from time import time_ns
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from ..inputs.imu import LEAST_STEP
from ..inputs.stream import SECOND

STEPS = 15
"""The clock's rate is the median over this many ticks, which a pause, a leap or a late tick does not move."""


class SimClock:
    """Carries the last tick of /clock forward, at the rate that the ticks show. Times are in ns."""

    def __init__(self) -> None:
        self._rates: deque[float] = deque(maxlen=STEPS)
        self._line: tuple[int, int, float, dict[str, int]] | None = None
        """The last tick, when it came, the rate, and each topic's last time. It is one value, for two threads."""

    def follow(self, node: Any) -> "SimClock":
        """Subscribe to /clock. Unlike the node's own clock, this knows when each tick came."""

        def on_tick(data: bytes, info: dict[str, Any]) -> None:
            seconds, nanoseconds = unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
            self.tick(seconds * SECOND + nanoseconds, info.get("received_timestamp") or time_ns())

        callback = on_tick if hasattr(Subscription, "CallbackType") else lambda data: on_tick(data, {})
        qos = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(Clock, "/clock", callback, qos, raw=True)
        return self

    def tick(self, simulated: int, arrival: int) -> None:
        """Take a message of /clock, and the system's time at which it came."""
        last, came, rate, given = self._line or (simulated, arrival, 1.0, {})
        if simulated > last and arrival > came:
            self._rates.append((simulated - last) / (arrival - came))
            rate = median(self._rates)
        self._line = simulated, arrival, rate, given if simulated >= last else {}

    def at(self, arrival: int, topic: str) -> int | None:
        """The time of a topic's next message: later than the last one's, unless /clock has gone back.

        Before the first tick there is none.
        """
        if (line := self._line) is None:
            return None
        last, came, rate, given = line
        given[topic] = time = max(last + round(rate * (arrival - came)), given.get(topic, 0) + LEAST_STEP)
        return time
