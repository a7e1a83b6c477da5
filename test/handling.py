"""The robot on stilts is hoisted, wheeled, sat down and leant on a hand, rides a lift, and pivots on its feet."""

from dataclasses import dataclass

import numpy as np
from acrobatics import Acrobat, LieDown, thrust
from scipy.spatial.transform import Rotation
from stilts import column, smooth


@dataclass
class Handled(Acrobat):
    """Handled from `start` until `end`, and then left to stand. From 3 s later, it walks."""

    duration: float = 14.0
    rate: float = 100.0
    stand: float = 12.0
    start: float = 2.5
    end: float = 9.0

    def during(self, t, ramp=1.0):
        return smooth((t - self.start) / ramp) * smooth((self.end - t) / ramp)

    def carried(self, t):
        """How far the whole robot has been moved."""
        return column(0.0 * t, 0.0, 0.0)

    def posed(self, t):
        """How far its base has, over its feet."""
        return column(0.0 * t, 0.0, 0.0)

    def base(self, t):
        position, rotation = super().base(t)
        return position + self.carried(t) + self.posed(t), rotation

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        return position + self.carried(t), rotation, weight

    def away(self, t, distance):
        return distance * smooth((t - self.start - 1.0) / (self.end - self.start - 2.0))


class Hoisted(Handled):
    """12 cm up, wheeled 2 m, and put down."""

    def carried(self, t):
        return column(self.away(t, 2.0), 0.0, 0.12 * self.during(t))

    def on_feet(self, t):
        return 1.0 - self.during(t, 0.2)


class Sagging(Hoisted):
    """Its legs give by a centimetre as they take its weight."""

    def posed(self, t):
        return column(0.0, 0.0, 0.01 * self.during(t, 0.3))


class Kicking(Hoisted):
    """Its policy goes on stepping in the air."""

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        phase = 7.0 * t + np.pi * index
        kick = self.during(t)[:, None] * column(0.1 * np.sin(phase), 0.0, 0.03 + 0.03 * np.cos(phase))
        return position + kick, rotation, weight


@dataclass
class Harnessed(Acrobat):
    """It walks from the start, with a harness that takes 40% of its weight."""

    duration: float = 8.0
    rate: float = 100.0
    end: float = 0.0

    def on_feet(self, t):
        return 0.6 + 0.0 * t


@dataclass
class Lowered(Harnessed):
    """It steps already as a gantry lets its weight onto its feet."""

    end: float = 5.0

    def on_feet(self, t):
        return smooth((t - self.end + 1.5) / 1.5)


@dataclass
class Treading(Acrobat):
    """It hangs from the start, and rocks as its legs go through a brisk walk on a floor that would be askew."""

    duration: float = 10.0
    rate: float = 100.0
    stand: float = -2.0
    speed: float = 1.2
    period: float = 0.8

    def base(self, t):
        rocking = 0.3 * column(0.3 * np.sin(7.85 * t), 0.2 * np.sin(3.0 * t), np.sin(7.85 * t + 1.0))
        return column(0.002 * np.sin(2.0 * t), 0.0, 1.1), Rotation.from_rotvec(rocking)

    def foot(self, index, t):
        (position, rotation), (place, turn, weight) = self.base(t), super().foot(index, t)
        walked = self.path(t)[0] + column(0.012 * np.sin(15.7 * t), 0.0, 0.8)
        askew = rotation * Rotation.from_rotvec([0.0, 0.25, 0.0]) * rotation.inv()
        return position + askew.apply(place - walked), askew * turn, weight

    def on_feet(self, t):
        return 0.0 * t


class OnACart(Handled):
    """It balances, and is wheeled 3 m."""

    def carried(self, t):
        return column(self.away(t, 3.0), self.away(t, 1.0), 0.0)

    def posed(self, t):
        return self.during(t)[:, None] * column(0.02 * np.sin(2 * t), 0.02 * np.sin(3 * t), 0.0)


class InALift(Handled):
    """Two floors up, at up to 1.7 m/s^2."""

    def carried(self, t):
        return column(0.0, 0.0, self.away(t, 6.0))


class Cruising(Handled):
    """The same at 1 m/s for most of the way."""

    def carried(self, t):
        return column(0.0, 0.0, thrust(t, self.start, 1.5) - thrust(t, self.end - 1.5, 1.5))


class Sitting(Handled):
    """A chair behind its feet takes most of its weight."""

    def posed(self, t):
        return self.during(t, 1.5)[:, None] * [-0.35, 0.0, -0.35]

    def on_feet(self, t):
        return 1.0 - 0.7 * self.during(t, 1.5)


class Leaning(Handled):
    """A hand on a table takes a fifth of it."""

    def posed(self, t):
        return self.during(t, 1.5)[:, None] * [0.2, 0.05, -0.03]

    def on_feet(self, t):
        return 1.0 - 0.2 * self.during(t, 1.5)


@dataclass
class Rising(LieDown):
    """It is switched on as it lies and kicks, and is up at `end`."""

    duration: float = 10.0
    rate: float = 100.0
    end: float = 6.5

    def lying(self, t):
        return super().lying(t + 6.0)

    def on_feet(self, t):
        return super().on_feet(t + 6.0)

    def base(self, t):
        low, angle = smooth((self.end - t) / 2.0), -self.lying(t) * (1.4 + 0.3 * np.sin(3 * t))
        return column(0.15 * angle, 0.0, 0.8 - 0.65 * low), Rotation.from_rotvec(column(0.0, angle, 0.0))


@dataclass
class Pivoting(Acrobat):
    """Each foot turns under load at `pivot` rad/s, the left one way and the right by `other` times that."""

    duration: float = 12.0
    rate: float = 100.0
    pivot: float = 0.3
    other: float = -1.0

    def foot(self, index, t):
        position, rotation, weight = super().foot(index, t)
        within = ((t - self.stand) / self.period + self.feet[index][1][2]) % 1.0
        back = smooth((within - self.duty) / (1.0 - self.duty))
        angle = self.pivot * (self.other if index else 1.0) * self.period * (within - back) * self.effort(t)
        return position, Rotation.from_rotvec(column(0.0, 0.0, angle)) * rotation, weight
