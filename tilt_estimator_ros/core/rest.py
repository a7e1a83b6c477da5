"""Finds the times when the robot does not turn at all.

A loose test would learn slow motion as bias. So the feet must be down, and over quarter-second blocks the mean
joint positions, rates and accelerations must all stay where they were when the rest began.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from .kinematics import Array, Indices
from .vectors import ZERO, Vector, add_scaled, norm, scale, sub

BLOCK_S = 0.25
LEAST_BLOCKS = 3
JOINT_TOLERANCE = 0.001
"""rad or m"""
GYRO_TOLERANCE = 0.002
ACCEL_TOLERANCE = 0.04
MOST_NOISE = 3.0
"""Sensor noise widens those two by at most this many times themselves."""


@dataclass
class Block:
    """Means over a quarter of a second. `turned` is the angle that the estimate's heading went through."""

    duration: float
    gyro: Vector
    accel: Vector
    joints: Array
    turned: float


class StandingStart:
    """Whether a robot has stood still ever since its first sample.

    Until a rest has shown the bias, that would carry away a robot which is known not to have moved.
    """

    def __init__(self, joints: Array, chain: Indices, largest_bias: float) -> None:
        self._joints, self._chain, self._largest_bias = joints, chain, largest_bias
        self._turned, self._elapsed = ZERO, 0.0

    def lasts(self, dt: float, gyro: Vector, joints: Array) -> bool:
        """Take a sample, with its bias still in it."""
        self._elapsed += dt
        self._turned = add_scaled(self._turned, dt, gyro)
        return (
            self._elapsed < (LEAST_BLOCKS + 2) * BLOCK_S
            and norm(self._turned) < 0.5 * self._largest_bias * self._elapsed + 2.0 * JOINT_TOLERANCE
            and bool(np.abs(joints - self._joints)[self._chain].max(initial=0.0) < 2.0 * JOINT_TOLERANCE)
        )


class Rest:
    """Collects blocks, and gives out those that lie inside a rest."""

    _gyro: Vector
    _accel: Vector

    def __init__(self, chain: Indices, largest_bias: float) -> None:
        self._chain, self._largest_bias = chain, largest_bias
        self._first: Block | None = None
        self._held: list[Block] = []
        self.resting = False
        self._begin_block()

    def add(self, dt: float, gyro: Vector, accel: Vector, turned: float) -> None:
        """Take an IMU sample, with its bias still in it."""
        self._duration += dt
        self._samples += 1
        self._gyro = add_scaled(self._gyro, dt, gyro)
        self._accel = add_scaled(self._accel, dt, accel)
        self._turned += turned

    def interrupt(self) -> None:
        """End any rest."""
        self._first, self._held, self.resting = None, [], False
        self._begin_block()

    def review(self, joints: Array, gyro_sigma: float, accel_sigma: float) -> list[Block]:
        """Take the joints' positions and one sample's noise. Returns the blocks newly found to be at rest."""
        self._joints.append(joints)
        if self._duration < BLOCK_S:
            return []
        per_second, averaged = 1.0 / self._duration, 5.0 / sqrt(self._samples)
        mean_joints = np.add.reduce(self._joints)[self._chain] / len(self._joints)
        gyro, accel = scale(per_second, self._gyro), scale(per_second, self._accel)
        block = Block(self._duration, gyro, accel, mean_joints, self._turned)
        self._begin_block()
        if not self._continues(block, averaged * gyro_sigma, averaged * accel_sigma):
            self._first, self._held, self.resting = block, [block], False
            return []
        self._held.append(block)
        if not self.resting and len(self._held) <= LEAST_BLOCKS:
            return []
        # The newest block waits for the next, since motion begins too gently to be seen at once.
        found, self._held, self.resting = self._held[:-1], self._held[-1:], True
        return found

    def _continues(self, block: Block, gyro_noise: float, accel_noise: float) -> bool:
        first = self._first
        return (
            first is not None
            and norm(block.gyro) <= self._largest_bias
            and norm(sub(block.gyro, first.gyro)) < _widened(GYRO_TOLERANCE, gyro_noise)
            and norm(sub(block.accel, first.accel)) < _widened(ACCEL_TOLERANCE, accel_noise)
            and bool(np.all(np.abs(block.joints - first.joints) < JOINT_TOLERANCE))
        )

    def _begin_block(self) -> None:
        self._duration, self._samples, self._turned = 0.0, 0, 0.0
        self._gyro = self._accel = ZERO
        self._joints: list[Array] = []


def _widened(tolerance: float, noise: float) -> float:
    return tolerance + min(noise, MOST_NOISE * tolerance)
