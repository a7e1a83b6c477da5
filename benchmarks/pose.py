"""Accuracy with a source of poses, and without.

    python benchmarks/pose.py RECORDING ...    # each holds lowstate/, robot.urdf and truth.tum

A bag's own /Odometry is taken for that of mid360_link. With none, the truth is the source: at 10 Hz, and 0.11 s late.
"""

import heapq
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import load_parameters, read_urdf
from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.core.snapshot import Snapshot
from tilt_estimator_ros.inputs import cdr
from tilt_estimator_ros.model.vectors import add, compose, rotate
from tilt_estimator_ros.outputs.cdr import Template
from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.report.scoring import SETTLE_S, poses_at, score

Messages = list[tuple[str, int, bytes]]
STRAY_M = 0.3
"""A pose that is this far from the global estimate is an outlier, or the first of a jump. Those are counted."""


def messages_of(folder: Path, truth: np.ndarray) -> tuple[Messages, str]:
    """With the source's link."""
    with Bag(folder / "lowstate") as bag:
        messages = [(topic, came, bytes(data)) for topic, came, data in bag.messages(bag.topics)]
        if "/Odometry" in bag.topics:
            return messages, "mid360_link"
    pack = Template().header("vicon").string("").open("d", 7).fixed("d", *[0.0] * 78).compile()
    rows = truth[np.unique(np.searchsorted(truth[:, 0], np.arange(truth[0, 0], truth[-1, 0], 0.1)))].tolist()
    poses = [
        ("/Odometry", round(1e9 * (t + 0.11)), pack(*divmod(round(1e9 * t), 10**9), *at)) for t, *at in rows
    ]
    return list(heapq.merge(messages, poses, key=lambda each: each[1])), ""


def replayed(folder: Path, messages: Messages, topic: str, link: str) -> np.ndarray:
    """Rows of the time, the base's pose and velocity, and the link's pose in the source's frame."""
    rows = []

    def keep(stamp_ns: int, now: Snapshot) -> None:
        place, turn = pipeline.estimator.kinematics.pose_link.frames(now.posture.joints)[0].pose
        imu = now.imu_orientation_xyzw
        seen = add(now.imu_position, rotate(imu, place)), compose(imu, turn)
        place, turn = now.placement.of(*seen) if now.placement else seen
        rows.append(
            (stamp_ns / 1e9, *now.position, *now.base_orientation(), *now.base_twist()[0], *place, *turn)
        )

    parameters = load_parameters(folder.name.partition("_")[0], {"pose.topic": topic, "pose.frame": link})
    pipeline = Pipeline(read_urdf(folder / "robot.urdf"), parameters, keep, lambda line: None)
    streams = {"/" + each.topic.lstrip("/"): each for each in pipeline.streams}
    for name, came, data in messages:
        if name in streams:
            streams[name].receive(data, came)
    return np.array(rows)


def rms(vectors: np.ndarray) -> float:
    """Of their lengths."""
    return float(np.sqrt((vectors**2).sum(axis=1).mean()))


def longest_step(rows: np.ndarray) -> float:
    """In m, once settled."""
    return float(np.linalg.norm(np.diff(rows[rows[:, 0] > rows[0, 0] + SETTLE_S, 1:4], axis=0), axis=1).max())


def against_the_source(rows: np.ndarray, messages: Messages) -> str:
    """The global estimate at each pose's stamp, before that pose has come. The source's own noise is in it."""
    reader = cdr.StampedReader(cdr.ODOMETRY, 2)
    read = (reader.read(data) for topic, _, data in messages if topic == "/Odometry")
    poses = np.array(
        [(stamp / 1e9, *values[:7]) for stamp, _, values in read if stamp / 1e9 > rows[0, 0] + SETTLE_S]
    )
    found, ours = poses_at(poses[:, 0], rows[:, [0, *range(11, 18)]], 0.05)
    moved = ours[:, 1:4] - poses[found, 1:4]
    turned = (Rotation.from_quat(ours[:, 4:]).inv() * Rotation.from_quat(poses[found, 4:])).as_rotvec()
    near = np.linalg.norm(moved, axis=1) < STRAY_M
    return f"{100 * rms(moved[near]):.1f} cm, {np.degrees(rms(turned[near])):.2f}° ({(~near).sum()} stray)"


def main() -> None:
    """Print a row for each run."""
    figures = ("yaw_deg", "drift_cm", "height_cm", "rpe_cm", "tilt_deg")
    print(f"| Recording | Source | {' | '.join(figures)} | Velocity (cm/s) | Step (mm) | Global |")
    for folder in map(Path, sys.argv[1:]):
        truth = np.loadtxt(folder / "truth.tum")
        messages, link = messages_of(folder, truth)
        for topic in ("", "/Odometry"):
            rows = replayed(folder, messages, topic, link)
            scores, late, speed = score(truth, rows[:, :8]), rows[rows[:, 0] > rows[0, 0] + SETTLE_S], ""
            if (folder / "velocity.txt").exists():
                times, *true = np.loadtxt(folder / "velocity.txt").T
                errors = late[:, 8:11] - np.transpose([np.interp(late[:, 0], times, each) for each in true])
                speed = f"{100 * rms(errors):.2f}"
            cells = [folder.name, topic or "none", *(f"{scores[each]:.3f}" for each in figures), speed]
            cells += [f"{1e3 * (longest_step(rows) - longest_step(truth)):.1f}"]
            print("|", " | ".join([*cells, topic and against_the_source(rows, messages)]), "|")


if __name__ == "__main__":
    main()
