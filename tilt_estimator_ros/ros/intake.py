"""The subscriptions."""

from collections.abc import Callable
from importlib import import_module
from threading import RLock
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions
from rclpy.subscription import Subscription
from rclpy.utilities import get_rmw_implementation_identifier

from ..errors import TiltEstimatorError
from ..inputs.stream import Stream
from ..settings.makers import LAYOUTS, ros_type
from ..settings.parameters import Parameters, state_topic
from . import private
from .feeder import DEPTH, Feeder, Info

CALLBACKS_GET_INFO = hasattr(Subscription, "CallbackType")


def arrivals_are_timed() -> bool:
    """Cyclone DDS gives the time of the take instead, by which the IMU's message would always be the first to come."""
    return "cyclonedds" not in get_rmw_implementation_identifier()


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


def subscribe(node: Any, streams: list[Stream], feeder: Feeder, lock: RLock, imu_gate: Gate) -> Any:
    """Lead each stream's topic to the feeder. Returns the subscription of the first, which is the IMU's."""
    direct = private.can_take()
    others = Gate(closed=direct)
    feeder.timed = CALLBACKS_GET_INFO and arrivals_are_timed()  # Humble's executors do not pass them on.

    def connect(stream: Stream, group: Gate) -> Any:
        def with_info(data: bytes, info: Info) -> None:
            with lock:
                feeder.receive(stream, data, info)

        subscription = create(
            node.create_subscription,
            stream.message_type,
            stream.topic,
            with_info if CALLBACKS_GET_INFO else lambda data: with_info(data, {}),
            # Best effort matches publishers of either reliability.
            QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT),
            callback_group=group,
            raw=True,
        )
        stream.topic = subscription.topic_name
        if direct:
            feeder.attach(stream, private.taker(subscription))
        return subscription

    for stream in streams[1:]:
        connect(stream, others)
    return connect(streams[0], imu_gate)
