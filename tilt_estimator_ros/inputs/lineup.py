"""All the input topics, lined up on the IMU's stamps into samples."""

from statistics import median
from typing import Protocol

from ..core.sample import Sample
from ..errors import TiltEstimatorError
from ..model.kinematics import Kinematics
from ..model.vectors import Vector
from ..settings.parameters import Parameters
from .imu import ImuStream
from .joints import JointStream
from .problems import Problems
from .stream import SECOND, Queued, Stream
from .wrenches import WrenchStream
from .yaw import YawStream

GRACE = SECOND
"""How long an input may take to appear before that is said."""
SLOWEST_HZ = 45.0
LARGEST_SKEW = SECOND // 40


class Listener(Protocol):
    """What takes the samples."""

    def on_sample(self, stamp: int, elapsed: float, sample: Sample) -> None:
        """`stamp` is in ns, and `elapsed` in s since the first sample or the last loop."""

    def on_loop(self) -> None:
        """The stamps have started again."""

    def on_break(self) -> None:
        """Samples were lost or false, though their stamps do not show it."""

    def on_glitch(self) -> None:
        """An IMU sample was corrupt, so its neighbours may be too, if less plainly."""

    def robot_moves(self, stamp: int, gyro: Vector) -> bool:
        """Whether the gyro has lately shown motion."""


class Lineup:
    """Gives the listener a sample for each usable IMU message."""

    def __init__(
        self, parameters: Parameters, kinematics: Kinematics, reports: Problems, listener: Listener
    ) -> None:
        self._listener = listener
        self.imu = ImuStream(
            parameters, reports, self._on_imu, self._on_loop, listener.on_break, listener.on_glitch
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

        self._wrenches: list[WrenchStream | None] = [None] * len(feet)
        if parameters["contact.source"] == "wrench":
            self._wrenches = wrenches("topic", mode in ("cop", "measured_force"))
        self._desired = wrenches("desired_topic", True) if mode == "desired_force" else []
        self._yaw = YawStream(parameters, reports) if parameters["yaw.topic"] else None
        self._queued: list[Queued] = [self._joints, *filter(None, self._wrenches + self._desired)]
        self.streams: list[Stream] = [self.imu, *self._queued, *filter(None, [self._yaw])]
        """The IMU comes first."""
        self._refuse_shared_topics()
        self._planned_support = mode == "desired_force"
        self._stale: list[Queued] = []
        self._began: int | None = None
        self._next_complaint = 0
        self.fault = ""
        """Which inputs are missing or stale, in words, if any are."""
        self.complete = True
        """Whether the last sample had all the inputs that are required."""

    def finish(self, estimated: bool) -> None:
        """At the end of a bag, say what has not been said."""
        self.review()
        if not estimated and self._began is not None:
            self._joints.complain(self.imu.stamp, self.imu.received)

    def review(self) -> None:
        """Name the topics that are slow, or whose stamps are skewed."""
        for stream in (self.imu, self._joints, *filter(None, self._wrenches)):
            if stream.period > SECOND / SLOWEST_HZ:
                stream.note(
                    "rate", f"its rate is only {SECOND / stream.period:.0f} Hz; publish at 100 Hz or more"
                )
        for queued in self._queued:
            skew = median(queued.skews)
            if not queued.stale and abs(skew) > LARGEST_SKEW + queued.period:
                queued.note_offset(skew / SECOND, "warning")

    def _on_loop(self) -> None:
        self._listener.on_loop()
        self._began = None
        for stream in self._queued:
            stream.forget()

    def _on_imu(self, stamp: int, received: int, gyro: Vector, accel: Vector) -> None:
        if self._began is None:
            self._began, self._next_complaint = stamp, stamp + GRACE
        joints = self._joints.at(stamp, received)
        if self._joints.stopped_dead() and self._listener.robot_moves(stamp, gyro):
            joints, self._joints.stale = None, True
        wrenches = [stream.at(stamp, received) if stream else None for stream in self._wrenches]
        desired = None
        if self._desired:
            planned = [stream.at(stamp, received) if stream else None for stream in self._desired]
            desired = [wrench[2] if wrench else None for wrench in planned]
        yaw = self._yaw.at(received) if self._yaw else None
        stale = [stream for stream in self._queued if stream.stale]
        if stale or self._stale:
            self._find_fault(stale, stamp, received)
        sample = Sample(
            gyro, accel, joints, wrenches, desired, yaw, self._joints.efforts, self._joints.velocities
        )
        self._listener.on_sample(stamp, (stamp - self._began) / SECOND, sample)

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
        self.complete = not any(each.required for each in stale)
        self.fault = f"no fresh data on {', '.join(stream.topic for stream in faulty)}" if faulty else ""

    def _refuse_shared_topics(self) -> None:
        owners: dict[str, str] = {}
        for stream in self.streams:
            if (owner := owners.setdefault(stream.topic, stream.parameter)) != stream.parameter:
                raise TiltEstimatorError(
                    f"parameters {owner} and {stream.parameter} both name {stream.topic}"
                )
