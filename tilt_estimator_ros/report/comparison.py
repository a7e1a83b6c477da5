"""The estimate against the truth, as both stream past."""

import math
from collections.abc import Iterator

import numpy as np

from .scoring import (
    EARLY_S,
    LEAST_COVER,
    SETTLE_S,
    Scorer,
    lean,
    poses_at,
    tilt_error,
)
from .trace import Trace

BRIDGE_S = 0.05
"""A true pose between two estimates this close together is compared with their interpolation."""
LATE_START_S = 0.5
"""An estimate that starts this long after the truth gets its time to settle from its own start."""


class Comparison:
    """Scores each true pose that has an estimate. If stamps go back, only their first pass counts."""

    def __init__(self, truth: Iterator[np.ndarray]) -> None:
        self.scorer = Scorer()
        self.trace = Trace()
        self._truth = truth
        self._waiting = next(truth)
        self._truth_start = float(self._waiting[0, 0])
        self._truth_end = -math.inf
        self._estimate_start = self._scored_from = math.nan
        self._latest = np.empty((0, 9))
        self._due = 0

    def add(self, estimate: np.ndarray) -> None:
        """Take TUM rows with a ninth column, the time on the report's axis."""
        if not len(self._latest):
            self._estimate_start = start = float(estimate[0, 0])
            late = start > self._truth_start + LATE_START_S
            self._scored_from = (start if late else self._truth_start) + SETTLE_S
        estimate = _advancing(np.vstack([self._latest, estimate]), -math.inf)
        self._latest = estimate[-1:]
        while len(self._waiting):
            reached = np.maximum.accumulate(self._waiting[:, 0]) - EARLY_S <= estimate[-1, 0]
            truth, self._waiting = self._waiting[reached], self._waiting[~reached]
            self._compare(truth, estimate)
            if len(self._waiting):
                break
            self._waiting = next(self._truth, self._waiting)

    def finish(self) -> tuple[dict[str, float], str]:
        """Return the figures, or none, and what to say about their reach, or nothing."""
        while len(self._waiting):
            self._due += int(np.count_nonzero(self._waiting[:, 0] >= self._scored_from))
            self._waiting = next(self._truth, self._waiting[:0])
        if not self.trace.samples:
            return {}, (
                f"no errors were measured: the truth, which starts at {self._truth_start:.3f} s, has no pose "
                f"during the estimate ({self._estimate_start:.3f} to {self._latest[0, 0]:.3f} s); "
                "put both on one clock"
            )
        if not self.scorer.count:
            return {}, f"no errors were measured: the first {SETTLE_S:g} s are left out, and nothing follows"
        cover = self.scorer.count / self._due
        remark = (
            f"the errors cover only {cover:.0%} of the truth; the rest has no estimate or is out of order"
        )
        return self.scorer.figures(), remark if cover < LEAST_COVER else ""

    def _compare(self, truth: np.ndarray, estimate: np.ndarray) -> None:
        self._due += int(np.count_nonzero(truth[:, 0] >= self._scored_from))
        truth = _advancing(truth, self._truth_end)
        if not len(truth):
            return
        self._truth_end = truth[-1, 0]
        found, estimate = poses_at(truth[:, 0], estimate, BRIDGE_S)
        truth = truth[found]
        if not len(truth):
            return
        heading, position = np.full((2, len(truth)), np.nan)
        if (scored := truth[:, 0] >= self._scored_from).any():
            heading[scored], position[scored] = self.scorer.add(truth[scored], estimate[scored])
        self.trace.add(
            time=estimate[:, 8],
            position=truth[:, 1:4],
            lean=lean(truth[:, 4:8]),
            tilt_error=tilt_error(truth, estimate),
            heading_error=heading,
            position_error=position,
        )


def _advancing(rows: np.ndarray, after: float) -> np.ndarray:
    """Keep the rows whose time is later than `after` and than that of every row before."""
    latest = np.maximum.accumulate(np.concatenate([[after], rows[:, 0]]))
    return rows[rows[:, 0] > latest[:-1]]
