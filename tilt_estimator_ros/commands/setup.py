"""What `replay` and `check` share: their arguments, the robot's set-up, and a bag wired to the pipeline."""

import argparse
from pathlib import Path

from rosbags.serde import SerdeError
from tqdm import tqdm

from ..bags.reader import Bag
from ..bags.topics import STRING, matching_topics
from ..bags.writer import typestore
from ..errors import TiltEstimatorError
from ..inputs.pose import POSE_TYPES, PoseStream
from ..inputs.problems import Problem
from ..inputs.state import StateStream
from ..inputs.stream import Stream
from ..inputs.wrenches import FOOT_TYPES, WrenchStream
from ..model.urdf_file import read_urdf
from ..pipeline import Pipeline
from ..proposal.serving import makers_topic, sensorless_source
from ..settings.parameter_file import (
    combine,
    load_parameters,
    means_default_robot,
    parse_value,
    read_sections,
    read_values,
)
from ..settings.parameters import Parameters
from ..settings.share import DEFAULT_ROBOT, preset_names

IMU = "sensor_msgs/msg/Imu"

Routes = dict[str, list[Stream]]


def add_setup_arguments(parser: argparse.ArgumentParser) -> None:
    """Add BAG, --params, --urdf, --urdf-arguments, --robot and --set."""
    parser.add_argument("bag", type=Path, metavar="BAG", help="a bag's folder, or a .mcap, .db3 or .bag file")
    parser.add_argument("--params", type=Path, metavar="FILE", help="a ROS 2 parameter file")
    parser.add_argument(
        "--urdf",
        metavar="FILE",
        help="URDF or xacro, as a path or a package:// URL "
        "(default: the urdf parameter, then the bag's robot_description)",
    )
    add_urdf_arguments(parser)
    parser.add_argument(
        "--robot",
        metavar="NAME",
        help=f"a preset, under --params if both are given: {', '.join(preset_names())} "
        f"(default without --params: {DEFAULT_ROBOT})",
    )
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a parameter; may be repeated",
    )


def add_urdf_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --urdf-arguments."""
    parser.add_argument(
        "--urdf-arguments",
        metavar="TEXT",
        help="for a xacro file: 'name:=value' pairs, with spaces between them",
    )


def load_setup(args: argparse.Namespace) -> tuple[str, Parameters]:
    """Return the URDF's text and the parameters: the preset, then --params, then --set and --urdf."""
    overrides = {name: parse_value(value) for name, value in args.set}
    if args.urdf is not None:
        overrides["urdf"] = args.urdf
    if args.urdf_arguments is not None:
        overrides["urdf_arguments"] = args.urdf_arguments
    preset = load_parameters(args.robot).given if args.robot else {}
    layers = [preset, read_values(args.params) if args.params else {}, overrides]
    # With no file to describe another robot, --set changes the default one.
    parameters = combine(*layers) if args.robot or args.params else load_parameters(overrides=overrides)
    if parameters["urdf"]:
        urdf_text = read_urdf(parameters["urdf"], parameters["urdf_arguments"])
        if args.urdf and means_default_robot(*layers):
            _refuse_a_makers_bag(args.bag, urdf_text)
        return urdf_text, parameters
    for values in read_sections(args.params).values() if args.params else ():
        if values.get("robot_description"):
            return str(values["robot_description"]), parameters
    with Bag(args.bag) as bag:
        return _robot_description(bag), parameters


def connect(bag: Bag, pipeline: Pipeline) -> tuple[Routes, list[Problem]]:
    """Find each stream's topic. A required one that is unusable is an error; an optional one, a warning."""
    routes: Routes = {}
    faults = []
    for stream in pipeline.streams:
        matches = matching_topics(bag, stream.topic)
        typed = [topic for topic in matches if bag.topics[topic].message_type == stream.message_type]
        usable = [topic for topic in typed if bag.topics[topic].count]
        if len(usable) == 1:
            routes.setdefault(usable[0], []).append(stream)
        elif usable:
            faults.append((stream, f"could be any of {', '.join(usable)}"))
        elif matches and not typed:
            faults.append((stream, f"holds {bag.topics[matches[0]].message_type}, not {stream.message_type}"))
        elif stream.expected:
            faults.append((stream, "has no messages" if typed else "is not in the bag"))

    problems = []
    for stream, fault in faults:
        text = f"the topic {stream.topic} ({stream.parameter}) {fault}"
        cure = _cure(bag, stream, routes)
        if stream is pipeline.imu and not cure and (found := makers_topic(bag)):
            return routes, [Problem("error", f"{text}; {found}")]
        problems.append(Problem("error" if stream.required else "warning", text, cure))
    return routes, problems


def feed(bag: Bag, routes: Routes) -> None:
    """Hand every message of the routed topics to its streams, with a progress bar if stderr is a terminal."""
    receivers = {topic: [stream.receive for stream in streams] for topic, streams in routes.items()}
    total = sum(bag.topics[topic].count for topic in routes)
    with tqdm(
        bag.messages(routes), total=total, unit="msg", unit_scale=True, leave=False, disable=None
    ) as messages:
        for topic, received_ns, data in messages:
            for receive in receivers[topic]:
                receive(data, received_ns)


def _cure(bag: Bag, stream: Stream, routes: Routes) -> str:
    """The parameter line that lets the bag serve in place of a stream's topic, if there is just one."""

    def spare(message_type: str) -> list[str]:
        unused = {name: topic for name, topic in bag.topics.items() if topic.count and name not in routes}
        return [name for name, topic in unused.items() if topic.message_type == message_type]

    of_a_foot = isinstance(stream, WrenchStream) and stream.parameter.endswith(".topic")
    for topic in matching_topics(bag, stream.topic) if of_a_foot else ():
        for kind, message_type in FOOT_TYPES.items():
            if bag.topics[topic].message_type == message_type != stream.message_type:
                return f"{stream.parameter.removesuffix('topic')}message: {kind}"
    for topic in matching_topics(bag, stream.topic) if isinstance(stream, PoseStream) else ():
        if (kind := bag.topics[topic].message_type.rpartition("/")[2]) in POSE_TYPES:
            return f"pose.message: {kind}" if bag.topics[topic].count else ""
    if others := spare(stream.message_type):
        return f"{stream.parameter}: {others[0]}" if len(others) == 1 else ""
    if isinstance(stream, StateStream) and spare(IMU):
        return "state.topic: ''"
    for topic, streams in routes.items() if of_a_foot else ():
        if streams[0].parameter == "state.topic":
            return "contact.source: effort"
        if streams[0].parameter == "joints.topic":
            return f"contact.source: {sensorless_source(bag, topic)}"
    return ""


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip(" :")):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(" :"), value  # Also takes name:=value, as ROS spells it.


def _refuse_a_makers_bag(path: Path, urdf_text: str) -> None:
    """Name the preset, before the default robot's frames are found missing."""
    with Bag(path) as bag:
        if all(topic.message_type != IMU for topic in bag.topics.values()) and (
            found := makers_topic(bag, urdf_text)
        ):
            raise TiltEstimatorError(str(found))


def _robot_description(bag: Bag) -> str:
    """Return the URDF that the bag holds. It is data, so it never goes through xacro."""
    matches = matching_topics(bag, "robot_description")
    topics = [topic for topic in matches if bag.topics[topic].message_type == STRING]
    if len(topics) > 1:
        raise TiltEstimatorError(f"no URDF: give --urdf, since the bag has several: {', '.join(topics)}")
    for topic, _, data in bag.messages(topics):
        try:
            return str(vars(typestore().deserialize_cdr(data, STRING))["data"])
        except (SerdeError, ValueError, IndexError, AssertionError) as error:
            raise TiltEstimatorError(
                f"no URDF: give --urdf, since the bag's {topic} is unreadable"
            ) from error
    raise TiltEstimatorError("no URDF: give --urdf or set urdf, since the bag has no robot_description")
