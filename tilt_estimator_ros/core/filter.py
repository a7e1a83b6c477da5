"""The Kalman filter behind the observer. Its state is in the IMU frame:

    v' = -(y_g - b_g) x v + y_a - b_a - g u        the IMU's velocity
    u' = -(y_g - b_g) x u                          the vertical
    b_g' = b_a' = 0                                the biases

Given the gyro this is linear, as the observer's first stage is, so it converges from any start.
"""

from typing import Final

import numpy as np

from ..model.kinematics import Array
from ..model.vectors import (
    GRAVITY,
    ZERO,
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    dot,
    from_rotation_vector,
    norm,
    rotate,
    scale,
    sub,
    unit,
    unrotate,
)
from . import tuning
from .period import Period

VELOCITY: Final = slice(0, 3)
VERTICAL: Final = slice(3, 6)
GYRO: Final = slice(6, 9)
ACCEL: Final = slice(9, 12)
AXES: Final = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
EYE, EYE_4, EYE_12 = np.eye(3), np.eye(4), np.eye(12)
AT_LIMIT: Final = 0.99
"""A bias is at its limit from this share of it."""
UNIT_NOISE: Final = 2e-3
"""How firmly |u| = 1 is asked for. Much firmer, and the jitter of the estimate would pass for a turn."""


def skew(a: Vector) -> Array:
    """S(a), such that S(a) b = a x b."""
    x, y, z = a
    return np.array(((0.0, -z, y), (z, 0.0, -x), (-y, x, 0.0)))


class Spread:
    """Variances. Those of the tilt and of the `level` biases are sums over the two level axes."""

    def __init__(self, p: list[list[float]], up: Vector) -> None:
        self.velocity = (p[0][0] + p[1][1] + p[2][2]) / 3.0
        self.tilt = _split(p, 3, 3, up)[0]
        self.level_gyro, self.vertical_gyro = _split(p, 6, 6, up)
        self.level_accel = _split(p, 9, 9, up)[0]
        self.felt_tilt = self.tilt + 2.0 * _split(p, 3, 9, up)[0] / GRAVITY + self.level_accel / GRAVITY**2
        """Of u + b_a / g, which is all that shows until the robot turns."""


def _split(p: list[list[float]], row: int, column: int, up: Vector) -> tuple[float, float]:
    """A 3 by 3 block's trace: its level part, and its part along `up`."""
    x, y, z = [dot((line[column], line[column + 1], line[column + 2]), up) for line in p[row : row + 3]]
    along = dot((x, y, z), up)
    return p[row][column] + p[row + 1][column + 1] + p[row + 2][column + 2] - along, max(along, 0.0)


class Filter:
    """The state and its covariance. The biases are counted from the known offsets, and stay within their limits."""

    def __init__(self, vertical: Vector, gyro_limit: float, accel_limit: float) -> None:
        self.velocity, self.vertical, self.gyro_bias, self.accel_bias = ZERO, vertical, ZERO, ZERO
        self._gyro_limit, self._accel_limit = gyro_limit, accel_limit
        gyro, accel = min(tuning.GYRO_BIAS, gyro_limit / 3.0), min(tuning.ACCEL_BIAS, accel_limit / 3.0)
        self.covariance: Array = np.diag(np.repeat((0.0, 0.0, gyro * gyro, accel * accel), 3))
        self._mean_vertical = vertical

    def spread(self) -> Spread:
        """The covariance, in brief."""
        return Spread(self.covariance.tolist(), unit(self.vertical))

    def doubt(self, velocity: float, vertical: float, gyro_bias: float = 0.0) -> None:
        """Add errors of these sizes, in m/s, rad and rad/s."""
        self.covariance += np.diag(np.repeat((velocity, vertical, gyro_bias, 0.0), 3) ** 2)

    def predict(self, period: Period) -> Array:
        """Follow the IMU over a period. Returns the Jacobian, F."""
        t, gyro_left = period.duration, sub(self.gyro_bias, period.gyro_bias)
        turn = compose(period.turn, from_rotation_vector(scale(-t, gyro_left)))
        carried, gained = unrotate(turn, self.velocity), unrotate(period.turn, period.gained)
        gained = add_scaled(gained, 0.5 * t, cross(gyro_left, gained))
        self.vertical = up = unrotate(turn, self.vertical)
        lost = add_scaled(sub(self.accel_bias, period.accel_bias), GRAVITY, up)
        self.velocity = add_scaled(add(carried, gained), -t, lost)
        self._mean_vertical = add_scaled(
            self._mean_vertical, t / tuning.MEMORY_S, sub(up, self._mean_vertical)
        )

        jacobian, rotation = EYE_12.copy(), np.array([rotate(turn, axis) for axis in AXES])
        jacobian[VELOCITY, VELOCITY] = jacobian[VERTICAL, VERTICAL] = rotation
        jacobian[VELOCITY, VERTICAL] = -GRAVITY * t * rotation
        jacobian[VELOCITY, GYRO] = skew(
            scale(-t, add_scaled(add_scaled(carried, 0.5, gained), -GRAVITY * t, up))
        )
        jacobian[VELOCITY, ACCEL] = -t * EYE
        jacobian[VERTICAL, GYRO] = skew(scale(-t, up))
        self.covariance = jacobian.dot(self.covariance).dot(jacobian.T)
        return jacobian

    def add_noise(self, duration: float, turn: float, push: float) -> None:
        """Q, for the variances of the gyro's and the accelerometer's integrals."""
        push += turn * dot(self.velocity, self.velocity)
        # A bias at its limit was not learnt but forced there, and must be free to come back.
        forced = norm(self.accel_bias) > AT_LIMIT * self._accel_limit
        gyro, accel = tuning.GYRO_WALK, tuning.ACCEL_BIAS if forced else tuning.ACCEL_WALK
        self.covariance += EYE_12 * np.array((push, turn, duration * gyro**2, duration * accel**2)).repeat(3)

    def legs(self, period: Period, anchor: Vector) -> tuple[Vector, Array]:
        """The innovation of the legs' mean velocity over the period just predicted, and its Jacobian, H."""
        measured = unrotate(period.turn, add_scaled(period.gained, 1.0 / period.supported, period.travel))
        since = period.duration - period.moment / period.supported
        lost = add_scaled(sub(self.accel_bias, period.accel_bias), GRAVITY, self.vertical)
        expected = add(
            add_scaled(self.velocity, since, lost), cross(anchor, sub(self.gyro_bias, period.gyro_bias))
        )
        return sub(measured, expected), np.concatenate(
            (EYE, GRAVITY * since * EYE, skew(anchor), since * EYE), 1
        )

    def measure(
        self, innovation: Vector, jacobian: Array, variance: float, tilt: float, learn: bool
    ) -> Vector:
        """Take a measurement of the velocity, and |u| = 1 with it. Returns what is left of the innovation.

        `tilt` is u's variance. Unless `learn`, the data are suspect: u may take any length, and the biases stay.
        """
        up, excess = unit(self.vertical), norm(self.vertical) - 1.0
        rows = np.zeros((4, 12))
        rows[:3], rows[3, VERTICAL] = jacobian, up
        loose = UNIT_NOISE**2 + (2.0 * tilt) ** 2 if learn else 1e6  # A u that is far off has any length.
        noise, errors = np.array((variance, variance, variance, loose)), np.array((*innovation, -excess))
        shared = self.covariance.dot(rows.T)
        total = rows.dot(shared) + noise * EYE_4
        inverse = np.linalg.inv(total)
        gain = shared.dot(inverse)
        if learn:  # A leg that is slightly off the model would pass for a bias about the vertical.
            axis = np.array(unit(self._mean_vertical))
            gain[GYRO] -= axis[:, None] * axis.dot(gain[GYRO])
        else:
            gain[6:] = 0.0
        self._apply(gain, errors, shared, total)
        x, y, z, _ = (noise * inverse.dot(errors)).tolist()
        return x, y, z

    def measure_rest(self, mean_gyro: Vector, variance: float) -> None:
        """Take the gyro's mean over a time in which the robot did not turn: it is the bias."""
        shared = self.covariance[:, GYRO]
        total = shared[GYRO] + variance * EYE
        self._apply(shared @ np.linalg.inv(total), np.array(sub(mean_gyro, self.gyro_bias)), shared, total)

    def _apply(self, gain: Array, innovation: Array, shared: Array, total: Array) -> None:
        """Joseph's update, which holds for any gain K. `shared` is P H^T, and `total` is S."""
        half = 0.5 * self.covariance + (0.5 * gain.dot(total) - shared).dot(gain.T)
        self.covariance = half + half.T
        c = gain.dot(innovation).tolist()
        self.velocity = add(self.velocity, (c[0], c[1], c[2]))
        self.vertical = add(self.vertical, (c[3], c[4], c[5]))
        self.gyro_bias = _within(add(self.gyro_bias, (c[6], c[7], c[8])), self._gyro_limit)
        self.accel_bias = _within(add(self.accel_bias, (c[9], c[10], c[11])), self._accel_limit)


def _within(bias: Vector, limit: float) -> Vector:
    size = norm(bias)
    return bias if size <= limit else scale(limit / size, bias)
