"""One step of the filter: predict, fuse each measurement, and work out the feedback."""

from ...model.vectors import GRAVITY, Vector, dot, norm, unit
from ...settings.parameters import Parameters
from .. import tuning
from .feedback import Feedback
from .kalman import AT_LIMIT, Kalman
from .measurements.heading import HeadingDrift
from .measurements.measurement import Epoch, Measurement
from .measurements.rest import LEAST_BLOCKS, Rest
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
        self.carried = False
        """Whether something else moves the robot. It lasts until the joints move, or the IMU comes to rest."""
        self._restarted, self._calm = False, 0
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
        epoch.process_variance = push
        epoch.suspect = (epoch.support.loaded and epoch.rejection > 0.3) or not self.feedback.feels_gravity
        for measurement in self._measurements:
            observation = measurement.observe(kalman, epoch)
            if observation is not None:
                if observation.bias_step:
                    kalman.inflate(0.0, 0.0, observation.bias_step)
                measurement.fused(kalman.update(observation))
                heading_error += observation.heading_error
        if self.rest.fresh:
            self._heed_stillness(epoch)
        self.variances = kalman.variances()
        self.feedback.choose_biases(
            kalman, before, self.variances, self.legs.noise.density, self.imu_noise.white_share
        )
        self.feedback.choose_gains(period.duration, before, self.variances, tilt, epoch.hanging)
        return heading_error if self.feedback.use_gyro else 0.0

    def _heed_stillness(self, epoch: Epoch) -> None:
        """Legs that keep still cannot err, so a lasting innovation is the ground's, or at rest the filter's own."""
        rest, speed = self.rest, norm(self.kalman.velocity)
        shaken = rest.rigid and not (rest.resting or rest.steady_blocks or epoch.converging)
        lifted = shaken and not self.carried and norm(self.legs.noise.slow) > tuning.STILL
        misled = rest.resting and (epoch.support.loaded or self.carried) and speed > 3.0 * tuning.STILL
        if misled and not self._restarted:
            self.kalman.inflate(tuning.SPEED, tuning.GOOD_TILT, 0.0, norm(self.kalman.accel_bias))
        if lifted or (misled and not self._restarted):
            self.legs.noise = LegsNoise()  # What it has learnt was not the legs'.
            self.legs.noise.restart()
        self._restarted = rest.resting and (misled or self._restarted)
        self._calm = self._calm + 1 if speed < tuning.STILL else 0  # An IMU that vibrates may never rest.
        over = rest.resting or not rest.rigid or self._calm > LEAST_BLOCKS
        self.carried = lifted or (self.carried and not over)


def _lockout(epoch: Epoch, up: Vector) -> float:
    """The variance to add to the velocity's each second, so that the filter can never lock the contacts out.

    While they are rejected, it may be the filter that is wrong: a foot can slide along the floor, but not through it.
    """
    residual = epoch.support.residual
    square = dot(residual, residual) / tuning.SLIDING_S + dot(residual, up) ** 2 / tuning.RECOVERY_S
    return epoch.rejection**4 * square
