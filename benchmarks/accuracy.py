"""Accuracy on the recordings, beside the IMU-only filter vqf, and on generated walks with exact truth.

    python benchmarks/accuracy.py [RECORDINGS]

RECORDINGS is a folder of folders that each hold bag/, robot.urdf, params.yaml and truth.tum.
"""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import VQF

from tilt_estimator_ros import Estimate, Estimator, load_parameters, read_urdf
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.commands.setup import connect, feed
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.report.scoring import score
from tilt_estimator_ros.sim.kinematic import kinematic_walk
from tilt_estimator_ros.sim.recording import Recording

PAPER = {"gyro_bias.enabled": False, "gains.gamma": 2.0}
GYRO, ACCEL, BIAS, SEEDS = 0.02, 0.5, 0.01, range(5)


def replayed(folder: Path, overrides: dict[str, Any]) -> tuple[np.ndarray, list[Estimate]]:
    """The TUM rows and the estimates of one recording."""
    rows, estimates = [], []

    def keep(stamp_ns: int, estimate: Estimate) -> None:
        rows.append((stamp_ns / 1e9, *estimate.position, *estimate.orientation_xyzw))
        estimates.append(estimate)

    parameters = load_parameters(folder / "params.yaml", overrides)
    pipeline = Pipeline(read_urdf(folder / "robot.urdf"), parameters, keep, lambda line: None)
    with Bag(folder / "bag") as bag:
        feed(bag, connect(bag, pipeline)[0])
    pipeline.finish()
    return np.array(rows), estimates


def by_vqf(rows: np.ndarray, estimates: list[Estimate]) -> np.ndarray:
    """vqf with its defaults, at the mean time step, carried to the base by the same kinematics."""
    gyro, accel = (np.array([each.gyro for each in estimates]), np.array([each.accel for each in estimates]))
    imu = VQF(float(np.diff(rows[:, 0]).mean())).updateBatch(gyro, accel)["quat6D"][:, [1, 2, 3, 0]]
    to_base = Rotation.from_quat(
        [each.imu_orientation_xyzw for each in estimates]
    ).inv() * Rotation.from_quat(rows[:, 4:])
    return np.hstack([rows[:, :4], (Rotation.from_quat(imu) * to_base).as_quat()])


def recordings(root: Path) -> None:
    """Print the table."""
    print("| Recording | Figure | Defaults | The paper's (5, 9.8, 2) | vqf |\n|---|---|---|---|---|")
    for folder in sorted(path.parent for path in root.glob("*/truth.tum")):
        truth, unbiased = np.loadtxt(folder / "truth.tum"), replayed(folder, PAPER)
        ours, papers, vqf = (
            score(truth, rows) for rows in (replayed(folder, {})[0], unbiased[0], by_vqf(*unbiased))
        )
        for figure in ("tilt_deg", "rpe_cm", "yaw_deg"):
            alone = "" if figure == "rpe_cm" else f"{vqf[figure]:.3f}"
            print(f"| {folder.name} | {figure} | {ours[figure]:.3f} | {papers[figure]:.3f} | {alone} |")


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
            (*e.tilt, *e.linear_velocity, *e.position, *e.orientation_xyzw, e.tilt_sigma, e.velocity_sigma)
            for e in steps
        ]
    )
    turned = Rotation.from_quat(table[:, 9:13]) * Rotation.from_quat(walk.orientation_xyzw).inv()
    return {
        "tilt": 2.0 * np.arcsin(0.5 * np.linalg.norm(table[:, :3] - walk.tilt, axis=1)),
        "velocity": table[:, 3:6] - walk.linear_velocity,
        "moved": np.linalg.norm(table[:, 6:9] - table[0, 6:9], axis=1),
        "heading": np.degrees(turned.as_rotvec()[:, 2]),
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
    walk = kinematic_walk(60.0, stand=0.0)
    runs = [run(walk.with_noise(GYRO, ACCEL, BIAS, seed)) for seed in SEEDS]
    late = [{name: values[20_000:] for name, values in each.items()} for each in runs]
    spread("walk, tilt RMS after 20 s (deg)", [np.degrees(rms(each["tilt"])) for each in late])
    spread(
        "walk, heading drift in 60 s (deg)",
        [abs(each["heading"][-1] - each["heading"][0]) for each in runs],
        1,
    )
    spread(
        "tilt within 3 sigma (%)", [100 * np.mean(each["tilt"] < 3 * each["tilt_sigma"]) for each in late], 1
    )
    spread(
        "tilt sigma / RMS an axis", [2**0.5 * rms(each["tilt_sigma"]) / rms(each["tilt"]) for each in late], 1
    )
    within = [100 * np.mean(np.abs(each["velocity"].T) < 3 * each["velocity_sigma"]) for each in late]
    spread("velocity within 3 sigma (%)", within, 1)
    spread(
        "velocity sigma / RMS an axis",
        [rms(each["velocity_sigma"]) / rms(each["velocity"]) for each in late],
        1,
    )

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
    recordings(
        Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared/recordings"
    )
    generated()
