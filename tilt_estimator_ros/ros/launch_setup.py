"""What the launch files share: their arguments, turned into the processes to start. It imports no ROS."""

import atexit
import os
import shutil
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from ..errors import TiltEstimatorError
from ..model.urdf_file import read_urdf
from ..outputs.channels import JOINT_STATES
from ..settings.parameter_file import NODE_NAME, belongs_to_ros, combine, read_sections, select
from ..settings.parameters import Parameters, state_topic
from ..settings.share import DEFAULT_ROBOT, PACKAGE, preset_names, preset_path
from .playback import play_command
from .view import write_view

ARGUMENTS = {
    "robot": ("", f"A preset: {', '.join(preset_names())}. With no params either: {DEFAULT_ROBOT}."),
    "params": ("", "A parameter file, laid over the preset if robot is given too."),
    "urdf": ("", "URDF or xacro, as a path or a package:// URL. Default: the parameter, then the topic."),
    "urdf_arguments": ("", "For a xacro file: name:=value pairs, with spaces between them."),
    "frame_prefix": ("", "Put before every frame that is published, such as r1/."),
    "namespace": ("", "The namespace of every node."),
    "node_name": (NODE_NAME, "The estimator's node name."),
    "rviz": ("false", "Whether to start RViz."),
    "use_sim_time": ("false", "Whether the nodes follow /clock."),
}
"""Each launch argument's default and description."""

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
        """Check the launch arguments."""
        arguments = {name: given.get(name, default) for name, (default, _) in ARGUMENTS.items()}
        robot, params, urdf = arguments["robot"], arguments["params"], arguments["urdf"]
        files = [preset_path(robot)] if robot else []
        if params:
            files.append(_absolute(params))
            if not files[-1].is_file():  # launch_ros would only warn, and start without it.
                raise TiltEstimatorError(f"params: there is no file {files[-1]}")
        overrides = {"urdf": urdf if "://" in urdf else str(_absolute(urdf))} if urdf else {}
        overrides |= {name: arguments[name] for name in ("urdf_arguments", "frame_prefix") if arguments[name]}
        switches = (switch(name, arguments[name]) for name in ("rviz", "use_sim_time"))
        return cls(files, overrides, arguments["namespace"], arguments["node_name"], *switches)

    @cached_property
    def parameters(self) -> Parameters:
        """The values that the estimator will have."""
        node = f"/{self.namespace.strip('/')}".rstrip("/") + f"/{self.node_name}"
        sections = [select(read_sections(file), file, node) for file in self.files]
        layers = [{name: each[name] for name in each if not belongs_to_ros(name)} for each in sections]
        return combine(*layers, self.overrides)

    def estimator(self, **overrides: Any) -> dict[str, Any]:
        """The estimator. It gets the URDF's path, since launch would read the text as YAML."""
        sources = [*map(str, self.files), self.overrides | overrides | {"use_sim_time": self.use_sim_time}]
        return self.node(PACKAGE, "tilt_estimator_node", name=self.node_name, parameters=sources)

    def rviz(self) -> dict[str, Any]:
        """RViz, with its displays on this estimator's topics and frames, and its camera on the base."""
        folder = Path(mkdtemp(prefix="tilt-estimator-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        config = write_view(folder, self.parameters, self._urdf_text)
        return self.node(
            "rviz2",
            "rviz2",
            arguments=[
                "-d",
                str(config),
                "-f",
                self.parameters["frame_prefix"] + self.parameters["odom_frame"],
            ],
            remappings=[(f"{NODE_NAME}/{name}", f"{self.node_name}/{name}") for name in ("odom", "markers")],
        )

    def state_publisher(self) -> dict[str, Any]:
        """robot_state_publisher, which latches the model and its static frames for a late RViz."""
        values = {
            "robot_description": self._urdf_text,
            "frame_prefix": self.parameters["frame_prefix"],
            "publish_frequency": _MODEL_HZ,
            "use_sim_time": self.use_sim_time,
        }
        joints = JOINT_STATES if state_topic(self.parameters) else self.parameters["joints.topic"]
        return self.node(
            "robot_state_publisher",
            "robot_state_publisher",
            parameters=[values],
            remappings=[("joint_states", joints)],
            # KDL warns that it drops the root link's inertia, which no transform depends on.
            ros_arguments=["--log-level", "kdl_parser:=error"],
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
        """`ros2 bag play`."""
        return play_command(_absolute(bag), self.parameters, self.namespace.strip("/"))

    @cached_property
    def _urdf_text(self) -> str:
        """Empty if the URDF will come on the topic."""
        location = self.parameters["urdf"]
        return read_urdf(location, self.parameters["urdf_arguments"]) if location else ""


def interrupt_held() -> str | None:
    """A command's prefix that keeps Ctrl-C waiting until the program unblocks it, where `env` can do that.

    Python prints a traceback if it is interrupted before the first line of a program.
    """
    prefix = "env --block-signal=INT"
    with suppress(OSError, subprocess.CalledProcessError):
        subprocess.run([*prefix.split(), "true"], check=True, capture_output=True)
        return prefix
    return None


def _absolute(path: str) -> Path:
    # The shell does not expand the ~ in name:=~/file.
    return Path(os.path.abspath(os.path.expanduser(path)))


def switch(name: str, text: str) -> bool:
    """The value of a launch argument that is true or false."""
    if text.lower() not in ("true", "false", "1", "0"):
        raise TiltEstimatorError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")
