"""The whole path from message bytes to an estimate. The node and the offline commands both run this."""

from collections.abc import Callable
from math import dist, inf
from typing import Final

from .checks.checks import SLICE_S, Checks
from .checks.recorder import Recorder
from .core.estimator import Estimator
from .core.sample import Sample
from .core.snapshot import Snapshot
from .core.status import CONVERGING, DEGRADED, GOOD, HOLD_S
from .core.tuning import LONGEST_STEP_S
from .inputs.lineup import Lineup
from .inputs.problems import Problem, Problems
from .inputs.stream import NEVER, SECOND
from .model.vectors import Vector, norm
from .settings.parameters import Parameters

MOVING: Final = 0.04
LEAD_IN_S: Final = 0.1
RECOVERING: Final = "recovering: "


class Pipeline:
    """Calls `emit` with the stamp in ns and the estimate for each usable IMU sample, and `say` with lines to log."""

    def __init__(
        self,
        urdf: str,
        parameters: Parameters,
        emit: Callable[[int, Snapshot], None],
        say: Callable[[str], None],
    ) -> None:
        self.estimator = Estimator(urdf, parameters)
        self.reports = reports = Problems(say)
        kinematics = self.estimator.kinematics
        self.checks = Checks(parameters, kinematics, reports)
        self.lineup = Lineup(parameters, kinematics, reports, self)
        self.imu, self.streams = self.lineup.imu, self.lineup.streams
        self._emit, self._moved = emit, NEVER
        self._recorder = Recorder(len(parameters["feet"]))
        self._recorded, self._worked = inf, 0.0
        self._torques: object = None
        self._calm, self._cause, self._interrupted = -inf, "", False
        self.snapshot: Snapshot | None = None
        self.fault = ""
        """Why the inputs degrade the estimate, if they do."""

    @property
    def reason(self) -> str:
        """The cause of the last estimate's status, in words."""
        return self.fault or (self.snapshot.reason if self.snapshot else "waiting for the inputs")

    def reset(self) -> None:
        """Start again at the next sample."""
        self.estimator.reset()
        self.checks.forget()
        self.snapshot = None
        self._recorded, self._calm, self._interrupted = inf, -inf, False

    def interrupt(self, reason: str) -> None:
        """The status left `good` between two samples, so the next ones wait out the hysteresis."""
        if self.snapshot is not None:
            self._cause, self._interrupted = reason, True

    def finish(self) -> None:
        """At the end of a bag, use what is left and say what has not been said."""
        self.imu.flush()
        self.checks.finish()
        self.lineup.finish(self.snapshot is not None)

    def problems(self) -> list[Problem]:
        """All that was found so far."""
        return self.reports.all()

    def on_loop(self) -> None:
        """The stamps have started again."""
        self.reset()

    def on_break(self) -> None:
        """Samples were lost or false, though their stamps do not show it."""
        self.estimator.distrust()
        self._recorded = inf

    def on_sample(self, stamp: int, elapsed: float, sample: Sample) -> None:
        """Estimate, judge and emit."""
        self.fault = self.lineup.fault or self.checks.fault
        if sample.joints is None and self.snapshot is None:
            return
        if self.lineup.pose and self.estimator.poses:
            self.lineup.pose.hand_over(stamp, self.imu.received, elapsed, self.estimator.poses)
        snapshot = self.estimator.advance(elapsed, sample)
        if not norm(snapshot.position) + norm(snapshot.imu_velocity) + snapshot.sigmas.tilt < inf:
            self.imu.note("diverged", "the estimate is no longer finite, so it starts again")
            self.reset()
            return
        if self.fault and not (snapshot.status is CONVERGING and elapsed < LEAD_IN_S):
            snapshot.degrade(self.fault)
        self._hold_back(elapsed, snapshot)
        self.snapshot = snapshot
        self._emit(stamp, snapshot)
        if sample.joints is not None and self.lineup.complete:
            self._record(elapsed, sample, snapshot)
        if self.checks.busy and not self._worked <= elapsed < self._worked + 0.975 * SLICE_S:
            self.checks.work(elapsed - self._worked)
            self._worked = elapsed

    def robot_moves(self, stamp: int, gyro: Vector) -> bool:
        """Whether the gyro has shown motion within the last second."""
        if self.snapshot and dist(gyro, self.snapshot.gyro_bias) > MOVING + 5.0 * self.snapshot.sigmas.gyro:
            self._moved = stamp
        return 0 <= stamp - self._moved < SECOND

    def _hold_back(self, elapsed: float, snapshot: Snapshot) -> None:
        """Once it has been degraded, the status is good again only after a hysteresis, so that it cannot flicker."""
        if self._interrupted:
            self._calm, self._interrupted = elapsed + HOLD_S, False
        if snapshot.status is GOOD:
            if elapsed < self._calm:
                snapshot.status, snapshot.reason = DEGRADED, RECOVERING + self._cause
        elif snapshot.status is DEGRADED or (self.snapshot and self.snapshot.status is GOOD):
            self._calm, self._cause = elapsed + HOLD_S, snapshot.reason

    def _record(self, elapsed: float, sample: Sample, snapshot: Snapshot) -> None:
        dt, self._recorded = elapsed - self._recorded, elapsed
        if not 0.0 < dt <= LONGEST_STEP_S:
            self._recorder.restart(sample)
            self.checks.interrupt()
        elif (row := self._recorder.add(dt, sample, snapshot)) is not None:
            self.checks.add(row)
            fault = self.estimator.contacts.fault
            if fault is not self._torques:
                self._torques = fault
                self.checks.torques(Problem(*fault) if fault else None)
