"""Keeps the long blocks that a calibration fits, in bounded memory."""

import numpy as np

from .evidence import Evidence, size
from .linkage import Array

ROWS, LEAST_ROWS = 300, 50
"""Six seconds: the effect of a bias grows with the square of a block's length."""
MOST = 10


class Stretches:
    """Of a long recording it keeps the stillest block, which shows the gyro's bias, and the liveliest."""

    def __init__(self, feet: int) -> None:
        self._feet = feet
        self._rows: list[Array] = []
        self._kept: list[tuple[float, Array]] = []

    def add(self, row: Array) -> None:
        """Take a row from the recorder."""
        self._rows.append(row)
        if len(self._rows) > ROWS:
            self.interrupt()

    def interrupt(self) -> None:
        """End the block."""
        rows, self._rows = np.array(self._rows), []
        if len(rows) < LEAST_ROWS:
            return
        turns = Evidence.turns(rows)
        self._kept.append(
            (float(size(turns).sum() + size(turns.sum(axis=0))), Evidence.block(rows, ROWS + 1, self._feet))
        )
        if len(self._kept) > MOST:
            del self._kept[np.argsort([stir for stir, _ in self._kept])[1]]

    def blocks(self) -> list[Array]:
        """All that is kept, in the order of time."""
        self.interrupt()
        return [block for _, block in self._kept]
