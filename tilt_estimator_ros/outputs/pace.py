"""Thins an output to a rate, by its stamps."""

from ..inputs.stream import SECOND


class Pace:
    """`hertz` is 0 for every sample."""

    def __init__(self, hertz: float) -> None:
        self._period = round(SECOND / max(hertz, 1e-6)) if hertz else 0
        self._next = 0

    def due(self, stamp_ns: int) -> bool:
        """Whether a message is wanted for this stamp. Asking counts as sending it."""
        if not self._period:
            return True
        late = stamp_ns - self._next
        if -self._period <= late < 0:
            return False
        self._next = (self._next if 0 <= late < self._period else stamp_ns) + self._period
        return True
