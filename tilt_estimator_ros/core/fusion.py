"""One run of the estimator: the observer at every sample, and the filter behind it at 50 Hz."""

from collections import deque
from math import inf, sqrt
from typing import Final

from ..model.kinematics import Kinematics, Posture
from ..model.vectors import (
    GRAVITY,
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    combine,
    dot,
    from_rotation_vector,
    norm,
    scale,
    sub,
    to_rotation_vector,
    unit,
    unrotate,
)
from ..settings.parameters import Parameters
from . import tuning
from .drop import Drop
from .estimate import Estimate, Status
from .feet import Feet, Motion, Stance
from .guide import Guide
from .health import CALM_S, DISAGREE, Health
from .legs import BRIEF_S, SMOOTHING_S, Legs
from .noise import Beat, Bend
from .observer import Gains, Observer
from .odometry import Odometry, body_axis
from .period import Period
from .rest import Block, Rest, StandingStart
from .sample import Sample
from .sigmas import Sigmas, Uncertainty

PERIOD_S: Final = 0.0195
LONGEST_STEP_S: Final = 0.25
"""A longer gap between two samples is not integrated across."""
RATE_SPAN_S: Final = 0.0039
"""The joints' part of a velocity is a difference over at least this long."""
LONGEST_SETTLING_S: Final = 4.0


class Fusion:
    """Passes values between the parts. Within it the IMU's readings are less their known offsets."""

    def __init__(
        self,
        kinematics: Kinematics,
        parameters: Parameters,
        feet: Feet,
        time: float,
        sample: Sample,
        posture: Posture,
        tilt: Vector | None,
    ) -> None:
        self._gyro_offset: Vector = parameters["imu.gyro_offset"]
        self._accel_offset: Vector = parameters["imu.accel_offset"]
        self._guided: bool = parameters["gyro_bias.enabled"]
        gyro, accel = sub(sample.gyro, self._gyro_offset), sub(sample.accel, self._accel_offset)
        # A falling or stumbling robot's accelerometer points anywhere; its legs are the better guess then.
        tilt = tilt or (unit(accel) if abs(norm(accel) - GRAVITY) < 0.3 * GRAVITY else body_axis(posture))
        error = tuning.LEAN + norm(add_scaled(tilt, -1.0 / GRAVITY, accel))
        self._observer, self._guide, self.health = Observer(tilt), Guide(parameters, tilt, error), Health()
        self._odometry = Odometry(posture, tilt, parameters["ground"] == "level")
        self._uncertainty, self._sigmas = (
            Uncertainty(parameters["covariance.tilt_floor"]),
            Sigmas(1.0, 1.0, 0.0, 0.0, 0.0, 0.0),
        )
        self._feet, self._pick = feet, kinematics.pick
        self._gyro, self._accel, self._beat = Bend(gyro), Bend(accel), Beat()
        self._period, self._rest, self._pull = Period(), Rest(), ZERO
        self._drop = None if self._guided else Drop(error)
        self._standing = (
            StandingStart(self._pick(posture.joints), parameters["gyro_bias.limit"]) if self._guided else None
        )
        self._legs: Legs | None = None
        self._postures: deque[tuple[float, Posture]] = deque(maxlen=64)
        self._before: Posture | None = None
        self._shown = posture
        """The posture at the last sample, if it was known; and the last that was."""
        self.time = self._began = time

    def distrust(self) -> None:
        """Take the state to be as far off as after a gap, and converge again."""
        self._guide.doubt(tuning.SPEED, 2.0 * tuning.LEAN)
        self.health.restart()
        self._rest, self._sigmas = Rest(), self._sigmas.degraded()

    def advance(self, time: float, sample: Sample, posture: Posture | None, gains: Gains) -> Estimate:
        """Take a sample."""
        dt, self.time = time - self.time, time
        observer, guide, odometry, health = self._observer, self._guide, self._odometry, self.health
        gyro, accel = sub(sample.gyro, self._gyro_offset), sub(sample.accel, self._accel_offset)
        gyro_bias, accel_bias = guide.gyro_bias, guide.accel_bias
        rate, force = sub(gyro, gyro_bias), sub(accel, accel_bias)
        motion = Motion(rate, force, observer.tilt, observer.velocity, self._sigmas.velocity)
        stance = self._feet.stance(dt if dt <= LONGEST_STEP_S else 0.0, sample, posture, motion)
        self._legs = legs = self._legs or Legs(self._shown, stance)
        step, measured = ZERO, None
        if 0.0 < dt <= LONGEST_STEP_S:
            turn, step = self._integrate(dt, gyro, accel, posture, stance, legs, gains)
            measured = scale(1.0 / dt, legs.step) if legs.trust else None
            if (
                self._standing
                and posture
                and legs.trust > 0.5
                and self._standing.lasts(dt, gyro, self._pick(posture.joints))
            ):
                turn, step = IDENTITY, ZERO
            else:
                self._standing = None
            odometry.advance(turn, step, legs.anchor, observer.tilt)
        elif dt:
            odometry.settling &= health.status is not Status.GOOD  # A position that was good is kept.
            self._gyro, self._accel, dt = Bend(gyro), Bend(accel), 0.001
            self._postures.clear()
            self.distrust()
        self._before, self._shown = posture, posture or self._shown
        odometry.steer(dt, self._shown, sample.yaw)
        odometry.place_base(dt, step, self._shown)
        earlier, per_second = self._earlier_posture(time, posture)
        if stance.trouble:
            health.contradict(stance.trouble, BRIEF_S)
        if self._period.duration >= PERIOD_S:
            self._review(legs, scale(per_second, sub(self._shown.base[0], earlier.base[0])))
        # fmt: off
        return Estimate(
            time, health.status, observer.tilt, observer.intermediate, observer.velocity, measured, rate,
            add(self._gyro_offset, gyro_bias), odometry.orientation, odometry.base_position, stance.readings,
            stance.shares, force, odometry.position, legs.anchor, self._sigmas, self._shown, earlier, per_second,
            health.reason, add(self._accel_offset, accel_bias),
        )
        # fmt: on

    def _integrate(
        self,
        dt: float,
        gyro: Vector,
        accel: Vector,
        posture: Posture | None,
        stance: Stance,
        legs: Legs,
        gains: Gains,
    ) -> tuple[Quaternion, Vector]:
        """One step of the observer. Returns how the IMU turned and how far it moved."""
        observer, guide, landed = self._observer, self._guide, legs.landed
        turn = from_rotation_vector(
            add_scaled(combine(0.5 * dt, gyro, 0.5 * dt, self._gyro.last), -dt, guide.gyro_bias)
        )
        force = combine(
            0.5, sub(accel, guide.accel_bias), 0.5, unrotate(turn, sub(self._accel.last, guide.accel_bias))
        )
        expected, self._pull = observer.predict(dt, turn, force), unrotate(turn, self._pull)
        doubt = stance.doubt**2 + dot(expected, expected) * self._beat.error(dt, SMOOTHING_S) ** 2
        tolerance = guide.tolerance + tuning.OUTLIER**2 * doubt if self._guided else inf
        legs.follow(dt, turn, self._before, posture, stance, expected, tolerance)
        self._period.add_noise(dt, self._gyro.of(gyro), self._accel.of(accel))
        self._period.add(dt, turn, force, legs.step, legs.trust, doubt)

        if self._drop and not legs.landed:
            observer.correct(dt, ZERO, *self._drop.gains(dt, gains.gamma))
        elif self._guided:
            trust, gamma = legs.trust, max(gains.gamma, guide.forgetting)
            observer.correct(
                dt, scale(1.0 / dt, legs.step), trust * gains.alpha1, trust * gains.alpha2, gamma, self._pull
            )
        else:
            down = 1.0 if legs.trust else 0.0
            observer.correct(
                dt,
                scale(1.0 / dt, legs.step),
                down * gains.alpha1,
                down * gains.alpha2,
                gains.gamma,
                self._pull,
            )
        if legs.landed and not landed:
            guide.land()
        if legs.disputed_s and (error := legs.overrule(observer.tilt)):
            guide.doubt(error, tuning.LEAN)
            self.health.contradict(DISAGREE, 2.4 * CALM_S)
        return turn, legs.displacement(dt, expected)

    def _review(self, legs: Legs, by_joints: Vector) -> None:
        """One step of the filter, and all that follows from it."""
        period, self._period = self._period, Period()
        observer, guide, odometry, health, t = (
            self._observer,
            self._guide,
            self._odometry,
            self.health,
            period.duration,
        )
        learn = health.trustworthy and legs.disputed_s < BRIEF_S
        drift = guide.review(
            period,
            legs.anchor,
            legs.hanging,
            learn,
            self._rests(period, legs.trust),
            legs.scatter if legs.trust else None,
        )
        if self._guided and drift:
            odometry.heading.undo(drift)
        self._pull = ZERO
        if self._drop and not legs.landed:
            self._drop.review(observer.intermediate)
        elif self._guided or legs.hanging:
            observer.follow(1.0 if legs.hanging else guide.learnt, guide.filter.velocity, guide.felt_vertical)
            share = max(guide.learnt, t / tuning.STEP_S if legs.hanging else 0.0)
            self._pull = scale(share / (t * max(1.0 - share, 0.01)), guide.felt_vertical)

        health.compare(observer.intermediate, observer.tilt, guide.scatter.value)
        if guide.fault:
            health.contradict(guide.fault)
        gap = sub(observer.tilt, unit(guide.felt_vertical))
        health.judge(t, guide.spread.felt_tilt + dot(gap, gap), legs.unsupported_s, legs.disputed_s)
        self._renew_sigmas(period, legs.trust, by_joints)
        odometry.keep_to_floor(self._before, legs.anchor if legs.trust > 0.5 else None, legs.hanging)
        if odometry.settling and not self._standing:
            unsure = health.status is not Status.GOOD or self._rest.resting
            odometry.settling = unsure and self.time - self._began < LONGEST_SETTLING_S

    def _rests(self, period: Period, trust: float) -> list[Block]:
        if trust < 0.5:
            self._rest = Rest()
            return []
        guide, t, angle = self._guide, period.duration, to_rotation_vector(period.turn)
        gyro, accel = (
            add_scaled(guide.gyro_bias, 1.0 / t, angle),
            add_scaled(guide.accel_bias, 1.0 / t, period.gained),
        )
        turned = 0.0 if self._standing else dot(angle, self._observer.tilt)
        part = Block(t, period.samples, gyro, accel, list(self._pick(self._shown.joints)), turned)
        return self._rest.take(part, guide.imu_noise.gyro.value, guide.imu_noise.accel.value)

    def _renew_sigmas(self, period: Period, trust: float, by_joints: Vector) -> None:
        guide, observer, uncertainty, t = self._guide, self._observer, self._uncertainty, period.duration
        heading, speed = t * guide.heading_doubt, norm(guide.mean_velocity)
        if not (self._rest.resting and self._guided):
            unused = abs(dot(sub(guide.filter.gyro_bias, guide.gyro_bias), observer.tilt))
            heading += t * (sqrt(guide.spread.vertical_gyro) + unused)
            heading += tuning.SCALE_ERROR * abs(dot(to_rotation_vector(period.turn), observer.tilt))
        uncertainty.drift(heading, t * (1.0 - trust) * (sqrt(guide.spread.velocity) + 0.2 * speed), t * speed)
        if self._odometry.heading.heard():
            uncertainty.know_heading(self._odometry.heading.owed)
        sigmas = uncertainty.sigmas(
            t, guide, observer.velocity, observer.tilt, self._shown.base[0], by_joints
        )
        self._sigmas = sigmas.degraded() if self.health.trouble else sigmas

    def _earlier_posture(self, time: float, posture: Posture | None) -> tuple[Posture, float]:
        """A posture to take differences from, and one over its age."""
        postures = self._postures
        if posture is None:
            postures.clear()
            return self._shown, 0.0
        postures.append((time, posture))
        while len(postures) > 2 and time - postures[1][0] >= RATE_SPAN_S:
            postures.popleft()
        then, earlier = postures[0]
        return earlier, 1.0 / max(time - then, 1e-4)
