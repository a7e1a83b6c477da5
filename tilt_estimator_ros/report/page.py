"""report.html: one page that needs no other file, no network and no script."""

import math
from collections.abc import Iterable, Sequence
from html import escape

from ..core.estimate import Status
from ..inputs.problems import Problem
from ..settings.parameter_file import dump_parameters
from ..settings.parameters import Parameters
from .history import History
from .plots import NARROW, WIDE, Chart, charts
from .scoring import FIGURES, SETTLE_S
from .stretches import Stretches
from .tables import STATUSES

_LABELS = {
    "tilt_deg": ("Tilt error", "°"),
    "wobble_deg": ("Tilt wobble", "°"),
    "rpe_cm": ("Error over 2 s", " cm"),
    "drift_cm": ("Position drift", " cm"),
    "yaw_deg": ("Heading drift", "°"),
    "late_deg": ("Late tilt error", "°"),
    "height_cm": ("Height drift", " cm"),
}

_STYLE = f"""
* {{ box-sizing: border-box; }}
body {{ margin: 0 auto; max-width: 1320px; padding: 24px; background: #f3f5f8; color: #1c2430;
  font: 14px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }}
h1 {{ margin: 0; font-size: 22px; }}
h2 {{ margin: 0; font-size: 14px; }}
p {{ margin: 2px 0 0; }}
.muted, dt {{ color: #5d6878; }}
.card {{ margin: 14px 0 0; padding: 12px 16px; background: #fff; border: 1px solid #e1e6ed; border-radius: 10px; }}
dl.card {{ display: flex; flex-wrap: wrap; gap: 8px 24px; }}
dl div {{ flex: 1 0 auto; }}
dt {{ font-size: 12px; }}
dd {{ margin: 0; font-size: 18px; font-weight: 600; }}
.scored dd {{ color: #2563c9; }}
ul {{ margin: 0; padding: 0; list-style: none; }}
li {{ margin-top: 8px; padding-left: 10px; border-left: 3px solid #f0b429; }}
li.error {{ border-color: #d64545; }}
code, pre {{ font: 12.5px/1.5 ui-monospace, Menlo, Consolas, monospace; white-space: pre-wrap; }}
code {{ padding: 1px 5px; background: #f3f5f8; border-radius: 4px; }}
main {{ display: grid; grid-template-columns: minmax(0, {WIDE}fr) minmax(0, {NARROW + 0.2:g}fr); gap: 0 14px; }}
main .card {{ display: flex; flex-direction: column; gap: 10px; }}
figure {{ margin: 0; }}
figcaption {{ display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 8px; font-size: 12px; }}
.legend {{ margin-left: auto; }}
.legend i {{ display: inline-block; width: 12px; height: 3px; margin: 0 4px 3px 10px; border-radius: 2px; }}
svg {{ display: block; width: 100%; }}
svg text {{ font-family: inherit !important; }}
th, td {{ padding: 3px 18px 0 0; text-align: left; vertical-align: top; }}
td:not(:last-child) {{ white-space: nowrap; }}
summary {{ font-weight: 600; cursor: pointer; }}
@media (max-width: 860px) {{ body {{ padding: 12px; }} main {{ display: block; }} }}
"""


def render(
    title: str,
    parameters: Parameters,
    history: History,
    figures: dict[str, float],
    problems: Sequence[Problem],
) -> str:
    """Return the page. Every name and message in it is escaped."""
    wide, narrow = charts(history, parameters["feet"])
    base = parameters["base_frame"] or "the root link"
    about = f"{base} in {parameters['odom_frame']}, from the stamp {history.start_s:.3f} s"
    verdict = f"{len(problems)} problem{'s' * (len(problems) > 1)}" if problems else "no problems found"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Replay of {escape(title)}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>Replay of {escape(title)}</h1>
<p class="muted">{escape(about)} · {verdict}</p>
<dl class="card">{_tiles(history, figures)}</dl>
{_problems(problems)}
<main>{_column(wide)}{_column(narrow)}</main>
{_stretches(history.stretches)}
{_definitions() if figures else ""}
<details class="card"><summary>Parameters that were set</summary>
<pre>{escape(dump_parameters(parameters.given))}</pre></details>
</body>
</html>
"""


def _tiles(history: History, figures: dict[str, float]) -> str:
    samples = history.trace.samples
    good = history.status_counts[STATUSES.index(Status.GOOD)]
    tiles = [
        ("", "Duration", f"{history.duration_s:,.1f} s"),
        ("", "Estimates", f"{samples:,}"),
        ("", "Mean rate", f"{(samples - 1) / history.duration_s:,.0f} Hz" if history.duration_s else "none"),
        ("", "Status good", f"{1000 * good // samples / 10:g}%"),
    ]
    for name, value in figures.items():
        label, unit = _LABELS[name]
        tiles.append(("scored", label, "too short" if math.isnan(value) else f"{value:.3f}{unit}"))
    return "".join(
        f'<div class="{kind}"><dt>{label}</dt><dd>{text}</dd></div>' for kind, label, text in tiles
    )


def _problems(problems: Sequence[Problem]) -> str:
    items = [
        f'<li class="{each.severity}"><b>{each.severity.capitalize()}:</b> {escape(each.text)}'
        + (f" <code>{escape(each.cure)}</code>" if each.cure else "")
        + "</li>"
        for each in sorted(problems, key=lambda each: each.severity != "error")
    ]
    return f'<section class="card"><h2>Problems</h2><ul>{"".join(items)}</ul></section>' if items else ""


def _stretches(stretches: Stretches) -> str:
    if not stretches.count:
        return ""
    rows = "".join(
        f"<tr><td>{each.start:.3f} s</td><td>{each.end - each.start:.3f} s</td>"
        f"<td>{escape('; then '.join(each.reasons))}</td></tr>"
        for each in stretches.listed
    )
    unlisted = stretches.count - len(stretches.listed)
    more = (
        f"<p>And {unlisted:,} more: see the column <code>status</code> of estimate.csv.</p>"
        if unlisted
        else ""
    )
    return (
        f'<details class="card"{" open" * (stretches.count <= 20)}>'
        f"<summary>Stretches that were not good: {stretches.count:,}</summary>"
        f"<table><tr><th>From</th><th>For</th><th>Reason</th></tr>{rows}</table>{more}</details>"
    )


def _column(column: Iterable[Chart]) -> str:
    parts = []
    for chart in column:
        legend = "".join(
            f'<i style="background: {colour}"></i>{escape(label)}' for label, colour in chart.legend
        )
        parts.append(
            f'<figure><figcaption><h2>{chart.title}</h2><span class="muted">{chart.caption}</span>'
            f'<span class="legend">{legend}</span></figcaption>{chart.svg}</figure>\n'
        )
    return f'<section class="card">{"".join(parts)}</section>'


def _definitions() -> str:
    lines = "".join(
        f"<p>{_LABELS[name][0]} <code>{name}</code>: {text}.</p>" for name, text in FIGURES.items()
    )
    note = (
        f"The first {SETTLE_S:g} s are left out, and the truth is aligned with the estimate where they end."
    )
    return (
        f'<details class="card"><summary>How the errors are measured</summary>{lines}<p>{note}</p></details>'
    )
