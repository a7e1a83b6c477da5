"""Which feet carry the robot, from the joints' positions and the IMU alone.

A foot's claim is the product of three likelihoods: it stands still, it is low, and it is under the centre of mass.
Each has a heavy tail, so that any one can be outweighed: on a stair the foot that stands still is the higher one,
and at the start the IMU's velocity is not known. The feet share the force that the accelerometer shows by their claims.
"""

from math import sqrt
from typing import Final

from ...model.kinematics import Kinematics, Pose, Posture, transform
from ...model.vectors import (
    GRAVITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    combine,
    compose,
    cross,
    dot,
    from_rotation_vector,
    inverse,
    norm,
    rotate,
    scale,
    sub,
    to_rotation_vector,
    unit,
    unrotate,
)
from ...settings.parameters import Parameters
from ..anchor import leg_step
from ..contacts import Wrench, ball_contact
from .stance import Motion

STILL: Final = 0.03
"""m/s: how fast a loaded foot may seem to move, beyond the error of the IMU's velocity."""
LOW: Final = 0.01
"""m: how far above the lowest foot it may be on level ground."""
STAIR: Final = 0.03
"""The chance that it is higher than that."""
UNDER: Final = 0.04
"""m: a foot this far from the line of the force through the centre of mass has half the claim."""
PIVOT: Final = 0.05
"""m: how far from the sole's origin a foot usually pivots."""
LIGHT: Final = 0.6 * GRAVITY
AIR: Final = 0.02
"""While the accelerometer reads less than `LIGHT`, the air has a claim too: this much in free fall."""
UPRIGHT: Final = 0.7
"""The cosine of the lean, from the feet to the centre of mass, beyond which they cannot carry the robot."""
ASTRAY: Final = 0.25
"""m/s: a foot this fast does not stand, even on a real robot's soft pads."""
STEP_S: Final = 0.3
NOISIEST: Final = 0.1
"""m/s: the most that is learnt as the usual speed of a foot that stands."""
NOISE_MEMORY_S: Final = 1.0
SMOOTHING_S: Final = 0.015
"""Of the feet's speeds at that noise, and less for less, since a change of feet is seen this much later."""
FORCE_SMOOTHING_S: Final = 0.008


class Stillness:
    """Makes up the wrenches that force sensors would give. Vectors are in the IMU frame."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        self._mass = kinematics.mass
        self._soles = [
            _Sole(parameters[f"{foot}.cop_radius"], parameters[f"{foot}.ball_radius"])
            for foot in parameters["feet"]
        ]
        self._before: Posture | None = None
        self._accel: Vector = ZERO
        self._weight: Vector = ZERO
        """The accelerometer, smoothed: a little, and over a step."""
        self._noise = STILL * STILL
        """The running mean of the stillest foot's squared speed."""
        self._astray = 0.0
        """The share of the last step's time in which no foot stood still."""
        self.doubt = 0.0
        self.trouble = ""
        """Both as `Stance` has them."""

    def forget(self) -> None:
        """The next posture does not follow on the last."""
        self._before, self.doubt = None, 0.0

    def wrenches(self, span: float, posture: Posture, motion: Motion) -> list[Wrench]:
        """In the soles' frames. `motion` is the mean over `span` s, which is 0 if nothing came before."""
        self._follow(span, posture, motion)
        up, com, middle = motion.tilt, posture.com, ZERO
        for sole in self._soles:
            middle = add_scaled(middle, 1.0 / len(self._soles), sole.point)
        # Neither test may hang on the tilt alone: a wrong one would keep out the feet that could correct it.
        axis = unit(sub(com, middle), up)
        lift = max(dot(self._accel, up), dot(self._accel, axis), 0.0)
        claims = self._claims(com, motion)
        total, air = sum(claims), AIR * max(1.0 - lift / LIGHT, 0.0)
        self._weigh_doubt(span, [claim / total for claim in claims], total / (total + air))
        if dot(unit(self._weight, axis), axis) < UPRIGHT:
            lift, self.trouble = 0.0, "the feet are not under the robot: it lies, sits or hangs"
        wrenches: list[Wrench] = []
        for sole, frame, claim in zip(self._soles, posture.soles, claims, strict=True):
            force = unrotate(frame.turn, scale(self._mass * lift * claim / (total + air), up))
            wrenches.append(force + cross(sole.spot, force))
        return wrenches

    def _follow(self, span: float, posture: Posture, motion: Motion) -> None:
        before, self._before = self._before, posture
        if before is None or not span:
            self._accel = self._weight = motion.accel
            for sole, frame in zip(self._soles, posture.soles, strict=True):
                sole.place(frame.pose, motion.tilt)
            return
        self._accel = _smoothed(self._accel, motion.accel, span / (FORCE_SMOOTHING_S + span))
        self._weight = _smoothed(self._weight, motion.accel, span / (STEP_S + span))
        turn, stillest = from_rotation_vector(scale(span, motion.gyro)), NOISIEST * NOISIEST
        fresh = span / (SMOOTHING_S * self._noise / stillest + span)
        variance = self._noise + motion.velocity_sigma * motion.velocity_sigma
        for sole, earlier, frame in zip(self._soles, before.soles, posture.soles, strict=True):
            sole.follow(span, fresh, turn, earlier.pose, frame.pose, motion, variance)
            stillest = min(stillest, dot(sole.velocity, sole.velocity))
        # An impact is no noise, so the level can only creep up.
        self._noise += (
            span / (NOISE_MEMORY_S + span) * (min(stillest, 4.0 * self._noise) + 1e-6 - self._noise)
        )

    def _claims(self, com: Vector, motion: Motion) -> list[float]:
        up = motion.tilt
        lowest = min([dot(sole.point, up) for sole in self._soles])
        # The IMU shakes more than the centre of mass does, so its lean from the vertical counts for half.
        line = unit(add_scaled(self._accel, GRAVITY, up), up)
        variance = STILL * STILL + 9.0 * motion.velocity_sigma * motion.velocity_sigma
        claims = []
        for sole in self._soles:
            height, aside = (dot(sole.point, up) - lowest) / LOW, cross(sub(sole.point, com), line)
            still = 1.0 / (1.0 + dot(sole.velocity, sole.velocity) / variance)
            low = STAIR + 1.0 / (1.0 + height * height)
            claims.append(still * still * low / (1.0 + dot(aside, aside) / (UNDER * UNDER)))
        return claims

    def _weigh_doubt(self, span: float, shares: list[float], grounded: float) -> None:
        """Set `doubt` by how the feet's velocities differ, and `trouble` by their size."""
        mean, square = ZERO, 0.0
        for sole, share in zip(self._soles, shares, strict=True):
            mean = add_scaled(mean, share, sole.velocity)
            square += share * dot(sole.velocity, sole.velocity)
        moving = min([norm(sole.velocity) for sole in self._soles]) > ASTRAY
        self._astray += span / (STEP_S + span) * ((grounded if moving else 0.0) - self._astray)
        lost = self._astray > 0.5
        self.doubt = sqrt(grounded * max(square - dot(mean, mean), 0.0)) + (ASTRAY if lost else 0.0)
        self.trouble = "no foot stands still, so it is not known which is down" if lost else ""


class _Sole:
    """The point of one foot that moves least: a foot that rolls onto its toe, or twists, stands still there."""

    def __init__(self, radius: float, ball: float) -> None:
        self._radius, self._ball = 0.0 if ball else radius, ball
        self.spot: Vector = ZERO
        """In the sole's frame."""
        self.point: Vector = ZERO
        self.velocity: Vector = ZERO
        """Over the ground, if the IMU's velocity is right."""
        self._drift: Vector = ZERO
        self._spin: Vector = ZERO
        """The velocity of the sole's origin, or of a ball's lowest point; and the spin, in the sole's frame."""

    def place(self, pose: Pose, up: Vector) -> None:
        self.spot = ball_contact(self._ball, pose[1], up)
        self.point = transform(pose, self.spot)
        self.velocity = self._drift = self._spin = ZERO

    def follow(
        self,
        span: float,
        fresh: float,
        turn: Quaternion,
        before: Pose,
        after: Pose,
        motion: Motion,
        variance: float,
    ) -> None:
        rotation = after[1]
        self.spot = ball_contact(self._ball, rotation, motion.tilt) if self._ball else ZERO
        self.point, step = leg_step(turn, before, after, self.spot)
        drift = add_scaled(motion.velocity, -1.0 / span, step)
        self.velocity = self._drift = _smoothed(self._drift, drift, fresh)
        if self._radius:
            turned = to_rotation_vector(compose(inverse(before[1]), compose(turn, rotation)))
            self._spin = _smoothed(self._spin, scale(1.0 / span, turned), fresh)
            self.spot = pivot(
                unrotate(rotation, self._drift), self._spin, variance / (PIVOT * PIVOT), self._radius
            )
            self.point = transform(after, self.spot)
            self.velocity = add(self._drift, rotate(rotation, cross(self._spin, self.spot)))


def _smoothed(old: Vector, new: Vector, fresh: float) -> Vector:
    return combine(1.0 - fresh, old, fresh, new)


def pivot(drift: Vector, spin: Vector, damping: float, radius: float) -> Vector:
    """The point s of the plane z = 0 that minimises |drift + spin x s|^2 + damping |s|^2, drawn in to `radius`."""
    by_x, by_y = (0.0, spin[2], -spin[1]), (-spin[2], 0.0, spin[0])
    xx, xy, yy = dot(by_x, by_x) + damping, dot(by_x, by_y), dot(by_y, by_y) + damping
    x, y = dot(by_x, drift), dot(by_y, drift)
    spot = scale(1.0 / (xx * yy - xy * xy), (xy * y - yy * x, xy * x - xx * y, 0.0))
    reach = norm(spot)
    return spot if reach <= radius else scale(radius / reach, spot)
