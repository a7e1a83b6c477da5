"""One run of the estimator: the observer at every sample, and the filter behind it at 50 Hz."""

from math import inf
from typing import Final

from ..model.kinematics import Pick, Posture, Postures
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
    unit,
    unrotate,
)
from ..settings.parameters import Parameters
from . import tuning
from .drop import Drop
from .feet import Feet, Motion, Stance
from .guide import Guide
from .health import GOOD, Health
from .legs import BRIEF_S, SMOOTHING_S, Legs
from .noise import Beat, Bend
from .observer import Gains, Observer
from .odometry import Odometry, body_axis
from .period import Period
from .rest import Rest, StandingStart
from .sample import Sample
from .sigmas import Sigmas, Uncertainty
from .snapshot import Snapshot

PERIOD_S: Final = 0.0195
LONGEST_STEP_S: Final = 0.25
"""A longer gap between two samples is not integrated across."""
LONGEST_SETTLING_S: Final = 4.0


class Fusion:
    """Passes values between the parts. The IMU's readings come less their known offsets."""

    def __init__(
        self,
        parameters: Parameters,
        feet: Feet,
        pick: Pick,
        posture: Posture,
        sample: Sample,
        tilt: Vector | None,
    ) -> None:
        self._gyro_offset: Vector = parameters["imu.gyro_offset"]
        self._accel_offset: Vector = parameters["imu.accel_offset"]
        self._guided: bool = parameters["gyro_bias.enabled"]
        gyro, accel = sub(sample.gyro, self._gyro_offset), sub(sample.accel, self._accel_offset)
        # A falling or stumbling robot's accelerometer points anywhere; its legs are the better guess then.
        tilt = tilt or (unit(accel) if abs(norm(accel) - GRAVITY) < 0.3 * GRAVITY else body_axis(posture))
        error = tuning.LEAN + norm(add_scaled(tilt, -1.0 / GRAVITY, accel))
        self._observer, self._guide, self._health = Observer(tilt), Guide(parameters, tilt, error), Health()
        self._odometry = Odometry(posture, tilt, parameters["ground"] == "level")
        self._uncertainty = Uncertainty(parameters["covariance.tilt_floor"])
        self._sigmas, self._legs = Sigmas(1.0, 1.0, 1.0, 1.0, 0.0, 0.0), Legs(posture)
        self._gyro, self._accel, self._beat = Bend(gyro), Bend(accel), Beat()
        self._period, self._rest, self._pull = Period(ZERO, ZERO), Rest(), ZERO
        self._drop = None if self._guided else Drop(error)
        self._standing = StandingStart(
            pick(posture.joints), parameters["gyro_bias.limit"] if self._guided else -inf
        )
        self._feet, self._pick, self._postures, self._elapsed = feet, pick, Postures(posture), 0.0

    def distrust(self) -> None:
        """Take the state to be as far off as after a gap, and converge again."""
        self._guide.doubt(tuning.SPEED, 2.0 * tuning.LEAN)
        self._health.restart()
        self._rest, self._sigmas = Rest(), self._sigmas.degraded()

    def advance(
        self, time: float, dt: float, sample: Sample, posture: Posture | None, gains: Gains
    ) -> Snapshot:
        """Take a sample. `dt` is 0 at the first."""
        observer, odometry, legs, period = self._observer, self._odometry, self._legs, self._period
        gyro, accel = sub(sample.gyro, self._gyro_offset), sub(sample.accel, self._accel_offset)
        rate, force = sub(gyro, period.gyro_bias), sub(accel, period.accel_bias)
        motion = Motion(rate, force, observer.tilt, observer.velocity, self._sigmas.velocity)
        stance = self._feet.stance(dt if dt <= LONGEST_STEP_S else 0.0, sample, posture, motion)
        step, measured, postures, health = ZERO, False, self._postures, self._health
        if 0.0 < dt <= LONGEST_STEP_S:
            turn = self._integrate(dt, gyro, accel, posture, stance, gains)
            step, measured = legs.displacement(dt), legs.trust > 0.0
            if self._standing.still and self._standing.lasts(
                dt, gyro, self._pick(postures.last.joints), legs.trust
            ):
                turn, step = IDENTITY, ZERO
            odometry.advance(turn, step, legs.anchor, observer.tilt)
        else:
            legs.place(posture, stance)
        if dt > LONGEST_STEP_S:
            if health.status is GOOD:  # A position that was good is kept.
                odometry.settling = False
            self._gyro, self._accel, dt = Bend(gyro), Bend(accel), 0.001
            postures.add(time, None)
            self.distrust()
        postures.add(time, posture)
        odometry.steer(dt, postures.last, sample.yaw)
        odometry.place_base(dt, step, postures.last)
        if self._drop and not legs.landed:
            self._drop.review(time, dt, observer.intermediate, PERIOD_S)
        health.contradict(stance.trouble, BRIEF_S)
        if period.duration >= PERIOD_S:
            self._review(period, posture)
        biases = add(self._gyro_offset, period.gyro_bias), add(self._accel_offset, period.accel_bias)
        return Snapshot(
            time,
            (rate, force),
            biases,
            measured,
            observer,
            odometry,
            legs,
            stance,
            postures,
            health,
            self._sigmas,
        )

    def _integrate(
        self, dt: float, gyro: Vector, accel: Vector, posture: Posture | None, stance: Stance, gains: Gains
    ) -> Quaternion:
        """One step of the observer. Returns how the IMU turned."""
        observer, guide, legs, period = self._observer, self._guide, self._legs, self._period
        turn = from_rotation_vector(
            scale(dt, sub(combine(0.5, gyro, 0.5, self._gyro.last), period.gyro_bias))
        )
        earlier = unrotate(turn, sub(self._accel.last, period.accel_bias))
        force = combine(0.5, sub(accel, period.accel_bias), 0.5, earlier)
        expected, self._pull = observer.predict(dt, turn, force), unrotate(turn, self._pull)
        uneven = self._beat.error(dt, SMOOTHING_S)
        doubt = stance.doubt * stance.doubt + dot(expected, expected) * (uneven * uneven)
        landed, tolerance = legs.landed, guide.tolerance(doubt) if self._guided else inf
        legs.follow(dt, turn, posture, stance, expected, tolerance)
        period.add_imu(dt, turn, force, (self._gyro.of(gyro), self._accel.of(accel)))
        period.add_legs(dt, scale(dt, legs.velocity), legs.trust, doubt)
        if self._drop and not legs.landed:
            gains = self._drop.gains(dt, gains.gamma)
            observer.correct(dt, ZERO, gains.alpha1, gains.alpha2, gains.gamma)
        else:
            alpha1, alpha2 = legs.trust * gains.alpha1, legs.trust * gains.alpha2
            observer.correct(dt, legs.velocity, alpha1, alpha2, max(gains.gamma, guide.gamma), self._pull)
        if legs.landed and not landed:  # A drop shortens u, and had misled the guess that the robot hangs.
            guide.doubt(tuning.SPEED, tuning.OUTLIER * abs(norm(guide.felt) - 1.0))
        if legs.disputed_s and (error := legs.overrule(observer.tilt)):
            guide.believe_feet(error)
        return turn

    def _review(self, period: Period, posture: Posture | None) -> None:
        """One step of the filter, and all that follows from it."""
        observer, guide, odometry, legs = self._observer, self._guide, self._odometry, self._legs
        t, health, postures, standing = period.duration, self._health, self._postures, self._standing.still
        self._rest = rest = self._rest if legs.trust > 0.5 else Rest()
        joints, axis = self._pick(postures.last.joints), ZERO if standing else observer.tilt
        odometry.heading.undo(guide.review(period, legs, rest.take(period, joints, axis, guide.imu_noise)))
        self._period, self._pull = Period(guide.gyro_bias, guide.accel_bias), guide.pull
        if self._drop and not legs.landed:
            self._pull = ZERO
        else:
            observer.follow(guide.share, guide.filter.velocity, guide.felt)

        health.compare(observer.intermediate, observer.tilt, guide.scatter.value, legs.overruled_s > 0.0)
        health.contradict(guide.fault)
        gap = sub(observer.tilt, unit(guide.felt))
        health.judge(t, guide.spread.felt_tilt + dot(gap, gap), legs.unsupported_s, legs.disputed_s)
        self._uncertainty.drift(period, guide, rest.resting, odometry.heading.heard())
        base = postures.last.base[0]
        by_joints = scale(postures.per_second, sub(base, postures.earlier.base[0]))
        sigmas = self._uncertainty.sigmas(t, guide, observer, base, by_joints)
        self._sigmas, self._elapsed = sigmas.degraded() if health.trouble else sigmas, self._elapsed + t
        odometry.keep_to_floor(posture, legs.anchor if legs.trust > 0.5 else None, legs.hanging)
        if not standing and (
            self._elapsed > LONGEST_SETTLING_S or (health.status is GOOD and not rest.resting)
        ):
            odometry.settling = False
