"""The Kalman filter behind the observer. Its state is in the IMU frame:

    v' = -(y_g - b_g) x v + y_a - b_a - g u        the IMU's velocity
    u' = -(y_g - b_g) x u                          the vertical
    b_g' = b_a' = 0                                the biases

Given the gyro this is linear, as the observer's first stage is, so it converges from any start.
"""

from typing import Final

import numpy as np

from ...model.kinematics import Array
from ...model.vectors import (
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
    scale,
    sub,
    unit,
    unrotate,
)
from .. import tuning
from .blocks import NONE, across, diagonal, matrix, numbers, skew, solve, times_identity, unrotation, vector
from .preintegration import Preintegration

EYE: Final = times_identity(1.0)
EYE_12: Final = np.eye(12)
OF_BIASES: Final = numbers([NONE, NONE, EYE, NONE]) + numbers([NONE, NONE, NONE, EYE])
AT_LIMIT: Final = 0.99
"""A bias is at its limit from this share of it."""
NO_BIASES: Final = 0
LEVEL_BIASES: Final = 1
ALL_BIASES: Final = 2
"""What a measurement may change. The second leaves out the gyro's bias about the mean vertical."""


class Observation:
    """A measurement less its prediction, the Jacobian H of that prediction row by row, and the diagonal of R."""

    def __init__(
        self, innovation: list[float], jacobian: list[float], variances: list[float], learns: int
    ) -> None:
        self.innovation, self.jacobian, self.variances, self.learns = innovation, jacobian, variances, learns
        self.heading_error = 0.0
        """The turn about the vertical that it shows the odometry to have made up, in rad."""
        self.bias_step = 0.0
        """How far it shows the gyro's bias to have jumped, in rad/s."""


class Variances:
    """The covariance in brief. Those of the tilt and of the `level` biases are sums over the two level axes."""

    def __init__(self, p: list[list[float]], up: Vector) -> None:
        self.velocity = (p[0][0] + p[1][1] + p[2][2]) / 3.0
        self.tilt = _split(p, 3, 3, up)[0]
        self.level_gyro, self.vertical_gyro = _split(p, 6, 6, up)
        self.level_accel = _split(p, 9, 9, up)[0]
        self.apparent_tilt = (
            self.tilt + 2.0 * _split(p, 3, 9, up)[0] / GRAVITY + self.level_accel / GRAVITY**2
        )
        """Of u + b_a / g, which is all that shows until the robot turns."""


def _split(p: list[list[float]], row: int, column: int, up: Vector) -> tuple[float, float]:
    """A 3 by 3 block's trace: its level part, and its part along `up`."""
    x, y, z = [dot((line[column], line[column + 1], line[column + 2]), up) for line in p[row : row + 3]]
    along = dot((x, y, z), up)
    return p[row][column] + p[row + 1][column + 1] + p[row + 2][column + 2] - along, max(along, 0.0)


class Kalman:
    """The state and its covariance. The biases are counted from the known offsets, and stay within their limits."""

    def __init__(self, vertical: Vector, gyro_limit: float, accel_limit: float) -> None:
        self.velocity, self.vertical, self.gyro_bias, self.accel_bias = ZERO, vertical, ZERO, ZERO
        self._gyro_limit, self._accel_limit = gyro_limit, accel_limit
        gyro, accel = min(tuning.GYRO_BIAS, gyro_limit / 3.0), min(tuning.ACCEL_BIAS, accel_limit / 3.0)
        self.covariance: Array = np.zeros((12, 12))
        self._add(0.0, 0.0, gyro * gyro, accel * accel)
        self._mean_vertical = vertical

    def variances(self) -> Variances:
        """As of now."""
        return Variances(self.covariance.tolist(), unit(self.vertical))

    def inflate(
        self, velocity: float, vertical: float, gyro_bias: float = 0.0, accel_bias: float = 0.0
    ) -> None:
        """Add errors of these sizes, in m/s, rad, rad/s and m/s^2."""
        self._add(velocity**2, vertical**2, gyro_bias**2, accel_bias**2)

    def predict(self, period: Preintegration) -> Array:
        """Follow the IMU over a period. Returns the Jacobian, F."""
        t, gyro_left = period.duration, sub(self.gyro_bias, period.gyro_bias)
        turn = compose(period.turn, from_rotation_vector(scale(-t, gyro_left)))
        carried, gained = unrotate(turn, self.velocity), unrotate(period.turn, period.delta_velocity)
        gained = add_scaled(gained, 0.5 * t, cross(gyro_left, gained))
        self.vertical = up = unrotate(turn, self.vertical)
        lost = add_scaled(sub(self.accel_bias, period.accel_bias), GRAVITY, up)
        self.velocity = add_scaled(add(carried, gained), -t, lost)
        self._mean_vertical = add_scaled(
            self._mean_vertical, t / tuning.MEMORY_S, sub(up, self._mean_vertical)
        )

        rotation, swept = unrotation(turn), add_scaled(add_scaled(carried, 0.5, gained), -GRAVITY * t, up)
        falling = [-GRAVITY * t * each for each in rotation]
        rows = numbers([rotation, falling, skew(scale(-t, swept)), times_identity(-t)])
        rows += numbers([NONE, rotation, skew(scale(-t, up)), NONE])
        jacobian = matrix(rows + OF_BIASES, 12)
        self.covariance = jacobian.dot(self.covariance).dot(jacobian.T)
        return jacobian

    def add_noise(self, duration: float, turn: float, push: float) -> None:
        """Q, for the variances of the gyro's and the accelerometer's integrals."""
        push += turn * dot(self.velocity, self.velocity)
        # A bias at its limit was not learnt but forced there, and must be free to come back.
        forced = norm(self.accel_bias) > AT_LIMIT * self._accel_limit
        gyro, accel = tuning.GYRO_WALK, tuning.ACCEL_BIAS if forced else tuning.ACCEL_WALK
        self._add(push, turn, duration * gyro**2, duration * accel**2)

    def update(self, observation: Observation) -> list[float]:
        """Take a measurement. Returns what is left of its innovation, R S^-1 times it."""
        rows, noise = matrix(observation.jacobian, 12), diagonal(observation.variances)
        errors, shared = vector(observation.innovation), self.covariance.dot(rows.T)
        inverse = solve(rows.dot(shared) + noise, EYE_12[: len(errors), : len(errors)])
        gain = shared.dot(inverse)
        if observation.learns == NO_BIASES:
            gain[6:] = 0.0
        elif observation.learns == LEVEL_BIASES:
            gain[6:9] = matrix(across(unit(self._mean_vertical)), 3).dot(gain[6:9])
        kept = EYE_12 - gain.dot(rows)  # Joseph's form, which holds for any gain.
        self.covariance = kept.dot(self.covariance).dot(kept.T) + gain.dot(noise).dot(gain.T)
        c = gain.dot(errors).tolist()
        self.velocity = add(self.velocity, (c[0], c[1], c[2]))
        self.vertical = add(self.vertical, (c[3], c[4], c[5]))
        self.gyro_bias = _within(add(self.gyro_bias, (c[6], c[7], c[8])), self._gyro_limit)
        self.accel_bias = _within(add(self.accel_bias, (c[9], c[10], c[11])), self._accel_limit)
        return noise.dot(inverse).dot(errors).tolist()

    def _add(self, velocity: float, vertical: float, gyro_bias: float, accel_bias: float) -> None:
        on_diagonal = self.covariance.reshape(-1)[::13]
        on_diagonal += vector([velocity] * 3 + [vertical] * 3 + [gyro_bias] * 3 + [accel_bias] * 3)


def _within(bias: Vector, limit: float) -> Vector:
    size = norm(bias)
    return bias if size <= limit else scale(limit / size, bias)
