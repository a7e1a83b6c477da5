"""What can be said of a misfit that no mending undoes, since the readings are lost: clipped, stuck or dead sensors."""

from dataclasses import replace
from math import degrees

import numpy as np

from ..core.status import DISAGREE
from ..inputs.problems import Problem
from ..model.vectors import GRAVITY
from .evidence import PADDING_S, Evidence, size
from .laws import Fit, Robot
from .linkage import Array, Work
from .search import CLEARLY
from .suspects.joints import counterparts, named

CLIPPED_SHARE = 0.08
"""Of the rows, that reach the very same extreme."""
LEAST_RANGES = (0.1,) * 3 + (1.5 * GRAVITY,) * 3
LEAST_GRAVITY = 0.75
"""No unit makes gravity less than 1."""
STILL = 0.03
"""A joint or an axis is stuck if it moves less than this share of what it should."""


def lost_readings(robot: Robot, fit: Fit) -> Work[Problem | None]:
    """Those that show plainly, in data that is unusual. A step moves every axis of an IMU."""
    stepping = (fit.surprise > 1.0) & fit.motion.stepping
    plain = _clipping(robot, fit.evidence)
    yield
    if not plain and stepping.any():
        # A gyro that reads anything may only have the wrong scale, which a search can find.
        empty = not fit.evidence.peaks[stepping][..., :3].any()
        plain = _dead_gyro(robot, fit, stepping) if empty else _dead_axis(robot, fit.evidence, stepping)
    if not plain and fit.laws["gravity"].level.min() > 1.0:
        plain = _weightless(robot, fit.evidence)
    return plain or (yield from _stuck_joint(robot, fit))


def still_lost(robot: Robot, fit: Fit) -> bool:
    """Whether any of them is there, however well the block fits."""
    evidence, every = fit.evidence, np.ones(len(fit.borne), bool)
    return bool(
        _clipping(robot, evidence) or _dead_axis(robot, evidence, every) or _unmoving(robot, evidence.joints)
    )


def _unmoving(robot: Robot, positions: Array) -> list[int]:
    """The joints that stay put while their like in another leg moves."""
    travel = np.ptp(positions, axis=1).sum(axis=0)
    return [
        joint
        for group in counterparts(robot)
        for joint in group
        if travel[joint] < STILL * travel[list(group)].max()
    ]


def _clipping(robot: Robot, evidence: Evidence) -> Problem | None:
    """An axis of the IMU that keeps reaching one extreme, and does not stay there."""
    real = evidence.span > PADDING_S
    peaks = evidence.peaks[real]
    means = np.concatenate([evidence.turn[real], evidence.push[real]], axis=1) / evidence.span[real, None]
    limits = peaks.max(axis=0)
    reached = (peaks == limits).sum(axis=0) > max(CLIPPED_SHARE * len(peaks) / len(real), 5)
    varies = np.abs(np.abs(means) - limits).mean(axis=0) > 0.05 * limits
    for axis in np.flatnonzero(reached & varies & (limits > LEAST_RANGES))[::-1]:
        sensor, unit = ("gyro", "rad/s") if axis < 3 else ("accelerometer", "m/s^2")
        text = f"{robot.topic('imu')}: the {sensor}'s {'xyz'[axis % 3]} axis is clipped at {limits[axis]:.3g} {unit}: "
        return Problem("error", text + "against clipping, choose a wider range, or damp the vibration")
    return None


def _stuck_joint(robot: Robot, fit: Fit) -> Work[Problem | None]:
    for joint in _unmoving(robot, fit.evidence.joints[fit.surprise > 1.0]):
        if (yield from _fits_without(robot, fit, joint)):
            text = f"{robot.topic('joints')}: {named(robot, [joint])} is stuck: its position hardly changes, "
            return Problem("error", text + "and the data fits without its leg; check its encoder")
    return None


def disagreement(robot: Robot, fit: Fit) -> Work[Problem]:
    """Say what disagrees with what, and where the fault must lie."""
    if dead := _dead_gyro(robot, fit, fit.excess > 1.0):
        return dead
    text = summary(fit)
    if len(chains := robot.linkage.chains) > 1:
        for foot, chain in zip(robot.feet, chains, strict=True):
            if chain and (yield from _fits_without(robot, fit, chain[-1])):
                return Problem(
                    "error",
                    f"{text}; the data fits without {foot}, so look at its leg's joints and its sensor",
                )
    travel = np.ptp(fit.evidence.joints[fit.excess > 1.0], axis=1).max(axis=0, initial=0.0)
    needed = sorted({joint for chain in chains for joint in chain})
    if 0 < len(stuck := [joint for joint in needed if travel[joint] == 0.0]) < len(needed):
        text += f"; {named(robot, stuck)} never moved, and may be stuck"
    return Problem("error", f"{text}; no simple mistake explains it")


def summary(fit: Fit) -> str:
    """The law that is broken worst, in words."""
    ratios = {name: law.level / law.ceiling for name, law in fit.laws.items()}
    name = max(ratios, key=lambda each: ratios[each].max())
    block = ratios[name].argmax()
    level = fit.laws[name].level[block]
    words = {
        "slide": f"by them, a loaded foot moves at {level:.2f} m/s",
        "twist": f"by the gyro, a loaded foot turns about the vertical at {level:.2f} rad/s",
        "bend": f"by the gyro, gravity turns at {level:.2f} rad/s",
        "gravity": f"by them, gravity is {size(fit.motion.gravity[block]):.3g} m/s^2",
        "lean": f"gravity is {degrees(2.0 * np.arcsin(min(0.5 * level, 1.0))):.0f} degrees from where the legs stand",
    }
    return f"{DISAGREE}: {words[name]}"


def _spreads(evidence: Evidence, blocks: Array) -> tuple[Array, Array]:
    """Of each axis of the gyro and of the accelerometer."""
    real = (evidence.span > PADDING_S) & blocks[:, None]
    gyro, accel = (each[real] / evidence.span[real, None] for each in (evidence.turn, evidence.push))
    return gyro.std(axis=0), accel.std(axis=0)


def _dead_axis(robot: Robot, evidence: Evidence, blocks: Array) -> Problem | None:
    for sensor, spread in zip(("gyro", "accelerometer"), _spreads(evidence, blocks), strict=True):
        if len(dead := np.flatnonzero(spread < 0.5 * STILL * spread.max())):
            axes = " and its ".join(f"{'xyz'[axis]} axis" for axis in dead)
            return Problem(
                "error",
                f"{robot.topic('imu')}: the {sensor}'s {axes} is dead: it does not change as the robot moves",
            )
    return None


def _weightless(robot: Robot, evidence: Evidence) -> Problem | None:
    read = float(size(evidence.push.sum(axis=1)).sum() / evidence.span.sum())
    text = (
        f"{robot.topic('imu')}: the mean acceleration is {read:.3g}, not {GRAVITY:.2f} m/s^2: it looks as if "
    )
    text += "gravity has been removed, or the robot is in free fall; point imu.topic at the driver's raw data"
    return Problem("error", text) if read < LEAST_GRAVITY else None


def _dead_gyro(robot: Robot, fit: Fit, blocks: Array) -> Problem | None:
    if size(_spreads(fit.evidence, blocks)[0]) >= STILL * fit.laws["slide"].stir[blocks].max():
        return None
    text = f"{robot.topic('imu')}: the gyro reads next to nothing while the robot moves: the driver leaves it empty, "
    return Problem("error", text + "or imu.gyro_scale is far too small")


def _fits_without(robot: Robot, fit: Fit, joint: int) -> Work[bool]:
    """Whether the feet that do not depend on this joint stand clearly stiller than all do."""
    feet = tuple(foot for foot, chain in enumerate(robot.linkage.chains) if joint in chain)
    rest = yield from robot.fit(replace(fit.evidence, ignored=feet), fit)
    fallen = False
    for name in {"slide", "twist", "roll"} & fit.laws.keys():
        old, new = fit.laws[name], rest.laws[name]
        if (new.level > new.ceiling).any():
            return False
        unusual = (old.level > old.usual) & rest.borne
        fallen |= bool(
            (old.level + old.floor)[unusual].sum() > CLEARLY * (new.level + new.floor)[unusual].sum()
        )
    return fallen
