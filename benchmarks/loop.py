"""The loop of docs/library.md on recordings of a G1, given every LowState and every tenth.

python benchmarks/loop.py RECORDING ...    # each holds lowstate/, robot.urdf, truth.tum and velocity.txt
"""

import re
import sys
from pathlib import Path
from time import process_time
from types import SimpleNamespace

import numpy as np
from scipy.spatial.transform import Rotation

from tilt_estimator_ros.bags.reader import Bag
from tilt_estimator_ros.inputs.state_reader import StateReader
from tilt_estimator_ros.settings.makers import LAYOUTS

PAGE = Path(__file__).parents[1] / "docs/library.md"


def low_states(folder: Path) -> list[SimpleNamespace]:
    """With the fields that unitree_sdk2py gives them."""
    reader, states = StateReader(LAYOUTS["unitree_hg/LowState"], 29), []
    with Bag(folder / "lowstate") as bag:
        for state in (reader.read(data) for _, _, data in bag.messages(["/lowstate"])):
            rows = zip(state.positions, state.velocities, state.efforts, strict=True)
            motors = [SimpleNamespace(q=q, dq=dq, tau_est=tau) for q, dq, tau in rows]
            imu = SimpleNamespace(gyroscope=list(state.imu[:3]), accelerometer=list(state.imu[3:]))
            states.append(SimpleNamespace(tick=state.tick, imu_state=imu, motor_state=motors))
    return states


def main() -> None:
    """Print the RMS errors after 3 s at the policy's rate, and the share of a core."""
    names: dict[str, type] = {}
    exec(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)[0], names)
    print("| Recording | Hz | Velocity (cm/s) | Gravity (degrees) | Good | Core |")
    for folder in map(Path, sys.argv[1:]):
        states, truth = low_states(folder), np.loadtxt(folder / "truth.tum")[::10]
        velocity = np.loadtxt(folder / "velocity.txt")[::10, 1:]
        for every in (1, 10):
            base, estimates = names["Base"](folder / "robot.urdf"), []
            began = process_time()
            for state in states[::every]:
                base.on_low_state(state)
                estimates.append(base.estimate)
            core, late = (process_time() - began) / base.time, estimates[:: 10 // every][150:]
            turns = (
                Rotation.from_quat([each.orientation_xyzw for each in late]),
                Rotation.from_quat(truth[150:, 4:]),
            )
            lean = np.degrees(turns[0].inv().apply([0, 0, 1]) - turns[1].inv().apply([0, 0, 1]))
            speed = 100 * (np.array([each.linear_velocity for each in late]) - velocity[150:])
            errors = " | ".join(f"{np.sqrt((each**2).sum(axis=1).mean()):.2f}" for each in (speed, lean))
            good = np.mean([each.status == "good" for each in late])
            print(f"| {folder.name} | {500 // every} | {errors} | {good:.0%} | {core:.1%} |")


if __name__ == "__main__":
    main()
