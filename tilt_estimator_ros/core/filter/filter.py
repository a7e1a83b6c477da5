"""One step of the filter: predict, fuse each measurement, and work out the feedback."""

from ...model.vectors import GRAVITY, Vector, dot, norm, unit
from ...settings.parameters import Parameters
from .. import tuning
from .feedback import Feedback
from .handling import Handling
from .kalman import AT_LIMIT, Kalman
from .measurements.heading import HeadingDrift
from .measurements.measurement import Epoch, Measurement
from .measurements.rest import Rest
from .measurements.standing import Standing
from .measurements.velocity import Hanging, Legs
from .noise import ImuNoise, LegsNoise


class Filter:
    """It starts from a `vertical` that may be off by `error` rad, and knows nothing of the velocity."""

    def __init__(self, parameters: Parameters, vertical: Vector, error: float) -> None:
        self._gyro_limit: float = parameters["gyro_bias.limit"]
        self._accel_limit: float = parameters["accel_bias.limit"]
        self.kalman = Kalman(vertical, self._gyro_limit, self._accel_limit)
        self.feedback, self.imu_noise = Feedback(parameters, vertical), ImuNoise()
        self.legs, self.hanging, self.rest = Legs(), Hanging(), Rest()
        self._measurements: list[Measurement] = [
            self.legs,
            self.hanging,
            self.rest,
            Standing(),
            HeadingDrift(),
        ]
        self.handling = Handling()
        self.inflate(tuning.SPEED, error)

    @property
    def fault(self) -> str:
        """Which bias is at its limit, in words, if one is."""
        gyro, accel = max(norm(self.kalman.gyro_bias), self.rest.turning), norm(self.kalman.accel_bias)
        if self.feedback.use_gyro and gyro > AT_LIMIT * self._gyro_limit > 0.0:
            return "the gyro's bias is at gyro_bias.limit: the gyro is faulty, or needs imu.gyro_offset"
        if self.feedback.use_accel and accel > AT_LIMIT * self._accel_limit:
            return "the accelerometer's bias is at accel_bias.limit: check its scale and imu.accel_offset"
        return ""

    def inflate(self, velocity: float, tilt: float) -> None:
        """Add errors of these sizes, in m/s and rad."""
        self.kalman.inflate(velocity, tilt)
        self.variances = self.kalman.variances()
        self.legs.noise.restart()

    def step(self, epoch: Epoch, tilt: Vector) -> float:
        """`tilt` is the observer's. Returns the turn about the vertical that the odometry is found to have made up."""
        kalman, period, heading_error = self.kalman, epoch.period, 0.0
        kalman.predict(period)
        before = kalman.variances()
        turn, push = self.imu_noise.over(period, unit(kalman.vertical))
        lost = period.duration * _lockout(epoch, unit(kalman.vertical))
        kalman.add_noise(period.duration, turn + lost / GRAVITY**2, push + lost)
        epoch.gyro_variance, epoch.accel_variance = self.imu_noise.gyro.value, self.imu_noise.accel.value
        epoch.tilt_variance, epoch.velocity_variance = before.tilt, before.velocity
        epoch.process_variance, epoch.coasting = push, self.handling.coast_s > 0.0
        epoch.suspect = (epoch.support.loaded and epoch.rejection > 0.3) or not self.feedback.feels_gravity
        for measurement in self._measurements:
            observation = measurement.observe(kalman, epoch)
            if observation is not None:
                if observation.bias_step:
                    kalman.inflate(0.0, 0.0, observation.bias_step)
                measurement.fused(kalman.update(observation))
                heading_error += observation.heading_error
        if self.rest.fresh:
            self._follow_handling(epoch)
        self.variances = kalman.variances()
        self.feedback.choose_biases(
            kalman, before, self.variances, self.legs.noise.density, self.imu_noise.white_share
        )
        self.feedback.choose_gains(period.duration, before, self.variances, tilt, epoch.hanging)
        return heading_error if self.feedback.use_gyro else 0.0

    def _follow_handling(self, epoch: Epoch) -> None:
        handling, kalman, was_carried = self.handling, self.kalman, self.handling.carried
        misled = handling.follow(self.rest, self.legs.noise, norm(kalman.velocity), epoch)
        if misled:
            kalman.inflate(tuning.SPEED, tuning.GOOD_TILT, 0.0, norm(kalman.accel_bias))
        if misled or (handling.carried and not was_carried):
            self.legs.noise = LegsNoise()  # What it has learnt was not the legs'.
            self.legs.noise.restart()


def _lockout(epoch: Epoch, up: Vector) -> float:
    """The variance to add to the velocity's each second, so that the filter can never lock the contacts out.

    While they are rejected, it may be the filter that is wrong: a foot can slide along the floor, but not through it.
    """
    residual = epoch.support.residual
    square = dot(residual, residual) / tuning.SLIDING_S + dot(residual, up) ** 2 / tuning.RECOVERY_S
    return epoch.rejection**4 * square
