"""`tilt-estimator replay`: run the node's own pipeline on a bag, and write what comes out."""

import argparse
import math
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr
from dataclasses import replace
from io import StringIO
from pathlib import Path

from ..bags.output_bag import OutputBag
from ..bags.reader import Bag
from ..bags.topics import topic_list
from ..bags.writer import BagWriter
from ..core.snapshot import Snapshot
from ..errors import TiltEstimatorError
from ..inputs.problems import Problem
from ..pipeline import Pipeline
from ..report.comparison import Comparison
from ..report.console import say
from ..report.history import History
from ..report.results import BAG, CSV, GLOBAL, REPORT, TUM, staged
from ..report.tables import Tables
from ..report.truth import read_truth
from ..requirements import explained
from ..settings.parameters import Parameters, pose_topic, state_topic
from ..signals import signals_held
from .setup import (
    Routes,
    add_setup_arguments,
    connect,
    feed,
    load_setup,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setup_arguments(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help=f"for {TUM}, {CSV} and {REPORT}"
    )
    parser.add_argument(
        "--truth",
        metavar="FILE_OR_TOPIC",
        help="the true pose of base_frame: a TUM file, or a topic of the bag",
    )
    parser.add_argument("--no-report", action="store_true", help=f"do not write {REPORT}")
    parser.add_argument(
        "--write-bag", action="store_true", help=f"also write the outputs as a bag, DIR/{BAG}"
    )


def run(args: argparse.Namespace) -> int:
    urdf_text, parameters = load_setup(args)
    figures = replay(
        args.bag, urdf_text, parameters, args.out, args.truth, not args.no_report, args.write_bag
    )
    for name, value in figures.items():
        if not math.isnan(value):
            print(f"{name:<11}{value:7.3f}")
    reported = (args.out / REPORT).exists()  # An earlier one has been moved aside.
    names = (
        [TUM, CSV] + [GLOBAL] * bool(pose_topic(parameters)) + [REPORT] * reported + [BAG] * args.write_bag
    )
    say(f"wrote {', '.join(names)} in {args.out}")
    return 0 if reported or args.no_report else 1


def replay(
    bag_path: str | Path,
    urdf_text: str,
    parameters: Parameters,
    out: str | Path,
    truth: str | Path | None = None,
    report: bool = True,
    write_bag: bool = False,
    title: str | None = None,
) -> dict[str, float]:
    """Write the results in `out`, and return the errors against `truth` (see `scoring`), or {}.

    The report is headed by `title`, or by the bag's path. If it fails, that is said, and the rest is kept.
    """
    listeners: list[Callable[[int, Snapshot], None]] = []
    remarks: list[Problem] = []
    said: set[str] = set()

    def emit(stamp_ns: int, snapshot: Snapshot) -> None:
        for listener in listeners:
            listener(stamp_ns, snapshot)

    def remark(text: str) -> None:
        remarks.append(Problem("warning", text, ""))
        say(f"warning: {text}")

    def say_error(line: str) -> None:
        """An error is worth stopping a long replay for. The rest waits until its counts are final."""
        if line.startswith("error") and pipeline.snapshot and line not in said:
            said.add(line)
            say(line)

    pipeline = Pipeline(urdf_text, parameters, emit=emit, say=say_error)
    with ExitStack() as stack:
        bag = stack.enter_context(Bag(bag_path, remark))
        routes = _routes(bag, pipeline, remark)
        receive_time = parameters["time_source"] == "receive" or bool(state_topic(parameters))
        comparison = None if truth is None else Comparison(read_truth(truth, bag, receive_time))
        inputs = [*bag.files, *([Path(truth)] if truth and Path(truth).is_file() else [])]
        folder = stack.enter_context(staged(Path(out), inputs))

        names = [TUM, CSV, GLOBAL] if pose_topic(parameters) else [TUM, CSV]
        files = {name: stack.enter_context((folder / name).open("w", encoding="utf-8")) for name in names}
        history = History(Tables(files[TUM], files[CSV], parameters["feet"]), comparison, files.get(GLOBAL))
        listeners.append(history.add)
        if write_bag:
            writer = stack.enter_context(BagWriter(folder / BAG))
            listeners.append(OutputBag(writer, urdf_text, parameters, pipeline.estimator).add)

        feed(bag, routes)
        pipeline.finish()
        history.flush()
        if not history.trace.samples:
            raise TiltEstimatorError(f"no estimate came out of {bag.path}: {_cause(pipeline)}")
        for problem in pipeline.problems():
            if (line := f"{problem.severity}: {problem}") not in said:
                say(line)
        figures, reach = comparison.finish() if comparison else ({}, "")
        if reach:
            remark(reach)
        if report:
            problems = [*remarks, *pipeline.problems()]
            _write_report(folder / REPORT, title or str(bag.path), parameters, history, figures, problems)
    return figures


def _write_report(
    file: Path,
    title: str,
    parameters: Parameters,
    history: History,
    figures: dict[str, float],
    problems: list[Problem],
) -> None:
    try:
        # matplotlib is slow to import, and one that was built for another NumPy prints a page as it fails.
        with signals_held(), redirect_stderr(StringIO()):
            from ..report.page import render
        file.write_text(render(title, parameters, history, figures, problems), "utf-8", errors="replace")
    except Exception as error:
        file.unlink(missing_ok=True)
        cause = explained(error) if isinstance(error, ImportError) else ""
        say(f"error: there is no {REPORT}: {cause or f'{type(error).__name__}: {error}'}")


def _routes(bag: Bag, pipeline: Pipeline, remark: Callable[[str], None]) -> Routes:
    routes, problems = connect(bag, pipeline)
    if errors := [str(problem) for problem in problems if problem.severity == "error"]:
        raise TiltEstimatorError(f"{'; '.join(errors)}. The bag has {topic_list(bag)}")
    for problem in problems:
        remark(str(replace(problem, text=f"{problem.text}, so it is not used")))
    return routes


def _cause(pipeline: Pipeline) -> str:
    problems = pipeline.problems()
    causes = [problem for problem in problems if problem.severity == "error"] or problems
    return "; ".join(map(str, causes)) or "it has too few IMU samples with joint positions"
