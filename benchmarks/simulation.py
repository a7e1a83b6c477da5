"""Print the tables of docs/simulation.md, and draw its figures.

Usage: python benchmarks/simulation.py [--images docs/images]
"""

import argparse
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tilt_estimator_ros.commands.replay import replay
from tilt_estimator_ros.sim import analysis, figures, scenarios, summary
from tilt_estimator_ros.sim.rig import Conditions, Run, run_experiment

SEEDS = range(5)
SHOVE = 225.0  # N
MOMENTS = (6.0, 6.33, 6.67, 7.0)  # s: across one swing of the robot on its bushes


def mean(tables: list[summary.Rows]) -> summary.Rows:
    return {
        name: {column: float(np.mean([each[name][column] for each in tables])) for column in row}
        for name, row in tables[0].items()
    }


def observers(images: Path, scratch: Path) -> None:
    experiment, tables = scenarios.push(), []
    for seed in SEEDS:
        run = run_experiment(experiment, Conditions(seed=seed))
        figure = (scratch if seed else images) / "simulation_push.png"
        tables.append(summary.compare_observers(experiment, run, figure))
    print(summary.outcome(run), summary.table("push: mean", mean(tables)), sep="\n\n", end="\n\n")


def replayed(run: Run, folder: Path) -> dict[str, float]:
    recording = run.recording
    recording.save(folder)
    errors = replay(folder / "bag", recording.urdf, recording.parameters, folder, folder / "truth.tum", False)
    encoders = analysis.error_deg(analysis.encoder_tilt(recording), recording.tilt)[recording.time >= 3.0]
    return {
        "fell_at_s": run.fell_at or np.nan,
        "tilt_deg": errors["tilt_deg"],
        "encoders_deg": analysis.rms(encoders),
        "drift_cm": errors["drift_cm"],
    }


def closed_loop(images: Path, scratch: Path) -> None:
    rows, anchors = {}, []
    for name, experiment in (("lean", scenarios.lean()), ("walk", scenarios.walk())):
        for seed in SEEDS:
            run = run_experiment(experiment, Conditions(seed=seed))
            rows[f"{name}, seed {seed}"] = replayed(run, scratch / f"{name}{seed}")
            figure = (scratch if seed else images) / f"simulation_{name}.png"
            if name == "lean":
                summary.compare_with_encoders(run, figure)
            else:
                anchors.append(summary.compare_anchors(run, figure))
    print(summary.table("replayed", rows), summary.table("walk: mean", mean(anchors)), sep="\n\n", end="\n\n")
    blind = run_experiment(replace(scenarios.walk(), feedback=False), Conditions())
    print("walk with no feedback:", summary.outcome(blind), end="\n\n")


def shoved(force: float, feedback: bool, seed: int = 0, at: float = scenarios.SHOVE_AT) -> Run:
    experiment = replace(scenarios.shoved(scenarios.lean(), force, at), feedback=feedback)
    return run_experiment(experiment, Conditions(seed=seed))


def hardest_shove(feedback: bool, at: float) -> int:
    """The largest force that the robot survives, to 5 N, by bisection."""
    survived, felled = 0, 320
    while felled - survived > 5:
        force = (survived + felled) // 2
        if shoved(force, feedback, at=at).fell_at is None:
            survived = force
        else:
            felled = force
    return survived


def shoves(images: Path) -> None:
    loops = {"with feedback": True, "no feedback": False}
    rows = {
        name: {
            **{f"at_{at:g}_s": hardest_shove(feedback, at) for at in MOMENTS},
            f"seeds_up_at_{SHOVE:g}_n": sum(shoved(SHOVE, feedback, seed).fell_at is None for seed in SEEDS),
        }
        for name, feedback in loops.items()
    }
    runs = {name: shoved(SHOVE, feedback) for name, feedback in loops.items()}
    figures.draw_recoveries(runs, images / "simulation_shove.png")
    print(summary.table("lean: hardest shove, N", rows))


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the tables of docs/simulation.md.")
    parser.add_argument("--images", type=Path, metavar="DIR", help="keep the figures here")
    args = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        images = args.images or scratch
        images.mkdir(parents=True, exist_ok=True)
        observers(images, scratch)
        closed_loop(images, scratch)
        shoves(images)


if __name__ == "__main__":
    main()
