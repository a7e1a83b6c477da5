"""The publishers that follow the IMU."""

from contextlib import suppress
from time import monotonic
from typing import Any

from rclpy.qos import QoSProfile

from ..core.estimate import Status
from ..errors import TiltEstimatorError
from ..outputs.channels import MARKER_ARRAY, MARKERS, Channel, Modelled, channels
from ..outputs.markers import Markers
from ..settings.parameters import Parameters, state_topic
from . import private
from .intake import create
from .sender import Sender

DEPTH = 100


class Outlet:
    """Tells the sender which outputs have a subscriber. Until it is opened, it can only `show` a status."""

    def __init__(self, node: Any, parameters: Parameters, sender: Sender) -> None:
        self._node, self._parameters, self._sender = node, parameters, sender
        self._markers = Markers(parameters, None)
        self._screen = self._publisher(MARKER_ARRAY, MARKERS)
        self._next_drawing = 0.0
        self._all: list[tuple[Channel, Any]] = []
        self._counts: list[bool] = []

    def open(self, estimator: Modelled) -> None:
        """Advertise the outputs, once the robot is known."""
        outputs = channels(self._parameters, estimator)
        self._markers = Markers(self._parameters, estimator.kinematics)
        types = {each.topic: each.message_type for each in outputs if each.topic != MARKERS}
        publishers = {topic: self._publisher(kind, topic) for topic, kind in types.items()}
        self._all = [(each, publishers.get(each.topic, self._screen)) for each in outputs]

    def show(self, status: Status, reason: str) -> None:
        """Draw the last estimate again, with the status that the node has while no samples come."""
        if self._screen.get_subscription_count() and monotonic() >= self._next_drawing:
            hertz = self._parameters["rates.markers"]
            self._next_drawing = monotonic() + (1.0 / hertz if hertz else 0.0)
            last = self._sender.snapshot
            self._screen.publish(self._markers.draw(self._sender.stamp_ns, last, status, reason))

    def look_for_subscribers(self) -> None:
        """Find out which outputs are wanted."""
        counts = [publisher.get_subscription_count() > 0 for _, publisher in self._all]
        if counts != self._counts:
            self._counts = counts
            pairs = zip(self._all, counts, strict=True)
            self._sender.wanted = [
                (channel, private.sender(publisher)) for (channel, publisher), wanted in pairs if wanted
            ]

    def _publisher(self, message_type: str, topic: str) -> Any:
        resolve, robots = self._node.resolve_topic_name, state_topic(self._parameters)
        with suppress(RuntimeError):  # A name that is not valid is refused when it is subscribed to.
            if robots and resolve(topic) == resolve(robots):
                raise TiltEstimatorError(
                    f"the output {topic} would go to {resolve(robots)}, which is the robot's own (state.topic)"
                )
        return create(self._node.create_publisher, message_type, topic, QoSProfile(depth=DEPTH))
