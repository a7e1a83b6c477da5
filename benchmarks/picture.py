"""Draw the README's plot: tilt and path on a recording, against its motion capture.

python benchmarks/picture.py RECORDINGS/go2_real_a docs/images/go2.png
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from pose import messages_of, replayed
from scipy.spatial.transform import Rotation

from tilt_estimator_ros.report.scoring import SETTLE_S, poses_at


def track(rows: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The time, pitch and roll in degrees; and the path, seen from its first place and heading."""
    poses = poses_at(times, rows[:, :8], 0.05)[1]
    angles = Rotation.from_quat(poses[:, 4:]).as_euler("ZYX")
    path = Rotation.from_euler("z", -angles[0, 0]).apply(poses[:, 1:4] - poses[0, 1:4])
    return np.column_stack([poses[:, 0] - times[0] + SETTLE_S, np.degrees(angles[:, 1:])]), path


def main() -> None:
    """The first seconds are left out, as they are in the scores."""
    folder = Path(sys.argv[1])
    truth = np.loadtxt(folder / "truth.tum")
    messages, link = messages_of(folder, truth)
    alone, aided = (replayed(folder, messages, topic, link) for topic in ("", "/Odometry"))
    times = truth[truth[:, 0] > alone[0, 0] + SETTLE_S, 0]
    figure = Figure(figsize=(9.0, 2.7), layout="constrained")
    axes = figure.subplot_mosaic([["pitch", "path"], ["roll", "path"]], width_ratios=[1.6, 1.0])
    for rows, label, colour, width in (
        (truth, "Vicon", "0.65", 2.5),
        (alone, "IMU and joints", "C0", 0.9),
        (aided, "The same, with Vicon poses at 10 Hz, 0.11 s late", "C1", 0.9),
    ):
        angles, path = track(rows, times)
        axes["path"].plot(*path[:, :2].T, color=colour, lw=width, label=label)
        if rows is not aided:
            for column, name in enumerate(("pitch", "roll"), 1):
                axes[name].plot(angles[:, 0], angles[:, column], color=colour, lw=width)
                axes[name].set(ylabel=f"{name} (°)", xmargin=0.0)
    axes["pitch"].tick_params(labelbottom=False)
    axes["roll"].set(xlabel="time (s)")
    axes["path"].set(xlabel="x (m)", ylabel="y (m)", aspect="equal", adjustable="datalim")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(sys.argv[2], dpi=100)


if __name__ == "__main__":
    main()
