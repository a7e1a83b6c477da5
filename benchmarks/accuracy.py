"""Accuracy on the recordings, beside GTSAM and vqf, and on generated walks with exact truth.

    python benchmarks/accuracy.py [RECORDINGS ...]

RECORDINGS is a folder of folders that each hold bag/, robot.urdf, params.yaml and truth.tum. Needs `pip install gtsam`.
"""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from peers import by_gtsam, by_vqf
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import Estimate, Estimator, Status, load_parameters, read_urdf
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.commands.setup import connect, feed
from tilt_estimator_ros.core.snapshot import Snapshot
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.kinematic import kinematic_walk
from tilt_estimator_ros.sim.recording import Recording

PAPER = {"gyro_bias.enabled": False, "gains.gamma": 2.0}
GYRO, ACCEL, BIAS, SEEDS = 0.02, 0.5, 0.01, range(3)
IMUS = {
    "unbiased": (0.005, 0.04, 0.0, 0.0),
    "ordinary": (0.005, 0.04, 0.003, 0.05),
    "noisy": (0.014, 0.35, 0.01, 0.05),
}
"""The noise of a sample at 500 Hz, and the bias, of the gyro and the accelerometer."""


def replayed(
    folder: Path, overrides: dict[str, Any], bag: str = "bag", preset: str = ""
) -> tuple[np.ndarray, list[Estimate]]:
    """The TUM rows and the estimates of one recording."""
    rows, estimates = [], []

    def keep(stamp_ns: int, snapshot: Snapshot) -> None:
        estimate = snapshot.estimate()
        rows.append((stamp_ns / 1e9, *estimate.position, *estimate.orientation_xyzw))
        estimates.append(estimate)

    parameters = load_parameters(preset or folder / "params.yaml", overrides)
    pipeline = Pipeline(read_urdf(folder / "robot.urdf"), parameters, keep, lambda line: None)
    with Bag(folder / bag) as opened:
        feed(opened, connect(opened, pipeline)[0])
    pipeline.finish()
    return np.array(rows), estimates


@cache
def has_wrenches(folder: Path) -> bool:
    """Whether the recording's force sensors ever read a load."""
    return any(any(each.contacts) for each in replayed(folder, {})[1])


def against_peers(folder: Path, truth: np.ndarray) -> None:
    """Print a row for each figure. The peers get the samples and the contacts of the run without biases."""
    source = {} if has_wrenches(folder) else {"contact.source": "kinematics"}
    unbiased = replayed(folder, PAPER | source)
    tracks = (replayed(folder, source)[0], unbiased[0], by_gtsam(*unbiased, truth), by_vqf(*unbiased))
    scores = [score(truth, rows) for rows in tracks]
    for figure in ("tilt_deg", "late_deg", "rpe_cm", "yaw_deg"):
        cells = [f"{each[figure]:.3f}" for each in scores]
        print(f"| {folder.name} | {figure} | {' | '.join(cells[:3])} | {cells[3] * (figure != 'rpe_cm')} |")


def by_source(folder: Path, truth: np.ndarray) -> None:
    """Print a row for each way of finding the contacts that the recording allows."""
    runs = {
        "wrench": ({},),
        "kinematics": ({"contact.source": "kinematics"},),
    }
    if not has_wrenches(folder):
        runs = {"kinematics": runs["kinematics"]}
    if (folder / "lowstate").is_dir():
        runs["lowstate"] = ({}, "lowstate", folder.name.partition("_")[0])
    for name, arguments in runs.items():
        rows, estimates = replayed(folder, *arguments)
        figures = score(truth, rows)
        cells = [
            f"{figures[figure]:.3f}" for figure in ("tilt_deg", "late_deg", "rpe_cm", "height_cm", "yaw_deg")
        ]
        # Only the truth of the simulated recordings that have a maker's message is smooth enough to give a velocity.
        smooth = "lowstate" in runs and "real" not in folder.name
        cells += sigma_figures(truth, rows, estimates)[: None if smooth else 1]
        print(f"| {folder.name} | {name} | {' | '.join(cells)} |")


def sigma_figures(truth: np.ndarray, rows: np.ndarray, estimates: list[Estimate]) -> list[str]:
    """After 3 s: the share that is good, the velocity's error in cm/s, and how each error fits its sigma."""
    at = np.searchsorted(truth[:, 0], rows[:, 0] - 1e-3).clip(max=len(truth) - 1)
    good = np.array([each.status is Status.GOOD for each in estimates])
    true = Rotation.from_quat(truth[at, 4:]).inv()
    tilt = true.apply([0, 0, 1]) - Rotation.from_quat(rows[:, 4:]).inv().apply([0, 0, 1])
    velocity = true.apply(np.gradient(truth[:, 1:4], truth[:, 0], axis=0)[at]) - [
        each.linear_velocity for each in estimates
    ]
    late = rows[:, 0] > rows[0, 0] + 3.0
    sigmas = np.array([(each.tilt_sigma, each.velocity_sigma) for each in estimates])[late]
    speed = 100 * rms(np.linalg.norm(velocity[late], axis=1))
    return [
        f"{good[late].mean():.0%}",
        f"{speed:.2f}",
        fit(tilt[late], sigmas[:, 0], 2),
        fit(velocity[late], sigmas[:, 1], 3),
    ]


def fit(errors: np.ndarray, sigmas: np.ndarray, axes: int) -> str:
    """The share of the errors' lengths that is beyond 3 sigma, and the sigma over the RMS error on one axis."""
    lengths = np.linalg.norm(errors, axis=1)
    return f"{np.mean(lengths > 3 * sigmas):.1%}, {axes**0.5 * rms(sigmas) / rms(lengths):.1f}"


def recordings(roots: list[Path]) -> None:
    """Print the two tables."""
    truths = {path.parent: np.loadtxt(path) for root in roots for path in sorted(root.glob("*/truth.tum"))}
    print("| Recording | Figure | Defaults | The paper's (5, 9.8, 2) | GTSAM | vqf |")
    for folder, truth in truths.items():
        against_peers(folder, truth)
    print(
        "\n| Recording | Input | tilt_deg | late_deg | rpe_cm | height_cm | yaw_deg | Good | Velocity | Fits |"
    )
    for folder, truth in truths.items():
        by_source(folder, truth)


def run(walk: Recording, first_tilt: Any = None) -> dict[str, np.ndarray]:
    """The errors and sigmas of the defaults, with no planner."""
    estimator = Estimator(walk.urdf, walk.parameters)
    estimator.reset(first_tilt)
    joints = walk.joints[:, [walk.joint_names.index(name) for name in estimator.joint_names]]
    steps = (
        estimator.step(*row)
        for row in zip(walk.time, walk.gyro, walk.accel, joints, walk.wrenches, strict=True)
    )
    table = np.array(
        [
            (
                *e.tilt,
                *e.linear_velocity,
                *e.position,
                *e.orientation_xyzw,
                e.tilt_sigma,
                e.velocity_sigma,
                e.status is Status.GOOD,
            )
            for e in steps
        ]
    )
    turned = Rotation.from_quat(table[:, 9:13]) * Rotation.from_quat(walk.orientation_xyzw).inv()
    return {
        "chord": table[:, :3] - walk.tilt,
        "tilt": 2.0 * np.arcsin((0.5 * np.linalg.norm(table[:, :3] - walk.tilt, axis=1)).clip(max=1.0)),
        "velocity": table[:, 3:6] - walk.linear_velocity,
        "moved": np.linalg.norm(table[:, 6:9] - table[0, 6:9], axis=1),
        "heading": np.degrees(turned.as_rotvec()[:, 2]),
        "good": table[:, 15] > 0,
        "tilt_sigma": table[:, 13],
        "velocity_sigma": table[:, 14],
    }


def rms(values: np.ndarray) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(values**2)))


def spread(name: str, values: list[float], digits: int = 3) -> None:
    """Print the mean and the range over the seeds."""
    print(
        f"{name}: mean {np.mean(values):.{digits}f}, from {min(values):.{digits}f} to {max(values):.{digits}f}"
    )


def generated() -> None:
    """Print the figures of the generated walks."""
    print("\n| Walk | IMU | Tilt after 20 s | Tilt fit, after 20 s | Tilt fit, all | Velocity fit, all |")
    for turn in (0.0, 12.0):
        walk = kinematic_walk(40.0, 500.0, stand=2.0, turn=turn)
        for name, (gyro, accel, gyro_bias, accel_bias) in IMUS.items():
            runs = [run(walk.with_noise(gyro, accel, gyro_bias, seed, accel_bias)) for seed in SEEDS]
            each = {key: np.concatenate([one[key] for one in runs]) for key in runs[0]}
            good = each["good"]
            late = good & np.tile(walk.time > 20.0, len(runs))
            tilts = " | ".join(fit(each["chord"][rows], each["tilt_sigma"][rows], 2) for rows in (late, good))
            velocity = fit(each["velocity"][good], each["velocity_sigma"][good], 3)
            error = np.degrees(rms(each["tilt"][late]))
            print(f"| {'turning' if turn else 'straight'} | {name} | {error:.3f} | {tilts} | {velocity} |")

    for name, stand in (("standing", 9.0), ("in mid-walk", 0.0)):
        start = kinematic_walk(4.0, stand=stand)
        firsts = (None, -start.tilt[0])
        errors = [
            run(start.with_noise(GYRO, ACCEL, BIAS, seed), first)["tilt"]
            for seed in SEEDS
            for first in firsts
        ]
        times = [start.time[np.flatnonzero(np.degrees(each) > 1.0).max(initial=0)] for each in errors]
        spread(f"cold start {name}, also upside down, to stay under 1 deg (s)", times, 2)

    second = kinematic_walk(1.0, stand=9.0)
    arrays = {
        name: np.repeat(value[:1], 600_000, 0)
        for name, value in vars(second).items()
        if isinstance(value, np.ndarray)
    }
    stood = run(
        replace(second, **arrays | {"time": np.arange(600_000) / 1e3}).with_noise(GYRO / 10, ACCEL / 10, BIAS)
    )
    print(
        f"standing 10 min: at most {1e3 * stood['moved'].max():.2f} mm and {np.abs(stood['heading']).max():.3f} deg"
    )


if __name__ == "__main__":
    recordings([*map(Path, sys.argv[1:])] or [Path(__file__).resolve().parents[2] / "shared/recordings"])
    generated()
