"""All the input topics, lined up on the IMU's stamps into samples."""

from statistics import median
from typing import Final, Protocol

from ..core.contacts.wrench import Wrench
from ..core.sample import Sample
from ..errors import TiltEstimatorError
from ..model.kinematics import Kinematics
from ..model.vectors import GRAVITY, Vector
from ..settings.parameters import Parameters, pose_topic, state_topic
from .imu import ImuListener, ImuStream
from .joints import JointStream
from .pose import PoseStream
from .problems import Problems
from .state import StateStream
from .stream import Queued, Stream
from .timing import SECOND
from .wrenches import WrenchStream
from .yaw import YawStream

GRACE: Final = SECOND
"""How long an input may take to appear before that is said."""
LARGEST_SKEW: Final = SECOND // 40


class Listener(Protocol):
    """What takes the samples."""

    def on_sample(self, stamp: int, elapsed: float, sample: Sample) -> None:
        """`stamp` is in ns, and `elapsed` in s since the first sample or the last loop."""

    def on_loop(self) -> None:
        """The stamps have started again."""

    def on_break(self) -> None:
        """Samples were lost or false, though their stamps do not show it."""

    def robot_moves(self, stamp: int, gyro: Vector) -> bool:
        """Whether the gyro has lately shown motion."""


class Lineup(ImuListener):
    """Gives the listener a sample for each usable IMU message."""

    def __init__(
        self, parameters: Parameters, kinematics: Kinematics, reports: Problems, listener: Listener
    ) -> None:
        self._listener, self._kinematics = listener, kinematics
        self._joints = JointStream(parameters, kinematics, reports)
        state = StateStream(parameters, reports, self, self._joints) if state_topic(parameters) else None
        self._envelope = state.envelope if state else None
        """A maker's clock paces the estimate, but means nothing to others: they get stamps on the arrivals' clock."""
        self.imu: ImuStream = state or ImuStream(parameters, reports, self)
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
        self.pose = PoseStream(parameters, kinematics, reports) if pose_topic(parameters) else None
        self._switches = [(foot, each) for foot, each in enumerate(self._wrenches) if each and each.is_switch]
        self._least_share: float = 2.0 * parameters["contact.on_ratio"]
        self._queued: list[Queued] = [self._joints, *filter(None, self._wrenches + self._desired)]
        topics = self._queued[1:] if self._envelope else self._queued
        self.streams: list[Stream] = [self.imu, *topics, *filter(None, [self._yaw, self.pose])]
        """One for each topic. That of the IMU comes first."""
        self._refuse_shared_topics()
        self._planned_support: bool = mode == "desired_force"
        self._stale: list[Queued] = []
        self._began: int | None = None
        self._next_complaint = self._next_review = 0
        self.fault = self._missing = ""
        """Which inputs are missing, stale or in doubt, in words, if any are."""
        self.complete = True
        """Whether the last sample had all the inputs that are required."""

    def finish(self, estimated: bool) -> None:
        """At the end of a bag, say what has not been said."""
        self.review()
        if not estimated and self._began is not None:
            self._joints.complain(self.imu.received)

    def review(self) -> None:
        """Name the topics that are slow, or whose stamps are skewed."""
        for stream in self.streams:
            if stream is not self._yaw and stream is not self.pose and stream not in self._desired:
                stream.review()
        for queued in self._queued:
            if queued.intermittent and not queued.count and self.imu.stamp - self.imu.first_stamp > 5 * GRACE:
                queued.note(
                    "unheard", f"no message has come, so the foot counts as lifted; check {queued.parameter}"
                )
            skew = median(queued.skews)
            if not queued.stale and abs(skew) > LARGEST_SKEW + queued.period:
                queued.note_offset(skew / SECOND, "warning")

    def on_break(self) -> None:
        """IMU samples were lost or false."""
        self._listener.on_break()

    def on_loop(self) -> None:
        """The IMU's stamps have started again."""
        self._listener.on_loop()
        if self._envelope:
            self._envelope.forget()
        self._began = None
        for stream in self._queued:
            stream.forget()

    def on_imu(self, time: int, received: int, gyro: Vector, accel: Vector) -> None:
        """Make a sample. `time` is on the IMU's own clock."""
        if self._began is None:
            self._began = time
            self._next_complaint = self._next_review = time + GRACE
        stamp = self._envelope.lay(time, received) if self._envelope else time
        joints = self._joints.at(time, received)
        if self._joints.stopped_dead() and self._listener.robot_moves(stamp, gyro):
            joints, self._joints.stale = None, True
        wrenches = [stream.at(stamp, received) if stream else None for stream in self._wrenches]
        if self._switches:
            self._share_weight(wrenches)
        desired = None
        if self._desired:
            planned = [stream.at(stamp, received) if stream else None for stream in self._desired]
            desired = [wrench[2] if wrench else None for wrench in planned]
        yaw = self._yaw.at(received) if self._yaw else None
        stale = [stream for stream in self._queued if stream.stale]
        if stale or self._stale:
            self._find_fault(stale, time, received)
        self.fault = self.imu.fault or self._missing
        sample = Sample(
            gyro, accel, joints, wrenches, desired, yaw, self._joints.efforts, self._joints.velocities
        )
        self._listener.on_sample(stamp, (time - self._began) / SECOND, sample)
        if time >= self._next_review:
            self._next_review = time + GRACE
            self.review()

    def _share_weight(self, wrenches: list[Wrench | None]) -> None:
        """A switch tells no force, so the feet whose switches are closed carry equal shares."""
        closed = [(foot, each) for foot, each in self._switches if (wrench := wrenches[foot]) and wrench[2]]
        for foot, switch in closed:
            load = max(1.0 / len(closed), self._least_share) * self._kinematics.mass * GRAVITY
            wrenches[foot] = switch.reading(load, self._kinematics.sensors[foot])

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
                stream.complain(received)
        self._stale = stale
        self.complete = not any(each.required for each in stale)
        self._missing = f"no fresh data on {', '.join(stream.topic for stream in faulty)}" if faulty else ""

    def _refuse_shared_topics(self) -> None:
        owners: dict[str, str] = {}
        for stream in self.streams:
            if (owner := owners.setdefault(stream.topic, stream.parameter)) != stream.parameter:
                raise TiltEstimatorError(
                    f"parameters {owner} and {stream.parameter} both name {stream.topic}"
                )
