"""One run of the demo, from a recording to its verdict and its report."""

from pathlib import Path
from tempfile import TemporaryDirectory

from ..commands.replay import replay
from ..errors import TiltEstimatorError
from ..report.scoring import FIGURES
from ..sim.recording import Recording
from .live import run_live
from .verdict import LIMITS, judge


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
        for figure, limit in LIMITS.items():
            print(f"  {figure:<11}{figures[figure]:7.3f}  (limit {limit:g})  {FIGURES[figure]}", flush=True)
        replay(folder / "bag", recording.urdf, recording.parameters, out, truth=folder / "truth.tum")
    print(f"\nPlots, from a replay of the same messages: {out / 'report.html'}")
    if faults:
        raise TiltEstimatorError("; ".join(faults))
