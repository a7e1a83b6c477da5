"""What the launch files share: their arguments, turned into the processes to start. It imports no ROS."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import TiltEstimatorError
from ..model.urdf_file import read_urdf
from ..settings.parameter_file import (
    NODE_NAME,
    belongs_to_ros,
    describes_robot,
    load_parameters,
    read_sections,
    select,
)
from ..settings.parameters import Parameters
from ..settings.share import DEFAULT_ROBOT, PACKAGE, preset_names, preset_path, share_directory

ARGUMENTS = {
    "robot": ("", f"A preset: {', '.join(preset_names())}. With no params either: {DEFAULT_ROBOT}."),
    "params": ("", "A parameter file, laid over the preset if robot is given too."),
    "urdf": ("", "URDF or xacro, as a path or a package:// URL. Default: the parameter, then the topic."),
    "namespace": ("", "The namespace of every node."),
    "node_name": (NODE_NAME, "The estimator's node name."),
    "rviz": ("false", "Whether to start RViz."),
    "use_sim_time": ("false", "Whether the nodes follow /clock."),
}
"""Each launch argument's default and description."""

_PLAY_DELAY_S = 3  # for the estimator to start and subscribe
_CLOCK_HZ = 100
_MODEL_HZ = 50.0


def declarations(*names: str, **defaults: str) -> list[dict[str, Any]]:
    """Keywords of `DeclareLaunchArgument` for the named arguments, and for those given another default."""
    return [
        {"name": name, "default_value": defaults.get(name, default), "description": description}
        for name, (default, description) in ARGUMENTS.items()
        if name in names or name in defaults
    ]


@dataclass(frozen=True)
class LaunchSetup:
    """One launch. The methods that describe a node return the keywords of `launch_ros.actions.Node`."""

    files: list[Path]
    overrides: dict[str, Any] = field(default_factory=dict)
    namespace: str = ""
    node_name: str = NODE_NAME
    with_rviz: bool = False
    use_sim_time: bool = False

    @classmethod
    def from_arguments(cls, given: Mapping[str, str]) -> "LaunchSetup":
        """Check the launch arguments. The default preset is used only when nothing else describes a robot."""
        arguments = {name: given.get(name, default) for name, (default, _) in ARGUMENTS.items()}
        robot, params, urdf = arguments["robot"], arguments["params"], arguments["urdf"]
        files = [preset_path(robot or DEFAULT_ROBOT)] if robot or not params else []
        if params:
            files.append(_absolute(params))
            if not files[-1].is_file():  # launch_ros would only warn, and start without it.
                raise TiltEstimatorError(f"params: there is no file {files[-1]}")
        overrides = {"urdf": urdf if "://" in urdf else str(_absolute(urdf))} if urdf else {}
        switches = (_switch(name, arguments[name]) for name in ("rviz", "use_sim_time"))
        return cls(files, overrides, arguments["namespace"], arguments["node_name"], *switches)

    @cached_property
    def parameters(self) -> Parameters:
        """The values that the estimator will have."""
        parameters = Parameters()
        node = f"/{self.namespace.strip('/')}".rstrip("/") + f"/{self.node_name}"
        for file in self.files:
            values = select(read_sections(file), file, node)
            parameters = parameters.updated(
                {name: values[name] for name in values if not belongs_to_ros(name)}
            )
        if not any(map(describes_robot, parameters.given)):  # The node then takes the default robot too.
            parameters = load_parameters(DEFAULT_ROBOT).updated(parameters.given)
        return parameters.updated(self.overrides)

    def estimator(self, **overrides: Any) -> dict[str, Any]:
        """The estimator. It gets the URDF's path, since launch would read the text as YAML."""
        sources = [*map(str, self.files), self.overrides | overrides | {"use_sim_time": self.use_sim_time}]
        return self.node(PACKAGE, "tilt_estimator_node", name=self.node_name, parameters=sources)

    def rviz(self) -> dict[str, Any]:
        """RViz, with its displays on this estimator's topics and frame."""
        config = share_directory() / "config" / "tilt_estimator.rviz"
        return self.node(
            "rviz2",
            "rviz2",
            arguments=["-d", str(config), "-f", self.parameters["odom_frame"]],
            remappings=[(f"{NODE_NAME}/{name}", f"{self.node_name}/{name}") for name in ("odom", "markers")],
        )

    def state_publisher(self) -> dict[str, Any]:
        """robot_state_publisher, which latches the model and its static frames for a late RViz."""
        values = {
            "robot_description": read_urdf(self.parameters["urdf"]),
            "publish_frequency": _MODEL_HZ,
            "use_sim_time": self.use_sim_time,
        }
        return self.node(
            "robot_state_publisher",
            "robot_state_publisher",
            parameters=[values],
            remappings=[("joint_states", self.parameters["joints.topic"])],
        )

    def node(self, package: str | None, executable: str, **keywords: Any) -> dict[str, Any]:
        """Any node, in this launch's namespace and on its clock."""
        return {
            "package": package,
            "executable": executable,
            "namespace": self.namespace or None,
            "parameters": [{"use_sim_time": self.use_sim_time}],
            "output": "screen",
        } | keywords

    def play_command(self, bag: str) -> list[str]:
        """`ros2 bag play`, with /clock, and with the bag's topics moved to where the estimator listens."""
        if not _absolute(bag).exists():
            raise TiltEstimatorError(f"bag: there is no {_absolute(bag)}")
        moves = {}
        if namespace := self.namespace.strip("/"):
            inputs = [topic for name, topic in self.parameters.items() if name.endswith("topic") and topic]
            relative = [topic for topic in [*inputs, "robot_description"] if topic[0] not in "/~"]
            moves = {f"/{topic}": f"/{namespace}/{topic}" for topic in relative}
        if self.parameters["urdf"]:
            # These are published anew. The recorded /tf would give the root a second parent.
            replaced = [
                "/tf",
                "/robot_description",
                *([f"/{namespace}/robot_description"] if namespace else []),
            ]
            moves |= {topic: f"/recorded{topic}" for topic in replaced}
        return [
            *("ros2", "bag", "play", str(_absolute(bag)), "--disable-keyboard-controls"),
            *("--clock", str(_CLOCK_HZ), "--delay", str(_PLAY_DELAY_S)),
            *("--qos-profile-overrides-path", str(share_directory() / "launch" / "replay_qos.yaml")),
            *(["--remap", *(f"{old}:={new}" for old, new in moves.items())] if moves else []),
        ]


def loopback_environment() -> dict[str, str]:
    """The variables that keep DDS on this machine. Humble has its own, at which later versions warn."""
    humble = {"ROS_LOCALHOST_ONLY": "1"} if os.environ.get("ROS_DISTRO") == "humble" else {}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "", **humble}


def _absolute(path: str) -> Path:
    # The shell does not expand the ~ in name:=~/file.
    return Path(os.path.abspath(os.path.expanduser(path)))


def _switch(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise TiltEstimatorError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")
