"""The IMU and y_v, summed over one period of the filter."""

from ...model.vectors import IDENTITY, ZERO, Vector, add_scaled, combine, compose, dot, rotate
from .. import tuning
from ..motion import Motion


class Preintegration:
    """Vectors are in the IMU frame as it was at the period's start. The IMU's are less the given biases."""

    def __init__(self, gyro_bias: Vector, accel_bias: Vector) -> None:
        self.gyro_bias, self.accel_bias = gyro_bias, accel_bias
        self.duration, self.longest, self.samples, self.turn = 0.0, 0.0, 0, IDENTITY
        self.delta_velocity = self._halfway = ZERO
        """The integral of the accelerometer, in m/s."""
        self.supported, self.moment, self.density, self.travel = 0.0, 0.0, 0.0, ZERO
        """Integrals of y_v's weight: alone, and times the time, its known noise density and y_v - `delta_velocity`."""
        self.gyro_variance = self.accel_variance = 0.0
        """What the readings' second differences would add to their integrals as noise: in rad^2 and (m/s)^2."""
        self.clipped = 0.0
        """The integral of the accelerometer's readings that were at the end of its range, in m/s."""

    def add_imu(self, motion: Motion, gyro_difference: Vector, accel_difference: Vector) -> None:
        """Take a step, and the two readings' second differences. For white noise, their squares are 18 variances."""
        dt = motion.dt
        self.duration, self.samples = self.duration + dt, self.samples + 1
        self.longest, self.turn = max(self.longest, dt), compose(self.turn, motion.turn)
        delta = add_scaled(self.delta_velocity, dt, rotate(self.turn, motion.accel))
        self._halfway, self.delta_velocity = combine(0.5, self.delta_velocity, 0.5, delta), delta
        self.gyro_variance += dt * dt * dot(gyro_difference, gyro_difference) / 18.0
        self.accel_variance += dt * dt * dot(accel_difference, accel_difference) / 18.0

    def add_velocity(self, motion: Motion, velocity: Vector, weight: float, variance: float) -> None:
        """Take y_v for the same step."""
        dt = motion.dt
        self.travel = add_scaled(
            self.travel, weight * dt, add_scaled(rotate(self.turn, velocity), -1.0, self._halfway)
        )
        self.supported += weight * dt
        self.moment += weight * dt * (self.duration - 0.5 * dt)
        self.density += weight * dt * (tuning.IMPACT_S * variance + tuning.STEP_S * motion.jitter)
