"""The IMU and the legs, summed over one period of the filter."""

from ..model.vectors import IDENTITY, ZERO, Quaternion, Vector, add_scaled, combine, compose, dot, rotate


class Period:
    """Vectors are in the IMU frame as it was at the period's start. The IMU's are less the given biases."""

    def __init__(self, gyro_bias: Vector, accel_bias: Vector) -> None:
        self.gyro_bias, self.accel_bias = gyro_bias, accel_bias
        self.duration, self.longest, self.samples, self.turn = 0.0, 0.0, 0, IDENTITY
        self.gained = self._halfway = ZERO
        """The integral of the accelerometer, in m/s."""
        self.supported, self.moment, self.doubt, self.travel = 0.0, 0.0, 0.0, ZERO
        """Integrals of the trust in the legs: alone, and times the time, y_v's known variance and y_v - gained."""
        self.gyro_variance = self.accel_variance = 0.0
        """What the readings' bends would add to their integrals if they were noise: in rad^2 and (m/s)^2."""

    def add_imu(self, dt: float, turn: Quaternion, accel: Vector, bends: tuple[Vector, Vector]) -> None:
        """Take a step: its turn, its mean y_a in the IMU frame at its end, and the two readings' bends."""
        self.duration, self.samples, self.turn = (
            self.duration + dt,
            self.samples + 1,
            compose(self.turn, turn),
        )
        self.longest = max(self.longest, dt)
        gained = add_scaled(self.gained, dt, rotate(self.turn, accel))
        self._halfway, self.gained = combine(0.5, self.gained, 0.5, gained), gained
        self.gyro_variance += dt * dt * dot(bends[0], bends[0]) / 18.0
        self.accel_variance += dt * dt * dot(bends[1], bends[1]) / 18.0

    def add_legs(self, dt: float, step: Vector, trust: float, variance: float) -> None:
        """Take y_v dt for the same step."""
        self.travel = add_scaled(self.travel, trust, add_scaled(rotate(self.turn, step), -dt, self._halfway))
        self.supported += trust * dt
        self.moment += trust * dt * (self.duration - 0.5 * dt)
        self.doubt += trust * dt * variance
