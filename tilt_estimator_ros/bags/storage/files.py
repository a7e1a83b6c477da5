"""Which files make up a bag, and in which order."""

import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath

import yaml

from ...errors import TiltEstimatorError

METADATA = "metadata.yaml"
LARGEST_METADATA_BYTES = 2**24

_STORAGE = re.compile(r"(?P<stem>[^.].*)\.(mcap|db3|bag|bag\.active)(\.zstd?)?", re.DOTALL)
_NUMBERED = re.compile(r".*_(\d{1,5})", re.DOTALL)


def bag_files(path: Path, missing: Callable[[str], None]) -> list[Path]:
    """List the files of the bag at `path`, in recording order. `missing` is told of each that is lost."""
    if path.name == METADATA and path.is_file():
        path = path.parent
    if path.is_file():
        return [path]
    if not path.is_dir():
        cause = "is not a file or a folder" if path.exists() else "does not exist"
        raise TiltEstimatorError(f"the bag {path} {cause}")

    # A recorder that dies while compressing leaves a part twice; the uncompressed one is whole.
    found: dict[str, Path] = {}
    for file in sorted(path.iterdir(), key=lambda file: _natural(file.name)):
        if _STORAGE.fullmatch(file.name) and file.is_file():
            found.setdefault(_uncompressed(file.name), file)
    if not found:
        inner = next(path.glob(f"*/{METADATA}"), None)
        hint = f"; did you mean {inner.parent}?" if inner else ""
        raise TiltEstimatorError(f"{path} is not a bag: it holds no .mcap, .db3 or .bag file{hint}")

    listed = _listed(path / METADATA)
    if any(name in found for name in listed):
        if lost := [name for name in listed if name not in found]:
            missing(", ".join(lost))
        return [found[name] for name in listed if name in found]

    stems = [match["stem"] for name in found if (match := _STORAGE.fullmatch(name))]
    numbers = [int(match[1]) for stem in stems if (match := _NUMBERED.fullmatch(stem))]
    if len(stems) > 1:
        if len({re.sub(r"\d+", "", stem) for stem in stems}) > 1 or len(set(numbers)) < len(stems):
            raise TiltEstimatorError(f"{path} holds several recordings; name one of {', '.join(found)}")
        if gaps := sorted(set(range(min(1, *numbers), max(numbers))) - set(numbers)):
            missing("part " + ", ".join(map(str, gaps[:10])) + (" and more" if gaps[10:] else ""))
    return list(found.values())


def _listed(metadata: Path) -> list[str]:
    """Return the parts that the metadata names. All else in it is also in the parts, so it may be absent."""
    try:
        if not metadata.is_file() or metadata.stat().st_size > LARGEST_METADATA_BYTES:
            return []
        paths = yaml.safe_load(metadata.read_bytes())["rosbag2_bagfile_information"]["relative_file_paths"]
        return list(dict.fromkeys(_uncompressed(PurePosixPath(each).name) for each in paths))
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError, RecursionError):
        return []


def _uncompressed(name: str) -> str:
    return name.removesuffix(".zstd").removesuffix(".zst")


def _natural(name: str) -> list[str | int]:
    """Sort bag_2 before bag_10."""
    return [int(piece) if index % 2 else piece for index, piece in enumerate(re.split(r"(\d+)", name))]
