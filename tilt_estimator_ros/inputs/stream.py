"""One input topic: its counts and its timing, and for those that wait for the IMU, their queue."""

from bisect import insort
from collections import deque
from typing import Any, Final

from ..settings.parameters import Parameters
from .cdr import Malformed
from .problems import Problem, Problems
from .timing import NEVER, SECOND, Beat

__all__ = ["LEAST_PATIENCE", "NEVER", "QUEUE", "SECOND", "Queued", "Stream"]

QUEUE: Final = 2048
MOST_SENDERS: Final = 64
SLOWEST_HZ: Final = 45.0
OTHER_CLOCK: Final = SECOND // 2
WILD: Final = SECOND // 20
"""A message that came this long before one with an earlier stamp has a false stamp."""
LEAST_PATIENCE: Final = SECOND // 50
"""A stream counts as silent after this long, or three of its periods."""


class Stream:
    """A topic that takes CDR bytes. Times are in ns."""

    def __init__(
        self, parameters: Parameters, parameter: str, message_type: str, required: bool, problems: Problems
    ) -> None:
        self.topic: str = parameters[parameter]
        self.parameter, self.message_type, self.required = parameter, message_type, required
        self.expected = required
        """Whether it is worth a word if it never comes."""
        self.count = self.dropped = 0
        self.whole = True
        """Whether one message holds all that the topic has to say of an instant."""
        self.intermittent = False
        """Whether silence is a reading: that of a foot in the air."""
        self.fault = self.remark = ""
        """Why what it gives cannot be relied on just now, and what it tells of the robot."""
        self.first_stamp = self.stamp = self.received = 0
        """The stamps of the first and the last message, and when the last came."""
        self._period = 0.0
        self._by_arrival: bool = parameters["time_source"] == "receive"
        self._problems = problems
        self._drops: dict[str, int] = {}
        self._timeout: int = round(parameters["timeout"] * SECOND)
        self._steps = self._shared_stamps = 0

    @property
    def period(self) -> float:
        """A running mean. mypyc 1.9 cannot compile a subclass that reads a float attribute of its base."""
        return self._period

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

    def review(self) -> None:
        """Say so if the topic is slow, or if the clock that stamps it is."""
        hertz = SECOND / self.period if self.period else 0.0
        slow = 0.0 < hertz < SLOWEST_HZ
        if hertz and 2 * self._shared_stamps > self.count:
            text = (
                f"its stamps advance only {hertz:.0f} times a second, so most messages share one, as under a"
            )
            text += " slow /clock: publish that faster, or ignore the stamps"
            self.note("rate", text, "time_source: receive", "error" if slow else "warning")
        elif slow:
            self.note("rate", f"its rate is only {hertz:.0f} Hz; publish at 100 Hz or more")

    def _take(self, data: bytes, received_ns: int) -> None:
        raise NotImplementedError

    def _mark(self, stamp: int, received: int) -> None:
        step = stamp - self.stamp
        if not self.received and not self.stamp:
            self.first_stamp = stamp
        elif 0 < step < (self._timeout if self.intermittent else SECOND):
            if self._steps < 200:
                self._steps += 1
            self._period += (step - self._period) / self._steps
        self.stamp, self.received = stamp, received


class _Waiting:
    """A message's stamp, when it came, and what it says."""

    def __init__(self, stamp: int, came: int, value: Any) -> None:
        self.stamp, self.came, self.value = stamp, came, value


class Queued(Stream):
    """A stream whose messages wait, in the order of their stamps, until the IMU's time reaches them.

    So the estimate does not depend on how far ahead of the IMU a topic happened to be delivered.
    """

    def __init__(
        self,
        parameters: Parameters,
        parameter: str,
        message_type: str,
        required: bool,
        problems: Problems,
        group: str,
    ) -> None:
        super().__init__(parameters, parameter, message_type, required, problems)
        self._offset_name = f"{group}.time_offset"
        self._offset: int = round(parameters[self._offset_name] * SECOND)
        self._beats: dict[object, Beat] = {}
        self._queue: list[_Waiting] = []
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

    def complain(self, received: int) -> None:
        """Say why the stream was stale at the last IMU sample, which came at `received`."""
        severity = "error" if self.required and self._used == NEVER else "warning"
        offset = (self.stamp - self.received - self._now + received) / SECOND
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

    def _push(self, stamp: int, received: int, value: Any, sender: object = None) -> None:
        """Each `sender` on the topic has a beat of its own."""
        if not self._by_arrival:
            self._enqueue(stamp, received, value)
            return
        if sender not in self._beats:
            if len(self._beats) == MOST_SENDERS:
                self._beats.pop(next(iter(self._beats))).flush()
            self._beats[sender] = Beat(self._on_beat)
        self._beats[sender].add(received, value)

    def _on_beat(self, time: int, value: Any) -> None:
        self._enqueue(time, time, value)

    def _enqueue(self, stamp: int, received: int, value: Any) -> None:
        stamp += self._offset
        queue, message = self._queue, _Waiting(stamp, received, value)
        self._mark(stamp, received)
        if not queue or stamp >= queue[-1].stamp:
            if len(queue) == QUEUE:
                del queue[0]
                self.dropped += 1
            queue.append(message)
            return
        # A wild stamp, or those from before a loop, must not block the queue.
        while queue and (queue[-1].stamp > stamp + OTHER_CLOCK or len(queue) == QUEUE):
            queue.pop()
            self.dropped += 1
        insort(queue, message, key=lambda each: each.stamp)

    def _catch_up(self, now: int, received: int) -> None:
        """Use the messages up to the IMU's time `now`, which came at `received`."""
        if self._beats:
            for beat in self._beats.values():
                beat.keep_up(self._now, now)
        queue, self._now = self._queue, now
        while queue and queue[0].stamp <= now:
            message = queue.pop(0)
            stamp, came = message.stamp, message.came
            if received - came > OTHER_CLOCK and self.stamp - now > OTHER_CLOCK:
                self.dropped += 1  # It waited only because its clock is ahead: the data is old.
            elif WILD < self._used_came - came < OTHER_CLOCK:
                self.drop("wild", "whose stamps are far from their neighbours'")
            elif self._use(stamp, now, message.value):
                self.skews.append(stamp - came - now + received)
                self._used, self._used_at, self._used_came = stamp, now, came

    def _use(self, stamp: int, now: int, value: Any) -> bool:
        raise NotImplementedError

    def _patience(self) -> float:
        return LEAST_PATIENCE + 3.0 * self.period
