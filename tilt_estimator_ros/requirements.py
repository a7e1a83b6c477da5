"""The libraries that pip installs with the package, and what to say when one is missing, too old or broken."""

import re
import shlex
import sys
import sysconfig
from importlib import metadata
from pathlib import Path
from traceback import walk_tb
from typing import NamedTuple


class Library(NamedTuple):
    """Its names to pip and to apt, the oldest version that works, and where it is needed if not everywhere."""

    pip: str
    apt: str = ""
    oldest: str = ""
    marker: str = ""

    def __str__(self) -> str:
        return f"{self.pip}>={self.oldest}" if self.oldest else self.pip


LIBRARIES = {
    "backports": Library("backports.zstd", marker='python_version < "3.14"'),
    "eigenpy": Library("eigenpy", "ros-$ROS_DISTRO-eigenpy"),
    "lz4": Library("lz4", "python3-lz4"),
    "matplotlib": Library("matplotlib", "python3-matplotlib"),
    "numpy": Library("numpy", "python3-numpy"),
    "pinocchio": Library("pin", "ros-$ROS_DISTRO-pinocchio", "2.6"),
    "rosbags": Library("rosbags", oldest="0.10.11"),
    "scipy": Library("scipy", "python3-scipy"),
    "tqdm": Library("tqdm", "python3-tqdm"),
    "xacro": Library("xacro", "ros-$ROS_DISTRO-xacro"),
    "yaml": Library("PyYAML", "python3-yaml"),
}
"""By the name under which each is imported."""


def installed(name: str) -> str:
    """The version of a distribution, or ""."""
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return ""


def older(version: str, than: str) -> bool:
    """Compare two versions by their numbers."""
    ours, theirs = ([int(number) for number in re.findall(r"\d+", each)] for each in (version, than))
    return ours < theirs


def too_old() -> str:
    """A line about a library that has been imported and is too old, or ""."""
    for module, library in LIBRARIES.items():
        version = installed(library.pip) if library.oldest and module in sys.modules else ""
        if version and older(version, library.oldest):
            need = f"{library.pip} {version} is installed, but {library.oldest} or later is needed"
            return f"{need}: {_by_pip(library)}"
    return ""


def explained(error: ImportError) -> str:
    """A line about an import that failed, or "" if no library is to blame."""
    if old := too_old():
        return old
    entered = [frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__)]
    modules = [name.partition(".")[0] for name in (*entered, error.name or "")]
    module = next((each for each in modules if each in LIBRARIES), modules[-1])
    if module in ("", __package__):
        return ""
    library = LIBRARIES.get(module, Library(module))
    if isinstance(error, ModuleNotFoundError) and modules[-1] == module and not installed(library.pip):
        by_apt = library.apt and sys.prefix == "/usr"
        cure = f"sudo apt install {library.apt}" if by_apt else _by_pip(library)
        return f"{library.pip} is not installed: {cure}"
    culprit = f"{library.pip} {installed(library.pip)}".strip()
    cause = str(error).strip().partition("\n")[0]
    beside = f"beside NumPy {installed('numpy')}"
    return f"{culprit} does not load {beside} ({cause}): {_by_pip(library, '--upgrade')}"


def _by_pip(library: Library, *options: str) -> str:
    """A command that this Python accepts. Ubuntu 24.04's own lets pip write only to a venv (PEP 668)."""
    install = shlex.join(["install", *options, str(library)])
    if sys.prefix != sys.base_prefix or not Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists():
        return f"{shlex.quote(sys.executable)} -m pip {install}"
    return (
        f"python3 -m venv --system-site-packages ~/tilt-venv && ~/tilt-venv/bin/pip {install}, "
        f"then run the command as ~/tilt-venv/bin/python -m {__package__}"
    )
