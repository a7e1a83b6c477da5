"""The last seconds of data at 50 Hz, as the set-up checks need them. Vectors are in the IMU frame."""

from collections import deque

import numpy as np

from ..core.estimate import Estimate
from ..core.sample import Sample
from ..model.kinematics import Array
from ..model.vectors import ZERO, add_scaled

STEP_S = 0.02
WINDOW_S = 20.0


class Evidence:
    """Collects rows of the integrated gyro and accelerometer, the posture, and the forces."""

    def __init__(self) -> None:
        self._rows: deque[Array] = deque(maxlen=round(WINDOW_S / STEP_S))
        self._time = self._due = 0.0
        self._angle = self._speed = ZERO

    @property
    def duration(self) -> float:
        """How much is held, in s."""
        return float(self._rows[-1][0] - self._rows[0][0]) if self._rows else 0.0

    def add(self, dt: float, sample: Sample, estimate: Estimate) -> bool:
        """Take a sample whose joints and wrenches were all there, and tell whether it ended a row."""
        self._time += dt
        self._angle = add_scaled(self._angle, dt, sample.gyro)
        self._speed = add_scaled(self._speed, dt, sample.accel)
        if self._time < self._due:
            return False
        self._due = self._time + 0.975 * STEP_S
        posture = estimate.posture
        row = [self._time, *self._angle, *self._speed, *posture.com]
        for (position, orientation), (_, _, force) in zip(posture.soles, estimate.feet, strict=True):
            row += [*position, *orientation, *force]
        self._rows.append(np.array(row))
        return True

    def clear(self) -> None:
        """Forget it all."""
        self._rows.clear()

    def window(self) -> "Window":
        """The rows as arrays."""
        return Window(np.array(self._rows))


class Window:
    """Signals on an even grid. Those of the feet have the shape (samples, feet, 3)."""

    def __init__(self, rows: Array) -> None:
        grid = np.arange(rows[0, 0], rows[-1, 0], STEP_S)
        after = np.searchsorted(rows[:, 0], grid, side="right").clip(1, len(rows) - 1)
        blend = ((grid - rows[after - 1, 0]) / (rows[after, 0] - rows[after - 1, 0]))[:, None]
        feet = rows[:, 10:].reshape(len(rows), -1, 10)
        turns = feet[..., 3:7]
        axes = [
            rotated(turns, np.array(axis)) for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
        ]
        parts = np.concatenate([feet[..., :3], *axes, feet[..., 7:], rotated(turns, feet[..., 7:])], axis=2)
        table = np.hstack([rows[:, :10], parts.reshape(len(rows), -1)])
        table = table[after - 1] * (1.0 - blend) + table[after] * blend

        self.duration = len(grid) * STEP_S
        self.angle, self.speed, self.com = table[:, 1:4], table[:, 4:7], table[:, 7:10]
        """The integrals of the gyro and of the accelerometer, and the centre of mass."""
        per_foot = np.split(table[:, 10:].reshape(len(grid), -1, 18), 6, axis=2)
        self.soles, self.normals, self.sole_forces, self.forces = (
            per_foot[0],
            per_foot[3],
            per_foot[4],
            per_foot[5],
        )
        self.sole_axes = per_foot[1:4]
        self.loads = np.linalg.norm(self.forces, axis=2)
        """The size of each force, which a wrong sign or frame leaves alone."""
        weights = self.loads**2 + 1e-9
        self.shares = (weights / weights.sum(axis=1, keepdims=True))[..., None]
        self.anchor = (self.shares * self.soles).sum(axis=1)
        self.balance_line = direction((self.com - self.anchor).mean(axis=0))
        """From the feet to the centre of mass: on average vertical, on a robot that does not fall."""
        self.mean_accel = (self.speed[-1] - self.speed[0]) / (self.duration - STEP_S)


def rotated(quaternions: Array, vectors: Array) -> Array:
    """R(q) v, along the last axis."""
    twice = 2.0 * np.cross(quaternions[..., :3], vectors)
    return np.asarray(vectors + quaternions[..., 3:] * twice + np.cross(quaternions[..., :3], twice))


def direction(vectors: Array) -> Array:
    """Unit vectors along the last axis. A zero vector stays zero."""
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12))


def rate(integral: Array, seconds: float) -> Array:
    """The mean rate over each stretch of this length, or over the whole if that is shorter."""
    span = min(round(seconds / STEP_S), len(integral) - 1)
    return (integral[span:] - integral[:-span]) / (span * STEP_S)


def smoothed(signal: Array, seconds: float) -> Array:
    """A centred moving mean, of the signal's own length. It narrows towards the ends."""
    index = np.arange(len(signal))
    half = np.minimum(round(0.5 * seconds / STEP_S), np.minimum(index, index[::-1]))
    sums = np.concatenate([0.0 * signal[:1], np.cumsum(signal, axis=0)])
    return ((sums[index + half + 1] - sums[index - half]).T / (2 * half + 1)).T
