"""The package's one exception."""

from collections.abc import Iterable
from difflib import get_close_matches


class TiltEstimatorError(Exception):
    """Bad input. The message is one line that names the cause."""


def nearest(name: str, known: Iterable[str]) -> str:
    """List the known names that look most like `name`, for an error message."""
    by_folded = {each.casefold(): each for each in known}
    matches = get_close_matches(name.casefold()[:200], by_folded, n=3, cutoff=0.0)
    return ", ".join(by_folded[match] for match in matches)
