"""Fits the IMU's biases and mounting and the joints' delay to the laws, on a recording that keeps them.

The residuals are those of `motion`, with gravity held constant in the gyro's frame over a long block. An
accelerometer's bias turns with the robot and gravity does not, so turning tells the two apart.
"""

from dataclasses import dataclass
from math import radians

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model.vectors import GRAVITY
from .evidence import direction, rotations, size
from .laws import LEAST_BORNE_S, Robot
from .linkage import Array, Shape, finished
from .motion import Motion, attitude_of, motion_of

GYRO, ACCEL, DELAY, MOUNTING = slice(0, 3), slice(3, 6), slice(6, 7), slice(7, 10)
CREEP = 10
"""A sole gives way to a level force at so many m/s for each m/s^2. That is fitted too, or it would pass for a delay."""
PRIOR = np.array([0.03] * 3 + [0.3] * 3 + [0.05] + [radians(5.0)] * 3 + [0.005])
"""How far off each unknown may be, before any data: in rad/s, m/s^2, s and rad."""
FLOOR = np.array([1e-4] * 3 + [0.005] * 3 + [0.0005] + [radians(0.25)] * 3 + [0.0])
"""What the fit cannot see of its own error, such as the encoders' zeros and the sensors' scales."""
ROUNDS = 4
CLUSTER = 10
"""Errors are taken to be independent only between runs of so many groups: a second."""
AT_REST = 0.015
"""Legs that move and turn the IMU slower than this, in m/s and rad/s, are at rest."""
GRAVITY_SIGMA, WITNESS_SIGMA = 0.01, radians(1.0)
"""Of a block's gravity, in m/s^2; and of the vertical as the robot's balance and its soles give it."""


@dataclass(frozen=True)
class Fitted:
    """The unknowns, to be added to what the parameters already say."""

    values: Array
    covariance: Array
    up: Array
    """The mean vertical in the IMU frame."""


class Calibration:
    """Robust least squares over some blocks."""

    def __init__(self, robot: Robot, blocks: list[Array]) -> None:
        self._robot, self.evidence = robot, robot.evidence(np.array(blocks))
        self._like: Shape | None = None
        self.shape, self.motion = self._described(np.zeros(len(PRIOR)))
        motion = self.motion
        self.weight = motion.weight * (motion.weight.sum(axis=(1, 2), keepdims=True) > 4.0 * LEAST_BORNE_S)
        self.up = direction(np.einsum("b,bi->i", self.weight.sum(axis=(1, 2)), motion.up))
        stir = (np.maximum(size(motion.speed), size(motion.rate - motion.spin)) * (self.weight > 0.0)).max(
            axis=2
        )
        around = sliding_window_view(np.pad(stir, ((0, 0), (2, 2)), mode="edge"), 5, axis=1).max(axis=2)
        self._resting = self.weight * (around < AT_REST)[..., None]

    def fit(self, free: Array, start: Array) -> Fitted:
        """Move `start` only along the columns of `free`, which are orthonormal in units of PRIOR."""
        values, basis = start.copy(), PRIOR[:, None] * free
        for round_ in range(ROUNDS):
            residuals = self._residuals(values)
            if round_ % 2 == 0:
                nudged = [self._residuals(values + 1e-3 * each) for each in basis.T]
                slopes = [
                    1e3 * (np.stack(each, axis=-1) - now[..., None])
                    for now, *each in zip(residuals, *nudged, strict=True)
                ]
            information, pulls, assumed = self._normal_equations(residuals, slopes)
            inverse = np.linalg.inv(information + assumed[0] + np.eye(len(basis.T)))
            values -= basis @ inverse @ (pulls.sum(axis=(0, 1)) + assumed[1] + free.T @ (values / PRIOR))
        # The scatter of what each second, or each block, pulls for. The larger counts.
        seconds, blocks = pulls.reshape(-1, pulls.shape[2]), pulls.sum(axis=1)
        scatters = information, seconds.T @ seconds, 2.0 * blocks.T @ blocks
        middle = sum(scatters) / 2.0 + assumed[0] + np.eye(len(basis.T))
        return Fitted(values, basis @ inverse @ middle @ inverse @ basis.T + np.diag(FLOOR**2), self.up)

    def sliding(self, values: Array) -> float:
        """The feet's mean speed over the ground, as the sensors tell it with these values."""
        return float((size(self._residuals(values)[0]) * self.weight).sum() / self.weight.sum())

    def _described(self, values: Array) -> tuple[Shape, Motion]:
        evidence = self.evidence.unbiased(values[GYRO], values[ACCEL]).remounted(rotations(values[MOUNTING]))
        evidence = evidence.undelayed(values[DELAY].item())
        shape = finished(self._robot.linkage.shape(evidence.joints, evidence.imu, self._like))
        self._like = shape
        return shape, finished(motion_of(evidence, shape, attitude_of(evidence), bending=False))

    def _residuals(self, values: Array) -> list[Array]:
        """The feet's sliding, their turning, each block's gravity, and the mean lean."""
        _, motion = self._described(values)
        borne = self.weight.any(axis=(1, 2))
        pieces = motion.borne * borne[:, None]
        leans = [np.einsum("bp,bpi->i", pieces, motion.imbalance) / (pieces.sum() + 1e-9)]
        if self._robot.flat:
            leans.append(motion.slope[borne].mean(axis=0))
        up = direction(motion.gravity)[:, None, None]
        level = motion.accel - up * (motion.accel * up).sum(axis=3, keepdims=True)
        return [
            motion.slide + values[CREEP] * level,
            motion.spin,
            (size(motion.gravity) - GRAVITY) * borne,
            np.array(leans),
        ]

    def _normal_equations(
        self, residuals: list[Array], slopes: list[Array]
    ) -> tuple[Array, Array, tuple[Array, Array]]:
        """J'WJ of the feet's residuals, their J'Wr for each block and second, and both for the rest."""
        count = slopes[0].shape[-1]
        information, pulls = np.zeros((count, count)), np.zeros((*self.weight.shape[:2], count))
        for residual, slope, weight, least in zip(
            residuals, slopes, (self.weight, self._resting), (0.002, 0.002), strict=False
        ):
            # Each block has its own noise, and a foot that skids counts for little.
            typical = (np.sqrt(size(residual)) * weight).sum(axis=(1, 2)) / (weight.sum(axis=(1, 2)) + 1e-9)
            variance = (least**2 + typical**4)[:, None, None] + size(residual) ** 2
            weighted = slope * (weight / 0.1 * 2.0 / variance)[..., None, None]
            information += weighted.reshape(-1, count).T @ slope.reshape(-1, count)
            pulls += np.einsum("bgfik,bgfi->bgk", weighted, residual)
        # A payload or a slope spoils one witness of the vertical, so they count only as far as they agree.
        doubt = (
            WITNESS_SIGMA
            + 2.0 * size(residuals[3][0] - residuals[3][-1])
            + 3.0 * WITNESS_SIGMA * (len(residuals[3]) == 1)
        )
        sigmas = np.repeat([GRAVITY_SIGMA, doubt], [residuals[2].size, residuals[3].size])
        rows = np.vstack([slopes[2], slopes[3].reshape(-1, count)]) / sigmas[:, None]
        rest = np.concatenate([residuals[2], residuals[3].ravel()]) / sigmas
        return (
            information,
            pulls.reshape(len(pulls), -1, CLUSTER, count).sum(axis=2),
            (rows.T @ rows, rows.T @ rest),
        )
