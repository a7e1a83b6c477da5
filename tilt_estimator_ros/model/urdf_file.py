"""A URDF's text and its meshes, from a path or a `package://` URL."""

import logging
import os
import re
import shlex
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote
from xml.dom import minidom

from ..errors import TiltEstimatorError
from ..settings.share import PACKAGE, share_directory
from ..settings.text import read_text
from .markup import macros_in, parse_xml
from .urdf import MAX_BYTES, parse_urdf

MOST_FOLDERS = 16


def read_urdf(location: str | Path, arguments: str = "") -> str:
    """Read a URDF, or expand a xacro file with `arguments`, which are `name:=value` pairs as in a shell.

    Xacro can run code, so give it only files that you trust.
    """
    mappings = _mappings(arguments)
    path = resolve(str(location))
    text = read_text(path, MAX_BYTES, "URDF")
    if path.suffix != ".xacro" and not _has_macros(text):
        return text
    try:
        return _expand(text, path, mappings)
    except TiltEstimatorError as error:
        # ROS loads a URDF in which a macro was left behind, if the robot is whole without it.
        if path.suffix == ".xacro" or mappings or not _is_a_robot(text):
            raise
        logging.getLogger(__name__).warning("warning: %s; it is read as it is", error)
        return text


def find_mesh(filename: str, urdf_location: str | Path) -> Path | None:
    """A mesh's file: where ROS would look, or else by the end of its path, in the URDF's folder or one above."""
    candidates = []
    with suppress(TiltEstimatorError):
        if "://" in filename or os.path.isabs(filename):
            candidates.append(resolve(filename))
    with suppress(TiltEstimatorError):
        folders = Path(os.path.abspath(resolve(str(urdf_location)))).parents
        parts = [part for part in re.split(r"[/\\]", filename.rpartition("://")[2]) if part]
        # The mesh's own folder must match too: robots that lie side by side have files of the same names.
        ends = [parts[start:] for start in range(max(1, len(parts) - 1))][-MOST_FOLDERS:]
        candidates += [folder.joinpath(*end) for folder in folders for end in ends]
    return next(filter(os.path.isfile, candidates), None)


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
        if os.path.isdir(folder / package):
            return folder / package / rest
    raise TiltEstimatorError(
        f"cannot find the package of {location}: source its workspace, or give the URDF's path"
    )


def _has_macros(text: str) -> bool:
    with suppress(TiltEstimatorError):
        return "xacro" in text and bool(macros_in(parse_xml(text)))
    return False


def _is_a_robot(text: str) -> bool:
    with suppress(TiltEstimatorError):
        return bool(parse_urdf(text).joints)
    return False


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
        reason = " ".join(str(error).split())
        cure = ": give it in urdf_arguments, as name:=value" if "substitution argument" in reason else ""
        raise TiltEstimatorError(f"xacro cannot expand {path}: {reason}{cure}") from None
    return document.toxml()
