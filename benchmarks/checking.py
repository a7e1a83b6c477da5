"""What the checks cost: `check` and `calibrate` against `replay`, their memory, and the slices that a sample waits for.

python benchmarks/checking.py
"""

import gc
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from wiring import log_of, samples

from tilt_estimator_ros.pipeline import Pipeline
from tilt_estimator_ros.sim.kinematic import kinematic_walk
from tilt_estimator_ros.sim.recording import Recording

RATE, SHORT_S, LONG_S, REPEATS = 100.0, 30.0, 240.0, 3
# The kernel's figure for a child includes its parent's memory, so the child reads its own.
MEASURED = """
import re, time
from tilt_estimator_ros.cli import main
main()
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def usage(folder: Path, command: str, *more: str) -> tuple[float, float]:
    """A command's CPU time and its peak memory."""
    files = ["--params", str(folder / "params.yaml"), "--urdf", str(folder / "robot.urdf")]
    line = [sys.executable, "-c", MEASURED, command, str(folder / "bag"), *files, *more]
    seconds, memory = subprocess.run(line, capture_output=True, text=True).stdout.split()[-2:]
    return float(seconds), float(memory)


def commands(recording: Recording) -> dict[str, tuple[float, float]]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        recording.save(folder)
        return {
            "replay": usage(folder, "replay", "--out", str(folder / "out"), "--no-report"),
            "check": usage(folder, "check"),
            "check, with a cure to try": usage(folder, "check", "--set", "imu.gyro_scale=0.5"),
            "calibrate": usage(folder, "calibrate", "--out", str(folder / "fitted.yaml")),
        }


def waits(recording: Recording) -> np.ndarray:
    """Each sample's CPU time in ms. The runs do the same work, so their least leaves the machine's noise out."""
    log, runs = log_of(recording), []
    gc.disable()
    for _ in range(REPEATS):
        pipeline, times = Pipeline(log.urdf, log.parameters, lambda *_: None, lambda _: None), []
        for elapsed, sample in samples(log):
            start = time.thread_time()
            pipeline.on_sample(round(elapsed * 1e9), elapsed, sample)
            times.append(time.thread_time() - start)
        runs.append(times)
    gc.enable()
    return 1e3 * np.min(runs, axis=0)


def main() -> None:
    short, long = (
        kinematic_walk(each, RATE, 3.0, 0.1 * each).with_noise(0.003, 0.05, 0.003)
        for each in (SHORT_S, LONG_S)
    )
    for name, recording in (("sound", short), ("miswired", replace(short, gyro=short.gyro @ np.tri(3)))):
        times = waits(recording)
        print(f"{name}: a sample takes {times.mean():.3f} ms on average, and {times.max():.2f} ms at most")
    brief, lengthy = commands(short), commands(long)
    for name, (seconds, memory) in lengthy.items():
        ratios = f"{brief[name][0] / brief['replay'][0]:.2f} and {seconds / lengthy['replay'][0]:.2f}"
        print(f"{name}: {ratios} of a replay's time on {SHORT_S:g} and {LONG_S:g} s; ", end="")
        print(f"the longer takes {memory / brief[name][1]:.2f} times the memory")


if __name__ == "__main__":
    main()
