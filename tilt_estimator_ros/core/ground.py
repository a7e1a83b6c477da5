"""What the ground tells of the odometry's height, by the parameter `ground`. Places are in the odometry frame."""

from math import sqrt
from typing import Final

from ..model.vectors import ZERO, Vector, add_scaled, scale, sub
from . import tuning

LEVELLING_S: Final = 0.5
"""A known error of the height is taken out over this long, and one that the footholds suggest over three times it."""
ON_THE_FLOOR: Final = 0.005
"""m"""


class Ground:
    """All rates are speeds at which the odometry is to rise."""

    def __init__(self, kind: str, feet: int) -> None:
        self._level, self._lost = kind == "level", False
        self.floor: float | None = None
        self._footholds = Footholds(feet) if kind == "auto" else None

    def lying_rate(self, height: float) -> float:
        """Limbs that thrash make the height drift. A robot may climb on its knees, but not sink through the floor."""
        if self.floor is None or not self._footholds or self._lost:
            return self.climb_rate(height, False)
        depth = self.floor - height - 2.0 * tuning.BODY_HEIGHT
        return max(0.0, min(depth / LEVELLING_S, tuning.FASTEST_CLIMB))

    def climb_rate(self, height: float, hanging: bool) -> float:
        """Bring the anchor, or without support the lowest foot, from this height to the floor, if that is known.

        On level ground it always is. On any other it is after a fall or a lift, which nothing measured: the
        floor is then taken to be where the feet left it.
        """
        if self.floor is None or not (self._level or self._lost or hanging):
            self.floor = self.floor if hanging else height
            return 0.0
        self._lost = hanging or abs(self.floor - height) > ON_THE_FLOOR
        return max(-tuning.FASTEST_CLIMB, min((self.floor - height) / LEVELLING_S, tuning.FASTEST_CLIMB))

    def drift_rate(self, t: float, places: list[Vector], shares: list[float], slack: float) -> float:
        """Take out the drift that the feet show. Over the last `t` s the height may have strayed by `slack` m."""
        return self._footholds.add(t, places, shares, slack) if self._footholds and not self._lost else 0.0


class _Foot:
    """The sums of its present stance, and the floor under it: now, and before its last step up or down."""

    def __init__(self) -> None:
        self.sum, self.weight, self.slack = ZERO, 0.0, 0.0
        self.last: Vector | None = None
        self.floor = self.earlier_floor = 0.0


class Footholds:
    """A foot that comes down a little higher or lower than before shows drift, unless the ground slopes.

    The slope is that between feet which are down together, since no drift enters it.
    """

    def __init__(self, feet: int) -> None:
        self._feet = [_Foot() for _ in range(feet)]
        self._drift = self._removed = 0.0
        self._rises = self._runs = ZERO
        """Fading sums over lines that lie in the ground: of (x z, y z, 0), and of (x x, x y, y y)."""

    def add(self, t: float, places: list[Vector], shares: list[float], slack: float) -> float:
        """Take the feet's contact points, and their shares of the anchor. Returns the speed of the correction."""
        fade = 1.0 - t / (2.0 * tuning.STEP_S + t)
        self._rises, self._runs = scale(fade, self._rises), scale(fade, self._runs)
        for index, foot in enumerate(self._feet):
            (x, y, z), share = places[index], shares[index]
            foot.sum = add_scaled(foot.sum, t * share, (x, y, z + self._removed))
            foot.weight, foot.slack = foot.weight + t * share, foot.slack + slack
            for other in range(index):
                self._add_line(sub(places[index], places[other]), t * share * shares[other])
            if foot.weight > (tuning.STEP_S if share > 0.05 else 0.5 * tuning.IMPACT_S):
                self._close(foot, scale(1.0 / foot.weight, foot.sum))
        rate = (self._drift - self._removed) / (3.0 * LEVELLING_S)
        self._removed += t * rate
        return -rate

    def _add_line(self, line: Vector, weight: float) -> None:
        x, y, z = line
        self._rises = add_scaled(self._rises, weight, (x * z, y * z, 0.0))
        self._runs = add_scaled(self._runs, weight, (x * x, x * y, y * y))

    def _close(self, foot: _Foot, foothold: Vector) -> None:
        height, last, slack = foothold[2] - self._drift, foot.last, foot.slack
        foot.sum, foot.weight, foot.slack, foot.last = ZERO, 0.0, 0.0, foothold
        if last is None:
            foot.floor = foot.earlier_floor = height
            return
        (x, y, _), rise = sub(foothold, last), height - foot.floor
        run = sqrt(x * x + y * y)
        gate = tuning.LEAST_STAIR + slack + tuning.LEG_ERROR * run
        # This line decides only where no two feet are ever down together, and only by what flight cannot have added.
        self._add_line((x, y, rise - max(-slack, min(rise, slack))), 1e-3)
        (xz, yz, _), (xx, xy, yy) = self._rises, self._runs
        slope = (xz * x + yz * y) * run / (xx * x * x + 2.0 * xy * x * y + yy * y * y + 1e-12)
        if abs(rise) > gate:
            back = (
                abs(height - foot.earlier_floor) < gate
            )  # One stray foothold must not move the floor for good.
            foot.floor, foot.earlier_floor = foot.earlier_floor if back else height, foot.floor
        elif abs(slope) > tuning.LEAST_SLOPE and slope * rise > 0.0:
            foot.floor = foot.earlier_floor = height
        else:
            self._drift += 0.5 * rise
