"""`tilt-estimator init`: write a commented parameter file for a new robot."""

import argparse
import os
from pathlib import Path

from ..bags.reader import Bag
from ..core.estimator import Estimator
from ..errors import TiltEstimatorError
from ..model.urdf_file import read_urdf
from ..proposal.file import GUESS, propose, render
from ..proposal.frames import Skeleton
from ..proposal.topics import Sources
from ..report.console import say
from ..settings.parameters import Parameters
from .setup import add_urdf_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("urdf", metavar="URDF", help="URDF or xacro, as a path or a package:// URL")
    parser.add_argument(
        "bag", type=Path, nargs="?", metavar="BAG", help="a recording to take the topics from"
    )
    add_urdf_arguments(parser)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="a new file to write (default: standard output)"
    )


def run(args: argparse.Namespace) -> int:
    urdf_text = read_urdf(args.urdf, args.urdf_arguments or "")
    skeleton = Skeleton(urdf_text, args.urdf)
    sources = None
    if args.bag:
        with Bag(args.bag, say) as bag:
            sources = Sources(bag, skeleton, urdf_text)
    # The node seldom runs in the folder that this command did.
    location = args.urdf if "://" in args.urdf else os.path.abspath(os.path.expanduser(args.urdf))
    lines = propose(location, args.urdf_arguments or "", skeleton, sources)
    Estimator(
        urdf_text, Parameters({line.name: line.value for line in lines})
    )  # Refuse now, not on the robot.

    if args.out:
        _write_new(args.out, render(lines))
    else:
        print(render(lines), end="")
    if sources and sources.makers_topic and sources.makers_topic.presets:
        say(f"This is the preset {sources.makers_topic.presets[0]}, which --robot or robot:= also gives.")
    guesses = sum(line.guess for line in lines)
    count = "line" if guesses == 1 else f"{guesses} lines"
    say(f"Confirm the {count} marked {GUESS}, then run tilt-estimator check.")
    return 0


def _write_new(path: Path, text: str) -> None:
    try:
        file = path.open("x", encoding="utf-8")
    except FileExistsError:
        raise TiltEstimatorError(f"{path} exists already: remove it, or choose another --out") from None
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise
