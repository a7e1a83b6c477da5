"""A URDF's text, from a path or a `package://` URL."""

import os
import re
import shlex
from pathlib import Path
from urllib.parse import unquote
from xml.dom import minidom

from ..errors import TiltEstimatorError
from ..settings.share import PACKAGE, share_directory
from ..settings.text import read_text
from .urdf import MAX_BYTES


def read_urdf(location: str | Path, arguments: str = "") -> str:
    """Read a URDF, or expand a xacro file with `arguments`, which are `name:=value` pairs as in a shell.

    Xacro can run code, so give it only files that you trust.
    """
    mappings = _mappings(arguments)
    path = resolve(str(location))
    text = read_text(path, MAX_BYTES, "URDF")
    return _expand(text, path, mappings) if path.suffix == ".xacro" or re.search(r"<xacro:\w", text) else text


def resolve(location: str) -> Path:
    """The file that a path, a `file://` URL or a `package://` URL names."""
    if not location:
        raise TiltEstimatorError("no URDF is given: set the parameter urdf")
    if location.startswith("file://"):
        return Path(unquote(location.removeprefix("file://")))
    if not location.startswith("package://"):
        return Path(os.path.expanduser(location))
    package, _, rest = location.removeprefix("package://").partition("/")
    if package == PACKAGE:
        return share_directory() / rest
    folders = [
        Path(prefix, "share")
        for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
        if prefix
    ]
    folders += [Path(folder) for folder in os.environ.get("ROS_PACKAGE_PATH", "").split(os.pathsep) if folder]
    for folder in folders:
        if (folder / package).is_dir():
            return folder / package / rest
    raise TiltEstimatorError(
        f"cannot find the package of {location}: source its workspace, or give the URDF's path"
    )


def _mappings(arguments: str) -> dict[str, str]:
    try:
        pairs = [word.partition(":=") for word in shlex.split(arguments)]
    except ValueError as error:
        raise TiltEstimatorError(f"urdf_arguments cannot be split into words: {error}") from None
    for name, sign, value in pairs:
        if not (name and sign):
            raise TiltEstimatorError(f"urdf_arguments must be name:=value pairs, not {name + sign + value!r}")
    return {name: value for name, _, value in pairs}


def _expand(text: str, path: Path, mappings: dict[str, str]) -> str:
    try:
        import xacro
    except ImportError:
        raise TiltEstimatorError(f"{path} needs xacro, which is not installed") from None
    try:
        # Parsed here because xacro's own reader knows only the locale's encoding.
        document = minidom.parseString(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
        xacro.init_stacks(str(path))
        xacro.process_doc(document, mappings=mappings)
    except Exception as error:  # Macros are Python expressions, and can raise anything.
        raise TiltEstimatorError(f"xacro cannot expand {path}: {' '.join(str(error).split())}") from None
    return document.toxml()
