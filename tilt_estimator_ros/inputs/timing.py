"""Times for messages that have none. All are in ns.

A sensor keeps a steadier pace than the way from it does, and that way can only delay a message. So the sensor's own
pace is laid on the earliest arrivals.
"""

from collections import deque
from collections.abc import Callable
from typing import Any, Final

SECOND: Final = 1_000_000_000
NEVER: Final = -(2**61)
"""Long before any stamp, yet compiled code can still hold its distance from one in a machine word."""
LOOP: Final = SECOND
"""A clock that goes back by more than this has started again."""
LEAST_SPACING: Final = 10_000
"""Times that are made here are at least this far apart."""
LONGEST_WAIT: Final = SECOND // 30
"""How long messages that come ever later may still be one burst."""
MOST_HELD: Final = 2048
MEMORY: Final = 1500
"""The period is a mean over about a third of this many messages."""
PULL: Final = 0.03
"""The share of a message's lateness that is put down to the sensor, which lets the beat follow a drift."""
DRIFT: Final = 1000
"""Two sound clocks part by less than one part in this many."""


class Envelope:
    """Moves times from a sender's clock to the receiver's, by the shortest delay of the last second."""

    def __init__(self) -> None:
        self._delays: deque[tuple[int, int]] = deque()
        """The arrival and the delay of each recent message that no later one has beaten."""
        self._came = self._last = NEVER
        self._shortest = -NEVER
        self.lag = 0
        """By how much that delay has grown, beyond what the clocks' drift explains."""

    def forget(self) -> None:
        """The sender's clock has started again."""
        self._delays.clear()
        self._shortest, self.lag = -NEVER, 0

    def lay(self, sent: int, came: int) -> int:
        """The receiver's time of a message. It goes back only when the receiver's clock starts again."""
        delays, delay = self._delays, came - sent
        if came < self._came - LOOP:
            self._last = NEVER
        elif came > self._came + LOOP:
            self._shortest = delay  # A sender that was paused, or a clock that was set, is no queue.
        while delays and delays[-1][1] >= delay:
            delays.pop()
        delays.append((came, delay))
        if len(delays) > MOST_HELD:
            delays.popleft()
        while came - delays[0][0] > SECOND:
            delays.popleft()
        self._shortest = min(self._shortest + max(came - self._came, 0) // DRIFT, delays[0][1])
        self.lag = delays[0][1] - self._shortest
        self._came, self._last = came, max(sent + delays[0][1], self._last + LEAST_SPACING)
        return self._last


class Beat:
    """Evens out arrivals, and calls `use` with each message's time and value, in order.

    A message that is over half a period late either begins a burst or follows a loss. It is held until the next ones
    show which: a burst catches up with the beat, and after a loss they stay as late.

    Unless the sender is known to be `steady`, its jitter may be real, so only bursts of three or more are evened out.
    """

    def __init__(self, use: Callable[[int, Any], None], steady: bool = False) -> None:
        self._use, self._steady = use, steady
        self._held: deque[tuple[int, Any]] = deque()
        self._period = 0.0
        self._time = self._came = self._mark = NEVER
        """The last time given, the last arrival, and the arrival up to which the period has been learnt."""
        self._unlearnt = self._learnt = 0
        self._promptest = 0
        """How many are held up to the one that was least late."""
        self._loss = 0.0

    def add(self, came: int, value: Any) -> None:
        """Take a message and its arrival."""
        if self._came == NEVER or came < self._came - LOOP:
            self.flush()
            self._time = self._came = self._mark = came
            self._use(came, value)
        else:
            self._came = max(came, self._came)
            self._hold(self._came, value)

    def keep_up(self, since: int, now: int) -> None:
        """The IMU's time has run from `since` to `now`. Give what it shows to be due, in a shared burst or alone."""
        held, period = self._held, round(self._period)
        while (
            held
            and period
            and since - 2 * period < self._time <= now - period
            and now < held[0][0] - period // 2
        ):
            self._promptest = max(self._promptest - 1, 1)
            self._give(1, self._time + period)
        while held and now - held[0][0] > period:
            self._accept_loss()

    def flush(self) -> None:
        """Give all that is held."""
        while self._held:
            self._accept_loss()

    def _hold(self, came: int, value: Any) -> None:
        held, half = self._held, 0.5 * self._period
        held.append((came, value))
        count = len(held)
        late = self._lateness(count)
        if late <= (half if self._steady or count > 1 else 3.0 * half):
            self._give(count, came - round((1.0 - PULL) * max(late, 0.0)) if self._steady else came)
            self._learn(came, 0.0)
        elif count == 1 or late <= self._lateness(self._promptest) - half:
            self._promptest = count  # It is still catching up.
        elif came - held[-2][0] > half:
            # One that is later still may be held up anew, unless the beat is already in doubt.
            as_late = late < self._lateness(self._promptest) + half or self._loss > 0.0 or not half
            if came - held[self._promptest - 1][0] > 3.0 * half + (0 if as_late else LONGEST_WAIT):
                self._accept_loss()
        if len(held) >= MOST_HELD:
            self.flush()

    def _lateness(self, count: int) -> float:
        return self._held[count - 1][0] - self._time - count * self._period

    def _accept_loss(self) -> None:
        came, loss = self._held[self._promptest - 1][0], self._lateness(self._promptest)
        self._give(self._promptest, came)
        self._learn(came, loss)
        rest = list(self._held)
        self._held.clear()
        for each, value in rest:
            self._hold(each, value)

    def _give(self, count: int, last: int) -> None:
        """Give the first `count` messages, a period apart if there is room, ending at the time `last`."""
        least = max(0.1 * self._period, float(LEAST_SPACING))
        last = max(last, self._time + round(count * least))
        spacing = min(max(self._period, least), (last - self._time) / count)
        self._time, self._unlearnt = last, self._unlearnt + count
        for remaining in range(count - 1, -1, -1):
            self._use(last - round(remaining * spacing), self._held.popleft()[1])

    def _learn(self, came: int, loss: float) -> None:
        """One loss says nothing of the period. Two in a row say that it is too short."""
        count, self._unlearnt = self._unlearnt, 0
        excess = min(loss, self._loss) if loss else came - self._mark - count * self._period
        self._mark, self._loss = came, loss
        self._learnt = min(self._learnt + count, MEMORY)
        self._period += excess * min(3.0 / self._learnt, 1.0 / count)
