"""The IMU's pose in the odometry frame.

The frame's origin is on the ground under the base at the first sample, and its x is the base's heading then.
"""

from typing import Final

from ..model.kinematics import Posture
from ..model.vectors import (
    UP,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    combine,
    compose,
    dot,
    from_yaw,
    inverse,
    norm,
    normalized,
    rotate,
    scale,
    shortest_arc,
    sub,
    unit,
    unrotate,
    vertical_in,
)
from . import tuning
from .contacts.support import Support
from .motion import Motion
from .paper.triad import Heading, Yaw, heading_error, upright
from .status import Health

LEAP: Final = 0.001
"""The most by which the base may outrun the IMU in a step, in m, beyond a brisk speed."""
CATCH_UP_S: Final = 0.25


def body_axis(posture: Posture) -> Vector:
    """The direction from between the feet to the root link, in the IMU frame: roughly up, on a robot that is."""
    axis, orientation = posture.root
    for sole in posture.soles:
        axis = add_scaled(axis, -1.0 / len(posture.soles), sole.place)
    return unit(axis, rotate(orientation, UP))


class Odometry:
    """Integrates the IMU's steps and turns, and keeps its orientation on the observer's tilt."""

    def __init__(self, posture: Posture, tilt: Vector) -> None:
        self.heading = Heading(upright(unrotate(posture.base[1], body_axis(posture))))
        self.orientation = self._first_orientation = shortest_arc(tilt, UP)
        self.position = self.base_position = self._first_position = self._lag = self._lead = ZERO
        self.settling = True
        """While true, corrections apply to the whole path so far, so that converging leaves no offset."""
        self._first_posture = posture
        self.climb_rate = 0.0
        """The speed at which the height is being corrected."""
        self._resettle(self.orientation)

    def displacement(self, motion: Motion, support: Support, health: Health) -> Vector:
        """The IMU's step in its own frame, which is smooth; and in the long run the legs', which do not drift."""
        dt, up = motion.dt, motion.tilt
        if (
            not support.loaded
        ):  # With nothing to measure it by, the position comes to a stop within a few seconds.
            return scale(
                dt / (1.0 + max(health.unsupported_s - tuning.LONGEST_FLIGHT_S, 0.0) ** 4), motion.velocity
            )
        # Contacts that stay rejected may slide, but they do not go through the floor.
        sinking = (1.0 - support.weight) * min(4.0 * health.rejection, 1.0) ** 4 * dot(support.residual, up)
        weight = support.agreement if self.settling else support.weight
        lead = add_scaled(self._lead, weight * dt, sub(support.velocity, motion.velocity))
        self._lead = scale(CATCH_UP_S / (CATCH_UP_S + dt), lead)
        return combine(dt, add_scaled(motion.velocity, -sinking, up), dt / (CATCH_UP_S + dt), lead)

    def advance(self, turn: Quaternion, step: Vector, pivot: Vector, tilt: Vector) -> None:
        """Turn and step as measured in the IMU frame, then lean about the point `pivot` to the given tilt."""
        predicted = compose(self.orientation, turn)
        self.orientation = normalized(compose(predicted, shortest_arc(tilt, vertical_in(predicted))))
        if self.settling:
            self.position = add(self.position, rotate(predicted, step))
            self._resettle(predicted)
        else:
            moved = sub(rotate(predicted, add(step, pivot)), rotate(self.orientation, pivot))
            self.position = add(self.position, moved)

    def placed(self, point: Vector) -> Vector:
        """A point of the IMU frame, in the odometry frame."""
        return add(self.position, rotate(self.orientation, point))

    def steer(self, dt: float, posture: Posture, yaw: Yaw | None) -> None:
        """Turn towards the planner's yaw, about the base, so that the base's position stays as it is."""
        heading = self.heading
        if yaw is not None:
            heading.aim(compose(self.orientation, posture.base[1]), yaw)
        if not heading.owed:
            return
        before = self.orientation
        self.orientation = compose(from_yaw(heading.pay(dt if dt else 1e9)), before)
        moved = sub(rotate(before, posture.base[0]), rotate(self.orientation, posture.base[0]))
        self.position = add(self.position, moved)

    def place_base(self, dt: float, step: Vector, posture: Posture) -> None:
        """Find `base_position`. Where it would leap, it lags behind instead, and catches up smoothly."""
        self.position = add_scaled(self.position, dt * self.climb_rate, UP)
        if self._lag != ZERO:
            self.position = add_scaled(self.position, dt / (CATCH_UP_S + dt), self._lag)
            self._lag = scale(CATCH_UP_S / (CATCH_UP_S + dt), self._lag) if norm(self._lag) > 1e-6 else ZERO
        base = add(self.position, rotate(self.orientation, posture.base[0]))
        moved = norm(sub(base, self.base_position))
        if moved > LEAP and not self.settling and moved > (most := LEAP + norm(step) + tuning.SPEED * dt):
            excess = scale(1.0 - most / moved, sub(base, self.base_position))
            base, self.position, self._lag = (
                sub(base, excess),
                sub(self.position, excess),
                add(self._lag, excess),
            )
        self.base_position = base

    def _resettle(self, predicted: Quaternion) -> None:
        """Apply the correction from `predicted` to `orientation` to the first pose and to the path since."""
        posture = self._first_posture
        correction = compose(self.orientation, inverse(predicted))
        first = compose(correction, self._first_orientation)
        if not self.heading.planned:
            facing = from_yaw(heading_error(compose(first, posture.base[1]), self.heading.level))
            correction, first = compose(facing, correction), compose(facing, first)
            self.orientation = compose(facing, self.orientation)
        path = rotate(correction, sub(self.position, self._first_position))
        x, y, _ = rotate(first, posture.base[0])
        ground = min(rotate(first, sole.place)[2] for sole in posture.soles)
        self._first_orientation, self._first_position = normalized(first), (-x, -y, -ground)
        self.position = add(self._first_position, path)
