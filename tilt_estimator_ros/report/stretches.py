"""The stretches of a replay that were not good, in bounded memory."""

from dataclasses import dataclass, field

MOST_STRETCHES, MOST_REASONS = 1000, 4


@dataclass
class Stretch:
    """Times are in s on the report's axis. It ends where the estimate is good again."""

    start: float
    end: float
    reasons: list[str] = field(default_factory=list)


class Stretches:
    """Keeps the first of them, and counts them all."""

    def __init__(self) -> None:
        self.listed: list[Stretch] = []
        self.count = 0
        self._open: Stretch | None = None

    def add(self, time: float, reason: str | None) -> None:
        """Take a sample's time, and its reason unless it is good."""
        stretch = self._open
        if stretch is None and reason is not None:
            stretch, self.count = Stretch(time, time), self.count + 1
            if self.count <= MOST_STRETCHES:
                self.listed.append(stretch)
        self._open = None if reason is None else stretch
        if stretch:
            stretch.end = time
            if reason is not None and reason not in stretch.reasons and len(stretch.reasons) < MOST_REASONS:
                stretch.reasons.append(reason)
