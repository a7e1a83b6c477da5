"""Lines for the user of a command."""

import sys

from tqdm import tqdm

from ..inputs.problems import printable


def say(line: str) -> None:
    """Print one line on stderr, above any progress bar. Names from a bag cannot steer the terminal."""
    tqdm.write(printable(line), file=sys.stderr)
