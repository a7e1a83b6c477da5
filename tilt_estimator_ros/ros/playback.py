"""`ros2 bag play`, as replay.launch.py starts it."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path

import yaml

from ..errors import TiltEstimatorError
from ..outputs.channels import JOINT_STATES
from ..settings.parameters import Parameters, state_topic
from ..settings.share import share_directory

DELAY_S = 4  # for discovery: Fast DDS repeats a missed announcement after 3 s
CLOCK_HZ = 100


def play_command(bag: Path, parameters: Parameters, namespace: str) -> list[str]:
    """The command, with one /clock, and with the bag's topics moved to where the estimator listens."""
    if not bag.exists():
        raise TiltEstimatorError(f"bag: there is no {bag}")
    recorded = recorded_topics(bag)
    described = any(topic.endswith("/robot_description") for topic in recorded)
    if state_topic(parameters) and not (parameters["urdf"] or described):
        raise TiltEstimatorError(
            "the bag holds no URDF: give the robot's own file with urdf:=/path/to/robot.urdf"
        )
    moves = {}
    if namespace:
        inputs = [topic for name, topic in parameters.items() if name.endswith("topic") and topic]
        relative = [topic for topic in [*inputs, "robot_description"] if topic[0] not in "/~"]
        moves = {f"/{topic}": f"/{namespace}/{topic}" for topic in relative}
    # These are published anew. The recorded /tf would give the root a second parent.
    renewed = ["/tf", "robot_description"] if parameters["urdf"] else []
    for topic in [*renewed, *([JOINT_STATES] if state_topic(parameters) else [])]:
        for name in (
            (topic,) if topic[0] == "/" else (f"/{topic}", f"/{namespace}/{topic}".replace("//", "/"))
        ):
            moves[name] = f"/recorded{name}"
    # A recorded /clock is the one that the stamps follow, and Humble would play it beside its own.
    clock = [] if "/clock" in recorded else ["--clock", str(CLOCK_HZ)]
    return [
        *("ros2", "bag", "play", str(bag), "--disable-keyboard-controls", *clock, "--delay", str(DELAY_S)),
        *("--qos-profile-overrides-path", str(share_directory() / "launch" / "replay_qos.yaml")),
        *(["--remap", *(f"{old}:={new}" for old, new in moves.items())] if moves else []),
    ]


def recorded_topics(bag: Path) -> set[str]:
    """The topics that have messages. What is wrong with a bag that cannot be read, the player will say."""
    with suppress(OSError, ValueError, yaml.YAMLError, LookupError, TypeError):
        metadata = yaml.safe_load((bag / "metadata.yaml").read_bytes())["rosbag2_bagfile_information"]
        rows = metadata["topics_with_message_count"]
        return {str(each["topic_metadata"]["name"]) for each in rows if each["message_count"]}
    if bag.is_file():
        with suppress(ImportError, RuntimeError):
            rows = import_module("rosbag2_py").Info().read_metadata(str(bag), "").topics_with_message_count
            return {each.topic_metadata.name for each in rows if each.message_count}
    return set()
