"""Errors of an estimated base trajectory against the truth, in constant memory.

A pose is a TUM row: time (s), x y z (m), qx qy qz qw. The two may be in different frames, if both have z up.
"""

import math

import numpy as np

from ..errors import TiltEstimatorError

SETTLE_S = 3.0
WINDOW_S = 2.0
EARLY_S, SAME_STAMP_S = 1e-5, 0.002
"""An estimate counts as at a true pose's stamp from this much before it to this much after."""
LEAST_COVER = 0.9
MOST_MARKS = 65536

FIGURES = {
    "tilt_deg": "RMS angle between the true and the estimated vertical",
    "wobble_deg": "The same, less its constant part",
    "rpe_cm": "RMS error of the displacement over 2 s",
    "drift_cm": "Error of the displacement from start to end",
    "yaw_deg": "Error of the change in heading from start to end",
    "late_deg": "The tilt's error over the second half, when the biases should have been learnt",
    "height_cm": "Error of the change in height from start to end",
}


def score(truth: np.ndarray, estimate: np.ndarray) -> dict[str, float]:
    """Return the FIGURES at the stamps that two TUM arrays share, leaving out the truth's first 3 s."""
    if not np.isfinite(estimate).all():
        raise TiltEstimatorError("the estimate holds NaN or infinity")
    truth = truth[truth[:, 0] >= truth[:1, 0] + SETTLE_S]
    if not len(truth) or not len(estimate):
        raise TiltEstimatorError(f"nothing to score: the first {SETTLE_S:g} s are left out")
    found, poses = poses_at(truth[:, 0], estimate)
    if found.mean() < LEAST_COVER:
        raise TiltEstimatorError(f"the estimate covers only {found.mean():.0%} of the truth's stamps")
    scorer = Scorer()
    scorer.add(truth[found], poses)
    return scorer.figures()


def poses_at(times: np.ndarray, poses: np.ndarray, bridge_s: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Return which of `times` have a pose, and those poses. Gaps under `bridge_s` are interpolated."""
    index = np.minimum(np.searchsorted(poses[:, 0], times - EARLY_S), len(poses) - 1)
    before, after = poses[np.maximum(index - 1, 0)], poses[index]
    same = np.abs(after[:, 0] - times) < SAME_STAMP_S
    gap = after[:, 0] - before[:, 0]
    between = ~same & (before[:, 0] < times) & (times < after[:, 0]) & (gap < bridge_s)
    before[np.sum(before[:, 4:8] * after[:, 4:8], axis=1) < 0, 4:8] *= -1
    remaining = (after[between, 0] - times[between]) / gap[between]
    after[between] += remaining[:, None] * (before[between] - after[between])
    return same | between, after[same | between]


def vertical(xyzw: np.ndarray) -> np.ndarray:
    """Return the world's z axis in the frames that have these orientations."""
    x, y, z, w = (xyzw / np.linalg.norm(xyzw, axis=1, keepdims=True)).T
    return np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])


def lean(xyzw: np.ndarray) -> np.ndarray:
    """Return the roll, the pitch and, for a frame whose z points down, the roll from there (rad)."""
    x, y, z = vertical(xyzw).T
    return np.column_stack([np.arctan2(y, z), np.arctan2(-x, np.hypot(y, z)), np.arctan2(-y, -z)])


def tilt_error(truth: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    """Return the angle (rad) between the verticals of paired poses."""
    true, estimated = vertical(truth[:, 4:8]), vertical(estimate[:, 4:8])
    return np.arctan2(np.linalg.norm(np.cross(true, estimated), axis=1), np.sum(true * estimated, axis=1))


def turned(vectors: np.ndarray, angle: np.ndarray | float) -> np.ndarray:
    """Turn vectors about z by `angle` (rad)."""
    flat = (vectors[..., 0] + 1j * vectors[..., 1]) * np.exp(1j * angle)
    return np.stack([flat.real, flat.imag, vectors[..., 2]], axis=-1)


# The columns of a track. HEADING is the turn about z from the estimate's world to the truth's.
TIME, HEADING, TRUE, ESTIMATED = 0, 1, slice(2, 5), slice(5, 8)


class Scorer:
    """Takes paired poses in batches, in order of time, and keeps only sums and the last WINDOW_S."""

    def __init__(self) -> None:
        self.count = 0
        self._tilt_squares = 0.0
        self._marks, self._stride = np.zeros((1, 2)), 1
        """The count and the tilt's sum of squares at every so many pairs, to find the second half's by."""
        self._offset_sum = np.zeros(3)
        self._offset_squares = 0.0
        self._windows = 0
        self._window_squares = 0.0
        self._first = np.zeros(8)
        self._recent = np.empty((0, 8))

    def add(self, truth: np.ndarray, estimate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Count one or more pairs. Return their errors since the first pair: heading (rad), position (m)."""
        offset = np.cross(vertical(truth[:, 4:8]), vertical(estimate[:, 4:8]))
        self._mark(self._tilt_squares + np.cumsum(tilt_error(truth, estimate) ** 2))
        self._offset_sum += offset.sum(axis=0)
        self._offset_squares += float(np.sum(offset**2))

        # The z and w of the quaternion product truth * conjugate(estimate).
        (x, y, z, w), (ex, ey, ez, ew) = truth[:, 4:8].T, estimate[:, 4:8].T
        heading = 2 * np.arctan2(z * ew - w * ez + y * ex - x * ey, w * ew + x * ex + y * ey + z * ez)
        new = np.column_stack([truth[:, 0], heading, truth[:, 1:4], estimate[:, 1:4]])
        track = np.vstack([self._recent, new])
        track[:, HEADING] = np.unwrap(track[:, HEADING])
        if not self.count:
            self._first = track[0].copy()
        self.count += len(new)

        times = track[:, TIME]
        complete = np.count_nonzero(times <= times[-1] - WINDOW_S)
        ends = np.searchsorted(times, times[:complete] + WINDOW_S - 1e-6)
        self._window_squares += float(np.sum(_displacement_error(track[:complete], track[ends]) ** 2))
        self._windows += int(complete)
        self._recent = track[complete:]

        new = track[-len(new) :]
        return self._first[HEADING] - new[:, HEADING], _displacement_error(self._first, new)

    def _mark(self, sums: np.ndarray) -> None:
        self._tilt_squares = float(sums[-1])
        counts = self.count + 1 + np.arange(len(sums))
        self._marks = np.vstack([self._marks, np.column_stack([counts, sums])[counts % self._stride == 0]])
        while len(self._marks) > MOST_MARKS:
            self._marks, self._stride = self._marks[::2], 2 * self._stride

    def aligned(self, true_positions: np.ndarray) -> np.ndarray:
        """Move true positions (m) into the estimate's frame, so that the two agree at the first pair."""
        return turned(true_positions - self._first[TRUE], -self._first[HEADING]) + self._first[ESTIMATED]

    def figures(self) -> dict[str, float]:
        """Return the FIGURES so far. `rpe_cm` is NaN until the pairs span WINDOW_S."""
        last, mean_offset = self._recent[-1], self._offset_sum / self.count
        wobble_squared = max(0.0, self._offset_squares / self.count - float(mean_offset @ mean_offset))
        half = self.count // 2
        late_squares = self._tilt_squares - float(np.interp(half, *self._marks.T))
        moved = last - self._first
        return {
            "tilt_deg": math.degrees(math.sqrt(self._tilt_squares / self.count)),
            "wobble_deg": math.degrees(math.sqrt(wobble_squared)),
            "rpe_cm": 100 * math.sqrt(self._window_squares / self._windows) if self._windows else math.nan,
            "drift_cm": 100 * float(_displacement_error(self._first, last)),
            "yaw_deg": abs(math.degrees(last[HEADING] - self._first[HEADING])),
            "late_deg": math.degrees(math.sqrt(max(late_squares, 0.0) / (self.count - half))),
            "height_cm": 100 * abs(float(moved[ESTIMATED][2] - moved[TRUE][2])),
        }


def _displacement_error(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the length (m) of the error of a displacement, each seen from its own starting heading."""
    moved = end - start
    return np.linalg.norm(turned(moved[..., ESTIMATED], start[..., HEADING]) - moved[..., TRUE], axis=-1)
