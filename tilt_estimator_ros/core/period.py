"""The IMU and the legs, summed over one period of the filter."""

from ..model.vectors import IDENTITY, ZERO, Quaternion, Vector, add_scaled, compose, dot, rotate


class Period:
    """Vectors are in the IMU frame as it was at the period's start, and the IMU's are less their biases."""

    def __init__(self) -> None:
        self.duration = 0.0
        self.samples = 0
        self.turn: Quaternion = IDENTITY
        self.gained: Vector = ZERO
        """The integral of the accelerometer, in m/s."""
        self.supported = 0.0
        """The integral of the trust in the legs, in s."""
        self.moment = 0.0
        """That of the trust times the time since the start."""
        self.travel: Vector = ZERO
        """That of the trust times y_v less `gained`, in m."""
        self.doubt = 0.0
        """That of the trust times what is known to be uncertain in y_v, in m^2/s."""
        self.gyro_variance = self.accel_variance = 0.0
        """Of the two integrals, on each axis: in rad^2 and (m/s)^2."""

    def add(
        self, dt: float, turn: Quaternion, accel: Vector, step: Vector, trust: float, doubt: float
    ) -> None:
        """Take one step: its turn, and its mean y_a and y_v dt in the IMU frame at its end; `doubt` is in (m/s)^2."""
        self.turn = compose(self.turn, turn)
        accel = rotate(self.turn, accel)
        if trust:
            halfway = add_scaled(self.gained, 0.5 * dt, accel)
            self.travel = add_scaled(self.travel, trust, add_scaled(rotate(self.turn, step), -dt, halfway))
            self.supported += trust * dt
            self.doubt += trust * dt * doubt
            self.moment += trust * dt * (self.duration + 0.5 * dt)
        self.gained = add_scaled(self.gained, dt, accel)
        self.duration += dt
        self.samples += 1

    def add_noise(self, dt: float, gyro_bend: Vector, accel_bend: Vector) -> None:
        """Take the readings' second differences: white noise, a badly sampled impact and a gap all show there."""
        self.gyro_variance += dt * dt * dot(gyro_bend, gyro_bend) / 18.0
        self.accel_variance += dt * dt * dot(accel_bend, accel_bend) / 18.0
