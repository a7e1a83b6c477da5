"""The output folder. Results are written beside their places, and moved there together at the end."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp

from ..errors import TiltEstimatorError
from ..signals import signals_held
from .console import say

TUM, CSV, REPORT, BAG = "estimate.tum", "estimate.csv", "report.html", "estimate_bag"
GLOBAL = "global.tum"

OUTDATED = {name: f"outdated_{name}" for name in (REPORT, BAG, GLOBAL)}
"""Where an earlier result goes when a run has no new one to put in its place."""

_BAG_FILES = {"metadata.yaml", f"{BAG}.mcap"}


@contextmanager
def staged(out: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """Yield an empty folder to write the results in. Unless the block succeeds, `out` stays as it was."""
    created: list[Path] = []
    staging = None
    try:
        created = [folder for folder in (out, *out.parents) if not folder.exists()]
        if out.exists() and not out.is_dir():
            raise TiltEstimatorError(f"cannot write to {out}: it is not a folder")
        out.mkdir(parents=True, exist_ok=True)
        _refuse_to_overwrite(out, list(inputs))
        staging = Path(mkdtemp(prefix=".unfinished-", dir=out))
        try:
            yield staging
        except KeyboardInterrupt:
            say(f"interrupted: nothing in {out} has changed")
            raise
        with signals_held():
            _move_into_place(staging, out)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise TiltEstimatorError(f"cannot write to {out}: {error.strerror or error}") from error
    finally:
        with signals_held():
            if staging:
                shutil.rmtree(staging, ignore_errors=True)
            for folder in created:
                with suppress(OSError):
                    folder.rmdir()


def _refuse_to_overwrite(out: Path, inputs: list[Path]) -> None:
    for name in (TUM, CSV, *OUTDATED, *OUTDATED.values()):
        target = out / name
        if not target.exists():
            continue
        for source in inputs:
            if any(target.samefile(each) for each in (source, *source.resolve().parents)):
                raise TiltEstimatorError(
                    f"the results would overwrite the input {source}: give another --out"
                )
        if name in (BAG, OUTDATED[BAG]):
            ours = target.is_dir() and {each.name for each in target.iterdir()} <= _BAG_FILES
        else:
            ours = not target.is_dir()
        if not ours:
            raise TiltEstimatorError(f"{target} is not a result of replay: move it, or give another --out")


def _move_into_place(staging: Path, out: Path) -> None:
    new = sorted(each.name for each in staging.iterdir())
    moves = [(staging / name, out / name) for name in new]
    moves += [
        (out / name, out / to) for name, to in OUTDATED.items() if name not in new and (out / name).exists()
    ]
    aside = [(target, staging / f"old {target.name}") for _, target in moves if os.path.lexists(target)]
    done = []
    try:
        for source, target in aside + moves:
            source.rename(target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            target.rename(source)
        raise
