"""`tilt-estimator check`: says what is wrong with a recording or with the set-up that reads it."""

import argparse
from collections import Counter

from ..bags.reader import Bag
from ..bags.topics import topic_list
from ..core.estimate import Estimate, Status
from ..inputs.problems import Problem, printable
from ..inputs.stream import SECOND, Queued, Stream
from ..pipeline import Pipeline
from .setup import add_setup_arguments, connect, feed, load_setup

# What may go unchecked, by the start of the name of its verdict.
NEEDS = {
    "accel": "the IMU's units and mounting, and the wrenches: they need a second of all inputs together",
    "mounting yaw": "the IMU's turn about the vertical: record the robot walking or swaying",
    "swap": "whether the feet are swapped: record the robot walking or swaying",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The same as those that tell `replay` the set-up."""
    add_setup_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Print the findings, and return 1 if any is an error."""
    urdf, parameters = load_setup(args)
    statuses: Counter[Status] = Counter()
    found: list[Problem] = []

    def count(stamp_ns: int, estimate: Estimate) -> None:
        statuses[estimate.status] += 1

    pipeline = Pipeline(urdf, parameters, count, say=lambda line: None)
    with Bag(args.bag, lambda line: found.append(Problem("warning", line))) as bag:
        routes, missing = connect(bag, pipeline)
        if any(problem.severity == "error" for problem in missing):
            _print(f"The bag holds: {topic_list(bag)}")
            print()
            return _conclude(missing + found)
        feed(bag, routes)
    pipeline.finish()
    for stream in pipeline.streams:
        if isinstance(stream, Queued) and stream.count:
            _compare_spans(stream, pipeline.imu)
        if stream.count:
            _print(_summary(stream))
    found += missing + pipeline.problems()
    total = sum(statuses.values())
    if total:
        shares = ", ".join(f"{status.value} {statuses[status] / total:.0%}" for status in Status)
        _print(f"The estimate: {total} samples; {shares}")
        print()
    if not any(problem.severity == "error" for problem in found):
        if statuses[Status.DEGRADED] >= 0.5 * total:
            found.append(
                Problem("error", f"the estimate is mostly degraded or missing; last: {pipeline.reason}")
            )
        else:
            _print_unchecked(pipeline, len(parameters["feet"]))
    return _conclude(found)


def _compare_spans(stream: Queued, imu: Stream) -> None:
    """A bag that is logged by its stamps hides another clock, except that the topic starts and ends apart."""
    start, end = stream.first_stamp - imu.first_stamp, stream.stamp - imu.stamp
    slack = 3.0 * max(stream.period, imu.period) + 0.01 * SECOND
    if abs(start - end) < slack < 0.5 * abs(start):
        stream.note_offset(0.5 * (start + end) / SECOND, "error" if abs(start) > 0.07 * SECOND else "warning")


def _summary(stream: Stream) -> str:
    span = (stream.stamp - stream.first_stamp) / SECOND
    hertz = (
        (stream.count - 1) / span
        if span > 0 and not stream.dropped
        else SECOND / (stream.period or SECOND**2)
    )
    return f"{stream.topic}: {stream.count} messages at {hertz:.0f} Hz, {stream.dropped} dropped"


def _print_unchecked(pipeline: Pipeline, feet: int) -> None:
    for kind, need in NEEDS.items():
        if not any(each.startswith(kind) for each in pipeline.checks.confirmed) and (
            kind != "swap" or feet > 1
        ):
            _print(f"not checked: {need}")


def _conclude(problems: list[Problem]) -> int:
    for problem in sorted(problems, key=lambda each: each.severity):
        _print(f"{problem.severity}: {problem.text}")
        if problem.cure:
            _print(f"    set {problem.cure}")
    errors = sum(problem.severity == "error" for problem in problems)
    _print(f"{'Failed' if errors else 'Passed'}. Errors: {errors}; warnings: {len(problems) - errors}.")
    return int(errors > 0)


def _print(line: str) -> None:
    print(printable(line))
