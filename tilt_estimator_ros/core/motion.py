"""What the IMU and the filter say of one step, before the contacts are weighed."""

from ..model.vectors import IDENTITY, ZERO, Quaternion, Vector


class Motion:
    """Vectors are in the IMU frame at the step's end. The readings are means over the step, less the biases."""

    def __init__(self, dt: float, gyro: Vector, accel: Vector, tilt: Vector) -> None:
        self.dt = dt
        """It is 0 at the start and after a gap."""
        self.gyro, self.accel, self.tilt = gyro, accel, tilt
        self.turn: Quaternion = IDENTITY
        self.velocity: Vector = ZERO
        """The predicted mean over the step."""
        self.variance = self.tilt_variance = self.legs_variance = 0.0
        """The filter's: of each component of the velocity, of the tilt about both axes together, and of y_v."""
        self.period = self.jitter = 0.0
        """The usual time step; and the variance that uneven stamps give to a velocity."""
        self.carried = False
        """Whether the IMU has been moving while the joints keep still, so that no point can stand still."""
