"""`tilt-estimator replay`, compiled against uncompiled: 1 kHz, 44 joints, two feet, files and report written.

Each replay is a process of its own, timed from start to exit. Linux only.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from robot import recording

from tilt_estimator_ros.compiling.loader import SWITCH, choose

RATE = 1000.0

# A child's ru_maxrss starts from its parent's size, so the child reads its own peak.
COMMAND = """
import re, sys
from tilt_estimator_ros.cli import main
status = main()
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
sys.exit(status)
"""


def measure(folder: Path, duration: float, compiled: bool, options: list[str]) -> tuple[float, float, float]:
    """Return the wall time (s), the CPU time (s) and the peak memory (MB) of one replay."""
    command = [sys.executable, "-c", COMMAND, "replay", "bag", "--params=params.yaml", "--urdf=robot.urdf"]
    cpu, wall = children_cpu(), time.perf_counter()
    done = subprocess.run(
        [*command, "--out=out", *options],
        cwd=folder,
        env=os.environ | {SWITCH: "0" if compiled else "1"},
        capture_output=True,
        text=True,
        timeout=60 + 5 * duration,
    )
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
    parser.add_argument("--duration", type=float, default=100.0, help="of the bag, in s (default: 100)")
    parser.add_argument(
        "--runs", type=int, default=3, help="of each, in turns; the medians are given (default: 3)"
    )
    parser.add_argument("--source", default="wrench", help="contact.source (default: wrench)")
    parser.add_argument("--truth", action="store_true", help="also score against a truth file at 1 kHz")
    parser.add_argument("--no-report", action="store_true")
    args = parser.parse_args()
    if choose() != "compiled":
        sys.exit(f"The package runs {choose()}")
    options = [f"--set=contact.source={args.source}"]
    options += ["--truth=truth.tum"] * args.truth + ["--no-report"] * args.no_report

    with TemporaryDirectory() as name:
        long, short = Path(name, "long"), Path(name, "short")
        recording(args.duration, RATE).save(long)
        recording(args.duration / 10, RATE).save(short)
        _, _, short_peak = measure(short, args.duration / 10, True, options)
        runs = [
            [measure(long, args.duration, form, options) for form in (True, False)] for _ in range(args.runs)
        ]
    compiled, plain = np.median(runs, axis=0)
    print(f"| {args.duration:g} s | Times real time | By CPU time | Peak memory |\n|---|---|---|---|")
    for form, (wall, cpu, peak) in (("Compiled", compiled), ("Uncompiled", plain)):
        print(f"| {form} | {args.duration / wall:.1f} | {args.duration / cpu:.1f} | {peak:.0f} MB |")
    print(f"| Ratio | {plain[0] / compiled[0]:.2f} | {plain[1] / compiled[1]:.2f} | |")
    print(f"\nPeak memory over that for a bag a tenth as long: {compiled[2] / short_peak:.2f}")


if __name__ == "__main__":
    main()
