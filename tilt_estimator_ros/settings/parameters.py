"""A checked set of parameter values."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from os import PathLike, fspath
from typing import Any

from ..errors import TiltEstimatorError, nearest
from .definitions import DEFINITIONS, FOOT, Definition

MAX_FEET, MAX_SLOTS = 32, 256
_FEET = next(definition for definition in DEFINITIONS if definition.name == "feet")


class Parameters(Mapping[str, Any]):
    """Read-only parameter values by dotted name, such as `gains.alpha1`, with defaults filled in.

    Raises `TiltEstimatorError` for an unknown name or a value of the wrong type or range.
    """

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        values = values or {}
        self._definitions = definitions_for(values)
        for name in values:
            if name not in self._definitions:
                hint = nearest(str(name), self._definitions)
                raise TiltEstimatorError(f"unknown parameter {name!r}; the nearest are {hint}")
        self._given = {name: _checked(self._definitions[name], value) for name, value in values.items()}
        self._values = {name: each.default for name, each in self._definitions.items()} | self._given
        self._check_together()

    @property
    def given(self) -> dict[str, Any]:
        """The values that were set, without the defaults."""
        return dict(self._given)

    def updated(self, values: Mapping[str, Any]) -> "Parameters":
        """A copy with some values replaced. Feet that `feet` no longer names lose their values."""
        return Parameters(laid_over(self._given, values))

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Parameters({self._given!r})"

    def _check_together(self) -> None:
        if self["contact.off_ratio"] >= self["contact.on_ratio"]:
            raise TiltEstimatorError("parameter contact.off_ratio must be below contact.on_ratio")
        needed = ["imu.topic", "joints.topic", "odom_frame", "footprint_frame"]
        needed += ["imu.accel_scale", "imu.gyro_scale"]
        for foot in self["feet"]:
            needed += [f"{foot}.sole_frame", f"{foot}.wrench_scale"]
            if self["anchor.mode"] == "desired_force":
                needed.append(f"{foot}.desired_topic")
            elif self["anchor.mode"] != "fixed" and self["contact.source"] == "wrench":
                needed.append(f"{foot}.topic")
        for name in needed:
            if not self[name]:
                raise TiltEstimatorError(f"parameter {name} must not be {self[name]!r}")
        if state_topic(self) and not any(self["state.joints"]):
            raise TiltEstimatorError("parameter state.joints must name the joint in each slot of state.topic")


def state_topic(parameters: Parameters) -> str:
    """The maker's topic, if one is read. A foot named `state` keeps `state.topic` for its sensor."""
    return "" if "state" in parameters["feet"] else str(parameters["state.topic"])


def pose_topic(parameters: Parameters) -> str:
    """Likewise, that of a source of poses."""
    return "" if "pose" in parameters["feet"] else str(parameters["pose.topic"])


def laid_over(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Both sets of values, less those of the feet that `above` takes out of `feet`."""
    gone = definitions_for(below).keys() - definitions_for(above).keys() if "feet" in above else set()
    return {name: value for name, value in below.items() if name not in gone} | dict(above)


def definitions_for(values: Mapping[str, Any]) -> dict[str, Definition]:
    """The definitions by name, with those of a foot repeated for each foot that `values` names."""
    feet = _checked(_FEET, values.get("feet", _FEET.default))
    definitions = {each.name: each for each in DEFINITIONS if FOOT not in each.name}
    for foot in feet:
        if f"{foot}.topic" in definitions and foot not in ("state", "pose"):
            raise TiltEstimatorError(f"parameter feet: {foot!r} is the name of another parameter")
        for each in DEFINITIONS:
            if FOOT in each.name:
                name = each.name.replace(FOOT, foot)
                default = each.default.replace(FOOT, foot) if isinstance(each.default, str) else each.default
                definitions[name] = replace(each, name=name, default=default)
    return definitions


def _refusal(definition: Definition, wanted: str, value: Any) -> TiltEstimatorError:
    return TiltEstimatorError(f"parameter {definition.name} must be {wanted}, not {repr(value)[:80]}")


def _checked(definition: Definition, value: Any) -> Any:
    """The value in the definition's own type."""
    if definition.kind == "number":
        return _number(definition, value)
    if definition.kind == "vector":
        if isinstance(value, str | bytes | Mapping) or not hasattr(value, "__len__") or len(value) != 3:
            raise _refusal(definition, "a list of 3 numbers", value)
        return tuple(_number(definition, each) for each in value)
    if definition.kind == "bool":
        word = str(value).strip().lower()
        if word not in ("true", "false"):
            raise _refusal(definition, "true or false", value)
        return word == "true"
    if definition.kind == "names":
        return _names(definition, value)
    return _text(definition, value)


def _names(definition: Definition, value: Any) -> tuple[str, ...]:
    names = tuple(value) if isinstance(value, list | tuple) else ()
    plain = all(isinstance(each, str) and each.isprintable() for each in names)
    if definition.gaps:
        if not (plain and 0 < len(names) <= MAX_SLOTS):
            raise _refusal(definition, f"a list of 1 to {MAX_SLOTS} names, with '' for a gap", value)
    elif not (
        plain and 0 < len(names) <= MAX_FEET and len(set(names)) == len(names) and all(map(str.strip, names))
    ):
        raise _refusal(definition, f"a list of 1 to {MAX_FEET} different names", value)
    return names


def _number(definition: Definition, value: Any) -> float:
    # YAML 1.1 reads `1e-3` as text, so text that spells a number counts.
    if isinstance(value, bool) or not isinstance(value, Real | str):
        raise _refusal(definition, "a number", value)
    try:
        number = float(value)
    except (ValueError, OverflowError):
        raise _refusal(definition, "a number", value) from None
    low, high = definition.bounds or (-1e300, 1e300)
    if not low <= number <= high:
        raise _refusal(definition, f"between {low:g} and {high:g}", value)
    return number


def _text(definition: Definition, value: Any) -> str:
    text = fspath(value) if isinstance(value, PathLike) else value
    if not isinstance(text, str) or re.search(r"[\x00-\x1f]", text.strip()):
        raise _refusal(definition, "one line of text", value)
    text = text.strip()
    if definition.choices and text not in definition.choices:
        raise _refusal(definition, f"one of {', '.join(definition.choices)}", value)
    return text
