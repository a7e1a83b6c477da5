"""The observer, with what the paper leaves out: gyro bias, a cold start, flight and impacts."""

from math import sqrt

from ..model.kinematics import Kinematics, Posture
from ..model.vectors import (
    GRAVITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    combine,
    cross,
    from_rotation_vector,
    norm,
    scale,
    sub,
    unrotate,
)
from ..settings.parameters import Parameters
from .bias import GyroBias
from .observer import Gains, Observer
from .schedule import COASTING_NOISE, HANGING, HANGING_NOISE, LEGS, Schedule
from .support import Support

LONGEST_FLIGHT_S = 0.8
"""After this long without support, the robot is taken to hang or be carried."""
LONGEST_SLIP_S, SHORTEST_DISPUTE_S = 0.7, 0.05
"""The feet are believed against the IMU after this long: for what may be a slip, and for what cannot."""
IMPACT = 3.0 * GRAVITY
"""The part of an acceleration above this is badly sampled, or clipped."""
WALKING_TILT = 0.1
WELL_SAMPLED_S = 0.03
LEARNING_AGE_S = 1.5
HANGING_SETTLED_S = 4.0
"""The bias is learnt once the first stage has had this long to settle, with support and without."""
LEGS_FOLLOWED_S = 0.25
GAP_MEMORY_S = 1.0
LASTING_GAP = 0.004
FASTEST_PURSUIT = 2.0
"""A gap between the stages that lasts is the gyro's error, not noise. One of `LASTING_GAP` rad raises gamma to 1."""


class Tracker:
    """Runs the observer from one IMU sample to the next. Vectors are in the IMU frame."""

    def __init__(
        self, kinematics: Kinematics, parameters: Parameters, tilt: Vector, gyro: Vector, accel: Vector
    ) -> None:
        self.observer = Observer(tilt)
        self.support = Support(kinematics, parameters)
        # The first guess is as good as the accelerometer bears it out, which a step's own acceleration limits.
        self.schedule = Schedule(WALKING_TILT + norm(add_scaled(tilt, -1.0 / GRAVITY, accel)))
        self.bias = GyroBias(parameters["gyro_bias.limit"])
        self.extended: bool = parameters["gyro_bias.enabled"]
        self.unsupported_s = self.disputed_s = 0.0
        self.glitched_s = 0.0
        """How much longer the feedback may be undoing corrupt samples, which would pass for a bias."""
        self.ever_supported = self.overruled = self._learning = False
        self.measured_velocity: Vector | None = None
        self.mean_velocity = ZERO
        self.surprise = ZERO
        """The trusted innovation, integrated since it was last cleared, in m."""
        self.gains = Gains(0.0, 0.0, 0.0)
        """The gains in force: the configured ones with support, and far lower without."""
        self._least_gamma = self.schedule.gamma
        self._gyro, self._accel = gyro, accel
        self._lasting_gap = self._slipped = ZERO
        self.lead = ZERO
        """How far the legs' displacement is ahead of the steps given out."""

    def skip(self, gyro: Vector, accel: Vector) -> None:
        """Start from this sample after a gap in which anything may have happened."""
        self._gyro, self._accel = gyro, accel
        self.distrust()

    def distrust(self) -> None:
        """Take the state to be as far off as after a gap, and converge again."""
        self.schedule.doubt(1.0, 0.2)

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
        expected = observer.predict(dt, turn, mean_accel)
        if dt > WELL_SAMPLED_S:
            # What went on between two samples this far apart is a guess, as large as the motion at either end.
            guess = 0.5 * dt * min(dt / 0.25, 1.0) ** 2
            push = norm(add_scaled(mean_accel, -GRAVITY, observer.tilt)) + norm(sub(accel, self._accel))
            schedule.doubt(guess * push, guess * max(norm(gyro), norm(self._gyro)))
        if (excess := norm(mean_accel) - IMPACT) > 0.0:
            schedule.doubt(2.0 * excess * dt, 0.0)
        self._gyro, self._accel = gyro, accel

        if before is None or after is None:
            support.trust = 0.0
        else:
            support.measure(dt, turn, before, after, expected, schedule.velocity)
        trust = support.trust
        if not trust:
            return turn, self._coast(dt, expected, gains)

        if self.unsupported_s and not self.ever_supported:  # A drop misleads the guess that the robot hangs.
            schedule.doubt(1.0, 2.0 * norm(sub(observer.intermediate, observer.tilt)))
        self.unsupported_s, self.ever_supported, self.gains = 0.0, True, gains
        self.measured_velocity = scale(1.0 / dt, support.step)
        alpha1, alpha2 = schedule.gains(dt, LEGS + support.slip.timing_noise(dt, support.step), trust)
        if self.extended:
            if alpha2 < trust * gains.alpha2:
                alpha1, alpha2 = max(alpha1, trust * gains.alpha1), trust * gains.alpha2
            observer.correct(dt, self.measured_velocity, alpha1, alpha2, max(gains.gamma, self._least_gamma))
        else:
            observer.correct(dt, self.measured_velocity, *gains)
        self.surprise = add_scaled(self.surprise, trust * dt, observer.innovation)
        ahead = add_scaled(support.step, -dt, expected)
        if trust < 0.5:
            self._dispute(dt, scale(1.0 - trust, ahead))
        elif self.disputed_s:
            self.disputed_s = max(0.0, self.disputed_s - dt)

        # The step is the observer's, which is smooth, and in the long run the legs', which do not drift.
        self.lead = add_scaled(self.lead, trust, ahead)
        catch_up = dt / (LEGS_FOLLOWED_S + dt)
        step = combine(dt, expected, catch_up, self.lead)
        self.lead = scale(1.0 - catch_up, self.lead)
        return turn, step

    def review(self, dt: float, resting: bool) -> Vector:
        """The slow part of the work, for the time dt since it was last done. Returns the mean innovation."""
        observer, age = self.observer, self.schedule.age
        surprise, self.surprise = self.surprise, ZERO
        gap = sub(observer.intermediate, observer.tilt)
        self._lasting_gap = add_scaled(
            self._lasting_gap, dt / (GAP_MEMORY_S + dt), sub(gap, self._lasting_gap)
        )
        pursuit = (norm(cross(self._lasting_gap, observer.tilt)) / LASTING_GAP) ** 2
        # A first stage far from unit length is not worth hurrying after.
        plausible = abs(norm(observer.intermediate) - 1.0) < 0.3
        self._least_gamma = (
            max(self.schedule.gamma, self.bias.gamma, min(pursuit, FASTEST_PURSUIT)) if plausible else 0.0
        )
        if self.unsupported_s:
            self.mean_velocity = scale(5.0 / (5.0 + dt), self.mean_velocity)
        elif age > 0.3:
            change = sub(observer.velocity, self.mean_velocity)
            self.mean_velocity = add_scaled(self.mean_velocity, dt / (1.0 + dt), change)
        self._learning = age > (0.5 if self._learning else 1.0) * LEARNING_AGE_S
        settled = self.unsupported_s > HANGING_SETTLED_S or (self._learning and not self.unsupported_s)
        self.glitched_s = max(self.glitched_s - dt, 0.0)
        if self.extended and settled and not (resting or self.disputed_s or self.glitched_s):
            self.bias.learn_in_motion(
                dt, scale(self.gains.alpha2 / GRAVITY, surprise), observer.tilt, self.gains
            )
        return scale(1.0 / dt, surprise)

    def _dispute(self, dt: float, slipped: Vector) -> None:
        self._slipped = add(self._slipped, slipped) if self.disputed_s else slipped
        self.schedule.drift(dt, COASTING_NOISE)
        self.disputed_s += dt
        impossible = self.support.slip.is_impossible(self.support.shares, self.observer.tilt)
        if self.disputed_s > (SHORTEST_DISPUTE_S if impossible else LONGEST_SLIP_S):
            error = sqrt(max(self.support.slip.squares))
            self.schedule.doubt(error, min(error / (GRAVITY * self.disputed_s), WALKING_TILT))
            self.lead = add(self.lead, self._slipped)
            self.disputed_s, self.overruled = 0.0, True

    def _coast(self, dt: float, expected: Vector, gains: Gains) -> Vector:
        """Go on the IMU alone. That would run away, so after a flight's time the velocity is drawn to its mean."""
        self.measured_velocity = None
        self.unsupported_s += dt
        hanging_s = self.unsupported_s - LONGEST_FLIGHT_S
        if hanging_s > 0.0 or not self.ever_supported:
            self.schedule.drift(dt, HANGING_NOISE)
            self.gains = Gains(*self.schedule.gains(dt, HANGING, 1.0), max(gains.gamma, self._least_gamma))
            self.observer.correct(dt, self.mean_velocity, *self.gains)
            self.surprise = add_scaled(self.surprise, dt, self.observer.innovation)
        else:
            self.schedule.drift(dt, COASTING_NOISE)
            self.schedule.gains(dt, HANGING, 0.0)
            self.observer.correct(dt, expected, 0.0, 0.0, gains.gamma)
        # With nothing to measure it by, the position comes to a stop within a few seconds.
        return scale(dt / (1.0 + max(hanging_s, 0.0) ** 4), expected)
