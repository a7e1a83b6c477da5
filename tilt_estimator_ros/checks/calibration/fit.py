"""Fits the IMU's biases and mounting and the joints' delay to the residuals, on a recording that is sound.

Gravity is held constant in the gyro's frame over a long window. An accelerometer's bias turns with the robot and
gravity does not, so turning tells the two apart.
"""

from dataclasses import dataclass
from math import radians

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...model.vectors import GRAVITY
from ..arrays import Array, finished, norm, rotation, unit
from ..motion import Motion, attitude_of
from ..residuals import Fit, fit_of
from ..robot import Robot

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
NOISE, GRAVITY_SIGMA, LEAN_SIGMA = 0.002, 0.01, radians(1.0)
"""Of a foot, in m/s and rad/s; of a window's gravity, in m/s^2; and of the vertical that the legs tell."""


@dataclass(frozen=True)
class Fitted:
    """The unknowns, to be added to what the parameters already say."""

    values: Array
    covariance: Array
    up: Array
    """The mean vertical in the IMU frame."""


class Calibration:
    """Robust least squares over the windows in which the robot is on its feet."""

    def __init__(self, robot: Robot, stretches: list[Array]) -> None:
        fits = (finished(fit_of(robot, robot.window(rows))) for rows in stretches)
        self.fits = [fit for fit in fits if fit.motion.weights.sum() > 1.0 and fit.on_feet]
        self._robot, self._weights = robot, [(fit.motion.weights, _resting(fit.motion)) for fit in self.fits]

    def fit(self, free: Array, start: Array) -> Fitted:
        """Move `start` only along the columns of `free`, which are orthonormal in units of PRIOR."""
        values, basis = start.copy(), PRIOR[:, None] * free
        for round_ in range(ROUNDS):
            residuals = self._residuals(values)
            if round_ % 2 == 0:
                nudged = zip(
                    residuals, *(self._residuals(values + 1e-3 * each) for each in basis.T), strict=True
                )
                slopes = [1e3 * (np.stack(each, axis=-1) - now[..., None]) for now, *each in nudged]
            information, gradients = self._of_the_feet(residuals, slopes)
            assumed, gradient = _of_gravity(residuals, slopes)
            assumed += np.eye(len(basis.T))
            inverse = np.linalg.inv(information + assumed)
            totals = np.array([each.sum(axis=0) for each in gradients])
            values -= basis @ inverse @ (totals.sum(axis=0) + gradient + free.T @ (values / PRIOR))
        # A sandwich estimate, from the scatter of the gradients between seconds and between windows.
        seconds = np.vstack([np.add.reduceat(each, range(0, len(each), CLUSTER)) for each in gradients])
        middle = (information + seconds.T @ seconds) / 2.0 + totals.T @ totals + assumed
        up = unit(np.sum([fit.motion.weights.sum() * fit.motion.imu_up for fit in self.fits], axis=0))
        return Fitted(values, basis @ inverse @ middle @ inverse @ basis.T + np.diag(FLOOR**2), up)

    def slip(self, values: Array) -> float:
        """The distance that the feet cover over the ground, as the sensors tell it with these values."""
        slips = self._residuals(values)[:-2:2]
        return sum(
            float((norm(slip) * each[0]).sum()) for slip, each in zip(slips, self._weights, strict=True)
        )

    def _motion(self, fit: Fit, values: Array) -> Motion:
        window = fit.window.unbiased(values[GYRO], values[ACCEL]).remounted(rotation(values[MOUNTING]))
        window = window.undelayed(values[DELAY].item(), sensed=True)
        shape = finished(self._robot.linkage.shape(window.joints, window.imu, fit.shape))
        return finished(Motion(window, shape, attitude_of(window)).fit(drifting=False))

    def _residuals(self, values: Array) -> list[Array]:
        """The feet's slip and spin in each window; then the windows' gravity, and the mean leans."""
        motions, residuals = [self._motion(fit, values) for fit in self.fits], []
        for motion in motions:
            level = motion.accel - (motion.accel @ motion.up)[..., None] * motion.up
            residuals += [motion.slip + values[CREEP] * level, motion.spin]
        imbalance, weights = (
            np.concatenate(each) for each in zip(*(m.balance()[:2] for m in motions), strict=True)
        )
        leans = [weights @ imbalance / (weights.sum() + 1e-9)]
        if self._robot.flat:
            leans.append(np.mean([each.imu_up - each.ground(True, each.imu_up) for each in motions], axis=0))
        return [*residuals, np.array([norm(each.gravity) - GRAVITY for each in motions]), np.array(leans)]

    def _of_the_feet(self, residuals: list[Array], slopes: list[Array]) -> tuple[Array, list[Array]]:
        """J'WJ, and J'Wr for each window and group."""
        count, gradients = slopes[0].shape[-1], []
        information = np.zeros((count, count))
        for residual, slope, weights in zip(residuals, slopes, sum(self._weights, ()), strict=False):
            # Each window has its own noise, and a foot that skids counts for little.
            root = (np.sqrt(norm(residual)) * weights).sum() / (weights.sum() + 1e-9)
            weighted = slope * (20.0 * weights / (NOISE**2 + root**4 + norm(residual) ** 2))[..., None, None]
            information += weighted.reshape(-1, count).T @ slope.reshape(-1, count)
            gradients.append(np.einsum("gfik,gfi->gk", weighted, residual))
        return information, [slip + spin for slip, spin in zip(gradients[::2], gradients[1::2], strict=True)]


def _of_gravity(residuals: list[Array], slopes: list[Array]) -> tuple[Array, Array]:
    """J'WJ and J'Wr. A payload spoils one lean and a slope the other, so they count only as far as they agree."""
    gravity, leans = residuals[-2:]
    sigma = LEAN_SIGMA + 2.0 * norm(leans[0] - leans[-1]) + 3.0 * LEAN_SIGMA * (len(leans) == 1)
    sigmas = np.repeat([GRAVITY_SIGMA, sigma], [gravity.size, leans.size])
    rows = np.vstack([slopes[-2], slopes[-1].reshape(leans.size, -1)]) / sigmas[:, None]
    return rows.T @ rows, rows.T @ (np.concatenate([gravity, leans.ravel()]) / sigmas)


def _resting(motion: Motion) -> Array:
    """The weights of the groups around which the robot is at rest. Only then is a foot held not to turn."""
    speeds = np.maximum(norm(motion.velocity), norm(motion.gyro - motion.spin)) * (motion.weights > 0.0)
    around = sliding_window_view(np.pad(speeds.max(axis=1), 2, mode="edge"), 5).max(axis=1)
    return np.asarray(motion.weights * (around < AT_REST)[:, None])
