"""Speed and peak memory of `tilt-estimator replay`: 1 kHz, 44 joints, two feet, files and report written.

Each replay is a process of its own, timed from start to exit. The second bag is 10 times as long. Linux only.
"""

import argparse
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from robot import recording

RATE = 1000.0

# A child's ru_maxrss starts from its parent's size, so the child reads its own peak.
COMMAND = """
import re, sys
from tilt_estimator_ros.cli import main
status = main()
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
sys.exit(status)
"""


def measure(folder: Path, duration: float, truth: bool) -> tuple[float, float, float]:
    """Return the wall time (s), the CPU time (s) and the peak memory (MB) of one replay."""
    files = {"params": "params.yaml", "urdf": "robot.urdf", "out": "out"} | (
        {"truth": "truth.tum"} if truth else {}
    )
    command = [sys.executable, "-c", COMMAND, "replay", str(folder / "bag")]
    command += [f"--{option}={folder / name}" for option, name in files.items()]
    cpu, wall = children_cpu(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, timeout=60 + 5 * duration)
    wall, cpu = time.perf_counter() - wall, children_cpu() - cpu
    if done.returncode:
        sys.exit(done.stderr)
    with (folder / "out" / "estimate.tum").open() as rows:
        if sum(1 for _ in rows) < 0.999 * duration * RATE:
            sys.exit("the replay lost samples")
    return wall, cpu, int(done.stdout.split()[-1]) / 1024


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=20.0, help="of the short bag, in s (default: 20)")
    parser.add_argument("--truth", action="store_true", help="also score against a truth file at 1 kHz")
    args = parser.parse_args()

    print("| Bag | Times real time | By CPU time | Peak memory |\n|---|---|---|---|")
    peaks = []
    for duration in (args.duration, 10 * args.duration):
        with TemporaryDirectory() as folder:
            recording(duration, RATE).save(Path(folder))
            wall, cpu, peak = measure(Path(folder), duration, args.truth)
        peaks.append(peak)
        print(
            f"| {duration:g} s | {duration / wall:.1f} | {duration / cpu:.1f} | {peak:.0f} MB |", flush=True
        )
    print(f"\nPeak memory of the long replay over the short one: {peaks[1] / peaks[0]:.2f}")


if __name__ == "__main__":
    main()
