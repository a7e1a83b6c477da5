"""Find a robot's sensors among a bag's topics, from their types, their names and their first messages."""

import re
from dataclasses import dataclass, field
from typing import Any

from rosbags.serde import SerdeError

from ..bags.reader import Bag
from ..bags.writer import typestore
from ..inputs.pose import POSE_TYPES
from ..inputs.wrenches import FOOT_TYPES
from .frames import Link, Skeleton, Sole, side_in
from .serving import makers_topic, sensorless_source

_IMU = "sensor_msgs/msg/Imu"
_JOINTS = "sensor_msgs/msg/JointState"
_WRENCH = "geometry_msgs/msg/WrenchStamped"
_POSES = [message_type for message_type, _ in POSE_TYPES.values()]
_NO_MEASURED_POSE = re.compile(r"tilt_estimator/|goal|initial|plan|setpoint", re.I)
_PLANNED = re.compile(r"desired|command|target|(?<![a-z])(ref|reference|cmd|des)(?![a-z])|/control/", re.I)
_OWN_OUTPUT = re.compile(r"tilt_estimator/imu$")
_OF_AN_ARM = re.compile(r"hand|wrist|arm|grip|[lr]hsensor", re.I)
_OF_A_FOOT = re.compile(r"foot|ankle|sole|toe|fsensor", re.I)
_OF_A_CONTACT = re.compile(r"contact|force|switch|touch|load|fz", re.I)
_PARTS = {"": "", "_front": "front|fore|toe", "_rear": "rear|back|heel"}
_FEWEST_POSES = 5
_MESSAGES_READ = 100  # of each topic: several publishers may share one, each with some of the joints


@dataclass
class Source:
    """A topic, the link that its frame_id names if any, a pose's frames, and the joints that it reports."""

    topic: str
    message_type: str
    count: int
    link: Link | None = None
    frames: str = ""
    joints: set[str] = field(default_factory=set)

    @property
    def planned(self) -> bool:
        """Whether the name says that this is a controller's wish, not a measurement."""
        return bool(_PLANNED.search(self.topic))


class Sources:
    """A bag's topics of the types that the estimator reads. Each method lists candidates, best first."""

    def __init__(self, bag: Bag, skeleton: Skeleton, urdf_text: str) -> None:
        self._skeleton = skeleton
        sources = {
            name: Source(name, *topic)
            for name, topic in bag.topics.items()
            if topic.message_type in (_IMU, _JOINTS, _WRENCH, *_POSES) and topic.count
        }
        self._sources = list(sources.values())
        unread = {name: min(source.count, _MESSAGES_READ) for name, source in sources.items()}
        for name, _, data in bag.messages(sources):
            if name in unread:
                self._read(sources[name], data)
                unread[name] -= 1
                if not unread[name]:
                    del unread[name]
            if not unread:
                break
        # A bare number or a flag may mean anything, so only its name can make it a foot's sensor.
        self._sources += [
            Source(name, *topic)
            for name, topic in bag.topics.items()
            if topic.count
            and topic.message_type in FOOT_TYPES.values()
            and name not in sources
            and (topic.message_type == FOOT_TYPES["Wrench"] or _OF_A_CONTACT.search(name))
        ]
        self.makers_topic = None if self.imus() and self.joints() else makers_topic(bag, urdf_text)
        """A maker's own message, where the bag lacks the usual ones."""
        joints = self.joints()
        self.sensorless_source = sensorless_source(bag, joints[0].topic) if joints else "effort"
        """The `contact.source` that the bag can serve without the feet's sensors."""

    def imus(self) -> list[Source]:
        """IMU topics: first those whose frame is a link, nearest the base, and then the fastest."""

        def rank(source: Source) -> tuple[bool, float, int]:
            return source.planned, len(source.link.chain) if source.link else float("inf"), -source.count

        return sorted((each for each in self._of(_IMU) if not _OWN_OUTPUT.search(each.topic)), key=rank)

    def joints(self) -> list[Source]:
        """Joint topics: first the measured ones that report most of the URDF's joints."""
        known = {joint.name for joint in self._skeleton.urdf.joints}
        return sorted(
            self._of(_JOINTS), key=lambda each: (each.planned, -len(each.joints & known), -each.count)
        )

    def poses(self) -> list[Source]:
        """Topics that may measure the robot's pose: first those that name a link, and then by their type."""
        found = [each for kind in _POSES for each in self._of(kind) if each.count > _FEWEST_POSES]
        measured = [each for each in found if not (each.planned or _NO_MEASURED_POSE.search(each.topic))]
        return sorted(measured, key=lambda each: not each.link)

    def wrenches(self, name: str, sole: Sole, planned: bool = False) -> list[Source]:
        """The wrench topics of one contact, measured or planned: by their frame, or else by their name."""
        foot = sole.link

        def belongs(source: Source) -> bool:
            if source.link and source.link.chain:
                return sole.measured_at(source.link)
            topic = source.topic.casefold()
            if re.search(
                rf"(?<![a-z])({re.escape(name)}|{re.escape(foot.name.casefold())})(?![a-z\d])", topic
            ):
                return True
            side, _, part = name.partition("_foot")
            named = side_in(topic) == side and re.search(_PARTS.get(part, "$."), topic)
            return bool(named) and not _OF_AN_ARM.search(topic)

        kinds = [_WRENCH] if planned else list(FOOT_TYPES.values())

        def rank(source: Source) -> tuple[int, int, bool, int]:
            joints_away = len(foot.chain) - len(source.link.chain) if source.link else 0
            return (
                kinds.index(source.message_type),
                abs(joints_away),
                not _OF_A_FOOT.search(source.topic),
                len(source.topic),
            )

        return sorted(
            (each for kind in kinds for each in self._of(kind) if each.planned == planned and belongs(each)),
            key=rank,
        )

    def has_foot_sensors(self, feet: dict[str, Sole]) -> bool:
        """Whether any topic is a foot's sensor, or is a measured wrench that could be one."""
        unplaced = (each for each in self._of(_WRENCH) if not (each.planned or _OF_AN_ARM.search(each.topic)))
        return any(unplaced) or any(self.wrenches(name, sole) for name, sole in feet.items())

    def measured_links(self) -> list[Link]:
        """The links in which wrenches are measured."""
        return [each.link for each in self._of(_WRENCH) if each.link and not each.planned]

    def all_wrenches(self) -> list[Source]:
        """Every wrench topic, in the bag's order."""
        return self._of(_WRENCH)

    def _of(self, message_type: str) -> list[Source]:
        return [source for source in self._sources if source.message_type == message_type]

    def _read(self, source: Source, data: bytes) -> None:
        try:
            message: Any = typestore().deserialize_cdr(data, source.message_type)
        except (SerdeError, ValueError, IndexError, AssertionError):
            return  # `check` reports broken messages; the others serve here.
        frame = message.header.frame_id
        if source.message_type in _POSES:  # The header names the fixed frame.
            child = getattr(message, "child_frame_id", "")
            source.frames, frame = f"{frame} {child}", child
        source.link = source.link or self._skeleton.link_for(frame)
        if source.message_type == _JOINTS:
            source.joints.update(message.name)
