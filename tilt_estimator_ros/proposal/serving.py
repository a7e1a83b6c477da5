"""What a bag without the usual topics can serve: which preset, or which `contact.source`."""

from itertools import islice
from math import isfinite
from typing import NamedTuple

from ..bags.reader import Bag
from ..errors import TiltEstimatorError
from ..inputs.cdr import JOINT_STATE, Malformed, StampedReader
from ..inputs.state_reader import StateReader
from ..model.kinematics import Kinematics
from ..settings.makers import LAYOUTS, ros_type
from ..settings.parameter_file import combine, read_values
from ..settings.parameters import MAX_SLOTS, Parameters, state_topic
from ..settings.share import preset_names, preset_path

MESSAGES_READ = 500


class MakersTopic(NamedTuple):
    """A maker's state topic in a bag, and the presets that could read it, likeliest first."""

    topic: str
    message: str
    presets: list[str]

    def __str__(self) -> str:
        found = f"the bag holds a maker's message, {self.message} on {self.topic}"
        if self.presets:
            return f"{found}: give {' or '.join(f'--robot {name}' for name in self.presets)}, with its --urdf"
        return f"{found}, and no preset fits: tilt-estimator init URDF BAG proposes state.topic and the rest"


def makers_topic(bag: Bag, urdf_text: str = "") -> MakersTopic | None:
    """The fastest, if there is one. A preset must have a joint for each slot in use, and fit any URDF given."""
    messages = {ros_type(message): message for message in LAYOUTS}
    topics = [name for name, topic in bag.topics.items() if topic.message_type in messages and topic.count]
    if not topics:
        return None
    topic = max(topics, key=lambda name: bag.topics[name].count)
    message = messages[bag.topics[topic].message_type]
    (used, motors), idle = _slots_in_use(bag, topic, message), {}
    for name in preset_names():
        preset = combine(read_values(preset_path(name)))
        if (
            state_topic(preset)
            and preset["state.message"] == message
            and motors in (0, len(preset["state.joints"]))
        ):
            named = {slot for slot, joint in enumerate(preset["state.joints"]) if joint}
            if _fits(preset, urdf_text) if urdf_text else used <= named:
                idle[name] = sum(slot < max(used, default=0) for slot in named - used)
    return MakersTopic(topic, message, sorted(idle, key=idle.__getitem__))


def sensorless_source(bag: Bag, joints_topic: str) -> str:
    """`effort` if a JointState topic reports torques, and otherwise `kinematics`."""
    reader = StampedReader(JOINT_STATE)
    for _, _, data in islice(bag.messages([joints_topic]), MESSAGES_READ):
        try:
            names, efforts = reader.read(data)[1], reader.motion(data)[1]
        except Malformed:
            continue
        # A gripper's or a head's few torques say nothing of the feet.
        if len(efforts) == len(names) and sum(bool(each) and isfinite(each) for each in efforts) >= 6:
            return "effort"
    return "kinematics"


def _slots_in_use(bag: Bag, topic: str, message: str) -> tuple[set[int], int]:
    """With the message's own count of motors, or 0."""
    reader, used, motors = StateReader(LAYOUTS[message], MAX_SLOTS), set[int](), 0
    for _, _, data in islice(bag.messages([topic]), MESSAGES_READ):
        try:
            state = reader.read(data)
        except Malformed:
            continue
        used.update(slot for slot, position in enumerate(state.positions) if position)
        motors = state.motors
    return used, motors


def _fits(preset: Parameters, urdf_text: str) -> bool:
    try:
        kinematics = Kinematics(urdf_text, preset)
    except TiltEstimatorError:
        return False
    return {kinematics.joint_names[index] for index in kinematics.needed} <= set(preset["state.joints"])
