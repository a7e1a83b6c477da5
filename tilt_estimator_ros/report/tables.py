"""estimate.tum and estimate.csv."""

import csv
import struct
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from ..core.estimate import Estimate, Status
from .decimals import lines, spell, spell_billionths

STATUSES = tuple(Status)
_STATUS_TEXT = np.array([[f"{status.value},"] for status in STATUSES], "S16").view(np.uint8)
_NO_MEASUREMENT = (0.0, 0.0, 0.0, 0)


def _groups(feet: Sequence[str]) -> list[tuple[str, Sequence[str], str, int]]:
    """Return (name, its parts, unit, decimals). A foot's name comes second, so it is never a formula."""
    return [
        ("position", "xyz", "m", 6),
        ("orientation", "xyzw", "1", 9),
        ("linear_velocity", "xyz", "m/s", 6),
        ("angular_velocity", "xyz", "rad/s", 6),
        ("tilt", "xyz", "1", 9),
        ("intermediate_tilt", "xyz", "1", 6),
        ("imu_orientation", "xyzw", "1", 9),
        ("imu_velocity", "xyz", "m/s", 6),
        ("measured_velocity", "xyz", "m/s", 6),
        ("measured", ["velocity_valid"], "0/1", 0),
        ("gyro", "xyz", "rad/s", 6),
        ("gyro_bias", "xyz", "rad/s", 6),
        ("anchor", "xyz", "m", 6),
        ("com", "xyz", "m", 6),
        ("com_velocity", "xyz", "m/s", 6),
        ("dcm", "xyz", "m", 6),
        ("sigma", ["tilt", "heading"], "rad", 6),
        ("sigma", ["velocity"], "m/s", 6),
        ("sigma", ["position"], "m", 6),
        ("contact", feet, "0/1", 0),
        ("load", feet, "N", 3),
        ("share", feet, "1", 6),
        ("status", [""], "", 0),
        ("accel_bias", "xyz", "m/s^2", 6),
    ]


def tum_lines(stamps_ns: list[int], poses: np.ndarray) -> str:
    """For rows of a position and a quaternion."""
    stamps = np.array(stamps_ns, np.int64)[:, None]
    return lines(spell_billionths(stamps, [9], " "), spell(poses, [6] * 3 + [9] * 4, " "))


class Tables:
    """Writes both files a batch at a time."""

    def __init__(self, tum: TextIO, table: TextIO, feet: Sequence[str]) -> None:
        self._tum, self._table = tum, table
        self._slices: dict[str, slice] = {}
        header: list[str] = []
        self._decimals: list[int] = []
        for name, parts, unit, decimals in _groups(feet):
            self._slices.setdefault(name, slice(len(header), len(header) + len(parts)))
            header += [f"{name}_{part} [{unit}]" if unit else name for part in parts]
            self._decimals += [decimals] * len(parts)
        self._pack = struct.Struct(f"{len(header)}d").pack
        csv.writer(table, lineterminator="\n").writerow(["time [s]", *header])

    def row(self, estimate: Estimate) -> bytes:
        """Return every number of an estimate as doubles, in the order of the CSV's columns."""
        measured = estimate.anchor_velocity_measurement
        return self._pack(
            *estimate.position,
            *estimate.orientation_xyzw,
            *estimate.linear_velocity,
            *estimate.angular_velocity,
            *estimate.tilt,
            *estimate.intermediate_tilt,
            *estimate.imu_orientation_xyzw,
            *estimate.imu_velocity,
            *(_NO_MEASUREMENT if measured is None else (*measured, 1)),
            *estimate.gyro,
            *estimate.gyro_bias,
            *estimate.anchor,
            *estimate.com,
            *estimate.com_velocity,
            *estimate.dcm,
            estimate.tilt_sigma,
            estimate.heading_sigma,
            estimate.velocity_sigma,
            estimate.position_sigma,
            *estimate.contacts,
            *estimate.loads,
            *estimate.shares,
            STATUSES.index(estimate.status),
            *estimate.accel_bias,
        )

    def write(self, stamps_ns: list[int], rows: list[bytes]) -> dict[str, np.ndarray]:
        """Append the rows, and return them as an (N, parts) array for each group."""
        stamps = np.array(stamps_ns, np.int64)[:, None]
        values = np.frombuffer(b"".join(rows)).reshape(len(rows), -1)
        self._tum.write(tum_lines(stamps_ns, values[:, :7]))
        at, decimals = self._slices["status"].start, self._decimals
        status = _STATUS_TEXT[values[:, at].astype(int)]
        before, after = (
            spell(values[:, :at], decimals[:at], ","),
            spell(values[:, at + 1 :], decimals[at + 1 :], ","),
        )
        self._table.write(lines(spell_billionths(stamps, [9], ","), before, status, after))
        return {name: values[:, columns] for name, columns in self._slices.items()}
