"""The whole path from message bytes to an estimate. The node and the offline commands both run this."""

from collections.abc import Callable
from math import dist, isfinite
from statistics import median

from .checks.checks import Checks
from .core.estimate import Estimate, Status
from .core.estimator import Estimator
from .errors import TiltEstimatorError
from .inputs.imu import ImuStream
from .inputs.joints import JointStream
from .inputs.problems import Problem, Problems
from .inputs.stream import NEVER, SECOND, Queued, Stream
from .inputs.wrenches import WrenchStream
from .inputs.yaw import YawStream
from .model.vectors import Vector
from .settings.parameters import Parameters

__all__ = ["Pipeline", "Problem", "Stream"]

GRACE = SECOND
"""How long an input may take to appear before that is said."""
MOVING = 0.04
SLOWEST_HZ = 45.0
LARGEST_SKEW = SECOND // 40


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
        self.imu = ImuStream(
            parameters,
            reports,
            self._on_sample,
            self._on_loop,
            self.estimator.distrust,
            self.estimator.glitch,
        )
        self._joints = JointStream(parameters, kinematics, reports)
        mode, feet = parameters["anchor.mode"], parameters["feet"]

        def wrenches(suffix: str, required: bool) -> list[WrenchStream | None]:
            names = [f"{foot}.{suffix}" for foot in feet]
            return [
                WrenchStream(parameters, name, required, kinematics.mass, reports)
                if parameters[name]
                else None
                for name in names
            ]

        self._wrenches = wrenches("topic", mode in ("cop", "measured_force"))
        self._desired = wrenches("desired_topic", True) if mode == "desired_force" else []
        self._yaw = YawStream(parameters, reports) if parameters["yaw.topic"] else None
        self._queued: list[Queued] = [self._joints, *filter(None, self._wrenches + self._desired)]
        self.streams: list[Stream] = [self.imu, *self._queued, *filter(None, [self._yaw])]
        """The IMU comes first."""
        self._refuse_shared_topics()
        self._emit, self._planned_support = emit, mode == "desired_force"
        self._stale: list[Queued] = []
        self._began: int | None = None
        self._next_complaint, self._moved = 0, NEVER
        self.estimate: Estimate | None = None
        self.fault = ""
        """Why the inputs degrade the estimate, if they do."""

    @property
    def reason(self) -> str:
        """The cause of the last estimate's status, in words."""
        return self.fault or (self.estimator.reason if self.estimate else "waiting for the inputs")

    def reset(self) -> None:
        """Start again at the next sample."""
        self.estimator.reset()
        self.checks.forget()
        self.estimate = None

    def finish(self) -> None:
        """At the end of a bag, use what is left and say what has not been said."""
        self.imu.flush()
        self._run_checks()
        if self.estimate is None and self._began is not None:
            self._joints.complain(self.imu.stamp, self.imu.received)

    def problems(self) -> list[Problem]:
        """All that was found so far."""
        return self.reports.all()

    def _on_loop(self) -> None:
        self.reset()
        self._began = None
        for stream in self._queued:
            stream.forget()

    def _on_sample(self, stamp: int, received: int, gyro: Vector, accel: Vector) -> None:
        if self._began is None:
            self._began, self._next_complaint = stamp, stamp + GRACE
        joints = self._joints.at(stamp, received)
        if self._joints.stopped_dead() and self._robot_moves(stamp, gyro):
            joints, self._joints.stale = None, True
        wrenches = [stream.at(stamp, received) if stream else None for stream in self._wrenches]
        desired = None
        if self._desired:
            planned = [stream.at(stamp, received) if stream else None for stream in self._desired]
            desired = [wrench[2] if wrench else None for wrench in planned]
        yaw = self._yaw.at(received) if self._yaw else None
        stale = [stream for stream in self._queued if stream.stale]
        if stale or self._stale or self.checks.error or self.fault:
            self._find_fault(stale, stamp, received)
        if joints is None and self.estimate is None:
            return

        estimate = self.estimator.advance(
            (stamp - self._began) / SECOND, gyro, accel, joints, wrenches, desired, yaw
        )
        if not isfinite(sum(estimate.position + estimate.imu_velocity) + estimate.sigmas.tilt):
            self.imu.note("diverged", "the estimate is no longer finite, so it starts again")
            self.reset()
            return
        if self.fault and not (estimate.status is Status.CONVERGING and stamp - self._began < GRACE // 10):
            estimate.degrade()
        self.estimate = estimate
        self._emit(stamp, estimate)
        stretch = self.estimator.latest_stretch()
        if not (stretch and stretch.samples) or joints is None or any(each.required for each in stale):
            return
        if self.checks.add(stretch, estimate):
            self._run_checks()

    def _robot_moves(self, stamp: int, gyro: Vector) -> bool:
        """Whether the gyro has shown motion within the last second."""
        if self.estimate and dist(gyro, self.estimate.gyro_bias) > MOVING + 5.0 * self.estimate.sigmas.gyro:
            self._moved = stamp
        return 0 <= stamp - self._moved < SECOND

    def _find_fault(self, stale: list[Queued], stamp: int, received: int) -> None:
        # With the planner's forces to go by, a force sensor that was never there is no fault.
        faulty = [each for each in stale if each.required or each.count or not self._planned_support]
        for stream in self._stale:
            if stream not in stale:
                stream.recovered()
        newly = any(stream not in self._stale for stream in faulty)
        assert self._began is not None
        if stamp >= self._next_complaint or (newly and stamp - self._began > GRACE):
            self._next_complaint = stamp + GRACE
            for stream in faulty:
                stream.complain(stamp, received)
        self._stale = stale
        if faulty:
            self.fault = f"no fresh data on {', '.join(stream.topic for stream in faulty)}"
        else:
            self.fault = self.checks.error.text if self.checks.error else ""

    def _run_checks(self) -> None:
        self.checks.run()
        for stream in (self.imu, self._joints, *filter(None, self._wrenches)):
            if stream.period > SECOND / SLOWEST_HZ:
                stream.note(
                    "rate", f"its rate is only {SECOND / stream.period:.0f} Hz; publish at 100 Hz or more"
                )
        for queued in self._queued:
            skew = median(queued.skews)
            if not queued.stale and abs(skew) > LARGEST_SKEW + queued.period:
                queued.note_offset(skew / SECOND, "warning")

    def _refuse_shared_topics(self) -> None:
        owners: dict[str, str] = {}
        for stream in self.streams:
            if (owner := owners.setdefault(stream.topic, stream.parameter)) != stream.parameter:
                raise TiltEstimatorError(
                    f"parameters {owner} and {stream.parameter} both name {stream.topic}"
                )
