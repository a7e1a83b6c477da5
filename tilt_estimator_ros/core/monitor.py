"""The work that needs no more than 100 Hz: rest, uncertainty and status."""

from math import exp, sqrt

from .estimate import Estimate, Status
from .heading import Heading
from .kinematics import Kinematics
from .observer import Gains
from .parameters import Parameters
from .rest import Rest
from .tracker import Tracker
from .uncertainty import DRIFT_PER_METRE, GYRO_SCALE_ERROR, Uncertainty
from .vectors import dot, norm, sub

PERIOD_S = 0.0095
SETTLED_AGE_S = 1.0
BRIEF_S = 0.05
"""A flight or a slip shorter than this leaves the estimate good."""
LARGEST_STAGE_GAP = 0.06
LARGEST_RESIDUAL = 0.25
"""Past these, in rad and m/s, the data contradict the estimate."""
CALM_S = 0.5
PLANNER_SIGMA = 0.01


class Monitor:
    """Watches the tracker."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters, tracker: Tracker) -> None:
        self.rest = Rest(kinematics.chain, parameters["gyro_bias.limit"])
        self.uncertainty = Uncertainty(parameters["covariance.tilt_floor"])
        self.sigmas = self.uncertainty.sigmas
        self.status = Status.CONVERGING
        self.reason = "just started"
        self.contradicted_s = 0.0
        """How much longer the estimate counts as contradicted."""
        self._tracker = tracker
        self._start_error = 1.0

    def restart(self) -> None:
        """After a gap in the samples."""
        self.rest.interrupt()
        self._start_error = 1.0

    def review(self, dt: float, estimate: Estimate, heading: Heading, planned: bool, gains: Gains) -> None:
        """Bring `status` and the sigmas up to date. `planned`: a planner's yaw came since the last review."""
        tracker, uncertainty = self._tracker, self.uncertainty
        slip, shares = tracker.support.slip, tracker.support.shares
        velocity = estimate.linear_velocity
        tracker.remember_velocity(dt)
        uncertainty.observe(dt, estimate.gyro, estimate._accel, velocity)
        if tracker.extended:
            self._look_for_rest(estimate, heading)

        gap = sub(estimate.intermediate_tilt, estimate.tilt)
        stage_gap = max(dot(gap, gap) - dot(gap, estimate.tilt) ** 2, 0.0)
        residual = sum([share * square for share, square in zip(shares, slip.squares, strict=True)])
        if not tracker.unsupported_s:
            slip.learn(dt, shares)
            self._start_error *= exp(-dt * _slowest_rate(gains))
        # A tilt that is upside down, or a first stage far from unit length, is no agreement either.
        agreed = (
            stage_gap < LARGEST_STAGE_GAP**2 and 0.7 < dot(estimate.intermediate_tilt, estimate.tilt) < 1.3
        )
        self._judge(dt, agreed and slip.usual < LARGEST_RESIDUAL**2)

        good = self.status is Status.GOOD
        unsettled = (0.0, 0.0) if good else (tracker.schedule.tilt_variance, tracker.schedule.velocity)
        settled = tracker.age > 0.5
        uncertainty.update(dt, stage_gap if settled else 0.0, residual if settled else 0.0, unsettled)
        self.sigmas = uncertainty.sigmas.degraded() if self.contradicted_s else uncertainty.sigmas
        if planned:
            uncertainty.know_heading(PLANNER_SIGMA + abs(heading.owed))
        elif not tracker.resting:
            turning = GYRO_SCALE_ERROR * abs(dot(estimate.gyro, estimate.tilt))
            uncertainty.drift(dt * (tracker.bias.vertical_sigma + turning), 0.0)
        if not tracker.resting:
            blind = (1.0 - tracker.support.trust) * (
                sqrt(tracker.schedule.velocity) + norm(tracker.mean_velocity)
            )
            slant = DRIFT_PER_METRE + 0.5 * uncertainty.sigmas.heading
            uncertainty.drift(0.0, dt * (slant * norm(tracker.mean_velocity) + blind))

    def _look_for_rest(self, estimate: Estimate, heading: Heading) -> None:
        tracker, sigmas = self._tracker, self.uncertainty.sigmas
        if tracker.support.trust < 0.5:
            self.rest.interrupt()
        for block in self.rest.review(estimate._posture.joints, sigmas.gyro, sigmas.accel):
            tracker.bias.learn_at_rest(block.duration, block.gyro)
            if not heading.planned:
                heading.undo(block.turned)
        tracker.resting = self.rest.resting

    def _judge(self, dt: float, consistent: bool) -> None:
        tracker = self._tracker
        settled = tracker.age > SETTLED_AGE_S if tracker.extended else self._start_error < 0.05
        self.contradicted_s = CALM_S if settled and not consistent else max(self.contradicted_s - dt, 0.0)
        if tracker.unsupported_s > BRIEF_S:
            self.status, self.reason = Status.DEGRADED, "no foot is down: going on the IMU alone"
        elif tracker.disputed_s > BRIEF_S:
            self.status, self.reason = Status.DEGRADED, "the feet slip: going on the IMU alone"
        elif self.contradicted_s:
            self.status, self.reason = Status.DEGRADED, "the legs and the IMU disagree"
        elif not settled:
            self.status, self.reason = Status.CONVERGING, "converging"
        else:
            self.status, self.reason = Status.GOOD, "good"


def _slowest_rate(gains: Gains) -> float:
    """The slowest decay in the paper's observer, in 1/s."""
    half = 0.5 * gains.alpha1
    return min(half - sqrt(max(half * half - gains.alpha2, 0.0)), gains.gamma)
