"""Thins the samples to rows at 50 Hz, losing nothing of the IMU's integrals. The only check that sees each sample."""

from typing import Final

from ..core.sample import Sample
from ..core.snapshot import Snapshot
from ..model.vectors import ZERO, Vector, add, add_scaled, scale, sub, unrotate

ROW_S: Final = 0.02


class Recorder:
    """A row is laid out as `Window.of` reads it.

    The integrals are plain sums: the filter's preintegration turns each reading by the gyro, which may be at fault.
    """

    def __init__(self, feet: int) -> None:
        self._gyro: Vector = ZERO
        self._accel: Vector = ZERO
        self._span = 0.0
        self._turn: Vector = ZERO
        self._push: Vector = ZERO
        self._impulses: list[Vector] = [ZERO] * feet
        self._fastest: Vector = ZERO
        self._hardest: Vector = ZERO
        """The peaks of the gyro and of the accelerometer, on each axis."""

    def restart(self, sample: Sample) -> None:
        """Begin at this sample, since those before it do not join up with it."""
        self._gyro, self._accel = sample.gyro, sample.accel
        self._begin()

    def add(self, dt: float, sample: Sample, snapshot: Snapshot) -> list[float] | None:
        """Take a sample that had all its inputs. Returns the row that it ends, if it ends one."""
        gyro, accel = sample.gyro, sample.accel
        self._span += dt
        self._turn = add_scaled(self._turn, 0.5 * dt, add(self._gyro, gyro))
        self._push = add_scaled(self._push, 0.5 * dt, add(self._accel, accel))
        self._gyro, self._accel = gyro, accel
        self._fastest, self._hardest = _peaks(self._fastest, gyro), _peaks(self._hardest, accel)
        impulses = self._impulses
        for foot, footing in enumerate(snapshot.support.feet):
            impulses[foot] = add_scaled(impulses[foot], dt, footing.force)
        if self._span < 0.975 * ROW_S:
            return None
        row = [
            self._span,
            *self._turn,
            *self._push,
            *self._fastest,
            *self._hardest,
            *self._stance(snapshot),
            *snapshot.posture.joints,
        ]
        self._begin()
        return row

    def _begin(self) -> None:
        self._span, self._turn, self._push = 0.0, ZERO, ZERO
        self._impulses, self._fastest, self._hardest = [ZERO] * len(self._impulses), ZERO, ZERO

    def _stance(self, snapshot: Snapshot) -> list[float]:
        """Two flags, and each foot's part of the weight, mean force and contact point, in its sole's frame."""
        numbers = [float(snapshot.support.on_feet), float(snapshot.support.measured)]
        for index, foot in enumerate(snapshot.support.feet):
            force, sole = scale(1.0 / self._span, self._impulses[index]), snapshot.posture.soles[index]
            numbers += [
                foot.carries,
                *force,
                *(unrotate(sole.turn, sub(foot.place, sole.place)) if foot.carries else ZERO),
            ]
        return numbers


def _peaks(peaks: Vector, reading: Vector) -> Vector:
    return max(peaks[0], abs(reading[0])), max(peaks[1], abs(reading[1])), max(peaks[2], abs(reading[2]))
