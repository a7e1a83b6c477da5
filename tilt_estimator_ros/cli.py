"""The `tilt-estimator` command. Exit status: 0 done, 1 bad input or a failed check, 2 wrong usage.

What is slow to import waits until `main` has taken over the signals.
"""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from .errors import TiltEstimatorError
from .signals import signals_held

PROGRAM = "tilt-estimator"

# Each module has add_arguments(parser) and run(args) -> int, and is imported only when it is chosen.
COMMANDS = {
    "replay": ("commands.replay", "run the estimator on a bag; write the estimate and a report"),
    "check": ("commands.check", "say what is wrong with a bag or with the set-up"),
    "calibrate": (
        "commands.calibrate",
        "fit biases, delay, force scales and mounting; write a parameter file",
    ),
    "init": ("commands.init", "write a parameter file for a new robot"),
    "simulate": ("commands.simulate", "record one of the paper's experiments in physics"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 128 plus the signal's number if one ended it."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # On matrices this small, its threads only spin.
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
    except ImportError as error:
        from .requirements import explained

        if line := explained(error):
            return _fail(line)
        raise
    finally:
        for each in stopping:
            signal.signal(each, signal.SIG_DFL)


def _run(argv: list[str]) -> int:
    from .requirements import too_old
    from .version import version

    parser = argparse.ArgumentParser(
        prog=PROGRAM,
        description="Tilt, velocity and odometry of a legged robot, with no ROS installed.",
        allow_abbrev=False,
        formatter_class=argparse.RawTextHelpFormatter,  # The version stays on one line.
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {version()}".replace("%", "%%"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if argv[:1] == [name]:
            with signals_held():
                module = import_module(f"{__package__}.{module_name}")
            module.add_arguments(command)
    try:
        args = parser.parse_args(argv)
    except SystemExit as done:
        return int(done.code or 0)
    if line := too_old():
        return _fail(line)
    return int(module.run(args))


def _interrupt(number: int, _frame: object) -> None:
    raise KeyboardInterrupt(number)


def _fail(message: str) -> int:
    from .inputs.problems import printable

    print(f"{PROGRAM}: error: {printable(message)}", file=sys.stderr)
    return 1
