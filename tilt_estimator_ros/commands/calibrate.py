"""`tilt-estimator calibrate`: fits what a sound recording reveals, and writes a whole parameter file."""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from math import radians
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..checks.calibration.stretches import Stretches
from ..checks.calibration.values import Value, calibrated
from ..errors import TiltEstimatorError
from ..inputs.problems import printable
from ..model import vectors
from ..proposal.file import Line, render
from ..settings.parameter_file import read_sections
from ..settings.parameters import Parameters
from .setup import add_setup_arguments, load_setup
from .survey import Survey, conclude, settings_of, show

HEADING = "# Parameters for tilt_estimator_ros, fitted by `tilt-estimator calibrate`. +- is one standard deviation.\n"
SMALL_TURN, SMALL_DELAY_S = radians(12.0), 0.1
CARRIED = ("robot_description", "use_sim_time")
"""Not the estimator's own parameters, but a file that has them does not work without them."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Those of `check`, and the file to write."""
    add_setup_arguments(parser)
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="a new file, or an earlier result of this command",
    )


def run(args: argparse.Namespace) -> int:
    """Return 1, and write nothing, if the recording has a fault that is more than a value to fit."""
    urdf, parameters = load_setup(args)
    _refuse_to_overwrite(args.out)
    survey, stretches = _survey(args.bag, urdf, parameters)
    rough = {name: value for problem in survey.errors for name, value in settings_of(problem).items()}
    if (
        rough
        and not survey.topics
        and all(_fittable(name, value, parameters) for name, value in rough.items())
    ):
        parameters = parameters.updated(rough)
        survey, stretches = _survey(args.bag, urdf, parameters)
    if survey.errors:
        conclude([replace(problem, cure="") for problem in survey.problems])
        raise TiltEstimatorError(
            "only a sound recording can be calibrated: `tilt-estimator check` gives the cures"
        )
    values = calibrated(survey.pipeline.checks.robot, stretches.kept())
    if not values:
        raise TiltEstimatorError(
            "nothing can be fitted: it takes 2 s or more in which the robot is on its feet"
        )
    for index, each in enumerate(values):
        if each.value is None and each.name in rough:
            values[index] = Value(
                each.name, parameters[each.name], f"as `check` advises; by the fit, {each.note}"
            )
    parameters.updated(
        {each.name: each.value for each in values if each.value is not None}
    )  # Refuse it now, if at all.
    _write(args.out, _text(args, parameters, values))
    for each in values:
        show(f"{each.name}: {'left alone' if each.value is None else each.value} ({each.note})")
    show(f"Wrote {args.out}.")
    return 0


def _survey(bag: Path, urdf: str, parameters: Parameters) -> tuple[Survey, Stretches]:
    stretches = Stretches()
    return Survey(bag, urdf, parameters, stretches), stretches


def _fittable(name: str, value: Any, parameters: Parameters) -> bool:
    """Whether a cure only brings a value near, for the fit to refine."""
    if name == "imu.rpy":
        change = vectors.compose(
            vectors.inverse(vectors.from_rpy(*parameters[name])), vectors.from_rpy(*value)
        )
        return vectors.norm(vectors.to_rotation_vector(change)) < SMALL_TURN
    if name == "joints.time_offset":
        return bool(abs(value - parameters[name]) < SMALL_DELAY_S)
    return name in ("imu.gyro_offset", "imu.accel_offset") or (
        name.endswith(".wrench_scale") and value * parameters[name] > 0
    )


def _text(args: argparse.Namespace, parameters: Parameters, values: list[Value]) -> str:
    lines = {line.name: line for line in _given(args, parameters)}
    lines |= {
        each.name: Line(each.name, each.value, f"fitted: {each.note}")
        for each in values
        if each.value is not None
    }
    sections = list(dict.fromkeys(["", *(name.rpartition(".")[0] for name in lines)]))
    ordered = sorted(lines.values(), key=lambda line: sections.index(line.name.rpartition(".")[0]))
    alone = [
        f"# {printable(each.name)} was left alone: {each.note}\n" for each in values if each.value is None
    ]
    return render(ordered, HEADING + "".join(alone))


def _given(args: argparse.Namespace, parameters: Parameters) -> Iterator[Line]:
    for name, value in parameters.given.items():
        # The node seldom runs in the folder that this command did.
        local = name == "urdf" and value and "://" not in value
        yield Line(name, os.path.abspath(os.path.expanduser(value)) if local else value, "as given")
    for section in read_sections(args.params).values() if args.params else ():
        yield from (Line(name, section[name], "as given") for name in CARRIED if name in section)


def _refuse_to_overwrite(out: Path) -> None:
    if os.path.lexists(out) and not (out.is_file() and out.read_bytes().startswith(HEADING.encode())):
        raise TiltEstimatorError(
            f"{out} exists, and is not a result of calibrate: move it, or give another --out"
        )


def _write(out: Path, text: str) -> None:
    """Whole, or not at all."""
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".unfinished-", dir=out.parent) as folder:
            (Path(folder) / out.name).write_text(text, encoding="utf-8")
            (Path(folder) / out.name).replace(out)
    except OSError as error:
        raise TiltEstimatorError(f"cannot write to {out}: {error.strerror or error}") from error
