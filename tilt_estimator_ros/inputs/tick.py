"""A maker's tick, held against the arrivals: a clock in ms, from one sender, keeps a steady delay. Times are in ns."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise
from statistics import median
from typing import Any, Final

from ..settings.parameters import Parameters
from .imu import ImuStream
from .timing import NEVER, SECOND, Beat, Envelope

MILLISECOND: Final = SECOND // 1000
TRIAL: Final = 25
"""The first messages wait until this many have shown whether the tick counts milliseconds."""
PROBATION: Final = 3 * SECOND
"""In a burst, a count of messages passes the trial. It then falls behind the arrivals within this time."""
LONGEST_STEP: Final = 100
JITTER: Final = SECOND // 20
"""How far the way from the robot may move a message, or a copy of it, from its place."""
REVERSALS: Final = 5
REVERSALS_WITHIN: Final = 2 * SECOND
"""One sender's tick goes back once, at a restart or a glitch. A tick that does so this often comes from two."""
COUNTS: Final = "counts messages (unless this is a slow simulator, for which there is state.tick_in_ms)"
TWO_SENDERS: Final = "two senders, whose ticks take turns"


class TickClock:
    """Calls `use` with each message's time, its arrival and its value. A tick that is no clock gives way to a beat."""

    def __init__(
        self,
        parameters: Parameters,
        stream: ImuStream,
        envelope: Envelope,
        use: Callable[[int, int, Any], None],
    ) -> None:
        self._stream, self._envelope, self._use = stream, envelope, use
        self._may_count: bool = not parameters["state.tick_in_ms"]
        self._timeout: int = round(parameters["timeout"] * SECOND)
        self._beat: Beat | None = None
        self._trial: list[tuple[int, int, int, Any]] = []
        """Each message's arrival, its tick, its number among all that came, and its value."""
        self._reversals: deque[int] = deque([NEVER] * REVERSALS, maxlen=REVERSALS)
        self._time = self._tick = self._probation_ends = self._lag_said = NEVER
        self._stalled = self._longest_lag = 0

    def add(self, came: int, tick: int, value: Any) -> None:
        """Take a message, its arrival and its tick."""
        stream = self._stream
        step, self._tick = 0 if self._tick == NEVER else _step(self._tick, tick), tick
        if step * MILLISECOND < -JITTER:
            self._reversals.append(came)
            stream.dropped += len(self._trial)
            self._trial = []
        shared = 0 <= came - self._reversals[0] < REVERSALS_WITHIN
        stream.fault = f"{stream.topic} has {TWO_SENDERS}" if shared else ""
        if self._time != NEVER:
            self._time += step * MILLISECOND
        # The estimate stays with the sender that it had, where the time tells which that is.
        if shared and not 0 < self._time - stream.stamp < came - stream.received + JITTER:
            why = "stop the other, such as a simulator or a bag, or give it another ROS_DOMAIN_ID"
            stream.drop("senders", f"since it has {TWO_SENDERS}: {why}", severity="error")
        elif self._beat:
            self._beat.add(came, value)
        elif self._time == NEVER:
            self._trial.append((came, tick, stream.count, value))
            if len(self._trial) == TRIAL:
                self._end_trial()
        else:
            self._advance(came, step, value)

    def flush(self) -> None:
        """Give all that is held."""
        if self._trial:
            self._end_trial()
        if self._beat:
            self._beat.flush()

    def _end_trial(self) -> None:
        trial, self._trial = self._trial, []
        pairs = [(_step(a[1], b[1]), (b[0] - a[0]) / (b[2] - a[2])) for a, b in pairwise(trial)]
        step = median([each for each, _ in pairs if each] or [0])
        like_a_count = step == 1 and self._may_count
        if not step:
            self._give_way("does not advance")
        elif not 0 < step <= LONGEST_STEP:
            self._give_way(f"is not in ms: it advances by {step:.0f} a message")
        elif like_a_count and median([spacing for _, spacing in pairs]) > 1.5 * MILLISECOND:
            self._give_way(COUNTS)
        if self._beat:
            for came, _, _, value in trial:
                self._beat.add(came, value)
            return
        self._time = trial[0][0]
        self._use(self._time, self._time, trial[0][3])
        for (each, _), (came, _, _, value) in zip(pairs, trial[1:], strict=True):
            self._time += each * MILLISECOND
            self._advance(came, each, value)
        if like_a_count:
            self._probation_ends = trial[-1][0] + PROBATION

    def _advance(self, came: int, step: int, value: Any) -> None:
        stream = self._stream
        self._stalled = 0 if step else self._stalled + 1
        if step:
            self._use(self._time, came, value)
            if self._envelope.lag > self._timeout:
                self._on_lag(came)
        elif self._stalled < TRIAL:
            stream.dropped += 1  # The robot publishes more often than its state changes.
        else:
            stream.drop(
                "stalled", "whose tick stands still: the robot has stalled, or its simulator is paused"
            )

    def _on_lag(self, came: int) -> None:
        """No arrival can tell a queue that fills from a simulator that is slow, so the estimate goes on."""
        stream = self._stream
        # Each message has a count of its own, while a slow simulator's bridge repeats itself.
        if came < self._probation_ends and stream.dropped < 0.02 * stream.count:
            self._give_way(COUNTS)
            stream.start_again()
        elif self._envelope.lag > self._longest_lag + JITTER or abs(came - self._lag_said) > SECOND:
            self._lag_said, self._longest_lag = came, max(self._longest_lag, self._envelope.lag)
            text = f"its delay has grown by up to {self._longest_lag / SECOND:.1f} s, judged by its tick. From a robot,"
            text += (
                " the estimate is that much older than its stamp: look for a queue in a bridge or on Wi-Fi."
            )
            stream.note("delay", f"{text} From a simulator that is slower than real time, this does no harm")

    def _give_way(self, why: str) -> None:
        self._stream.note("tick", f"its tick {why}, so its times come from its arrivals")
        self._time, self._beat = NEVER, Beat(self._on_beat, steady=True)

    def _on_beat(self, time: int, value: Any) -> None:
        self._use(time, time, value)


def _step(before: int, after: int) -> int:
    """The short way round from one uint32 to another."""
    return (after - before + 2**31) % 2**32 - 2**31
