"""From a foot's wrench to its load, whether it is down, and its centre of pressure."""

from collections.abc import Sequence
from math import hypot, isfinite, sqrt
from typing import Final

from ...model.kinematics import Pose
from ...model.vectors import ZERO, Quaternion, Vector, add, cross, dot, norm, rotate, scale, unrotate

Wrench = Sequence[float]
"""fx, fy, fz in N, then tx, ty, tz in N m."""
Reading = tuple[bool, float, Vector]
"""Whether a foot is down, its load, and the ground's force on it in its sole's frame."""

_LARGEST: Final = 1e7


class Load:
    """One foot, with a Schmitt trigger that turns on above `on` and off below `off` newtons."""

    def __init__(self, on: float, off: float, cop_radius: float, wrench_scale: float) -> None:
        self._on, self._off, self._band = on, off, on - off
        self._radius, self._scale = cop_radius, wrench_scale
        self.cop = ZERO
        """The centre of pressure in the sole's frame."""
        self.lift()

    def lift(self) -> None:
        """Take the foot to carry nothing."""
        self.down = False
        self.force = ZERO
        """The ground's force on the foot, in the sole's frame."""
        self.load = 0.0
        self.weight = 0.0
        """The load, faded to 0 at both thresholds, so that the anchor moves without a jump."""
        self._floor = self._on

    def measure(self, wrench: Wrench | None, sensor: Pose | None, sole: Quaternion, tilt: Vector) -> bool:
        """Take a wrench in the frame `sensor` of the sole, and tell whether it could be used."""
        if wrench is None:
            self.lift()
            return False
        fx, fy, fz, tx, ty, tz = wrench
        force, torque = (fx, fy, fz), (tx, ty, tz)
        # What `finite_part` gives is well within this bound.
        if not dot(force, force) + dot(torque, torque) < 2.0 * _LARGEST * _LARGEST:
            return self.measure(finite_part(wrench), sensor, sole, tilt)
        if sensor:
            force = rotate(sensor[1], force)
            torque = add(rotate(sensor[1], torque), cross(sensor[0], force))
        force = force if self._scale == 1.0 else scale(self._scale, force)

        # A foot that has rolled has its load off the sole's z, unless its sensor gives nothing but Fz.
        load, sideways = force[2], sqrt(force[0] * force[0] + force[1] * force[1])
        if sideways > 0.1 * load and norm(force) > self._off:
            load = max(load, dot(force, unrotate(sole, tilt)))
        self.carry(force, load)
        if self.down:
            x, y = -self._scale * torque[1] / load, self._scale * torque[0] / load
            reach = sqrt(x * x + y * y)
            self.cop = (x, y, 0.0) if reach <= self._radius else scale(self._radius / reach, (x, y, 0.0))
        return True

    def carry(self, force: Vector, load: float) -> None:
        """Take the ground's force, and its part that carries the robot."""
        self.force, self.load, self.down = force, load, load > (self._off if self.down else self._on)
        if not self.down:
            self.weight, self._floor = 0.0, self._on
        elif load >= self._on + self._band:
            self.weight, self._floor = load, self._off
        else:
            self.weight = load * min(1.0, max(0.0, (load - self._floor) / self._band))


def finite_part(wrench: Wrench) -> Wrench | None:
    """Some sensors fill all but Fz with NaN. A wrench without Fz, or with an absurd value, is of no use."""
    finite = [value if isfinite(value) else 0.0 for value in wrench]
    return finite if isfinite(wrench[2]) and hypot(*finite) < _LARGEST else None
