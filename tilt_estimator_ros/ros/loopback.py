"""Keeps DDS on this machine, so that made-up or recorded data cannot reach a robot. It imports no ROS.

ROS's own switches are not enough: each DDS adds the user's configuration to them, and from Jazzy on both still answer
a host that names this one as a peer. `python -m tilt_estimator_ros.ros.loopback COMMAND` confines any command.
"""

import os
import sys
from pathlib import Path

from ..settings.share import share_directory

_KNOWN_RMWS = ("rmw_cyclonedds_cpp", "rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp")
_WAYS_OUT = (
    *("CYCLONEDDS_", "FASTDDS_", "FASTRTPS_", "RMW_FASTRTPS_USE_QOS_FROM_XML"),
    *("ROS_DISCOVERY_SERVER", "ROS_SUPER_CLIENT", "ROS2_EASY_MODE", "ROS_STATIC_PEERS", "ROS_LOCALHOST_ONLY"),
)
_INTERFACE = '<Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>'
_CYCLONE = (
    "<CycloneDDS><Domain><General>{}<AllowMulticast>false</AllowMulticast></General><Discovery>"
    "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>32</MaxAutoParticipantIndex>"
    '<Peers><Peer address="127.0.0.1"/></Peers></Discovery></Domain></CycloneDDS>'
)


def loopback_environment() -> dict[str, str]:
    """This process's environment, with its DDS configuration replaced."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_WAYS_OUT)}
    if kept.get("RMW_IMPLEMENTATION") not in _KNOWN_RMWS:  # Zenoh's router, for one, may lead anywhere.
        kept.pop("RMW_IMPLEMENTATION", None)
    # Later versions warn at Humble's switch. It selects the interface, which Cyclone refuses to be told twice.
    if humble := kept.get("ROS_DISTRO") == "humble":
        kept["ROS_LOCALHOST_ONLY"] = "1"
    # Fast DDS was renamed at version 3, where ROS warns at the old variable.
    prefixes, names = kept.get("AMENT_PREFIX_PATH", "").split(os.pathsep), ["fastdds", "fastrtps"]
    for name in [each for each in names if any(Path(p, "share", each).is_dir() for p in prefixes)] or names:
        kept[f"{name.upper()}_DEFAULT_PROFILES_FILE"] = str(
            share_directory() / "launch" / "loopback_fastdds.xml"
        )
    return kept | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "CYCLONEDDS_URI": _CYCLONE.format("" if humble else _INTERFACE),
        "SKIP_DEFAULT_XML_FILE": "1",  # The profile in the working directory.
    }


def stay_on_loopback() -> None:
    """Give that environment to this process, and so to those that it starts. Call it before importing rclpy."""
    environment = loopback_environment()
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit("usage: python -m tilt_estimator_ros.ros.loopback COMMAND [ARGUMENT ...]")
    try:
        os.execvpe(sys.argv[1], sys.argv[1:], loopback_environment())
    except OSError as error:
        sys.exit(f"cannot run {sys.argv[1]}: {error.strerror}")
