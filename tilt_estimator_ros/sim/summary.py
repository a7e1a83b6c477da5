"""What each experiment found, as Markdown and a figure."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..report.scoring import SETTLE_S
from . import analysis, figures
from .rig import Experiment, Run

Rows = Mapping[str, Mapping[str, float]]


def table(title: str, rows: Rows) -> str:
    """A Markdown table with its columns lined up. NaN shows as a dash."""
    columns = list(next(iter(rows.values())))
    cells = [[title, *columns]] + [
        [name, *(_number(row[each]) for each in columns)] for name, row in rows.items()
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells)


def outcome(run: Run) -> str:
    """Whether the robot fell, in a sentence."""
    if run.fell_at is None:
        return f"The robot stayed up for all {run.recording.time[-1]:.1f} s."
    return f"The robot fell at {run.fell_at:.2f} s, and the recording ends there."


def compare_observers(experiment: Experiment, run: Run, figure: Path) -> Rows:
    """Each observer's figures on `push`. Draws the paper's figure."""
    tilts = analysis.observer_tilts(run.recording)
    figures.draw_observers(run.recording, tilts, figure)
    first, second = (push.time for push in experiment.pushes)
    return {
        name: analysis.observer_figures(run.recording, tilt, first, second) for name, tilt in tilts.items()
    }


def compare_with_encoders(run: Run, figure: Path) -> Rows:
    """The error of the IMU's tilt, from the estimator and from the encoders alone. Draws both."""
    recording = run.recording
    tilts = {
        "estimator": np.array([each.tilt for each in analysis.estimates(recording)]),
        "encoders alone": analysis.encoder_tilt(recording),
    }
    figures.draw_tilt(recording, tilts, figure)
    scored = recording.time >= (SETTLE_S if recording.time[-1] > SETTLE_S else 0.0)
    errors = {name: analysis.error_deg(tilt, recording.tilt)[scored] for name, tilt in tilts.items()}
    return {
        name: {"rms_deg": analysis.rms(error), "largest_deg": error.max()} for name, error in errors.items()
    }


def compare_anchors(run: Run, figure: Path) -> Rows:
    """Each anchor mode's y_v, tilt and drift on a walk. Draws y_v's error over a change of feet."""
    traces = analysis.anchor_traces(run)
    figures.draw_anchors(run.recording.time, traces, figure)
    rows = {}
    for mode, trace in traces.items():
        scores = analysis.scores(run.recording, {"anchor.mode": mode})
        rows[mode] = analysis.anchor_figures(trace, analysis.switches(traces))
        rows[mode] |= {name: scores[name] for name in ("tilt_deg", "drift_cm")}
    return rows


def _number(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return "-" if math.isnan(value) else f"{value:.{3 if abs(value) < 1 else 2 if abs(value) < 10 else 1}f}"
