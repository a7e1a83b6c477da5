"""The one-stage observers that the paper compares itself with. Every vector is in the IMU frame.

With e = y_v - x1:

    x1' = -y_g x x1 - g x2 + y_a + k1v e - k2v x2 x (x2 x e)
    x2' = -(y_g + k1r x2 x e) x x2

With k2v = 0 this is Benallegue 2017. Otherwise it is Hua 2016, as remembered: it has not been checked
against that paper.
"""

from ..model.vectors import (
    GRAVITY,
    ZERO,
    Vector,
    add_scaled,
    combine,
    cross,
    dot,
    from_rotation_vector,
    scale,
    sub,
    unit,
    unrotate,
)


class OneStageObserver:
    """`velocity` is x1 (m/s) and `tilt` is the unit vector x2."""

    def __init__(self, tilt: Vector, k1v: float, k2v: float, k1r: float) -> None:
        self.tilt, self.velocity = unit(tilt), ZERO
        self._k1v, self._k2v, self._k1r = k1v, k2v, k1r

    def update(self, dt: float, gyro: Vector, accel: Vector, measured_velocity: Vector) -> None:
        """One step from the means over it, with the midpoint rule that `core.paper.observer` uses too."""
        turn = from_rotation_vector(scale(dt, gyro))
        velocity, tilt = unrotate(turn, self.velocity), unrotate(turn, self.tilt)
        acceleration = add_scaled(accel, -GRAVITY, tilt)
        error = sub(measured_velocity, add_scaled(velocity, dt / 2, acceleration))
        along, across = self._k1v, self._k1v + self._k2v  # the gains along x2, and across it
        vertical = scale(dot(error, tilt) / (1 + along * dt / 2), tilt)
        level = scale(1 / (1 + across * dt / 2), add_scaled(error, -dot(error, tilt), tilt))
        self.velocity = add_scaled(
            add_scaled(velocity, dt, acceleration), dt, combine(along, vertical, across, level)
        )
        self.tilt = unit(unrotate(from_rotation_vector(scale(self._k1r * dt, cross(tilt, level))), tilt))
