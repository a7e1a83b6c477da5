"""`make demo`: run the real node on a generated walk, print its errors against the truth, write a report."""

import argparse
import signal
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from ..commands.replay import replay
from ..errors import TiltEstimatorError
from ..report.scoring import FIGURES
from ..sim.kinematic import kinematic_walk
from ..sim.recording import Recording
from .live import run_live
from .verdict import LIMITS, judge


def generate_walk() -> Recording:
    """The HRP model's walk at 1 kHz, with the paper's IMU noise: in physics if MuJoCo is installed."""
    if not find_spec("mujoco"):
        print("Generating a walk. MuJoCo is not installed, so it is kinematic.", flush=True)
        return kinematic_walk(15.0, stand=2.0, turn=1.5).with_noise(gyro=0.02, accel=0.5)
    from ..sim.scenarios import physics_walk

    print("Simulating a walk in MuJoCo.", flush=True)
    return physics_walk()


def demonstrate(recording: Recording, out: Path) -> None:
    """Raise `TiltEstimatorError` unless the node gives nearly every estimate, and close to the truth."""
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="tilt-estimator-") as name:
        folder = Path(name)
        recording.save(folder)
        print(f"Playing its {recording.time[-1]:.0f} s to tilt_estimator_node over DDS.", flush=True)
        odometry = run_live(recording, ["--params-file", str(folder / "params.yaml")])
        print(f"\nThe node answered {len(odometry)} of {len(recording.time)} IMU samples on ~/odom.")
        figures, faults = judge(recording.truth, odometry)
        for figure, value in figures.items():
            print(f"  {figure:<11}{value:7.3f}  (limit {LIMITS[figure]:g})  {FIGURES[figure]}", flush=True)
        replay(folder / "bag", recording.urdf, recording.parameters, out, truth=folder / "truth.tum")
    print(f"\nPlots, from a replay of the same messages: {out / 'report.html'}")
    if faults:
        raise TiltEstimatorError("; ".join(faults))


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tilt_estimator_ros.demo", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/demo"), help="the report's folder")
    out = parser.parse_args(argv).out
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the node is stopped too.
    try:
        demonstrate(generate_walk(), out)
    except (TiltEstimatorError, OSError) as error:
        print(f"THE DEMO FAILED: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
