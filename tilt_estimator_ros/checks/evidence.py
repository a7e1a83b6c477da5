"""Stretches of a recording at 50 Hz, in a form that an explanation can alter. Vectors are in the IMU frame."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .linkage import Array, Mount

PADDING_S = 1e-6
"""The span of the rows that fill a short block up. No foot is down in them."""
_GENERATORS = np.array([np.cross(np.eye(3), axis) for axis in np.eye(3)]).reshape(3, 9)


@dataclass(frozen=True)
class Evidence:
    """Blocks of equally many rows. Every array begins with the axes (block, row)."""

    span: Array
    """The time since the row before."""
    turn: Array
    push: Array
    """The integrals of the gyro and of the accelerometer over that time."""
    peaks: Array
    """The largest size that each of the IMU's six axes read in it."""
    shares: Array
    forces: Array
    spots: Array
    """For each foot: its weight in the anchor, and in its sole's frame the mean force and the contact point."""
    joints: Array
    imu: Mount
    by_height: bool = False
    """Take the lowest foot to carry the robot, whatever `shares` says."""
    ignored: tuple[int, ...] = ()
    """Feet that are not held to stand still."""

    @staticmethod
    def of(rows: Array, feet: int, imu: Mount) -> "Evidence":
        """From the recorder's rows."""
        end = 13 + 7 * feet
        foot = rows[..., 13:end].reshape(*rows.shape[:-1], feet, 7)
        signals = rows[..., 0], Evidence.turns(rows), rows[..., 4:7], rows[..., 7:13]
        return Evidence(*signals, foot[..., 0], foot[..., 1:4], foot[..., 4:], rows[..., end:], imu)

    @staticmethod
    def turns(rows: Array) -> Array:
        """The `turn` of the recorder's rows."""
        return rows[..., 1:4]

    @staticmethod
    def block(rows: Array, length: int, feet: int) -> Array:
        """The recorder's rows, with as many put before them as make this length."""
        filler = rows[0].copy()
        filler[: 13 + 7 * feet], filler[0] = 0.0, PADDING_S
        return np.concatenate([np.tile(filler, (length - len(rows), 1)), rows])

    def only(self, block: int) -> "Evidence":
        """One of the blocks."""
        arrays: dict[str, Any] = {
            name: value[block : block + 1]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    def unbiased(self, gyro: Array, accel: Array) -> "Evidence":
        """With these biases taken out."""
        span = self.span[..., None]
        return replace(self, turn=self.turn - span * gyro, push=self.push - span * accel)

    def remounted(self, turn: Array) -> "Evidence":
        """With the IMU turned on its link by a rotation matrix."""
        shift = self.imu.shift.copy()
        shift[:3, :3] = shift[:3, :3] @ turn
        return replace(self, imu=Mount(self.imu.link, shift))

    def undelayed(self, seconds: float) -> "Evidence":
        """With joints that came this late brought to the IMU's time. Rows that then have none count for nothing."""
        time, block = np.cumsum(self.span, axis=1), np.arange(len(self.span))[:, None]
        after = np.array([np.searchsorted(each, each + seconds) for each in time]).clip(1, time.shape[1] - 1)
        left = ((time[block, after] - time - seconds) / self.span[block, after])[..., None]
        later, earlier = self.joints[block, after], self.joints[block, after - 1]
        back = (earlier - later + np.pi) % (2.0 * np.pi) - np.pi  # A joint that turns may wrap.
        known = (2.0 - np.abs(2.0 * left - 1.0)).clip(0.0, 1.0)
        return replace(self, joints=later + left.clip(-0.5, 1.5) * back, shares=self.shares * known)


def rotations(vectors: Array) -> Array:
    """exp(S(v)), for vectors along the last axis."""
    angle = size(vectors)[..., None, None] + 1e-12
    cross = (vectors @ _GENERATORS).reshape(*vectors.shape, 3)
    return np.asarray(
        np.eye(3) + np.sin(angle) / angle * cross + (1.0 - np.cos(angle)) / angle**2 * (cross @ cross)
    )


def sines(matrices: Array) -> Array:
    """The vector of each matrix's skew part: for a small rotation, its rotation vector."""
    return np.asarray(0.5 * matrices.reshape(*matrices.shape[:-2], 9) @ _GENERATORS.T)


def size(vectors: Array) -> Array:
    """Lengths along the last axis."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def direction(vectors: Array) -> Array:
    """Unit vectors along the last axis. A zero vector stays zero."""
    return np.asarray(vectors / (size(vectors)[..., None] + 1e-12))
