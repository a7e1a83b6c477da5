"""Finds the times when the robot does not turn at all.

A loose test would learn slow motion as bias. So over quarter-second blocks the mean joint positions, rates and
accelerations must all stay where they were when the rest began. The robot may stand, lie or hang.
"""

from math import sqrt
from typing import Final

from ....model.kinematics import Positions
from ....model.vectors import ZERO, Vector, add_scaled, combine, dot, norm, sub, to_rotation_vector, unit
from ... import tuning
from ..blocks import NONE, numbers
from ..kalman import ALL_BIASES, EYE, Kalman, Observation
from ..preintegration import Preintegration
from .measurement import Epoch, Measurement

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
    """Means over some periods, with the biases in them. `turned` is the angle that the heading went through."""

    def __init__(self, joints: Positions) -> None:
        self.duration, self.samples, self.turned = 0.0, 0, 0.0
        self.gyro, self.accel, self.joints = ZERO, ZERO, list(joints)

    def add(self, period: Preintegration, joints: Positions, axis: Vector) -> None:
        """The heading turned with the IMU about `axis`."""
        t, angle = period.duration, to_rotation_vector(period.turn)
        self.duration, self.samples = self.duration + t, self.samples + period.samples
        self.turned += dot(angle, axis)
        k = t / self.duration
        self.gyro = combine(1.0 - k, self.gyro, k, add_scaled(period.gyro_bias, 1.0 / t, angle))
        self.accel = combine(
            1.0 - k, self.accel, k, add_scaled(period.accel_bias, 1.0 / t, period.delta_velocity)
        )
        self.joints = [mean + k * (now - mean) for mean, now in zip(self.joints, joints, strict=True)]


class Rest(Measurement):
    """Gathers periods into blocks, and measures the gyro's bias by those that lie inside a rest."""

    def __init__(self) -> None:
        self.resting = self._rested = False
        self.fresh, self.rigid, self._joints = False, False, [0.0]
        """Whether a block has just ended; and whether the joints were then where they had been a block before."""
        self.turning = 0.0
        """What the gyro read about the vertical at the last rest, and cannot be its bias, in rad/s."""
        self._block: Block | None = None
        self._held: list[Block] = []
        """The rest's first block, and those not yet given out."""

    @property
    def steady_blocks(self) -> int:
        """For how many blocks the readings have stayed the same, short of a rest."""
        return len(self._held) - 2

    def observe(self, kalman: Kalman, epoch: Epoch) -> Observation | None:
        """The gyro's mean is its bias, unless a known bias would grow by so much that the floor must turn."""
        blocks = self._find(epoch)
        if not blocks:
            return None
        mean, up = ZERO, unit(kalman.vertical)
        for block in blocks:
            mean = add_scaled(mean, 1.0 / len(blocks), block.gyro)
        reads, bias = dot(mean, up), dot(kalman.gyro_bias, up)
        change = abs(reads - bias)
        if self._rested and change > 0.5 * tuning.GYRO_BIAS and abs(reads) > abs(bias):
            self.turning = change
            return None
        # A rope twists to and fro, so a rest on one is no proof.
        noise = tuning.REST_NOISE * (10.0 if epoch.hanging else 1.0)
        variance = (epoch.gyro_variance / blocks[0].samples + noise * noise / blocks[0].duration) / len(
            blocks
        )
        jacobian = numbers([NONE, NONE, EYE, NONE])
        observation = Observation([*sub(mean, kalman.gyro_bias)], jacobian, [variance] * 3, ALL_BIASES)
        observation.heading_error = sum([block.turned for block in blocks])
        if change > tuning.OUTLIER * sqrt(kalman.variances().vertical_gyro + variance):
            observation.bias_step = change
        self._rested, self.turning = self._rested or not epoch.hanging, 0.0
        return observation

    def _find(self, epoch: Epoch) -> list[Block]:
        """The blocks that are newly found to be at rest."""
        self._block = block = self._block or Block(epoch.joints)
        block.add(epoch.period, epoch.joints, epoch.heading_axis)
        self.fresh = block.duration >= BLOCK_S
        if not self.fresh:
            return []
        self._block, first = None, self._held[0] if self._held else None
        self.rigid = first is not None and _largest_change(self._joints, block.joints) < JOINT_TOLERANCE
        self._joints = block.joints
        if not (
            first
            and _same(block.gyro, first.gyro, GYRO_TOLERANCE, epoch.gyro_variance / block.samples)
            and _same(block.accel, first.accel, ACCEL_TOLERANCE, epoch.accel_variance / block.samples)
            and _largest_change(first.joints, block.joints) < JOINT_TOLERANCE
        ):
            self._held, self.resting = [block, block], False
            return []
        if not self.resting and len(self._held) <= LEAST_BLOCKS:
            self._held.append(block)
            return []
        # The newest block waits for the next, since motion begins too gently to be seen at once.
        found, self._held, self.resting = self._held[1:], [first, block], True
        return found


class StandingStart:
    """Whether a robot has stood still ever since its first sample.

    Until a rest has shown the bias, that would carry away a robot which is known not to have moved.
    """

    def __init__(self, joints: Positions, largest_bias: float) -> None:
        self._joints, self._largest_bias = list(joints), largest_bias
        self._turned, self._elapsed, self.still = ZERO, 0.0, True

    def lasts(self, dt: float, gyro: Vector, joints: Positions, support: float) -> bool:
        """Take a sample, with its unknown bias still in it."""
        self._elapsed += dt
        self._turned = add_scaled(self._turned, dt, gyro)
        self.still = (
            support > 0.5
            and self._elapsed < (LEAST_BLOCKS + 2) * BLOCK_S
            and norm(self._turned) < 0.5 * self._largest_bias * self._elapsed + 2.0 * JOINT_TOLERANCE
            and _largest_change(self._joints, list(joints)) < 2.0 * JOINT_TOLERANCE
        )
        return self.still


def _same(a: Vector, b: Vector, tolerance: float, variance: float) -> bool:
    return norm(sub(a, b)) < tolerance + min(5.0 * sqrt(variance), MOST_NOISE * tolerance)


def _largest_change(before: list[float], after: list[float]) -> float:
    return max([abs(now - then) for then, now in zip(before, after, strict=True)], default=0.0)
