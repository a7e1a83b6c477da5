"""What holds on every sound robot, as residuals, and how far from zero each may be.

Each law has two bounds. Past `usual` it is worth looking for a mistake that would explain the residual. Past
`ceiling` the data is wrong, whether or not a cause is found. Both grow with the motion, as a real robot's errors do.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import radians

import numpy as np

from ..model.kinematics import Kinematics
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters, state_topic
from .evidence import Evidence, direction, size
from .linkage import Array, Linkage, Shape, Work
from .motion import Motion, attitude_of, motion_of

ROWS = 100
FULL_S = 2.0
"""A block: long enough to hold a step or a sway, and too short for a gyro to drift in."""
LEAST_BORNE_S = 0.25
"""A block in which the feet bear the robot for less shows nothing."""
LEAST_LOAD = 0.3
"""In weights."""
MOVING = 0.03
"""m/s"""
PROMPT = ("slide", "gravity", "lean")
"""The laws that no sound robot breaks even briefly. A foot may pivot for a step or two."""
GAP_S = 0.05
"""The IMU's integral over a longer row is a guess."""
FLAT_FOOT_JOINTS = 5
"""A leg with fewer cannot keep its foot from turning."""


@dataclass(frozen=True)
class Law:
    """One residual. Every array's first axis is the block."""

    values: Array
    weights: Array
    """Of shapes (block, time, foot, component) and (block, time, foot)."""
    floor: float
    """Sound sensors leave this much, so less than it means nothing."""
    say: float
    """How much it counts, when explanations are compared."""
    level: Array
    """Its typical size."""
    usual: Array
    ceiling: Array
    stir: Array
    """How much there was of the motion that shows it."""

    def cost(self, values: Array | None = None) -> float:
        """It rises by `say` for each factor of e in the residual, or in other values for it."""
        level = self.level if values is None else _level(size(values), self.weights)
        return self.say * float(np.log1p(level / self.floor).sum()) / len(level)

    def scales(self) -> Array:
        """Factors for the values, such that lowering their sum of squares lowers the cost."""
        share = self.weights / (self.weights.sum(axis=(1, 2), keepdims=True) + 1e-9)
        spread = (self.floor + size(self.values)) * (self.floor + self.level[:, None, None])
        return np.asarray(np.sqrt(self.say * share / spread)[..., None])


class Fit:
    """How well each block of some evidence keeps the laws."""

    def __init__(
        self, evidence: Evidence, shape: Shape, attitude: Array, motion: Motion, laws: dict[str, Law]
    ) -> None:
        self.evidence, self.shape, self.attitude, self.motion, self.laws = (
            evidence,
            shape,
            attitude,
            motion,
            laws,
        )
        self.borne = motion.weight.sum(axis=(1, 2)) >= LEAST_BORNE_S
        self.cost = sum(law.cost() for law in laws.values())

    @property
    def moving(self) -> bool:
        """Whether there is motion enough to tell a mistake from those that look the same at rest."""
        return bool(self.laws["slide"].stir.max() > MOVING)

    @cached_property
    def broken(self) -> Array:
        """For each block, whether it cannot be that of a sound robot."""
        return np.asarray(
            np.any([self.laws[name].level > self.laws[name].ceiling for name in PROMPT], axis=0)
        )

    @cached_property
    def excess(self) -> Array:
        """For each block, the largest ratio of a residual to its ceiling."""
        return np.asarray(np.max([law.level / law.ceiling for law in self.laws.values()], axis=0))

    @cached_property
    def surprise(self) -> Array:
        """Likewise, to what is usual."""
        return np.asarray(np.max([law.level / law.usual for law in self.laws.values()], axis=0))


class Robot:
    """What the laws need to know of a robot and its set-up."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        self.parameters, self.urdf = parameters, kinematics.urdf
        self.feet: tuple[str, ...] = parameters["feet"]
        self.linkage = Linkage(kinematics, parameters)
        self.weight = kinematics.mass * GRAVITY
        self.source: str = parameters["contact.source"]
        self.sensed = self.source == "wrench" and all(parameters[f"{foot}.topic"] for foot in self.feet)
        self.weighed = self.sensed and all(parameters[f"{foot}.message"] != "Bool" for foot in self.feet)
        self.flat = all(
            parameters[f"{foot}.cop_radius"] > 0.0
            and len(self.urdf.movable_between(self.urdf.root, sole.link)) >= FLAT_FOOT_JOINTS
            for foot, sole in zip(self.feet, self.linkage.soles, strict=True)
        )
        self.bias_limit = max(parameters["gyro_bias.limit"], 0.02)

    def topic(self, sensor: str) -> str:
        """Where "imu" or "joints" comes from."""
        return str(state_topic(self.parameters) or self.parameters[f"{sensor}.topic"])

    def evidence(self, blocks: Array) -> Evidence:
        """From blocks of the recorder's rows, less the biases that are known."""
        offsets = [np.array(self.parameters[f"imu.{sensor}_offset"]) for sensor in ("gyro", "accel")]
        evidence = Evidence.of(blocks, len(self.feet), self.linkage.imu).unbiased(*offsets)
        # Feet that carry little of the robot, as in a fall, may well be dragged.
        load = size(evidence.forces).sum(axis=2, keepdims=True)
        return replace(evidence, shares=evidence.shares * ((load == 0.0) | (load > LEAST_LOAD * self.weight)))

    def fit(self, evidence: Evidence, like: Fit | None = None) -> Work[Fit]:
        """`like` is the fit of the same blocks, altered otherwise. What the two share is not found again."""
        several = len(evidence.span) > 1
        if like and evidence.joints is like.evidence.joints and evidence.imu is like.evidence.imu:
            shape = like.shape
        else:
            shape = yield from self.linkage.shape(evidence.joints, evidence.imu, like.shape if like else None)
            if several or not like:
                yield
        attitude = like.attitude if like and evidence.turn is like.evidence.turn else attitude_of(evidence)
        if several and not (like and attitude is like.attitude):
            yield
        motion = yield from motion_of(evidence, shape, attitude)
        yield
        laws = self._stillness(evidence, motion)
        if several:
            yield
        fit = Fit(evidence, shape, attitude, motion, laws | self._posture(evidence, motion))
        yield
        return fit

    def _stillness(self, evidence: Evidence, motion: Motion) -> dict[str, Law]:
        """A loaded foot neither slides nor turns, gravity has its size, and it stays put in the gyro's frame."""
        up = direction(motion.gravity)[:, None, None]
        weight = motion.weight * (motion.weight.sum(axis=(1, 2), keepdims=True) >= LEAST_BORNE_S)
        twist, yaw = ((each * up).sum(axis=3, keepdims=True) for each in (motion.spin, motion.rate))
        roll = motion.spin - twist * up
        vectors = motion.slide, motion.speed, roll, motion.rate - yaw * up
        sizes = [*map(size, vectors), *(np.abs(each[..., 0]) for each in (twist, yaw, yaw - twist))]
        sliding, speed, rolling, tilting, twisting, by_gyro, by_legs = _level(np.array(sizes), weight)
        turning = np.minimum(by_gyro, by_legs)

        brief = np.maximum(FULL_S / evidence.span.sum(axis=1), 1.0)
        accel = evidence.push / evidence.span[..., None]
        guessed = np.maximum(evidence.span[:, 1:] - GAP_S, 0.0) * size(accel[:, 1:] - accel[:, :-1])
        blur = size(guessed) * (evidence.span[:, :-1] > GAP_S / 10.0).any(axis=1)
        unbounded, always = np.full(len(weight), np.inf), np.ones(len(weight))
        # A foot that rolls does so about a point that is known to a few centimetres.
        slack = 0.03 * rolling + blur
        usual = 0.012 + 0.03 * speed + 0.02 * tilting + slack
        laws = {
            "slide": Law(
                motion.slide, weight, 0.005, 2.0, sliding, usual, 0.035 + 0.12 * speed + slack, speed
            ),
        }
        if self.flat:
            pivoting = 0.5 * np.maximum(rolling - 0.3, 0.0)  # A foot that rolls stands on an edge or a point.
            usual = 0.015 + 0.03 * turning + 0.04 * tilting + 0.1 * speed**2 + pivoting
            ceiling = self.bias_limit + 0.4 * turning + 0.1 * tilting + pivoting
            stir = np.maximum(by_gyro, by_legs)
            laws["twist"] = Law(twist, weight, 0.01, 1.0, twisting, np.minimum(usual, ceiling), ceiling, stir)
            usual = 0.05 + 0.25 * tilting + 0.7 * speed
            laws["roll"] = Law(roll, weight, 0.02, 1.0, rolling, usual, unbounded, speed)

        borne = weight.any(axis=(1, 2))
        ceiling = (self.bias_limit + 1.5 * sliding + blur) * brief**2
        laws["bend"] = _whole(motion.bend, borne, 0.02, 0.5, ceiling, always)
        error = np.log(
            size(motion.gravity)[:, None] / GRAVITY + 0.01 * (size(motion.gravity)[:, None] < 0.01)
        )
        laws["gravity"] = _whole(error, borne, 0.02, 1.0, 0.1 * brief + blur, always)
        return laws

    def _posture(self, evidence: Evidence, motion: Motion) -> dict[str, Law]:
        """The robot has its weight over its centre of pressure, or else stands on level ground.

        A push or a payload breaks the first and a slope the second, so only both together show a wrong vertical.
        """
        duration = evidence.span.sum(axis=1)
        upright = motion.weight.sum(axis=(1, 2)) >= LEAST_BORNE_S
        if evidence.forces.any() and not evidence.by_height:
            carried = (size(evidence.forces).sum(axis=2) * evidence.span).sum(axis=1) / duration
            upright &= carried > 0.45 * self.weight
        pressure = self.knows_pressure(evidence)
        borne = motion.borne * upright[:, None]
        balance = np.einsum("bp,bpi->bi", borne, motion.imbalance) / (borne.sum(axis=1, keepdims=True) + 1e-9)
        unbounded, always = np.full(len(duration), np.inf), np.ones(len(duration))
        laws = {"balance": _whole(balance, upright, radians(2.0), 0.5, unbounded, always)}

        off = laws["balance"].level
        ceiling = radians(6.0) + 0.5 * ~pressure * motion.breadth / (motion.height + 1e-3)
        if self.flat:
            laws["slope"] = _whole(motion.slope, upright, radians(2.0), 0.5, unbounded, always)
            off = np.minimum(off, laws["slope"].level)
            agreed = radians(1.8) + 0.5 * size(balance - motion.slope)
            ceiling = np.where(pressure | motion.stepping, np.minimum(agreed, ceiling), ceiling)
        ceiling = ceiling + radians(4.0) * np.maximum(FULL_S / duration - 1.0, 0.0)
        laws["lean"] = Law(
            np.zeros((len(off), 0, 0, 0)),
            np.zeros((len(off), 0, 0)),
            radians(1.0),
            0.5,
            off,
            ceiling,
            ceiling,
            always,
        )

        sway, weights = (motion.imbalance - balance[:, None])[:, :, None], borne[..., None]
        speed = _level(size(motion.speed), motion.weight)
        usual = unbounded if evidence.by_height else radians(1.0) + radians(3.0) * speed
        say = 0.5 * (self.source != "kinematics")
        laws["sway"] = Law(
            sway, weights, radians(0.3), say, _level(size(sway), weights), usual, unbounded, speed
        )
        return laws

    def knows_pressure(self, evidence: Evidence) -> Array:
        """For each block, whether the centre of pressure was measured, and the centre of mass is known."""
        measured = self.source != "kinematics" and not evidence.by_height and self.linkage.has_masses
        return np.asarray((np.abs(evidence.spots).max(axis=(1, 2, 3)) > 1e-4) & measured)


def _level(sizes: Array, weights: Array) -> Array:
    """The typical size over time, which a brief skid hardly raises, and then the RMS over the feet."""
    borne = weights.sum(axis=-2)
    typical = ((np.sqrt(sizes) * weights).sum(axis=-2) / (borne + 1e-9)) ** 2
    return np.asarray(np.sqrt((typical**2 * borne).sum(axis=-1) / (borne.sum(axis=-1) + 1e-9)))


def _whole(values: Array, counts: Array, floor: float, say: float, ceiling: Array, stir: Array) -> Law:
    """A law with one vector for each block."""
    weights = counts.astype(float)
    return Law(
        values[:, None, None],
        weights[:, None, None],
        floor,
        say,
        size(values) * weights,
        ceiling,
        ceiling,
        stir,
    )
