"""What is said of a parameter."""

from dataclasses import dataclass
from typing import Any, Literal

FOOT = "<foot>"


@dataclass(frozen=True)
class Definition:
    """One parameter. `<foot>` in a name or a default stands for each name in `feet`."""

    name: str
    kind: Literal["bool", "number", "text", "vector", "names"]
    default: Any
    description: str
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    live: bool = False
    """Can change while the estimator runs."""
    gaps: bool = False
    """Names may be empty, and may repeat."""


def offset(prefix: str, frame: str) -> tuple[Definition, ...]:
    zero = (0.0, 0.0, 0.0)
    return (
        Definition(f"{prefix}xyz", "vector", zero, f"Offset from `{frame}`, in m.", (-10.0, 10.0)),
        Definition(
            f"{prefix}rpy", "vector", zero, f"Roll, pitch and yaw from `{frame}`, in rad.", (-7.0, 7.0)
        ),
    )
