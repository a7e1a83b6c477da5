"""What is wrong with the inputs, said once and then ever more rarely."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic

FIRST_REPEAT_S, LAST_REPEAT_S = 5.0, 600.0
RECENT_S = 5.0


@dataclass(frozen=True)
class Problem:
    """`severity` is "error" or "warning". `cure` is the parameter line that mends it, if there is one."""

    severity: str
    text: str
    cure: str = ""

    def __str__(self) -> str:
        return f"{self.text}. Set {self.cure}" if self.cure else self.text


class _Entry:
    def __init__(self, problem: Problem, seen: float) -> None:
        self.problem, self.seen, self.next_said, self.pause = problem, seen, 0.0, FIRST_REPEAT_S


class Problems:
    """The latest problem of each kind. The kinds are a fixed set, so this stays small."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._entries: dict[str, _Entry] = {}

    def note(self, kind: str, problem: Problem) -> None:
        """Record a problem, and say it unless its kind was said lately."""
        now = monotonic()
        entry = self._entries.setdefault(kind, _Entry(problem, now))
        if problem.severity == "error" and entry.problem.severity != "error":
            entry.next_said = 0.0
        entry.problem, entry.seen = problem, now
        if now >= entry.next_said:
            entry.next_said, entry.pause = now + entry.pause, min(2.0 * entry.pause, LAST_REPEAT_S)
            self._say(f"{problem.severity}: {problem}")

    def passed(self, kind: str) -> None:
        """Turn an error that has ended by itself into a warning."""
        entry = self._entries.get(kind)
        if entry and entry.problem.severity == "error":
            entry.problem = replace(
                entry.problem, severity="warning", text=f"for a time, {entry.problem.text}"
            )

    def withdraw(self, kind: str) -> None:
        """Forget a problem that turned out to be something else."""
        self._entries.pop(kind, None)

    def all(self) -> list[Problem]:
        """Errors first."""
        return sorted((entry.problem for entry in self._entries.values()), key=lambda each: each.severity)

    def recent(self) -> list[Problem]:
        """Those seen in the last few seconds."""
        return [entry.problem for entry in self._entries.values() if monotonic() - entry.seen < RECENT_S]


def printable(text: str) -> str:
    """One line, in which names from a file or a message cannot steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)


def listed(names: list[str], most: int = 12) -> str:
    """Names for a message: few, short and printable."""
    shown = ", ".join(name[:60] if name.isprintable() else repr(name[:60]) for name in names[:most])
    return f"{shown} and {len(names) - most} more" if names[most:] else shown


def numbers(values: tuple[float, ...]) -> str:
    """A list as a parameter file has it."""
    return "[" + ", ".join(repr(round(value, 4) + 0.0) for value in values) + "]"
