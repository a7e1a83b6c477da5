"""ROS 2 parameter files."""

import logging
import os
import re
from collections.abc import Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from ..errors import TiltEstimatorError
from .parameters import Parameters, laid_over
from .share import DEFAULT_ROBOT, preset_names, preset_path
from .text import read_text

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 20_000
NODE_NAME = "tilt_estimator"
KEY = "ros__parameters"


class _Loader(yaml.SafeLoader):
    """Safe YAML that is bounded in depth and size, reads numbers as ROS does, and refuses a repeated key."""

    depth = values = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        self.values += 1
        if self.depth > MAX_DEPTH or self.values > MAX_VALUES:
            raise yaml.YAMLError(f"it is past the limit of {MAX_DEPTH} levels or {MAX_VALUES} values")
        before = self.values
        alias = self.check_event(yaml.AliasEvent)
        node: Any = super().compose_node(parent, index)
        if alias:
            # An alias counts as all that it stands for. One inside its own anchor has no size yet.
            self.values += getattr(node, "size", MAX_VALUES)
            if self.values > MAX_VALUES:
                raise yaml.YAMLError(f"its aliases expand past the limit of {MAX_VALUES} values")
        else:
            node.size = self.values - before
        self.depth -= 1
        return node

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str) and key.value in seen:
                raise yaml.YAMLError(f"line {key.start_mark.line + 1} repeats the key {key.value!r}")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def construct_list(self, node: Any) -> Any:
        return self.construct_sequence(node)

    def construct_number(self, node: Any) -> Any:
        """YAML 1.1 would read `010` as 8 and `1:30` as 90."""
        for kind in (int, float):
            try:
                return kind(node.value)
            except ValueError:
                continue
        return node.value


for _tag in ("int", "float", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", _Loader.construct_number)
# launch_ros writes its lists with this tag. It makes a plain list here.
_Loader.add_constructor("tag:yaml.org,2002:python/tuple", _Loader.construct_list)


def load_parameters(
    source: str | Path = DEFAULT_ROBOT, overrides: Mapping[str, Any] | None = None
) -> Parameters:
    """The parameters of a preset, by name, or of a ROS 2 parameter file, with `overrides` laid over them.

    Values that name no frames at all are laid over the default robot's.
    """
    is_preset = isinstance(source, str) and (source in preset_names() or not re.search(r"[./\\]", source))
    path = preset_path(str(source)) if is_preset and not os.path.isfile(source) else Path(source)
    return combine(read_values(path), overrides or {})


def combine(*layers: Mapping[str, Any]) -> Parameters:
    """Each layer of values over those before it, and all over the default robot's if that is meant."""
    default = read_values(preset_path(DEFAULT_ROBOT)) if means_default_robot(*layers) else {}
    return Parameters(reduce(laid_over, layers, default))


def means_default_robot(*layers: Mapping[str, Any]) -> bool:
    """The default robot is meant when no value names the frames of another."""
    return not any(describes_robot(name) for layer in layers for name in layer)


def read_values(path: Path) -> dict[str, Any]:
    """The estimator's values in a file, unchecked, by dotted name."""
    sections = read_sections(path)
    if not _keys_for(sections, None):
        raise TiltEstimatorError(f"{path} is keyed to {', '.join(sections)}: key it to {NODE_NAME} or to /**")
    return {name: value for name, value in select(sections, path, None).items() if not belongs_to_ros(name)}


def select(sections: dict[str, dict[str, Any]], path: Path, node: str | None) -> dict[str, Any]:
    """The values for the node with this full name; offline, for the default name in any namespace.

    Where none is keyed to it, those of the one node that looks like an estimator are taken, with a warning.
    """
    keys = _keys_for(sections, node)
    if strangers := [key for key in keys or sections if not _matches(key, node)]:
        outcome = "it is used all the same" if keys else "it is ignored"
        text = (
            f"{path} is keyed to {', '.join(strangers)}, not to {node or NODE_NAME}; {outcome}. Key it to /**"
        )
        logging.getLogger(__name__).warning("warning: %s", text)
    return {name: value for key in keys for name, value in sections[key].items()}


def _matches(key: str, node: str | None) -> bool:
    if node is None:
        return key.rpartition("/")[2] in ("**", "*", NODE_NAME)
    parts = [
        {"**": "(/[^/]+)*", "*": "/[^/]+"}.get(part, "/" + re.escape(part)) for part in key.split("/")[1:]
    ]
    return len(parts) <= MAX_DEPTH and bool(re.fullmatch("".join(parts), node))


def _keys_for(sections: dict[str, dict[str, Any]], node: str | None) -> list[str]:
    keys = [key for key in sections if _matches(key, node)]
    robots = [key for key, values in sections.items() if any(map(describes_robot, values))]
    if len(robots) == 1 and robots[0] not in keys and not any(_ours(sections[key]) for key in keys):
        return [*keys, *robots]
    return keys


def _ours(values: dict[str, Any]) -> bool:
    return not all(map(belongs_to_ros, values))


def read_sections(path: Path) -> dict[str, dict[str, Any]]:
    """Each node's values in a file. A relative `urdf` that exists beside the file is made absolute."""
    document = _load(read_text(path, MAX_BYTES, "parameter file"), f"the parameter file {path}")
    sections = dict(_sections(document, "", path))
    if not sections:
        raise TiltEstimatorError(f"{path} is not a ROS 2 parameter file: it must begin with /**: and {KEY}:")
    for values in sections.values():
        urdf = values.get("urdf")
        if isinstance(urdf, str) and "://" not in urdf and os.path.isfile(path.parent / urdf):
            values["urdf"] = str((path.parent / urdf).absolute())
    return sections


def belongs_to_ros(name: str) -> bool:
    """Whether the node's ROS side reads this parameter, and the estimator does not."""
    own = ("use_sim_time", "robot_description", "start_type_description_service")
    return name in own or name.startswith("qos_overrides.")


def parse_value(text: str) -> Any:
    """A value as it would be written in a parameter file."""
    value = _load(text, f"the value {text[:80]!r}")
    return text.strip() if value is None or isinstance(value, dict) else value


def dump_parameters(values: Mapping[str, Any]) -> str:
    """The text of a parameter file that holds these values for any node."""
    tree: dict[str, Any] = {}
    for name, value in values.items():
        group, dot, leaf = name.rpartition(".")
        # A foot may be named like a parameter, and one key cannot hold both a value and a group.
        branch, key = (tree.setdefault(group, {}), leaf) if dot and group not in values else (tree, name)
        branch[key] = list(value) if isinstance(value, tuple) else value
    return yaml.safe_dump({"/**": {KEY: tree}}, sort_keys=False, allow_unicode=True)


def describes_robot(name: str) -> bool:
    """Whether a parameter names the frames of a particular robot."""
    return name in ("feet", "imu.frame") or name.endswith(".sole_frame")


def _load(text: str, what: str) -> Any:
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        reason = f"line {mark.line + 1}: {getattr(error, 'problem', '')}" if mark else str(error)
        raise TiltEstimatorError(f"{what} is not valid YAML: {' '.join(reason.split())}") from None


def _sections(tree: Any, name: str, path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in tree.items() if isinstance(tree, dict) else ():
        if key == KEY and name and isinstance(value, dict | None):
            yield name, dict(_flattened(value or {}, ""))
        elif isinstance(value, dict) and KEY not in tree:
            yield from _sections(value, f"{name}/{str(key).strip('/')}", path)
        elif KEY in tree:
            raise TiltEstimatorError(f"{path}: {key!r} must be indented under a node's name and {KEY}:")


def _flattened(tree: dict[Any, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
