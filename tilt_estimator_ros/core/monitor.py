"""The work that needs no more than 50 Hz: rest, uncertainty and status."""

from collections import deque
from math import exp, sqrt

from ..model.kinematics import Kinematics
from ..model.vectors import ZERO, add_scaled, dot, norm
from ..settings.parameters import Parameters
from .estimate import Estimate, Status
from .heading import Heading
from .observer import Gains
from .rest import Rest, integrated
from .tracker import Tracker
from .uncertainty import DRIFT_PER_METRE, GYRO_SCALE_ERROR, Sample, Uncertainty

PERIOD_S = 0.0195
SETTLED_AGE_S, UNSETTLED_AGE_S = 1.0, 0.4
BRIEF_S = 0.05
"""A flight or a slip shorter than this leaves the estimate good."""
LARGEST_STAGE_GAP = 0.06
LARGEST_RESIDUAL = 0.25
"""Past these, in rad and m/s, the data contradict the estimate."""
CALM_S, OVERRULED_S = 0.5, 1.2
"""How long the estimate stays degraded after that, and after the feet were believed against the IMU."""
BLIND_DRIFT = 0.003
"""How fast the tilt may go wrong with no feet to go by, in rad/s."""
PLANNER_SIGMA = 0.01


class Monitor:
    """Watches the tracker."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters, tracker: Tracker) -> None:
        self.rest = Rest(parameters["gyro_bias.limit"])
        self._pick = kinematics.pick
        self.uncertainty = Uncertainty(parameters["covariance.tilt_floor"])
        self.sigmas = self.uncertainty.sigmas
        self.status = Status.CONVERGING
        self.reason = "just started"
        self.contradicted_s = 0.0
        """How much longer the estimate counts as contradicted."""
        self._tracker = tracker
        self.samples: list[Sample] = []
        """Those since the last review."""
        self.stretch = integrated([])
        """What they came to, at the last review."""
        self._recent: deque[Sample] = deque(maxlen=3)
        self._start_error = 1.0
        self._settled = False

    def restart(self) -> None:
        """After a gap in the samples."""
        self.rest.interrupt()
        self._start_error = 1.0

    def review(self, dt: float, estimate: Estimate, heading: Heading, held: bool, gains: Gains) -> None:
        """Bring `status` and `sigmas` up to date. `held`: the odometry has been kept still meanwhile."""
        tracker, uncertainty = self._tracker, self.uncertainty
        innovation = tracker.review(dt, self.rest.resting)
        self._recent.extend(self.samples[-3:])
        self.stretch, self.samples = integrated(self.samples), []
        uncertainty.observe(self._recent, estimate.linear_velocity)
        if tracker.extended:
            tracker.bias.noise = uncertainty.gyro_density
            self._look_for_rest(estimate, heading, held)
        if not tracker.unsupported_s:
            tracker.support.slip.learn(dt, tracker.support.shares)
            self._start_error *= exp(-dt * _slowest_rate(gains))

        along = dot(estimate.intermediate_tilt, estimate.tilt)
        stage_gap = max(dot(estimate.intermediate_tilt, estimate.intermediate_tilt) - along * along, 0.0)
        # A tilt that is upside down, or a first stage far from unit length, is no agreement either.
        agreed = stage_gap < LARGEST_STAGE_GAP**2 and 0.7 < along < 1.3
        self._judge(dt, agreed and tracker.support.slip.usual < LARGEST_RESIDUAL**2)

        unsettled = (0.0, 0.0)
        if self.status is not Status.GOOD:
            blind_s = min(tracker.unsupported_s + tracker.disputed_s, 3.0)
            tilt = tracker.schedule.tilt_variance + (BLIND_DRIFT * blind_s) ** 2
            unsettled = (
                tilt + (0.0 if tracker.extended else self._start_error**2),
                tracker.schedule.velocity,
            )
        if tracker.schedule.age < UNSETTLED_AGE_S:  # The gaps of a start say nothing of the errors after it.
            stage_gap, innovation = 0.0, ZERO
        noise = uncertainty.from_noise(gains, tracker.bias.observed_s)
        uncertainty.update(dt, stage_gap, innovation, noise, unsettled)
        self.sigmas = uncertainty.sigmas.degraded() if self.contradicted_s else uncertainty.sigmas
        if heading.fresh:
            heading.fresh = False
            uncertainty.know_heading(PLANNER_SIGMA + abs(heading.owed))
        if not self.rest.resting:
            self._add_drift(dt, estimate)

    def _add_drift(self, dt: float, estimate: Estimate) -> None:
        tracker, speed = self._tracker, norm(self._tracker.mean_velocity)
        heading = tracker.bias.vertical_sigma + GYRO_SCALE_ERROR * abs(dot(estimate.gyro, estimate.tilt))
        walking = (DRIFT_PER_METRE + 0.5 * self.sigmas.heading) * speed
        blind = (1.0 - tracker.support.trust) * (sqrt(tracker.schedule.velocity) + 0.2 * speed)
        self.uncertainty.drift(dt * heading, dt * (walking + blind))

    def _look_for_rest(self, estimate: Estimate, heading: Heading, held: bool) -> None:
        if self._tracker.support.trust < 0.5:
            self.rest.interrupt()
        stretch = self.stretch
        turned = (
            0.0
            if held
            else dot(add_scaled(stretch.angle, -stretch.duration, estimate.gyro_bias), estimate.tilt)
        )
        for block in self.rest.review(stretch, turned, self._pick(estimate.posture.joints), self.sigmas):
            self._tracker.bias.learn_at_rest(block.duration, block.gyro)
            if not heading.planned:
                heading.undo(block.turned)

    def _judge(self, dt: float, consistent: bool) -> None:
        tracker = self._tracker
        if tracker.extended:
            self._settled = tracker.schedule.age > (UNSETTLED_AGE_S if self._settled else SETTLED_AGE_S)
        else:
            self._settled = self._start_error < 0.05
        if tracker.overruled:
            self.contradicted_s, tracker.overruled = OVERRULED_S, False
        elif self._settled and not consistent:
            self.contradicted_s = max(self.contradicted_s, CALM_S)
        else:
            self.contradicted_s = max(self.contradicted_s - dt, 0.0)
        if tracker.unsupported_s > BRIEF_S:
            self.status, self.reason = Status.DEGRADED, "no foot is down: going on the IMU alone"
        elif tracker.disputed_s > BRIEF_S:
            self.status, self.reason = Status.DEGRADED, "the feet slip: going on the IMU alone"
        elif self.contradicted_s:
            self.status, self.reason = Status.DEGRADED, "the legs and the IMU disagree"
        elif not self._settled:
            self.status, self.reason = Status.CONVERGING, "converging"
        else:
            self.status, self.reason = Status.GOOD, "good"


def _slowest_rate(gains: Gains) -> float:
    """The slowest decay in the paper's observer, in 1/s."""
    half = 0.5 * gains.alpha1
    return min(half - sqrt(max(half * half - gains.alpha2, 0.0)), gains.gamma)
