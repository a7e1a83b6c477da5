"""One run of the estimator: the contacts and the observer at every sample, and the filter behind them at 50 Hz."""

from math import inf, sqrt
from typing import Final

from ..model.kinematics import Pick, Posture, Postures
from ..model.vectors import (
    GRAVITY,
    IDENTITY,
    ZERO,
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
from .contacts.model import Contacts
from .contacts.support import Support
from .filter.filter import Filter
from .filter.measurements.measurement import Epoch
from .filter.measurements.rest import StandingStart
from .filter.noise import Saturation, SecondDifference, StampJitter
from .filter.preintegration import Preintegration
from .filter.sigmas import Sigmas, Uncertainty
from .ground import Ground
from .motion import Motion
from .odometry import Odometry, body_axis
from .paper.observer import Gains, Observer
from .paper.triad import Yaw
from .pose.correction import Correction
from .pose.tracker import Tracker
from .sample import Sample
from .snapshot import Snapshot
from .status import CONVERGING, GOOD, Health

LONGEST_SETTLING_S: Final = 4.0


class Fusion:
    """Passes values between the parts. The IMU's readings come less their known offsets."""

    def __init__(
        self,
        parameters: Parameters,
        contacts: Contacts,
        pick: Pick,
        posture: Posture,
        sample: Sample,
        tilt: Vector | None,
    ) -> None:
        self._gyro_offset: Vector = parameters["imu.gyro_offset"]
        self._accel_offset: Vector = parameters["imu.accel_offset"]
        gyro, accel = sub(sample.gyro, self._gyro_offset), sub(sample.accel, self._accel_offset)
        # A falling or stumbling robot's accelerometer points anywhere; its legs are the better guess then.
        tilt = tilt or (unit(accel) if abs(norm(accel) - GRAVITY) < 0.3 * GRAVITY else body_axis(posture))
        error = tuning.LEAN + norm(add_scaled(tilt, -1.0 / GRAVITY, accel))
        self._observer, self._filter, self._health = Observer(tilt), Filter(parameters, tilt, error), Health()
        self._odometry, self._ground = (
            Odometry(posture, tilt),
            Ground(parameters["ground"], len(posture.soles)),
        )
        self._uncertainty = Uncertainty(parameters["covariance.tilt_floor"])
        self._drift = Correction(parameters["ground"] == "level")
        self._sigmas = Sigmas(1.0, 1.0, 1.0, 1.0, 0.0, 0.0)
        self._gyro, self._accel = SecondDifference(gyro), SecondDifference(accel)
        self._jitter, self._saturation = StampJitter(), Saturation()
        self._period, self._correction = Preintegration(ZERO, ZERO), ZERO
        self._lean = 0.0
        """The squared distance from the observer's tilt to the filter's."""
        largest_bias = parameters["gyro_bias.limit"] if parameters["gyro_bias.enabled"] else -inf
        self._start = StandingStart(pick(posture.joints), largest_bias)
        self._contacts, self._pick, self._postures, self._elapsed = contacts, pick, Postures(posture), 0.0

    def advance(
        self,
        time: float,
        dt: float,
        sample: Sample,
        posture: Posture | None,
        gains: Gains,
        poses: Tracker | None,
    ) -> Snapshot:
        """Take a sample. `dt` is 0 at the first."""
        gyro, accel = sub(sample.gyro, self._gyro_offset), sub(sample.accel, self._accel_offset)
        period, gap = self._period, dt > tuning.LONGEST_STEP_S
        if gap:
            self._skip(time, dt, gyro, accel)
        self._postures.add(time, posture)

        motion = self._preintegrate(0.0 if gap else dt, gyro, accel)
        support = self._contacts.weigh(sample, posture, motion)
        self._step_observer(motion, support, gains)
        yaw = None if poses and poses.state else sample.yaw  # From its first pose on, the source rules.
        self._move(motion.period if gap else dt, motion, support, yaw, gyro)
        if period.duration >= tuning.PERIOD_S or period.clipped:
            self._update_filter(period, support, poses)
            self._judge(period, support)
            self._odometry.climb_rate = self._level(period.duration, support, posture) if posture else 0.0
            if poses:
                self._integrate(period, poses)

        imu = sub(gyro, period.gyro_bias), sub(accel, period.accel_bias)
        biases = add(self._gyro_offset, period.gyro_bias), add(self._accel_offset, period.accel_bias)
        snapshot = Snapshot(
            time,
            imu,
            biases,
            self._observer,
            self._odometry,
            support,
            self._postures,
            self._health,
            self._sigmas,
        )
        if poses:
            imu_pose, base = (snapshot.imu_position, snapshot.imu_orientation_xyzw), snapshot.position
            if posture:
                poses.history.add(time, imu_pose, base, posture.joints)
            poses.follow(time)
            snapshot.correct(self._drift, self._drift.follow(dt, poses, base), poses.fault)
        return snapshot

    def restart(self, lost_s: float, gyro: Vector) -> None:
        """Samples of this long are lost or false: the state may be far off, and must converge again."""
        rate, speed = max(norm(gyro), norm(self._gyro.last)), norm(self._observer.velocity)
        self._sigmas = self._uncertainty.skip(lost_s, rate, speed, self._sigmas).degraded()
        self._filter.inflate(tuning.SPEED, 2.0 * tuning.LEAN)
        self._health.restart()

    def _skip(self, time: float, dt: float, gyro: Vector, accel: Vector) -> None:
        if self._health.status is GOOD:  # A position that was good is kept.
            self._odometry.settling = False
        self.restart(dt, gyro)
        self._gyro, self._accel = SecondDifference(gyro), SecondDifference(accel)
        self._postures.add(time, None)

    def _preintegrate(self, dt: float, gyro: Vector, accel: Vector) -> Motion:
        observer, period, variances = self._observer, self._period, self._filter.variances
        rate = sub(combine(0.5, gyro, 0.5, self._gyro.last), period.gyro_bias)
        turn = from_rotation_vector(scale(dt, rate))
        earlier = unrotate(turn, sub(self._accel.last, period.accel_bias))
        force = combine(0.5, sub(accel, period.accel_bias), 0.5, earlier)
        velocity, self._correction = observer.predict(dt, turn, force), unrotate(turn, self._correction)
        motion = Motion(dt, rate, force, observer.tilt)
        motion.turn, motion.velocity, motion.carried = turn, velocity, self._filter.handling.carried
        motion.variance, motion.tilt_variance = variances.velocity, variances.tilt + self._lean
        motion.legs_variance = self._filter.legs.noise.density / tuning.PERIOD_S
        if dt:
            motion.jitter = self._jitter.variance(dt) * dot(velocity, velocity)
            period.clipped += dt * self._saturation.of(accel, self._accel.last)
            period.add_imu(motion, self._gyro.of(gyro), self._accel.of(accel))
        motion.period = self._jitter.period
        return motion

    def _step_observer(self, motion: Motion, support: Support, gains: Gains) -> None:
        """The first stage's gains are weighted as y_v is."""
        self._health.follow(motion.dt, support)
        if motion.dt:
            alpha1, alpha2 = support.weight * gains.alpha1, support.weight * gains.alpha2
            gamma = max(gains.gamma, self._filter.feedback.gamma)
            self._observer.correct(motion.dt, support.velocity, alpha1, alpha2, gamma, self._correction)
            self._period.add_velocity(motion, support.velocity, support.weight, support.variance)

    def _move(self, dt: float, motion: Motion, support: Support, yaw: Yaw | None, gyro: Vector) -> None:
        odometry, posture, step = self._odometry, self._postures.last, ZERO
        if motion.dt:
            turn, step = motion.turn, odometry.displacement(motion, support, self._health)
            if self._start.still and self._start.lasts(
                dt, gyro, self._pick(posture.joints), support.agreement
            ):
                turn, step = IDENTITY, ZERO
            odometry.advance(turn, step, support.anchor, self._observer.tilt)
        odometry.steer(dt, posture, yaw)
        odometry.place_base(dt, step, posture)

    def _update_filter(self, period: Preintegration, support: Support, poses: Tracker | None) -> None:
        observer, feedback, posture = self._observer, self._filter.feedback, self._postures.last
        epoch = Epoch(period, support, posture, self._pick(posture.joints))
        epoch.hanging, epoch.rejection = self._health.hanging, self._health.rejection
        epoch.converging = self._health.status is CONVERGING
        epoch.heading_axis, epoch.poses = ZERO if self._start.still else observer.tilt, poses
        self._odometry.heading.undo(self._filter.step(epoch, observer.tilt))
        self._period, self._correction = (
            Preintegration(feedback.gyro_bias, feedback.accel_bias),
            feedback.correction,
        )
        observer.follow(feedback.share, self._filter.kalman.velocity, feedback.apparent)

    def _judge(self, period: Preintegration, support: Support) -> None:
        """The observer's error is the filter's own, and its departure from the filter."""
        observer, filtered, odometry, health = self._observer, self._filter, self._odometry, self._health
        lean = sub(observer.tilt, unit(filtered.feedback.apparent))
        lag, self._lean = sub(observer.velocity, filtered.kalman.velocity), dot(lean, lean)
        tilt = filtered.variances.apparent_tilt + self._lean
        velocity = filtered.variances.velocity + dot(lag, lag) / 4.0
        residual, speed = sqrt(filtered.legs.noise.mean_square), norm(filtered.hanging.mean_velocity)
        health.compare(observer.intermediate, observer.tilt, residual, speed)
        health.contradict(filtered.fault)
        health.judge(period.duration, tilt, velocity, support, norm(observer.velocity))

        self._uncertainty.drift(period, filtered, health.unsupported_s, odometry.heading.heard())
        sigmas = self._uncertainty.sigmas(
            period.duration, filtered, observer, self._postures, self._contacts.scatter.value
        )
        self._sigmas, self._elapsed = (
            sigmas.degraded() if health.trouble else sigmas,
            self._elapsed + period.duration,
        )
        settled = self._elapsed > LONGEST_SETTLING_S or (health.status is GOOD and not filtered.rest.resting)
        if settled and not self._start.still:
            odometry.settling = False

    def _integrate(self, period: Preintegration, poses: Tracker) -> None:
        """Tell the tracker how far the dead reckoning may have drifted, and the sigmas how far it has not."""
        history, drift = poses.history, self._uncertainty
        sound = self._health.status is GOOD and not (self._filter.rest.resting or self._odometry.heading.owed)
        strayed = drift.strayed + period.duration * self._sigmas.velocity
        history.sums = sums = history.sums.after(period, self._observer.tilt, strayed, drift.turned, sound)
        drift.strayed = drift.turned = 0.0
        sums.tilt_variance = self._filter.variances.apparent_tilt + self._lean
        if (news := self._drift.news(poses.state, sums, self._odometry.base_position)) is not None:
            drift.confine(news[0], news[1])
            self._odometry.heading.planned = False

    def _level(self, t: float, support: Support, posture: Posture) -> float:
        """The speed at which the ground asks the odometry to rise."""
        odometry, ground, down = self._odometry, self._ground, support.agreement > 0.5
        height = odometry.placed(support.anchor)[2]
        if odometry.settling:
            ground.floor = height if down else ground.floor
            return 0.0
        if self._health.hanging:
            return ground.climb_rate(min([odometry.placed(sole.place)[2] for sole in posture.soles]), True)
        places, shares = (
            [odometry.placed(foot.place) for foot in support.feet],
            [0.0 if support.others else foot.share * support.agreement for foot in support.feet],
        )
        slack = 0.0 if down and self._health.status is GOOD else 2.0 * t * self._sigmas.velocity
        rate = ground.drift_rate(t, places, shares, slack)
        if down:
            rate += ground.climb_rate(height, False) if support.on_feet else ground.lying_rate(height)
        return rate
