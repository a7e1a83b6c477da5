"""The observer, with what the paper leaves out: gyro bias, a cold start, flight and impacts."""

from .bias import GyroBias
from .kinematics import Kinematics, Posture
from .observer import Gains, Observer
from .parameters import Parameters
from .schedule import COASTING_NOISE, HANGING, HANGING_NOISE, LEGS, SECOND_STAGE, Schedule
from .support import Support
from .vectors import (
    GRAVITY,
    ZERO,
    Quaternion,
    Vector,
    add_scaled,
    combine,
    from_rotation_vector,
    norm,
    scale,
    sub,
    unrotate,
)

LONGEST_FLIGHT_S = 0.8
"""After this long without support, the robot is taken to hang or be carried."""
LONGEST_SLIP_S = 0.7
"""After this long in dispute, the feet are believed and the observer is not."""
IMPACT = 3.0 * GRAVITY
"""The part of an acceleration above this is badly sampled, or clipped."""
LEARNING_AGE_S = 1.5


class Tracker:
    """Runs the observer from one IMU sample to the next. Vectors are in the IMU frame."""

    def __init__(
        self, kinematics: Kinematics, parameters: Parameters, tilt: Vector, gyro: Vector, accel: Vector
    ) -> None:
        self.observer = Observer(tilt)
        self.support = Support(kinematics, parameters)
        self.schedule = Schedule()
        self.bias = GyroBias(parameters["gyro_bias.limit"])
        self.extended: bool = parameters["gyro_bias.enabled"]
        self.resting = False
        self.unsupported_s = self.disputed_s = 0.0
        self.ever_supported = False
        self.measured_velocity: Vector | None = None
        self.mean_velocity = ZERO
        self.age = 0.0
        self._gyro, self._accel = gyro, accel

    def skip(self, gyro: Vector, accel: Vector) -> None:
        """Start from this sample after a gap in which anything may have happened."""
        self._gyro, self._accel = gyro, accel
        self.schedule.doubt(1.0, 0.2)
        self.age = self.schedule.age

    def advance(
        self,
        dt: float,
        gyro: Vector,
        accel: Vector,
        before: Posture | None,
        after: Posture | None,
        gains: Gains,
    ) -> tuple[Quaternion, Vector]:
        """One step. Returns how the IMU turned and how far it moved."""
        observer, support, schedule = self.observer, self.support, self.schedule
        half = 0.5 * dt
        turn = from_rotation_vector(add_scaled(combine(half, gyro, half, self._gyro), -dt, self.bias.value))
        mean_accel = combine(0.5, accel, 0.5, unrotate(turn, self._accel))
        self._gyro, self._accel = gyro, accel
        expected = observer.predict(dt, turn, mean_accel)
        if (excess := norm(accel) - IMPACT) > 0.0:
            schedule.doubt(excess * dt, 0.0)

        if before is None or after is None:
            support.trust = 0.0
        else:
            support.measure(dt, turn, before, after, expected, schedule.velocity)
        self.age = schedule.age
        if not support.trust:
            return turn, self._coast(dt, expected, gains)

        trust = support.trust
        self.unsupported_s, self.ever_supported = 0.0, True
        self.measured_velocity = scale(1.0 / dt, support.step)
        alpha1, alpha2 = schedule.gains(dt, LEGS, trust)
        if not self.extended:
            observer.correct(dt, self.measured_velocity, *gains)
            return turn, support.step
        alpha1, alpha2 = max(alpha1, trust * gains.alpha1), max(alpha2, trust * gains.alpha2)
        observer.correct(
            dt, self.measured_velocity, alpha1, alpha2, max(gains.gamma, SECOND_STAGE / self.age)
        )
        if trust > 0.5:
            self.disputed_s = max(0.0, self.disputed_s - dt)
            if self.age > LEARNING_AGE_S and not self.resting:
                self.bias.learn_in_motion(dt, observer, alpha2, gains)
        else:
            self._dispute(dt)
        return turn, combine(trust, support.step, (1.0 - trust) * dt, expected)

    def remember_velocity(self, dt: float) -> None:
        """Keep the mean velocity of the last second of support, and let it fade once there is none."""
        if self.unsupported_s:
            self.mean_velocity = scale(5.0 / (5.0 + dt), self.mean_velocity)
        elif self.age > 0.3:
            change = sub(self.observer.velocity, self.mean_velocity)
            self.mean_velocity = add_scaled(self.mean_velocity, dt / (1.0 + dt), change)

    def _dispute(self, dt: float) -> None:
        self.schedule.drift(dt, COASTING_NOISE)
        self.disputed_s += dt
        if self.disputed_s > LONGEST_SLIP_S:
            error = norm(self.observer.innovation)
            self.schedule.doubt(error, error / (GRAVITY * LONGEST_SLIP_S))
            self.disputed_s = 0.0

    def _coast(self, dt: float, expected: Vector, gains: Gains) -> Vector:
        """Go on the IMU alone. That would run away, so after a flight's time the velocity is drawn to its mean."""
        self.measured_velocity = None
        self.unsupported_s += dt
        hanging_s = self.unsupported_s - LONGEST_FLIGHT_S
        aided = hanging_s > 0.0 or not self.ever_supported
        self.schedule.drift(dt, HANGING_NOISE if aided else COASTING_NOISE)
        alpha1, alpha2 = self.schedule.gains(dt, HANGING, float(aided))
        gamma = max(gains.gamma, SECOND_STAGE / self.age) if aided else gains.gamma
        self.observer.correct(dt, self.mean_velocity, alpha1, alpha2, gamma)
        # With nothing to measure it by, the position comes to a stop within a few seconds.
        return scale(dt / (1.0 + max(hanging_s, 0.0) ** 4), expected)
