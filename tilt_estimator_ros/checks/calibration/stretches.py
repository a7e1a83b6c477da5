"""Keeps the long windows that a calibration fits, in bounded memory."""

import numpy as np

from ..arrays import Array, norm

ROWS, LEAST_ROWS = 300, 50
"""Six seconds: the effect of a bias grows with the square of a window's length."""
MOST = 10


class Stretches:
    """Of a long recording it keeps the stillest, which shows the gyro's bias, and the best excited."""

    def __init__(self) -> None:
        self._rows: list[Array] = []
        self._kept: list[tuple[float, Array]] = []

    def add(self, row: Array) -> None:
        """Take a row from the recorder."""
        self._rows.append(row)
        if len(self._rows) > ROWS:
            self.interrupt()

    def interrupt(self) -> None:
        """End the stretch."""
        rows, self._rows = np.array(self._rows), []
        if len(rows) >= LEAST_ROWS:
            self._kept.append((float(norm(rows[:, 1:4]).sum() + norm(rows[:, 1:4].sum(axis=0))), rows))
        if len(self._kept) > MOST:
            del self._kept[np.argsort([excitation for excitation, _ in self._kept])[1]]

    def kept(self) -> list[Array]:
        """In the order of time."""
        self.interrupt()
        return [rows for _, rows in self._kept]
