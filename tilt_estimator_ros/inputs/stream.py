"""One input topic: its counts and its timing, and for those that wait for the IMU, their queue."""

from bisect import insort
from collections import deque
from typing import Any

from ..settings.parameters import Parameters
from .cdr import Malformed
from .problems import Problem, Problems

SECOND = 1_000_000_000
QUEUE = 2048
OTHER_CLOCK = SECOND // 2
NEVER = -(10**20)
WILD = SECOND // 20
"""A message that came this long before one with an earlier stamp has a false stamp."""
LEAST_PATIENCE = SECOND // 50
"""A stream counts as silent after this long, or three of its periods."""


class Stream:
    """A topic that takes CDR bytes. Times are in ns."""

    def __init__(
        self, parameters: Parameters, parameter: str, message_type: str, required: bool, problems: Problems
    ) -> None:
        self.topic: str = parameters[parameter]
        self.parameter, self.message_type, self.required = parameter, message_type, required
        self.count = self.dropped = 0
        self.whole = True
        """Whether one message holds all that the topic has to say of an instant."""
        self.first_stamp = self.stamp = self.received = 0
        """The stamps of the first and the last message, and when the last came."""
        self.period = 0.0
        """A running mean."""
        self._by_arrival = parameters["time_source"] == "receive"
        self._problems = problems
        self._drops: dict[str, int] = {}
        self._steps = 0

    def receive(self, data: bytes, received_ns: int) -> None:
        """Take a message. One that is of no use is dropped and counted."""
        self.count += 1
        try:
            self._take(data, received_ns)
        except Malformed as error:
            self.drop("unreadable", f"that are not a readable {self.message_type} ({error})")

    def drop(self, kind: str, why: str, cure: str = "", severity: str = "warning") -> None:
        """Count a message that is not used."""
        self.dropped += 1
        self._drops[kind] = count = self._drops.get(kind, 0) + 1
        self.note(kind, f"dropped {count} of {self.count} messages {why}", cure, severity)

    def note(self, kind: str, text: str, cure: str = "", severity: str = "warning") -> None:
        """Say something about this topic."""
        self._problems.note(f"{self.parameter} {kind}", Problem(severity, f"{self.topic}: {text}", cure))

    def _take(self, data: bytes, received_ns: int) -> None:
        raise NotImplementedError

    def _mark(self, stamp: int, received: int) -> None:
        step = stamp - self.stamp
        if not self.received and not self.stamp:
            self.first_stamp = stamp
        elif 0 < step < SECOND:
            if self._steps < 200:
                self._steps += 1
            self.period += (step - self.period) / self._steps
        self.stamp, self.received = stamp, received


class Queued(Stream):
    """A stream whose messages wait, in the order of their stamps, until the IMU's time reaches them.

    So the estimate does not depend on how far ahead of the IMU a topic happened to be delivered.
    """

    def __init__(
        self, parameters: Parameters, parameter: str, message_type: str, required: bool, problems: Problems
    ) -> None:
        super().__init__(parameters, parameter, message_type, required, problems)
        self._offset_name = f"{parameter.rpartition('.')[0]}.time_offset"
        self._offset = round(parameters[self._offset_name] * SECOND)
        self._timeout = round(parameters["timeout"] * SECOND)
        self._queue: deque[tuple[int, int, Any]] = deque(maxlen=QUEUE)
        self.stale = True
        """Whether, at the last IMU sample, the newest usable message was older than `timeout`."""
        self._now = 0
        self.skews: deque[int] = deque([0], maxlen=500)
        """How far ahead of the IMU's the last stamps were, judged by when the messages came."""
        self.forget()

    @property
    def age(self) -> int:
        """Of the newest message, at the last IMU sample."""
        return max(self._now - self.stamp, 0) if self._now else 0

    def forget(self) -> None:
        """Drop what was used so far, since the IMU's time has gone back."""
        self._used = self._used_at = self._used_came = NEVER

    def complain(self, now: int, received: int) -> None:
        """Say why the stream is stale at the IMU's time `now`."""
        severity = "error" if self.required and self._used == NEVER else "warning"
        offset = (self.stamp - self.received - now + received) / SECOND
        if not self.count:
            self.note("stale", f"no message has come; check {self.parameter}", "", severity)
        elif received - self.received > self._timeout:
            silence = f"for {(received - self.received) / SECOND:.2f} s" if self.received else "yet"
            self.note("stale", f"no usable message {silence}; check its publisher", "", severity)
        elif self.stamp == self._offset and not self._by_arrival:
            self.note("clock", "its stamps are 0", "time_source: receive", "error")
        elif abs(offset) * SECOND > 0.5 * self._timeout:
            self.note_offset(offset, "error")
        else:
            self.note("stale", f"no usable message within {self._timeout / SECOND:g} s", "", severity)

    def note_offset(self, offset: float, severity: str) -> None:
        """Say that the stamps are `offset` s ahead of the IMU's."""
        side = "ahead of" if offset > 0 else "behind"
        cure = f"{self._offset_name}: {self._offset / SECOND - offset:.3f}"
        text = (
            f"its stamps are {abs(offset):.3f} s {side} the IMU's: it is on another clock, or one is delayed"
        )
        self.note("clock", text + " (time_source: receive ignores all stamps)", cure, severity)

    def recovered(self) -> None:
        """The stream is in use again."""
        for kind in ("stale", "clock"):
            self._problems.passed(f"{self.parameter} {kind}")

    def _push(self, stamp: int, received: int, value: Any) -> None:
        stamp = (received if self._by_arrival else stamp) + self._offset
        queue = self._queue
        self._mark(stamp, received)
        if not queue or stamp >= queue[-1][0]:
            if len(queue) == QUEUE:
                self.dropped += 1
            queue.append((stamp, received, value))
            return
        # A wild stamp, or those from before a loop, must not block the queue.
        while queue and (queue[-1][0] > stamp + OTHER_CLOCK or len(queue) == QUEUE):
            queue.pop()
            self.dropped += 1
        insort(queue, (stamp, received, value), key=lambda entry: entry[0])

    def _catch_up(self, now: int, received: int) -> None:
        """Use the messages up to the IMU's time `now`, which came at `received`."""
        queue, self._now = self._queue, now
        while queue and queue[0][0] <= now:
            stamp, came, value = queue.popleft()
            if received - came > OTHER_CLOCK and self.stamp - now > OTHER_CLOCK:
                self.dropped += 1  # It waited only because its clock is ahead: the data is old.
            elif WILD < self._used_came - came < OTHER_CLOCK:
                self.drop("wild", "whose stamps are far from their neighbours'")
            elif self._use(stamp, now, value):
                self.skews.append(stamp - came - now + received)
                self._used, self._used_at, self._used_came = stamp, now, came

    def _use(self, stamp: int, now: int, value: Any) -> bool:
        raise NotImplementedError

    def _patience(self) -> float:
        return LEAST_PATIENCE + 3.0 * self.period
