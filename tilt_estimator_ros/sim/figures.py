"""The experiments' figures, as small PNG files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..report.plots import COLOURS, GRID, TRUTH
from ..report.scoring import vertical
from .analysis import AnchorTrace, error_deg, switches
from .recording import Recording
from .rig import Run

_LINE: dict[str, Any] = {"linewidth": 1.0}
_TRUTH: dict[str, Any] = {"color": TRUTH, "linewidth": 1.0, "linestyle": "--", "label": "truth", "zorder": 3}


def draw_observers(recording: Recording, tilts: Mapping[str, np.ndarray], path: Path) -> None:
    """The paper's figure: each component of the tilt, and the error's angle."""
    figure, rows = _panels(["tilt x", "tilt y", "tilt z", "error (degrees)"], [1, 1, 0.7, 1.8], height=7.5)
    time = recording.time
    for (name, tilt), colour in zip(tilts.items(), (*COLOURS, "#8a8f98"), strict=True):
        for axis in range(3):
            rows[axis].plot(time, tilt[:, axis], color=colour, label=name, **_LINE)
        error = error_deg(tilt, recording.tilt)
        layer = 2 + 1 / (1 + 100 * np.median(np.abs(np.diff(error))))  # smooth lines go over rough ones
        rows[3].semilogy(time, error, color=colour, linewidth=0.9, zorder=layer)
    for axis in range(3):
        rows[axis].plot(time, recording.tilt[:, axis], **_TRUTH)
    rows[0].set_ylim(-0.3, 0.06)  # the fall leaves the panel, so that the rocking can be seen
    rows[3].set_ylim(0.01, 15)
    _save(figure, rows[0], path)


def draw_tilt(recording: Recording, tilts: Mapping[str, np.ndarray], path: Path) -> None:
    """The IMU's forward lean by each account, and that account's error."""
    figure, (lean, error) = _panels(["IMU's pitch (degrees)", "error (degrees)"], [1, 1], height=4.0)
    for (name, tilt), colour in zip(tilts.items(), COLOURS, strict=False):
        lean.plot(recording.time, _pitch_deg(tilt), color=colour, label=name, **_LINE)
        error.plot(recording.time, error_deg(tilt, recording.tilt), color=colour, **_LINE)
    lean.plot(recording.time, _pitch_deg(recording.tilt), **_TRUTH)
    settled = recording.time >= min(0.2, recording.time[-1])  # the first guess would dwarf the rest
    error.set_ylim(0, 1.1 * max(line.get_ydata()[settled].max() for line in error.lines))
    _save(figure, lean, path)


def draw_anchors(time: np.ndarray, traces: Mapping[str, AnchorTrace], path: Path) -> None:
    """The error of y_v in each anchor mode, over the change of feet in the middle of the walk."""
    labels = ["left foot's share", "y_v's error\nalong z (mm/s)"]
    figure, (share, error) = _panels(labels, [1, 2], height=4.2)
    at = switches(traces)
    shown = np.abs(time - time[at[len(at) // 2] if len(at) else len(time) // 2]) < 0.2
    for (mode, trace), colour in zip(traces.items(), COLOURS, strict=False):
        share.plot(time[shown], trace.left_share[shown], color=colour, label=mode, **_LINE)
        error.plot(time[shown], 1e3 * trace.error[shown, 2], color=colour, **_LINE)
    _save(figure, share, path)


def draw_recoveries(runs: Mapping[str, Run], path: Path) -> None:
    """The true pitch of the base in runs with the same push."""
    figure, (lean,) = _panels(["base's pitch (degrees)"], [1], height=2.6)
    for (name, run), colour in zip(runs.items(), COLOURS, strict=False):
        pitch = _pitch_deg(vertical(run.recording.orientation_xyzw))
        lean.plot(run.recording.time, pitch, color=colour, label=name, **_LINE)
    _save(figure, lean, path)


def _pitch_deg(tilt: np.ndarray) -> np.ndarray:
    return np.degrees(np.arctan2(-tilt[:, 0], tilt[:, 2]))


def _panels(labels: list[str], heights: list[float], height: float) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(8.5, height), dpi=100, layout="constrained")
    grid = figure.subplots(len(labels), sharex=True, squeeze=False, gridspec_kw={"height_ratios": heights})
    rows = list(grid[:, 0])
    for axes, label in zip(rows, labels, strict=True):
        axes.set_ylabel(label)
        axes.grid(color=GRID)
        axes.margins(x=0)
        axes.spines[["top", "right"]].set_visible(False)
    rows[-1].set_xlabel("time (s)")
    return figure, rows


def _save(figure: Figure, top: Any, path: Path) -> None:
    top.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncol=4, frameon=False, fontsize=9)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3])
    pixels.quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
