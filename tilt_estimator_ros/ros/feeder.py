"""Takes the messages that wait, and feeds the pipeline. This sees every sample, so it is compiled, and needs no ROS.

Only the IMU wakes the node; the other topics are emptied just before each of its samples.
"""

from collections.abc import Callable
from threading import RLock
from time import monotonic, time_ns
from typing import Any, Final

from ..inputs.stream import SECOND, Stream
from ..settings.parameters import Parameters, state_topic
from .sender import Sender

DEPTH: Final = 1000
CLOCK_CREEP: Final = 2000
"""How far two computers' clocks may drift apart from one sample to the next, in ns."""
UNNUMBERED: Final = 2**64 - 1
BACKLOG: Final = 400_000
START: Final = 100
"""For this many samples every topic is emptied, to learn what it carries."""
BATCH: Final = 200
"""No more IMU samples than this are handled in one go, so that a flood cannot starve the rest."""
PAUSE_S: Final = 0.02

Info = dict[str, Any]
"""What the middleware knows of a message."""
Take = Callable[[], tuple[bytes, Info] | None]
Retime = Callable[[int, str], int | None]
"""From the system's time of an arrival, and its topic's parameter, to the simulated time if there is one yet."""


class Feeder:
    """Keeps the latency bounded when the node falls behind. `look` brings the sender's `wanted` up to date."""

    def __init__(
        self,
        imu: Stream,
        parameters: Parameters,
        sender: Sender,
        look: Callable[[], None],
        retime: Retime | None,
    ) -> None:
        self._imu, self._sender, self._look, self._retime = imu, sender, look, retime
        self._max_latency: int = round(parameters["max_latency"] * SECOND)
        self._by_stamp: bool = parameters["time_source"] == "header"
        self._dated = self._by_stamp and not state_topic(parameters)
        """Whether arrivals only judge the stamps, and so may be inferred from the publishers' clocks."""
        self._take_imu: Take | None = None
        self._others: list[tuple[Take, Stream]] = []
        self.late = 0
        """IMU samples that waited too long to be published."""
        self.lost: int | None = None
        """Those that never reached the node. None unless the middleware numbers them: Cyclone DDS does not."""
        self.one_publisher = False
        self.timed = False
        """Whether every message comes with its time of arrival. If not, see `_inferred_arrival`."""
        self._behind_since = self._sequence = self._untimed = 0
        self._transit = 2**63

    def attach(self, stream: Stream, take: Take) -> None:
        """Take this stream's messages directly, with no executor."""
        if stream is self._imu:
            self._take_imu = take
        else:
            self._others.append((take, stream))

    def serve(self, wait: Callable[[int], None], lock: RLock, seconds: float) -> None:
        """Handle the IMU's samples as they come, for at least this long. `wait` takes a timeout in ns."""
        now, timeout = monotonic(), round(seconds * SECOND)
        end = now + seconds
        while now < end:
            wait(timeout)
            lock.acquire()
            try:
                now = self._wake()
                self.work(patient=True)
            finally:
                lock.release()

    def receive(self, stream: Stream, data: bytes, info: Info) -> None:
        """Take a message from an executor."""
        if stream is self._imu:
            self._wake()
            self._handle_imu(data, info)
            self.work(patient=False)
        else:
            self._deliver(stream, data, info)

    def work(self, patient: bool) -> None:
        """Handle the IMU samples that wait. If `patient`, stop after one that shows no sign of a backlog."""
        take = self._take_imu
        for _ in range(BATCH):
            taken = None if take is None else take()
            if taken is None or (self._handle_imu(taken[0], taken[1]) < BACKLOG and patient):
                return

    def drain(self, stamp: bytes = b"") -> None:
        """Hand over what waits on the other topics.

        Asking an empty queue costs as much as the observer does. So given an IMU message's stamp, a topic is left
        once it has given its message of that instant, and one that is not in use is left for a later full round.
        """
        for take, stream in self._others:
            for _ in range(DEPTH if stream.count or stream.required or not stamp else 0):
                taken = take()
                if taken is None:
                    break
                data, info = taken
                self._deliver(stream, data, info)
                if stream.whole and stamp and data[4:12] == stamp:
                    break

    def _wake(self) -> float:
        """After a pause, someone may have subscribed in order to get the very next estimate. Returns the time."""
        now = monotonic()
        if now - self._sender.sent_at > PAUSE_S:
            self._look()
        return now

    def _deliver(self, stream: Stream, data: bytes, info: Info) -> None:
        arrival: int = (_number(info, "received_timestamp") if self.timed else 0) or self._inferred_arrival(
            info
        )
        if self._retime is None:
            stream.receive(data, arrival)
        elif (simulated := self._retime(arrival, stream.parameter)) is not None:
            stream.receive(data, simulated)
        elif stream is self._imu:
            self._untimed += 1
            if self._untimed > START:  # A few may come ahead of the first tick.
                stream.note(
                    "no clock",
                    "its messages cannot be timed, since nothing has come on /clock",
                    "use_sim_time: false",
                    "error",
                )

    def _inferred_arrival(self, info: Info) -> int:
        """Timed as it is handed over, a backlog would look like topics on different clocks.

        So it came when it was sent, but not before the last IMU sample, in case its publisher's clock differs.
        """
        now, sent = time_ns(), _number(info, "source_timestamp")
        return min(max(sent + self._transit, self._imu.received), now) if sent and self._dated else now

    def _handle_imu(self, data: bytes, info: Info) -> int:
        """Returns how long the sample had waited."""
        sequence = _number(info, "publication_sequence_number")
        if self.lost is None:
            self.lost = 0 if 0 < sequence < UNNUMBERED else None
        elif sequence > self._sequence + 1 > 1 and self.one_publisher:
            self.lost += sequence - self._sequence - 1
            self._imu.note("lost", f"{self.lost} messages were lost on the way, or overflowed the queue")
        self._sequence = sequence
        self.drain(data[4:12] if self._imu.count > START and self._by_stamp else b"")
        now = time_ns()
        waited = self._waited(info, now)
        if 2 * waited < self._max_latency:
            self._sender.behind, self._behind_since = False, 0
        elif not self._keeps_up(waited, now):
            return waited
        self._deliver(self._imu, data, info)
        return waited

    def _waited(self, info: Info, now: int) -> int:
        """How much longer than the quickest one a sample took from its publisher, whose clock may differ."""
        sent = _number(info, "source_timestamp")
        if not sent:
            return 0
        came = _number(info, "received_timestamp") or now
        # A sample that stays late although it is taken on arrival shows that a clock has been set.
        reset = self._behind_since != 0 and now - self._behind_since > self._max_latency > 2 * (now - came)
        self._transit = came - sent if reset else min(came - sent, self._transit + CLOCK_CREEP)
        return now - sent - self._transit

    def _keeps_up(self, waited: int, now: int) -> bool:
        """A backlog is first worked off without publishing. If that takes too long, the rest is skipped."""
        self._sender.behind = behind = waited > self._max_latency
        if behind and not self._behind_since:
            self._behind_since = now
        skip = self._behind_since != 0 and 2 * (now - self._behind_since) > self._max_latency
        if behind or skip:
            self.late += 1
            text = (
                f"the node is overloaded: {self.late} samples waited too long to be published (max_latency)"
            )
            self._imu.note("overload", text, "lower rates.*, or give the node a core of its own")
        return not skip


def _number(info: Info, name: str) -> int:
    """0 where the middleware does not tell."""
    value = info.get(name)
    return 0 if value is None else value
