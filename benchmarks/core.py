"""One step of the core, kinematics included, against the plain NumPy transcription that the tests keep.

python benchmarks/core.py
"""

import sys
from collections.abc import Callable
from pathlib import Path
from time import process_time

import numpy as np
import pinocchio
from robot import recording

from tilt_estimator_ros import Estimator
from tilt_estimator_ros.model.urdf import parse_urdf

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
from paper import PlainEstimator

RATE, WARM_UP, BLOCK = 1000.0, 5000, 500


def main() -> None:
    """Time the two in turns, block by block, and print the medians."""
    walk = recording(20.0, RATE)
    parameters, model = walk.parameters, parse_urdf(walk.urdf).pinocchio_model()
    estimator = Estimator(walk.urdf, parameters)
    joints = list(walk.joints[:, [walk.joint_names.index(name) for name in estimator.joint_names]])
    times, gyros, accels, wrenches, yaws = map(
        list, (walk.time, walk.gyro, walk.accel, walk.wrenches, walk.yaw)
    )

    def frame(link: str, offset: str) -> tuple[int, object]:
        return model.getFrameId(parameters[link]), pinocchio.SE3(np.eye(3), np.array(parameters[offset]))

    soles = [frame(f"{foot}.sole_frame", f"{foot}.sole_xyz") for foot in parameters["feet"]]
    plain = PlainEstimator(model, frame("imu.frame", "imu.xyz"), soles, (5.0, 9.8, 2.0), walk.tilt[0])

    def ours(i: int) -> object:
        estimate = estimator.step(times[i], gyros[i], accels[i], joints[i], wrenches[i], yaw=yaws[i])
        return estimate.position, estimate.orientation_xyzw, estimate.linear_velocity

    def numpy(i: int) -> object:
        return plain.step(1.0 / RATE, gyros[i], accels[i], joints[i], wrenches[i][:, 2], yaws[i])

    def timed(step: Callable[[int], object], first: int) -> float:
        start = process_time()
        for i in range(first, first + BLOCK):
            step(i)
        return (process_time() - start) / BLOCK * 1e6

    blocks = np.array([(timed(ours, first), timed(numpy, first)) for first in range(0, len(times), BLOCK)])
    fast, slow = np.median(blocks[WARM_UP // BLOCK :], axis=0)
    print(f"core {fast:.1f} us a step; plain NumPy {slow:.1f} us; ratio {fast / slow:.2f}")


if __name__ == "__main__":
    main()
