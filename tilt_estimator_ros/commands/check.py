"""`tilt-estimator check`: says what is wrong with a recording or with the set-up that reads it."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.estimate import Status
from ..errors import TiltEstimatorError
from ..inputs.problems import Problem
from ..inputs.stream import SECOND, Stream
from ..settings.parameters import Parameters
from .setup import add_setup_arguments, load_setup
from .survey import Survey, conclude, settings_of, show

MOST_TRIALS = 2
"""The bag is played again with the cures, and once more if that brings others to light."""

# What may go unchecked, by the name under which it is confirmed.
NEEDS = {
    "rest": "the IMU's units and mounting, and the wrenches: record the robot on its feet for 2 s",
    "motion": "whether the feet are swapped, the joints' signs and the IMU's turn about the vertical: "
    "record the robot walking or swaying",
    "turn": "the gyro about the vertical: record the robot turning",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The same as those that tell `replay` the set-up."""
    add_setup_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Print the findings, and return 1 if any is an error."""
    urdf, parameters = load_setup(args)
    survey = Survey(args.bag, urdf, parameters)
    if survey.topics:
        show(f"The bag holds: {survey.topics}")
        show()
        return conclude(survey.problems)
    for stream in survey.pipeline.streams:
        if stream.count:
            show(_summary(stream))
    if total := survey.statuses.total():
        shares = ", ".join(f"{status.value} {survey.statuses[status] / total:.0%}" for status in Status)
        show(f"The estimate: {total} samples; {shares}")
        show()
    if survey.errors and survey.logged_by_stamps:
        return conclude(survey.problems)
    if survey.errors:
        return conclude(_tried(args.bag, urdf, parameters, survey))
    for kind, need in NEEDS.items():
        if kind not in survey.pipeline.checks.confirmed:
            show(f"not checked: {need}")
    return conclude(survey.problems)


def _tried(bag: Path, urdf: str, parameters: Parameters, survey: Survey) -> list[Problem]:
    """The problems, with their cures only if the bag passes with them, but for what no parameter can mend."""
    errors, warnings = survey.errors, [each for each in survey.problems if each.severity != "error"]
    incurable = sum(not settings_of(each) for each in errors)
    settings: dict[str, Any] = {}
    left = errors
    for _ in range(MOST_TRIALS):
        fresh = [each for each in left if settings_of(each).keys() - settings.keys()]
        if not fresh:
            break
        errors = errors + (fresh if settings else [])
        for problem in fresh:
            settings = settings_of(problem) | settings
        try:
            left = Survey(bag, urdf, parameters.updated(settings)).errors
        except TiltEstimatorError as error:
            left = [Problem("error", str(error))] * (incurable + 1)
    if not settings:
        return errors + warnings
    if len(left) <= incurable and not any(map(settings_of, left)):
        outcome = "only the other errors stayed" if left else "passed"
        show(f"With the lines below set, the bag was played again, and {outcome}.")
        return errors + warnings
    untried = [replace(each, cure="") for each in errors + warnings]
    return [
        *untried,
        Problem("error", f"setting {', '.join(settings)} was tried, and is not enough: then {left[0].text}"),
    ]


def _summary(stream: Stream) -> str:
    span = (stream.stamp - stream.first_stamp) / SECOND
    hertz = (
        (stream.count - 1) / span
        if span > 0 and not stream.dropped
        else SECOND / (stream.period or SECOND**2)
    )
    line = f"{stream.topic}: {stream.count} messages at {hertz:.0f} Hz, {stream.dropped} dropped"
    return f"{line}; {stream.remark}" if stream.remark else line
