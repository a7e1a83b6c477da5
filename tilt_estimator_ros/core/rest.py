"""Finds the times when the robot does not turn at all.

A loose test would learn slow motion as bias. So the feet must be down, and over quarter-second blocks the mean
joint positions, rates and accelerations must all stay where they were when the rest began.
"""

from collections.abc import Sequence
from math import sqrt
from operator import mul
from operator import sub as minus
from typing import NamedTuple

from ..model.vectors import ZERO, Vector, add_scaled, norm, sub
from .uncertainty import Sample, Sigmas

BLOCK_S = 0.235
"""Twelve of the monitor's periods."""
LEAST_BLOCKS = 3
JOINT_TOLERANCE = 0.001
"""rad or m"""
GYRO_TOLERANCE = 0.002
ACCEL_TOLERANCE = 0.04
MOST_NOISE = 3.0
"""Sensor noise widens those two by at most this many times themselves."""


class Stretch(NamedTuple):
    """Some IMU samples in a row: their time and number, and the integrals of the gyro and the accelerometer."""

    duration: float
    samples: int
    angle: Vector
    speed: Vector


def integrated(samples: list[Sample]) -> Stretch:
    """Add up samples."""
    if not samples:
        return Stretch(0.0, 0, ZERO, ZERO)
    steps, gyros, accels = zip(*samples, strict=True)
    gx, gy, gz, ax, ay, az = [
        sum(map(mul, steps, axis)) for axis in (*zip(*gyros, strict=True), *zip(*accels, strict=True))
    ]
    return Stretch(sum(steps), len(steps), (gx, gy, gz), (ax, ay, az))


class Block(NamedTuple):
    """Means over a quarter of a second. `turned` is the angle that the estimate's heading went through."""

    duration: float
    gyro: Vector
    accel: Vector
    joints: Sequence[float]
    turned: float


def _largest_change(before: Sequence[float], after: Sequence[float]) -> float:
    return max(map(abs, map(minus, after, before)), default=0.0)


class StandingStart:
    """Whether a robot has stood still ever since its first sample.

    Until a rest has shown the bias, that would carry away a robot which is known not to have moved.
    """

    def __init__(self, joints: Sequence[float], largest_bias: float) -> None:
        self._joints, self._largest_bias = joints, largest_bias
        self._turned, self._elapsed = ZERO, 0.0

    def lasts(self, dt: float, gyro: Vector, joints: Sequence[float]) -> bool:
        """Take a sample, with its bias still in it."""
        self._elapsed += dt
        self._turned = add_scaled(self._turned, dt, gyro)
        return (
            self._elapsed < (LEAST_BLOCKS + 2) * BLOCK_S
            and norm(self._turned) < 0.5 * self._largest_bias * self._elapsed + 2.0 * JOINT_TOLERANCE
            and _largest_change(self._joints, joints) < 2.0 * JOINT_TOLERANCE
        )


class Rest:
    """Collects blocks, and gives out those that lie inside a rest."""

    def __init__(self, largest_bias: float) -> None:
        self._largest_bias = largest_bias
        self.interrupt()

    def interrupt(self) -> None:
        """End any rest."""
        self.resting = False
        self._first: Block | None = None
        self._held: list[Block] = []
        self._parts: list[tuple[Stretch, float, Sequence[float]]] = []
        self._duration = 0.0

    def review(self, stretch: Stretch, turned: float, joints: Sequence[float], sigmas: Sigmas) -> list[Block]:
        """Take the latest samples and joint positions. Returns the blocks newly found to be at rest."""
        self._parts.append((stretch, turned, joints))
        self._duration += stretch.duration
        if self._duration < BLOCK_S:
            return []
        stretches, turns, positions = zip(*self._parts, strict=True)
        gyro = accel = ZERO
        for each in stretches:
            gyro, accel = (
                add_scaled(gyro, 1.0 / self._duration, each.angle),
                add_scaled(accel, 1.0 / self._duration, each.speed),
            )
        mean_joints = [sum(joint) / len(positions) for joint in zip(*positions, strict=True)]
        block = Block(self._duration, gyro, accel, mean_joints, sum(turns))
        averaged = 5.0 / sqrt(sum(each.samples for each in stretches))
        self._parts, self._duration = [], 0.0
        if not self._continues(block, averaged * sigmas.gyro, averaged * sigmas.accel):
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
            and _largest_change(first.joints, block.joints) < JOINT_TOLERANCE
        )


def _widened(tolerance: float, noise: float) -> float:
    return tolerance + min(noise, MOST_NOISE * tolerance)
