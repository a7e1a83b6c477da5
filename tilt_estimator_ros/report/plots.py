"""The report's charts, as inline SVG. Names from the user never reach matplotlib: legends are HTML."""

import io
import re
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .comparison import Comparison
from .history import History
from .scoring import SETTLE_S
from .tables import STATUSES
from .trace import Trace

COLOURS = ("#2563c9", "#e07a1f", "#1a9988", "#9455c4", "#c9426b", "#7a8a1e")
TRUTH, ANCHOR, MUTED, GRID = "#1c2430", "#b9c3d1", "#5d6878", "#e6eaf0"
BAND = "#cfdcf3"
STATUS_COLOURS = {"good": "#3aa66a", "converging": "#f0b429", "degraded": "#d64545"}  # in drawing order
WIDE, NARROW = 8.6, 4.1
"""Chart widths in inches, in the proportion of the page's columns."""
SHORTEST_GAP_S = 0.25

_STYLE: Any = {
    "svg.fonttype": "none",
    "font.size": 9,
    "lines.linewidth": 1.1,
    "axes.edgecolor": GRID,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}


class Chart(NamedTuple):
    title: str
    caption: str
    legend: list[tuple[str, str]]  # label, colour
    svg: str


def charts(history: History, feet: Sequence[str]) -> tuple[list[Chart], list[Chart]]:
    """Return the charts for the wide column, which share their time axis, and for the narrow one."""
    comparison = history.comparison if history.comparison and history.comparison.trace.samples else None
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        wide = [_tilt(history, comparison), _velocity(history), _contacts(history, feet), _status(history)]
        wide += [
            _bias(history, "gyro_bias", "Gyro bias", "mrad/s", 1000),
            _bias(history, "accel_bias", "Accelerometer bias", "m/s²", 1),
        ]
        narrow = [_trajectory(history, comparison), _tilt_error(history, comparison)]
        if comparison and comparison.scorer.count:
            narrow += _errors(history, comparison)
    return wide, narrow


def _tilt(history: History, comparison: Comparison | None) -> Chart:
    axes = _time_axes(history, WIDE, 1.9)
    z_down = np.median(np.abs(history.trace.path("lean")[:, 0])) > np.pi / 2
    labels, parts = (["roll less 180°", "pitch"], [2, 1]) if z_down else (["roll", "pitch"], [0, 1])
    legend = _lines(axes, history.trace, np.degrees(history.trace.line("lean")[:, parts]), labels)
    if comparison:
        truth = np.degrees(comparison.trace.line("lean")[:, parts])
        axes.plot(comparison.trace.line("time"), truth, color=TRUTH, linewidth=0.6, zorder=1.9)
        legend.append(("truth", TRUTH))
    return Chart("Tilt", "of the base, in degrees", legend, _svg(axes, "tilt"))


def _velocity(history: History) -> Chart:
    axes = _time_axes(history, WIDE, 1.7)
    legend = _lines(axes, history.trace, history.trace.line("linear_velocity"), ["x", "y", "z"])
    return Chart("Velocity", "of the base in its own frame, in m/s", legend, _svg(axes, "velocity"))


def _contacts(history: History, feet: Sequence[str]) -> Chart:
    trace, axes = history.trace, _time_axes(history, WIDE, 1.9)
    legend = _lines(axes, trace, trace.line("load"), feet)
    low, high = min(0.0, trace.low("load").min()), max(1.0, trace.high("load").max())
    axes.set_yticks([tick for tick in MaxNLocator(4).tick_values(low, high) if low <= tick <= high])
    lane = (high - low) * min(0.1, 0.5 / len(feet))
    highs, lows = (np.hstack([extreme("contact"), extreme("touches")]) for extreme in (trace.high, trace.low))
    if history.links:
        links = [link for link, _ in history.links.most_common()]
        legend.append((", ".join(links[:4]) + (f" and {len(links) - 4} more" if links[4:] else ""), MUTED))
    for index, (_, colour) in enumerate(legend):
        down, lifted = highs[:, index] > 0, lows[:, index] == 0
        height = (low - lane * (index + 1.3), 0.7 * lane)
        axes.broken_barh(_spans(trace, down & ~lifted), height, color=colour, linewidth=0)
        axes.broken_barh(_spans(trace, down & lifted), height, color=colour, linewidth=0, alpha=0.5)
    return Chart(
        "Contacts", "normal force in N, and a bar while the foot or link is down", legend, _svg(axes, "feet")
    )


def _status(history: History) -> Chart:
    trace, axes = history.trace, _time_axes(history, WIDE, 0.55)
    names = [status.value for status in STATUSES]
    for name, colour in STATUS_COLOURS.items():
        spans = _spans(trace, trace.high("status")[:, names.index(name)] > 0)
        axes.broken_barh(spans, (0, 1), color=colour, linewidth=0.6)
    axes.set(yticks=[], ylim=(0, 1))
    legend = list(STATUS_COLOURS.items())
    return Chart("Status", "blank where there is no estimate", legend, _svg(axes, "status"))


def _bias(history: History, name: str, title: str, unit: str, scale: float) -> Chart:
    axes = _time_axes(history, WIDE, 1.05)
    legend = _lines(axes, history.trace, scale * history.trace.line(name), ["x", "y", "z"])
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    return Chart(title, f"in the IMU's frame, in {unit}", legend, _svg(axes, name))


def _tilt_error(history: History, comparison: Comparison | None) -> Chart:
    """The scale is that of the settled estimate: a start's sigma is far larger."""
    trace, axes = history.trace, _time_axes(history, NARROW, 1.95)
    band = 3.0 * np.degrees(trace.high("tilt_sigma")[:, 0])
    axes.fill_between(trace.low("time")[:, 0], 0.0, band, color=BAND, linewidth=0)
    legend, top = [("3 sigma", BAND)], np.percentile(band, 90)
    if comparison:
        error = np.degrees(comparison.trace.line("tilt_error"))
        legend += _lines(axes, comparison.trace, error, ["error"])
        top = max(top, np.percentile(error, 98))
    axes.set_ylim(0.0, 1.2 * top)
    return Chart("Tilt error", "in degrees", legend, _svg(axes, "tilt_error"))


def _trajectory(history: History, comparison: Comparison | None) -> Chart:
    axes = _axes(NARROW, 2.9 if comparison else NARROW)
    path, anchor = history.trace.path("position"), history.trace.path("anchor")
    axes.plot(anchor[:, 0], anchor[:, 1], color=ANCHOR, linewidth=0.8)
    legend = [("base", COLOURS[0]), ("anchor", ANCHOR)]
    if comparison and comparison.scorer.count:
        truth = comparison.scorer.aligned(comparison.trace.path("position"))
        axes.plot(truth[:, 0], truth[:, 1], color=TRUTH, linewidth=0.6)
        legend.append(("truth", TRUTH))
    axes.plot(
        path[:, 0], path[:, 1], color=COLOURS[0], linewidth=1.4, marker="o", markevery=[0], markersize=5
    )
    if np.isfinite(seen := history.trace.path("source")).any():
        x, y, _ = np.unique(seen[np.isfinite(seen[:, 0])], axis=0).T
        # As an artist it leaves the scale alone, however far the source has strayed.
        axes.add_artist(Line2D(x, y, color=COLOURS[1], linestyle="", marker=".", markersize=5, zorder=1.9))
        legend.append(("pose source", COLOURS[1]))
    axes.set_aspect("equal", adjustable="datalim")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return Chart("Trajectory", "x-y, in m", legend, _svg(axes, "trajectory"))


def _errors(history: History, comparison: Comparison) -> list[Chart]:
    since = f"after the first {SETTLE_S:g} s"
    errors = [
        ("position_error", "Position error", f"in cm, {since}", 100),
        ("heading_error", "Heading error", f"in degrees, {since}", np.degrees(1)),
    ]
    result = []
    for name, title, caption, scale in errors:
        axes = _time_axes(history, NARROW, 1.95)
        _lines(axes, comparison.trace, scale * comparison.trace.line(name), [title])
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        result.append(Chart(title, caption, [], _svg(axes, name)))
    return result


def _axes(width: float, height: float) -> Axes:
    left, right, bottom, top = 0.52, 0.18, 0.24, 0.07
    box = (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    axes = Figure(figsize=(width, height)).add_axes(box)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return axes


def _time_axes(history: History, width: float, height: float) -> Axes:
    axes = _axes(width, height)
    axes.set_xlim(0, max(history.duration_s, 1e-3))
    axes.xaxis.set_major_locator(MaxNLocator(round(1.3 * width), steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:g} s")
    return axes


def _lines(axes: Axes, trace: Trace, line: np.ndarray, labels: Sequence[str]) -> list[tuple[str, str]]:
    legend = list(zip(labels, cycle(COLOURS)))
    breaks = 2 * (np.flatnonzero(_gaps(trace)) + 1)
    times, values = (np.insert(each, breaks, np.nan, axis=0) for each in (trace.line("time"), line))
    for column, (_, colour) in zip(values.T, legend, strict=True):
        axes.plot(times, column, color=colour)
    return legend


def _gaps(trace: Trace) -> np.ndarray:
    """Return for each stretch but the last whether a hole in the data follows it."""
    steps = trace.low("time")[1:, 0] - trace.high("time")[:-1, 0]
    return steps > max(SHORTEST_GAP_S, 3 * np.median(steps) if len(steps) else 0.0)


def _spans(trace: Trace, chosen: np.ndarray) -> list[tuple[float, float]]:
    """Return (start, length) in s for each unbroken run of chosen stretches."""
    starts, ends, gaps = trace.low("time")[:, 0], trace.high("time")[:, 0].copy(), _gaps(trace)
    ends[:-1] = np.where(gaps, ends[:-1], starts[1:])
    joined = chosen[:-1] & chosen[1:] & ~gaps
    first, last = chosen & np.append(True, ~joined), chosen & np.append(~joined, True)
    return list(zip(starts[first], ends[last] - starts[first], strict=True))


def _svg(axes: Axes, name: str) -> str:
    """Return the chart as an <svg> element whose ids are its own, and that refers to nothing outside."""
    text = io.StringIO()
    matplotlib.rcParams["svg.hashsalt"] = name
    figure: Any = axes.figure
    figure.savefig(
        text, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    svg = text.getvalue()
    box = re.findall(r'viewBox="[^"]*"', svg)[0]
    body = svg[svg.index(">", svg.index("<svg")) + 1 :]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r' d="[^"]*"', _shortened, body)
    return f'<svg {box} role="img" aria-label="{name.replace("_", " ")}">{body}'


def _shortened(path: re.Match[str]) -> str:
    """Keep a path's coordinates to a hundredth of a point."""
    return re.sub(r"(?<=\.\d\d)\d+|\n", "", path[0])
