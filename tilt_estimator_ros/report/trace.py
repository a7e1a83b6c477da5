"""Signals for plotting, in bounded memory: the first, lowest and highest value of each stretch of samples."""

import numpy as np

MOST_STRETCHES = 1600


class Trace:
    """Named (N, parts) signals that share their samples. Stretches double in length as the trace grows."""

    def __init__(self) -> None:
        self.samples = 0
        self._stride = 1
        self._slices: dict[str, slice] = {}
        self._first = self._low = self._high = self._last = np.empty((0, 0))

    def add(self, **signals: np.ndarray) -> None:
        """Append one or more samples. NaN is a gap. The names are the same in every call."""
        values = np.column_stack(list(signals.values())).astype(float)
        if not self.samples:
            at = 0
            for name, signal in signals.items():
                self._slices[name] = slice(at, at := at + signal[0].size)
            self._first = self._low = self._high = values[:0]
        self._last = values[-1:]
        stretch = np.concatenate(
            [np.arange(len(self._first)), (self.samples + np.arange(len(values))) // self._stride]
        )
        self.samples += len(values)
        while stretch[-1] >= MOST_STRETCHES:
            stretch //= 2
            self._stride *= 2
        starts = np.flatnonzero(np.diff(stretch, prepend=-1))
        self._first = np.vstack([self._first, values])[starts]
        self._low = np.fmin.reduceat(np.vstack([self._low, values]), starts)
        self._high = np.fmax.reduceat(np.vstack([self._high, values]), starts)

    def low(self, name: str) -> np.ndarray:
        return self._low[:, self._slices[name]]

    def high(self, name: str) -> np.ndarray:
        return self._high[:, self._slices[name]]

    def path(self, name: str) -> np.ndarray:
        """Return each stretch's first sample, and the very last. A sample's parts stay together."""
        return np.vstack([self._first, self._last])[:, self._slices[name]]

    def line(self, name: str) -> np.ndarray:
        """Return each stretch's two extremes, the one nearer its first value first."""
        first, low, high = self._first[:, self._slices[name]], self.low(name), self.high(name)
        falling = high - first < first - low
        pairs = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=1)
        return pairs.reshape(-1, low.shape[1])
