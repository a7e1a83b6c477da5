"""Finds the times when the robot does not turn at all.

A loose test would learn slow motion as bias. So the feet must be down, and over quarter-second blocks the mean
joint positions, rates and accelerations must all stay where they were when the rest began.
"""

from math import sqrt
from typing import Final

from ..model.kinematics import Positions
from ..model.vectors import ZERO, Vector, add_scaled, combine, norm, sub

BLOCK_S: Final = 0.235
"""Twelve of the filter's periods."""
LEAST_BLOCKS: Final = 3
JOINT_TOLERANCE: Final = 0.001
"""rad or m"""
GYRO_TOLERANCE: Final = 0.002
ACCEL_TOLERANCE: Final = 0.04
MOST_NOISE: Final = 3.0
"""Sensor noise widens those two by at most this many times themselves."""


class Block:
    """Means over some time, with the biases in them. `turned` is the angle that the heading went through."""

    def __init__(
        self, duration: float, samples: int, gyro: Vector, accel: Vector, joints: list[float], turned: float
    ) -> None:
        self.duration, self.samples, self.turned = duration, samples, turned
        self.gyro, self.accel, self.joints = gyro, accel, joints

    def joined(self, other: "Block") -> "Block":
        """The means over both."""
        duration = self.duration + other.duration
        j, k = self.duration / duration, other.duration / duration
        gyro, accel = combine(j, self.gyro, k, other.gyro), combine(j, self.accel, k, other.accel)
        joints = [j * mine + k * its for mine, its in zip(self.joints, other.joints, strict=True)]
        return Block(duration, self.samples + other.samples, gyro, accel, joints, self.turned + other.turned)


class Rest:
    """Gathers periods into blocks, and gives out those that lie inside a rest."""

    def __init__(self) -> None:
        self.resting = False
        self._block: Block | None = None
        self._first: Block | None = None
        self._held: list[Block] = []

    def take(self, part: Block, gyro_variance: float, accel_variance: float) -> list[Block]:
        """Returns the blocks newly found to be at rest. The variances are those of one sample."""
        self._block = block = self._block.joined(part) if self._block else part
        if block.duration < BLOCK_S:
            return []
        self._block, first = None, self._first
        if not (
            first
            and _same(block.gyro, first.gyro, GYRO_TOLERANCE, gyro_variance / block.samples)
            and _same(block.accel, first.accel, ACCEL_TOLERANCE, accel_variance / block.samples)
            and _largest_change(first.joints, block.joints) < JOINT_TOLERANCE
        ):
            self._first, self._held, self.resting = block, [block], False
            return []
        self._held.append(block)
        if not self.resting and len(self._held) <= LEAST_BLOCKS:
            return []
        # The newest block waits for the next, since motion begins too gently to be seen at once.
        found, self._held, self.resting = self._held[:-1], self._held[-1:], True
        return found


class StandingStart:
    """Whether a robot has stood still ever since its first sample.

    Until a rest has shown the bias, that would carry away a robot which is known not to have moved.
    """

    def __init__(self, joints: Positions, largest_bias: float) -> None:
        self._joints, self._largest_bias = list(joints), largest_bias
        self._turned, self._elapsed = ZERO, 0.0

    def lasts(self, dt: float, gyro: Vector, joints: Positions) -> bool:
        """Take a sample, with its unknown bias still in it."""
        self._elapsed += dt
        self._turned = add_scaled(self._turned, dt, gyro)
        return (
            self._elapsed < (LEAST_BLOCKS + 2) * BLOCK_S
            and norm(self._turned) < 0.5 * self._largest_bias * self._elapsed + 2.0 * JOINT_TOLERANCE
            and _largest_change(self._joints, list(joints)) < 2.0 * JOINT_TOLERANCE
        )


def _same(a: Vector, b: Vector, tolerance: float, variance: float) -> bool:
    return norm(sub(a, b)) < tolerance + min(5.0 * sqrt(variance), MOST_NOISE * tolerance)


def _largest_change(before: list[float], after: list[float]) -> float:
    return max([abs(now - then) for then, now in zip(before, after, strict=True)], default=0.0)
