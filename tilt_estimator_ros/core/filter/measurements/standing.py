"""The gyro's bias about the vertical, from a robot that stands and sways: the line between its feet does not turn."""

from ....model.vectors import (
    IDENTITY,
    ZERO,
    Vector,
    add_scaled,
    compose,
    cross,
    dot,
    rotate,
    sub,
    to_rotation_vector,
    unit,
)
from ... import tuning
from ..kalman import ALL_BIASES, Kalman, Observation
from .measurement import Epoch, Measurement
from .rest import BLOCK_S


class Standing(Measurement):
    """Works on blocks in which every foot stays down.

    Feet creep. The part of that which stretches the line shows, and the part that turns it is taken to be alike.
    """

    def __init__(self) -> None:
        self._begin([])

    def _begin(self, soles: list[Vector]) -> None:
        self._first, self._turn = soles, IDENTITY
        self._duration = self._taken_out = self._sway = 0.0
        """The last two are integrals: of the bias in use about the vertical, and of the squared rate."""

    def observe(self, kalman: Kalman, epoch: Epoch) -> Observation | None:
        period, up, soles = epoch.period, unit(kalman.vertical), [sole.place for sole in epoch.posture.soles]
        down = len(soles) > 1 and all(foot.down for foot in epoch.support.feet)
        if not (down and self._first):
            self._begin(soles if down else [])
            return None
        angle = to_rotation_vector(period.turn)
        self._duration, self._turn = self._duration + period.duration, compose(self._turn, period.turn)
        self._taken_out += period.duration * dot(period.gyro_bias, up)
        self._sway += dot(angle, angle) / period.duration
        if self._duration < 2.0 * BLOCK_S:
            return None
        # The least-squares turn and stretch of the lines from the first foot to the others.
        size, turned, stretched, t = 1e-9, 0.0, 0.0, self._duration
        for first, last in zip(self._first, soles, strict=True):
            line = sub(first, self._first[0])
            moved = sub(rotate(self._turn, sub(last, soles[0])), line)
            line = add_scaled(line, -dot(line, up), up)
            size, turned = size + dot(line, line), turned + dot(cross(line, moved), up)
            stretched += dot(line, moved)
        innovation = (turned / size + self._taken_out) / t - dot(kalman.gyro_bias, up)
        variance = (tuning.CREEP**2 + (0.6 * stretched / t) ** 2 / size) / size
        calm = self._sway < tuning.SWAY**2 * t
        self._begin(soles)
        if not calm or innovation**2 > tuning.OUTLIER**2 * (variance + kalman.variances().vertical_gyro):
            return None
        lasting = variance * tuning.MEMORY_S / t  # Creep keeps its sign, so blocks do not average it away.
        return Observation([innovation], [*ZERO, *ZERO, *up, *ZERO], [lasting], ALL_BIASES)
