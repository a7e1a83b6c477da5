"""`make demo`: run the real node on a generated walk, print its errors against the truth, write a report."""

import argparse
import signal
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import TiltEstimatorError
from ..ros.loopback import stay_on_loopback
from ..signals import signals_held

if TYPE_CHECKING:  # What is slow to import waits until `main` can take a Ctrl-C quietly.
    from ..sim.recording import Recording


def generate_walk() -> "Recording":
    """The HRP model's walk at 1 kHz, with the paper's IMU noise: in physics if MuJoCo is installed."""
    if not find_spec("mujoco"):
        with signals_held():
            from ..sim.kinematic import kinematic_walk
        print("Generating a walk. MuJoCo is not installed, so it is kinematic.", flush=True)
        return kinematic_walk(15.0, stand=2.0, turn=1.5).with_noise(gyro=0.02, accel=0.5)
    with signals_held():
        from ..sim.scenarios import physics_walk
    print("Simulating a walk in MuJoCo.", flush=True)
    return physics_walk()


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tilt_estimator_ros.demo", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/demo"), help="the report's folder")
    out = parser.parse_args(argv).out
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the node is stopped too.
    try:
        stay_on_loopback()
        with signals_held():
            from .run import demonstrate
        demonstrate(generate_walk(), out)
    except (TiltEstimatorError, OSError) as error:
        print(f"THE DEMO FAILED: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
