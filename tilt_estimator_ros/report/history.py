"""Where a replay's estimates go: to the two tables, to the comparison, and in brief to the report."""

from collections import Counter
from typing import TextIO

import numpy as np

from ..bags.output_bag import LONGEST_GAP_S
from ..core.estimate import Status
from ..core.snapshot import Snapshot
from .comparison import Comparison
from .scoring import lean
from .stretches import Stretches
from .tables import STATUSES, Tables, tum_lines
from .trace import Trace

BATCH_ROWS = 1000
UNSEEN = (np.nan,) * 3
DRAWN = ("position", "anchor", "linear_velocity", "contact", "load", "gyro_bias", "accel_bias")


class History:
    """Takes estimates one by one, and works on them in batches."""

    def __init__(
        self, tables: Tables, comparison: Comparison | None, global_tum: TextIO | None = None
    ) -> None:
        self.trace, self.stretches = Trace(), Stretches()
        self.comparison = comparison
        self.status_counts = np.zeros(len(STATUSES), int)
        self.start_s = self.duration_s = 0.0
        self._tables, self._global_tum = tables, global_tum
        self._placed: list[tuple[int, tuple[float, ...]]] = []
        self._sightings: list[tuple[float, ...]] = []
        self._latest_s = 0.0
        self._stamps_ns: list[int] = []
        self._rows: list[bytes] = []
        self._reasons: list[str | None] = []
        self._touches: list[bool] = []
        self.links: Counter[str] = Counter()
        """For each link but the feet that touched the ground, the number of such contacts over all samples."""

    def add(self, stamp_ns: int, snapshot: Snapshot) -> None:
        self._stamps_ns.append(stamp_ns)
        self._rows.append(self._tables.row(snapshot.estimate()))
        self._reasons.append(None if snapshot.status is Status.GOOD else snapshot.reason)
        self._touches.append(bool(others := snapshot.support.others))
        if placement := snapshot.placement:
            place, turn = placement.of(snapshot.position, snapshot.base_orientation())
            self._placed.append((stamp_ns, place + turn))
        self._sightings.append(placement.seen if placement else UNSEEN)
        for link, _ in others:
            self.links[link] += 1
        if len(self._rows) >= BATCH_ROWS:
            self.flush()

    def flush(self) -> None:
        """Work off the estimates that are waiting."""
        stamps_ns, rows, reasons, touches = self._stamps_ns, self._rows, self._reasons, self._touches
        if not rows:
            return
        self._stamps_ns, self._rows, self._reasons, self._touches = [], [], [], []
        placed, seen, self._placed, self._sightings = self._placed, self._sightings, [], []
        values = self._tables.write(stamps_ns, rows)
        if placed and self._global_tum:
            self._global_tum.write(
                tum_lines([each for each, _ in placed], np.array([each for _, each in placed]))
            )

        times = np.array([stamp_ns / 10**9 for stamp_ns in stamps_ns])
        if not self.trace.samples:
            self.start_s = self._latest_s = times[0]
        steps = np.diff(times, prepend=self._latest_s)
        elapsed = self.duration_s + np.cumsum(np.where((steps > 0) & (steps < LONGEST_GAP_S), steps, 0.0))
        self._latest_s, self.duration_s = times[-1], elapsed[-1]

        for time, reason in zip(elapsed.tolist(), reasons, strict=True):
            self.stretches.add(time, reason)
        status = values["status"] == np.arange(len(STATUSES))
        self.status_counts += status.sum(axis=0)
        self.trace.add(
            time=elapsed,
            status=status,
            touches=np.array(touches)[:, None],
            source=np.array(seen),
            lean=lean(values["orientation"]),
            tilt_sigma=values["sigma"][:, :1],
            **{name: values[name] for name in DRAWN},
        )
        if self.comparison:
            self.comparison.add(np.column_stack([times, values["position"], values["orientation"], elapsed]))
