"""The proposed parameters for a new robot, and their text as a commented ROS 2 parameter file."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..inputs.problems import printable
from ..settings.parameter_file import load_parameters
from .frames import Link, Skeleton, Sole, same_limb
from .serving import MakersTopic
from .topics import Source, Sources

GUESS = "GUESS"
_ZERO = (0.0, 0.0, 0.0)
_MOST_NAMED = 4
_MASS_KG = 50.0
_COMMENT = f"""\
# Parameters for tilt_estimator_ros, proposed by `tilt-estimator init`. Lengths are in m, angles in rad.
# Confirm each line marked {GUESS}, then test the file on a recording in which the robot stands, then moves:
#   tilt-estimator check BAG --params THIS_FILE
"""


@dataclass(frozen=True)
class Line:
    """One parameter, with a note that says what it means or, for a guess, what it rests on."""

    name: str
    value: object
    note: str
    guess: bool = False


def propose(urdf: str, arguments: str, skeleton: Skeleton, sources: Sources | None) -> list[Line]:
    """Propose a whole set-up. `urdf` is the model's path or URL, and `sources` a bag's topics if any."""
    lines = [Line("urdf", urdf, "without this line: robot_description")]
    if arguments:
        lines.append(Line("urdf_arguments", arguments, "for xacro"))
    maker = sources.makers_topic if sources else None
    if maker and maker.presets:
        return [*lines, *_preset(maker), *_pose(skeleton, sources)]
    feet = skeleton.feet(sources.measured_links() if sources else ())
    lines.append(Line("base_frame", skeleton.urdf.root, "the root; any link's pose and twist can go out"))
    if not sum(skeleton.urdf.masses.values()) > 0:
        lines.append(Line("mass", _MASS_KG, "the URDF has no masses: set the robot's, in kg", guess=True))
    imus = sources.imus() if sources else None
    lines += _state(maker, skeleton) if maker else [_topic("imu.topic", "imu", imus)]
    lines += _imu(skeleton, imus[0].link if imus else None)
    if not maker:
        lines.append(_topic("joints.topic", "joint_states", sources.joints() if sources else None))
    sensed = True
    if sources and (maker or sources.joints()) and not sources.has_foot_sensors(feet):
        feet = skeleton.feet(split=False)
        why = "has the joints' torques" if sources.sensorless_source == "effort" else "has no torques either"
        lines.append(
            Line("contact.source", sources.sensorless_source, f"the bag has no foot sensors, and {why}")
        )
        sensed = False
    lines.append(Line("feet", list(feet), "each has a section below"))
    for name, sole in feet.items():
        lines += _sole(name, sole)
        lines += _sensor(name, sole, skeleton, sources) if sensed else []
    return [*lines, *_pose(skeleton, sources)]


def render(lines: Iterable[Line], comment: str = _COMMENT) -> str:
    """Write the file. Names from the URDF or the bag stay text: quoted in values, on one line in notes."""
    text, last_section = comment.rstrip("\n") + "\n/**:\n  ros__parameters:\n", ""
    for line in lines:
        section, _, key = line.name.rpartition(".")
        if section != last_section:
            text += f"\n    {section}:\n" if section else "\n"
        last_section = section
        value = "".join(
            each if each.isprintable() else f"\\U{ord(each):08x}"
            for each in json.dumps(line.value, ensure_ascii=False)
        )
        note = printable(line.note)
        text += f"{' ' * (6 if section else 4)}{key}: {value}  # {f'{GUESS}: ' if line.guess else ''}{note}\n"
    return text


def _topic(name: str, default: str, found: list[Source] | None, spare: Iterable[Source] = ()) -> Line:
    if found is None:
        return Line(name, default, "the default, as no bag was given", guess=True)
    if not found:
        others = _also("it has", (each.topic for each in spare))
        return Line(name, default, f"the default, as none in the bag fits{others}", guess=True)
    others = _also("or", (each.topic for each in found[1:]))
    return Line(name, found[0].topic, f"in the bag{others}", guess=bool(others))


def _preset(maker: MakersTopic) -> Iterator[Line]:
    name = maker.presets[0]
    for parameter, value in load_parameters(name).given.items():
        if parameter == "state.topic":
            yield Line(parameter, maker.topic, "in the bag")
        elif parameter == "state.joints":
            note = f"the slots' order if this robot is the one that --robot {name} is for"
            yield Line(parameter, value, note, guess=True)
        else:
            yield Line(parameter, value, f"from the preset {name}")


def _state(maker: MakersTopic, skeleton: Skeleton) -> Iterator[Line]:
    yield Line("state.topic", maker.topic, "in the bag")
    yield Line("state.message", maker.message, "its type")
    joints = [joint.name for joint in skeleton.urdf.joints if joint.movable]
    yield Line("state.joints", joints, "the URDF's order: put them in that of the maker's slots", guess=True)


def _imu(skeleton: Skeleton, from_bag: Link | None) -> Iterator[Line]:
    named = skeleton.imus()
    if from_bag:
        yield Line("imu.frame", from_bag.name, "the messages' frame_id")
    elif named:
        others = _also("or", (link.name for link in named[1:]))
        yield Line("imu.frame", named[0].name, f"by its name{others}", guess=True)
    else:
        yield Line(
            "imu.frame", skeleton.urdf.root, "no link is named like an IMU: name the one it is on", guess=True
        )
    unknown = not named or (from_bag is not None and from_bag.name == skeleton.urdf.root)
    yield Line("imu.xyz", _ZERO, "the IMU's place in that link", guess=unknown)
    yield Line("imu.rpy", _ZERO, "its roll, pitch and yaw in that link", guess=unknown)


def _pose(skeleton: Skeleton, sources: Sources | None) -> Iterator[Line]:
    if not (found := sources.poses() if sources else []):
        return
    source, others = found[0], _also("or", (each.topic for each in found[1:]))
    yield Line("pose.topic", source.topic, f"stops the drift, if it is not from the legs{others}", guess=True)
    yield Line("pose.message", source.message_type.rpartition("/")[2], "its type")
    if source.link:
        yield Line("pose.frame", source.link.name, "the messages' child_frame_id")
    elif sensor := skeleton.pose_sensor(f"{source.topic} {source.frames}"):
        yield Line("pose.frame", sensor.name, "by its name", guess=True)
    else:
        yield Line("pose.frame", "", "empty means base_frame: name the link whose pose it gives", guess=True)


def _sole(name: str, sole: Sole) -> Iterator[Line]:
    yield Line(f"{name}.sole_frame", sole.link.name, "the end of this leg", guess=True)
    if sole.basis:
        yield Line(f"{name}.sole_xyz", sole.xyz, sole.basis, guess=True)
    if not sole.flat:
        yield Line(f"{name}.cop_radius", 0.0, "a point foot; remove this line for a flat one", guess=True)
    if sole.rpy != _ZERO:
        yield Line(f"{name}.sole_rpy", sole.rpy, "level when the joints are at zero", guess=True)


def _sensor(name: str, sole: Sole, skeleton: Skeleton, sources: Sources | None) -> Iterator[Line]:
    found = sources.wrenches(name, sole) if sources else None
    yield _topic(f"{name}.topic", f"{name}/wrench", found, sources.all_wrenches() if sources else ())
    if found and (kind := found[0].message_type.rpartition("/")[2]) != "WrenchStamped":
        yield Line(f"{name}.message", kind, "its type")
    if planned := sources.wrenches(name, sole, planned=True) if sources else None:
        yield Line(f"{name}.desired_topic", planned[0].topic, "the planner's wrench, by its name", guess=True)

    from_bag = found[0].link if found else None
    if from_bag and same_limb(from_bag, sole.link):
        yield Line(f"{name}.sensor_frame", from_bag.name, "the messages' frame_id")
    elif sensor := sole.sensor or skeleton.force_sensor(sole.link):
        yield Line(f"{name}.sensor_frame", sensor.name, "by its name", guess=True)
    else:
        yield Line(f"{name}.sensor_frame", "", "empty means the sole: name the sensor's link", guess=True)
    yield Line(f"{name}.wrench_scale", 1.0, "-1.0 if Fz is negative under load", guess=True)


def _also(words: str, names: Iterable[str]) -> str:
    listed = list(names)
    more = ", ..." if listed[_MOST_NAMED:] else ""
    return f"; {words} {', '.join(listed[:_MOST_NAMED])}{more}" if listed else ""
