"""The subscriptions. Only the IMU wakes the node; the other topics are emptied just before each of its samples."""

from collections.abc import Callable
from importlib import import_module
from threading import RLock
from time import time_ns
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions
from rclpy.subscription import Subscription

from ..errors import TiltEstimatorError
from ..inputs.stream import SECOND, Stream
from ..pipeline import Pipeline
from ..settings.makers import LAYOUTS, ros_type
from ..settings.parameters import Parameters, state_topic
from . import private
from .sim_clock import SimClock

CALLBACKS_GET_INFO = hasattr(Subscription, "CallbackType")
DEPTH = 1000
CLOCK_CREEP = 2000
"""How far two computers' clocks may drift apart from one sample to the next, in ns."""
UNNUMBERED = 2**64 - 1
BACKLOG = 400_000
START = 100
"""For this many samples every topic is emptied, to learn what it carries."""
BATCH = 200
"""No more IMU samples than this are handled in one go, so that a flood cannot starve the rest."""


def message_class(name: str) -> Any:
    """The class of a type such as `sensor_msgs/msg/Imu`."""
    package, _, kind = name.split("/")
    return getattr(import_module(f"{package}.msg"), kind)


def require_makers_package(parameters: Parameters) -> None:
    """A subscription needs its type's compiled support, which only the maker's package has."""
    message = parameters["state.message"]
    try:
        if state_topic(parameters):
            message_class(ros_type(message))
    except (ImportError, AttributeError):
        package = message.partition("/")[0]
        raise TiltEstimatorError(
            f"{message} (state.message) needs the package {package}: build it from {LAYOUTS[message].origin} "
            "with colcon, and source that workspace's install/setup.bash"
        ) from None


def create(make: Callable[..., Any], message_type: str, topic: str, *arguments: Any, **options: Any) -> Any:
    """A subscription or a publisher whose QoS can be overridden by parameters."""
    overridable = QoSOverridingOptions.with_default_policies()
    try:
        return make(
            message_class(message_type), topic, *arguments, qos_overriding_options=overridable, **options
        )
    except Exception as error:
        # rclpy has a class of its own for each way in which a name or a QoS can be wrong.
        raise TiltEstimatorError(f"cannot use the topic {topic!r}: {' '.join(str(error).split())}") from None


class Gate(MutuallyExclusiveCallbackGroup):  # type: ignore[misc]
    """A group that executors leave alone while it is closed."""

    def __init__(self, closed: bool) -> None:
        super().__init__()
        self.closed = closed

    def can_execute(self, entity: Any) -> bool:
        """Executors ask this before they wait on an entity."""
        return not self.closed and super().can_execute(entity)


class Intake:
    """Feeds the pipeline, and keeps the latency bounded when the node falls behind."""

    def __init__(
        self,
        node: Any,
        pipeline: Pipeline,
        parameters: Parameters,
        lock: RLock,
        imu_gate: Gate,
        before: Callable[[], None],
    ) -> None:
        self._imu, self._lock, self._before = pipeline.imu, lock, before
        self._max_latency = round(parameters["max_latency"] * SECOND)
        self._by_stamp = parameters["time_source"] == "header"
        by_arrival = not self._by_stamp or state_topic(parameters)
        simulated = by_arrival and node.get_parameter("use_sim_time").value
        self._clock = SimClock().follow(node) if simulated else None
        self.behind = False
        """Whether the sample in hand is too old to publish."""
        self.late = 0
        """IMU samples that waited too long to be published."""
        self.lost: int | None = None
        """Those that never reached the node. None unless the middleware numbers them: Cyclone DDS does not."""
        self.one_publisher = False
        self._behind_since = self._sequence = self._untimed = 0
        self._transit = 2**63
        self.timed = CALLBACKS_GET_INFO
        """Whether every message comes with its time of arrival. Through Humble's executors, the IMU's do not."""

        # Best effort matches publishers of either reliability.
        def subscribe(stream: Stream, callback: Callable[..., None], group: Gate) -> Any:
            qos = QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
            subscription = create(
                node.create_subscription,
                stream.message_type,
                stream.topic,
                callback,
                qos,
                callback_group=group,
                raw=True,
            )
            stream.topic = subscription.topic_name
            return subscription

        direct = private.can_take()
        others = Gate(closed=direct)
        pairs = [(subscribe(each, self._callback(each), others), each) for each in pipeline.streams[1:]]
        self._others = [(private.taker(subscription), each) for subscription, each in pairs if direct]
        self.imu_subscription = subscribe(pipeline.imu, self._callback(pipeline.imu), imu_gate)
        self._take_imu: private.Take = private.taker(self.imu_subscription) if direct else lambda: None

    def work(self, patient: bool = True) -> None:
        """Handle the IMU samples that wait. If `patient`, stop after one that shows no sign of a backlog."""
        for _ in range(BATCH):
            taken = self._take_imu()
            if taken is None or (self._handle_imu(*taken) < BACKLOG and patient):
                return

    def drain(self, stamp: bytes = b"") -> None:
        """Hand over what waits on the other topics.

        Asking an empty queue costs as much as the observer does. So given an IMU message's stamp, a topic is left
        once it has given its message of that instant, and one that is not in use is left for a later full round.
        """
        for take, stream in self._others:
            for _ in range(DEPTH if stream.count or stream.required or not stamp else 0):
                taken = take()
                if taken is None:
                    break
                self._deliver(stream, taken[0], taken[1])
                if stamp and stream.whole and taken[0].startswith(stamp, 4):
                    break

    def _callback(self, stream: Stream) -> Callable[..., None]:
        def with_info(data: bytes, info: dict[str, Any]) -> None:
            with self._lock:
                if stream is self._imu:
                    self._before()
                    self._handle_imu(data, info)
                    self.work(patient=False)
                else:
                    self._deliver(stream, data, info)

        return with_info if CALLBACKS_GET_INFO else lambda data: with_info(data, {})

    def _deliver(self, stream: Stream, data: bytes, info: dict[str, Any]) -> None:
        came = (self.timed and info.get("received_timestamp")) or time_ns()
        if self._clock:
            came = self._clock.at(came, stream.parameter)
        if came is not None:
            stream.receive(data, came)
        elif stream is self._imu:
            self._untimed += 1
            if self._untimed > START:  # A few may come ahead of the first tick.
                stream.note(
                    "no clock",
                    "its messages cannot be timed, since nothing has come on /clock",
                    "use_sim_time: false",
                    "error",
                )

    def _handle_imu(self, data: bytes, info: dict[str, Any]) -> int:
        """Returns how long the sample had waited."""
        sequence = info.get("publication_sequence_number") or 0
        if self.lost is None:
            self.lost = 0 if 0 < sequence < UNNUMBERED else None
        elif sequence > self._sequence + 1 > 1 and self.one_publisher:
            self.lost += sequence - self._sequence - 1
            self._imu.note("lost", f"{self.lost} messages were lost on the way, or overflowed the queue")
        self._sequence = sequence
        self.drain(data[4:12] if self._imu.count > START and self._by_stamp else b"")
        now = time_ns()
        waited = self._waited(info, now)
        if 2 * waited < self._max_latency:
            self.behind, self._behind_since = False, 0
        elif not self._keeps_up(waited, now):
            return waited
        self._deliver(self._imu, data, info)
        return waited

    def _waited(self, info: dict[str, Any], now: int) -> int:
        """How much longer than the quickest one a sample took from its publisher, whose clock may differ."""
        sent = info.get("source_timestamp")
        if not sent:
            return 0
        came = info.get("received_timestamp") or now
        # A sample that stays late although it is taken on arrival shows that a clock has been set.
        reset = self._behind_since and now - self._behind_since > self._max_latency > 2 * (now - came)
        self._transit = came - sent if reset else min(came - sent, self._transit + CLOCK_CREEP)
        return int(now - sent - self._transit)

    def _keeps_up(self, waited: int, now: int) -> bool:
        """A backlog is first worked off without publishing. If that takes too long, the rest is skipped."""
        self.behind = waited > self._max_latency
        if self.behind and not self._behind_since:
            self._behind_since = now
        skip = bool(self._behind_since) and 2 * (now - self._behind_since) > self._max_latency
        if self.behind or skip:
            self.late += 1
            text = (
                f"the node is overloaded: {self.late} samples waited too long to be published (max_latency)"
            )
            self._imu.note("overload", text, "lower rates.*, or give the node a core of its own")
        return not skip
