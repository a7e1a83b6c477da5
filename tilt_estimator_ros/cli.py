"""The `tilt-estimator` command. Exit status: 0 done, 1 bad input or a failed check, 2 wrong usage."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from xml.etree import ElementTree

from .errors import TiltEstimatorError
from .inputs.problems import printable

PROGRAM = "tilt-estimator"

# Each module has add_arguments(parser) and run(args) -> int, and is imported only when it is chosen.
COMMANDS = {
    "replay": ("commands.replay", "run the estimator on a bag; write the estimate and a report"),
    "check": ("commands.check", "say what is wrong with a bag or with the set-up"),
    "init": ("commands.init", "write a parameter file for a new robot"),
    "simulate": ("commands.simulate", "record one of the paper's experiments in physics"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 128 plus the signal's number if one ended it."""
    # By default these end the process at once; an exception lets a command remove its unfinished files.
    stopping = [each for each in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(each) == signal.SIG_DFL]
    for each in stopping:
        signal.signal(each, _interrupt)
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        print(end="", flush=True)  # A closed pipe shows here, and not as Python exits.
        return status
    except KeyboardInterrupt as interrupt:
        return 128 + (interrupt.args[0] if interrupt.args else signal.SIGINT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it exits.
        return 128 + signal.SIGPIPE
    except TiltEstimatorError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        package = {"pinocchio": "pin", "yaml": "PyYAML", "backports": "rosbags"}.get(package, package)
        if package in ("", __package__):
            raise
        return _fail(f"this command needs a package that is not installed: pip install {package}")
    finally:
        for each in stopping:
            signal.signal(each, signal.SIG_DFL)


def _run(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog=PROGRAM,
        description="Tilt, velocity and odometry of a legged robot, with no ROS installed.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {_version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if argv[:1] == [name]:
            module = import_module(f"{__package__}.{module_name}")
            module.add_arguments(command)
    try:
        args = parser.parse_args(argv)
    except SystemExit as done:
        return int(done.code or 0)
    return int(module.run(args))


def _version() -> str:
    from .settings.share import share_directory

    return ElementTree.parse(share_directory() / "package.xml").findtext("version", "")


def _interrupt(number: int, _frame: object) -> None:
    raise KeyboardInterrupt(number)


def _fail(message: str) -> int:
    line = printable(message)
    print(f"{PROGRAM}: error: {line}", file=sys.stderr)
    return 1
