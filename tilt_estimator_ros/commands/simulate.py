"""`tilt-estimator simulate`: run one of the paper's experiments, save the recording, and replay it."""

import argparse
import math
import os
from dataclasses import fields, replace
from pathlib import Path

from ..errors import TiltEstimatorError
from ..report.console import say
from ..report.results import REPORT, staged
from ..report.scoring import SETTLE_S
from ..sim import scenarios, summary
from ..sim.physics import import_mujoco
from ..sim.rig import PUSH_TIME, Conditions, Experiment, Run, run_experiment
from .replay import replay

SUMMARY, FIGURE = "summary.md", "figure.png"
MAX_PUSH = 1000.0  # N

_HEADING = "# tilt-estimator simulate"
_FILES = ("bag", "robot.urdf", "params.yaml", "truth.tum", SUMMARY, FIGURE)
_OPTIONS = {
    "seed": ("N", "of the IMU's noise"),
    "rate": ("HZ", "of every sensor, from 100 to 2000"),
    "gyro_noise": ("RAD_S", "standard deviation of a sample"),
    "accel_noise": ("M_S2", "standard deviation of a sample"),
    "gyro_bias": ("RAD_S", "added to each axis"),
    "friction": ("MU", "between the feet and the floor"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        choices=("push", "lean", "walk"),
        help="push: a stiff biped is rocked, then felled; lean, walk: the HRP model balances on the estimate",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for the recording and its report"
    )
    for field in fields(Conditions):
        metavar, text = _OPTIONS[field.name]
        parser.add_argument(
            f"--{field.name.replace('_', '-')}",
            type=int if field.name == "seed" else float,
            default=field.default,
            metavar=metavar,
            help=f"{text} (default: %(default)g)",
        )
    shove = f"lean, walk: push along the world's x for {PUSH_TIME:g} s, at {scenarios.SHOVE_AT:g} s"
    parser.add_argument("--shove", type=float, default=0.0, metavar="NEWTONS", help=shove)
    parser.add_argument(
        "--no-feedback", action="store_true", help="lean, walk: only play the planned joint angles"
    )


def run(args: argparse.Namespace) -> int:
    """Return 1 if the robot fell where it was meant to stay up. The files are written all the same."""
    conditions = Conditions(**{name: getattr(args, name) for name in _OPTIONS})
    experiment = _experiment(args)
    import_mujoco()
    with staged(args.out, []) as folder:
        _refuse_to_overwrite(args.out)
        say(f"simulating {experiment.duration:.1f} s of {args.scenario}")
        result = run_experiment(experiment, conditions)
        say("saving, replaying and comparing")
        result.recording.save(folder)
        text = "\n\n".join([_heading(args), *_findings(args.scenario, args.out, experiment, result, folder)])
        (folder / SUMMARY).write_text(f"{text}\n\n![]({FIGURE})\n", encoding="utf-8")
    print(text)
    say(f"wrote the recording, {SUMMARY}, {FIGURE} and {REPORT} in {args.out}")
    if result.fell_at is not None and args.scenario != "push":
        say(f"the robot fell at {result.fell_at:.2f} s")
        return 1
    return 0


def _experiment(args: argparse.Namespace) -> Experiment:
    if args.scenario == "push":
        if args.shove or args.no_feedback:
            raise TiltEstimatorError("--shove and --no-feedback are for lean and walk, not for push")
        return scenarios.push()
    if not abs(args.shove) <= MAX_PUSH:
        raise TiltEstimatorError(f"--shove must be from {-MAX_PUSH:g} to {MAX_PUSH:g}, not {args.shove:g}")
    experiment = scenarios.lean() if args.scenario == "lean" else scenarios.walk()
    return replace(scenarios.shoved(experiment, args.shove), feedback=not args.no_feedback)


def _refuse_to_overwrite(out: Path) -> None:
    """A real recording has the same file names, so only an earlier simulation is replaced."""
    taken = [name for name in _FILES if os.path.lexists(out / name)]
    if taken and not (
        (out / SUMMARY).is_file() and (out / SUMMARY).read_bytes().startswith(_HEADING.encode())
    ):
        raise TiltEstimatorError(
            f"{out / taken[0]} is not a result of simulate: move it, or give another --out"
        )


def _heading(args: argparse.Namespace) -> str:
    """The title, and the options that repeat the run."""
    options = [f"--{name.replace('_', '-')}={getattr(args, name):.10g}" for name in _OPTIONS]
    options += [f"--shove={args.shove:.10g}"] * bool(args.shove) + ["--no-feedback"] * args.no_feedback
    return f"{_HEADING} {args.scenario}\n\n`{' '.join(options)}`"


def _findings(scenario: str, out: Path, experiment: Experiment, result: Run, folder: Path) -> list[str]:
    """Replay the recording in `folder`, which will become `out`, and draw the figure. Returns paragraphs."""
    recording, figure = result.recording, folder / FIGURE
    bag, truth = folder / "bag", folder / "truth.tum"
    errors = replay(bag, recording.urdf, recording.parameters, folder, truth, title=str(out / "bag"))
    found = [summary.outcome(result)]
    if errors:
        found.append(summary.table("replay", {f"from {SETTLE_S:g} s on": errors}))
    if scenario == "push":
        found.append(summary.table("observer", summary.compare_observers(experiment, result, figure)))
    elif scenario == "walk" and result.fell_at is None:
        length, drift = experiment.gait.length, errors.get("drift_cm", math.nan)
        found.append(f"The drift is {drift / length:.2f}% of the {length:.2f} m path.")
        found.append(summary.table("anchor.mode", summary.compare_anchors(result, figure)))
    else:
        found.append(summary.table("IMU's tilt error", summary.compare_with_encoders(result, figure)))
    return found
