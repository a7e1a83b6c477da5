"""The node's command line, with its parameter files rewritten into a form that rcl reads.

rcl refuses Latin-1, aliases and `[0, 0, 0.1]`, and silently skips a file that is keyed to another node. Reading
the files as the offline commands do gives both the same values and the same messages.
"""

import json
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..errors import TiltEstimatorError
from ..settings.parameter_file import KEY, NODE_NAME, parse_value, read_sections, select


def normalised(arguments: list[str], folder: Path) -> list[str]:
    """The arguments, with each parameter file replaced by a clean copy in `folder`."""
    result = list(arguments)
    name = _full_name(arguments)
    for index, (flag, value) in enumerate(pairwise(arguments), start=1):
        if flag == "--params-file":
            values = select(read_sections(Path(value)), Path(value), name)
            lines = [f"    {_spelt(key)}: {_spelt(each)}\n" for key, each in _checked(values, value).items()]
            copy = folder / f"{index}.yaml"
            copy.write_text(f"/**:\n  {KEY}:\n" + ("".join(lines) or "    {}\n"), encoding="utf-8")
            result[index] = str(copy)
        elif flag in ("-p", "--param") and ":=[" in value:
            key, _, text = value.partition(":=")
            result[index] = f"{key}:={_spelt(parse_value(text))}"
    return result


def _full_name(arguments: list[str]) -> str:
    """The node's name with its namespace. Of several remappings, the first counts."""
    rules = [
        match for each in reversed(arguments) if (match := re.fullmatch(r"(?:\w+:)?__(\w+):=(.*)", each))
    ]
    remapped = {"node" if rule[1] == "name" else rule[1]: rule[2] for rule in rules}
    return f"{remapped.get('ns', '').rstrip('/')}/{remapped.get('node', NODE_NAME)}"


def _checked(values: dict[str, Any], path: str) -> dict[str, Any]:
    for name, value in values.items():
        if value is None or value == []:
            raise TiltEstimatorError(f"parameter {name} has no value in {path}")
    return values


def _spelt(value: Any) -> str:
    """A value as rcl takes it: a list has one type. What fits no type becomes text, to be refused by name."""
    if isinstance(value, list):
        if all(type(each) in (int, float) and abs(each) < 1e300 for each in value):
            return json.dumps([float(each) for each in value])
        return json.dumps([str(each) for each in value], ensure_ascii=False)
    plain = isinstance(value, bool | float | str) or (isinstance(value, int) and abs(value) < 2**62)
    return json.dumps(value if plain else str(value), ensure_ascii=False)
