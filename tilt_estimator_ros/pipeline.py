"""The whole path from message bytes to an estimate. The node and the offline commands both run this."""

from collections.abc import Callable
from math import dist, isfinite

from .checks.checks import Checks
from .core.estimate import Estimate, Status
from .core.estimator import LONGEST_STEP_S, Estimator
from .core.sample import Sample
from .inputs.lineup import Lineup
from .inputs.problems import Problem, Problems
from .inputs.stream import NEVER, SECOND
from .model.vectors import Vector
from .settings.parameters import Parameters

MOVING = 0.04
LEAD_IN_S = 0.1


class Pipeline:
    """Calls `emit` with the stamp in ns and the estimate for each usable IMU sample, and `say` with lines to log."""

    def __init__(
        self,
        urdf: str,
        parameters: Parameters,
        emit: Callable[[int, Estimate], None],
        say: Callable[[str], None],
    ) -> None:
        self.estimator = Estimator(urdf, parameters)
        self.reports = reports = Problems(say)
        kinematics = self.estimator.kinematics
        self.checks = Checks(parameters, kinematics.mass, reports)
        self.lineup = Lineup(parameters, kinematics, reports, self)
        self.imu, self.streams = self.lineup.imu, self.lineup.streams
        self._emit, self._moved = emit, NEVER
        self.estimate: Estimate | None = None
        self.fault = ""
        """Why the inputs degrade the estimate, if they do."""

    @property
    def reason(self) -> str:
        """The cause of the last estimate's status, in words."""
        return self.fault or (self.estimate.reason if self.estimate else "waiting for the inputs")

    def reset(self) -> None:
        """Start again at the next sample."""
        self.estimator.reset()
        self.checks.forget()
        self.estimate = None

    def finish(self) -> None:
        """At the end of a bag, use what is left and say what has not been said."""
        self.imu.flush()
        self.checks.run()
        self.lineup.finish(self.estimate is not None)

    def problems(self) -> list[Problem]:
        """All that was found so far."""
        return self.reports.all()

    def on_loop(self) -> None:
        """The stamps have started again."""
        self.reset()

    def on_break(self) -> None:
        """Samples were lost or false, though their stamps do not show it."""
        self.estimator.distrust()

    def on_glitch(self) -> None:
        """An IMU sample was corrupt."""
        self.estimator.glitch()

    def on_sample(self, stamp: int, elapsed: float, sample: Sample) -> None:
        """Estimate, judge and emit."""
        self.fault = self.lineup.fault or (self.checks.error.text if self.checks.error else "")
        if sample.joints is None and self.estimate is None:
            return
        estimate = self.estimator.advance(elapsed, sample)
        if not isfinite(sum(estimate.position + estimate.imu_velocity) + estimate.sigmas.tilt):
            self.imu.note("diverged", "the estimate is no longer finite, so it starts again")
            self.reset()
            return
        if self.fault and not (estimate.status is Status.CONVERGING and elapsed < LEAD_IN_S):
            estimate.degrade(self.fault)
        dt = elapsed - self.estimate.time if self.estimate else 0.0
        self.estimate = estimate
        self._emit(stamp, estimate)
        if not 0.0 < dt <= LONGEST_STEP_S or sample.joints is None or not self.lineup.complete:
            return
        if self.checks.add(dt, sample, estimate):
            self.checks.run()
            self.lineup.review()

    def robot_moves(self, stamp: int, gyro: Vector) -> bool:
        """Whether the gyro has shown motion within the last second."""
        if self.estimate and dist(gyro, self.estimate.gyro_bias) > MOVING + 5.0 * self.estimate.sigmas.gyro:
            self._moved = stamp
        return 0 <= stamp - self._moved < SECOND
