"""Puts the binaries in their modules' place, all or none, if they were built from the very files that are here.

They lie in a folder beside the package, where Python would never find them by itself.
"""

import json
import os
import sys
from collections.abc import Iterable
from functools import cache
from hashlib import sha256
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

PACKAGE = "tilt_estimator_ros"
SWITCH = "TILT_ESTIMATOR_UNCOMPILED"
RECORD = "record.json"
"""What a build leaves: its `modules`, the digests of their `sources` and the version of `mypy`, or its `failure`."""
ROOT = Path(__file__).absolute().parents[2]
"""Not resolved, since colcon's --symlink-install keeps the binaries beside its link to the package."""


class Finder:
    """An entry of `sys.meta_path`."""

    def __init__(self, folder: Path, modules: Iterable[str]) -> None:
        self.files = {name: folder / (name.replace(".", "/") + EXTENSION_SUFFIXES[0]) for name in modules}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """The binary of a module that has one."""
        return spec_from_file_location(name, self.files[name]) if name in self.files else None


def binaries_in(root: Path) -> Path:
    """The folder for this version of Python, given the one that holds the package."""
    return root / f"{PACKAGE}.compiled" / EXTENSION_SUFFIXES[0].split(".")[1]


def switched_off() -> bool:
    """Whether the user asks for the plain source."""
    return os.environ.get(SWITCH, "0") not in ("", "0")


def digest(source: bytes) -> str:
    """What is recorded of a source file."""
    return sha256(source).hexdigest()


def current(folder: Path, root: Path) -> Finder | str:
    """A finder of the binaries in `folder`, or why they may not stand for the source under `root`."""
    if not (folder / RECORD).exists():
        return "it was not built for this Python"
    try:
        record = json.loads((folder / RECORD).read_bytes())
        if "failure" in record:
            return str(record["failure"])
        for name, built_from in record["sources"].items():
            if not (root / name).is_file() or digest((root / name).read_bytes()) != built_from:
                return f"{name} has changed since the build"
        finder = Finder(folder, record["modules"])
    except (OSError, ValueError, KeyError, TypeError):
        return f"{folder / RECORD} is unreadable"
    return next((f"{file} is missing" for file in finder.files.values() if not file.is_file()), finder)


@cache
def choose() -> str:
    """Decide, once and before any of the modules is imported. Returns "compiled", or "uncompiled: " and why."""
    finder = f"{SWITCH} is set" if switched_off() else current(binaries_in(ROOT), ROOT)
    if isinstance(finder, str):
        return f"uncompiled: {finder}"
    # One binary holds all the code. Each module's own only leads there.
    spec = finder.find_spec(next(name for name in finder.files if name.endswith("__mypyc")))
    assert spec and spec.loader
    try:  # Binaries from another machine fail here, while the source can still be used.
        spec.loader.exec_module(library := module_from_spec(spec))
    except ImportError as error:
        return f"uncompiled: the binaries do not load ({error})"
    sys.modules[spec.name] = library
    sys.meta_path.insert(0, finder)
    return "compiled"
