"""What can be said of a misfit that nothing undoes, since the readings are lost: clipped, stuck or dead sensors."""

from math import degrees

import numpy as np

from ..core.status import DISAGREE
from ..model.vectors import GRAVITY
from . import tolerances as usual
from .arrays import norm
from .residuals import Fit

CLIPPED_SHARE = 0.08
"""Of the rows, that reach the very same extreme."""
LEAST_RANGES = (0.1,) * 3 + (1.5 * GRAVITY,) * 3
DEAD = 0.03
"""A joint or an axis is stuck if it moves less than this share of what its like does."""


def lost_reading(fit: Fit) -> str:
    """The first that a window shows, in words. A step moves every axis of an IMU, and both legs."""
    robot, window, motion = fit.robot, fit.window, fit.motion
    imu, limits = robot.topic("imu"), window.peaks.max(axis=0)
    readings = np.hstack([window.delta_angle, window.delta_velocity]) / window.dt[:, None]
    reached = ((window.peaks == limits).mean(axis=0) > CLIPPED_SHARE) & (limits > LEAST_RANGES)
    varies = np.abs(np.abs(readings) - limits).mean(axis=0) > 0.05 * limits
    for axis in np.flatnonzero(reached & varies)[::-1]:
        sensor, unit = ("gyro", "rad/s") if axis < 3 else ("accelerometer", "m/s^2")
        text = f"{imu}: the {sensor}'s {'xyz'[axis % 3]} axis is clipped at {limits[axis]:.3g} {unit}"
        return f"{text}: against clipping, choose a wider range, or damp the vibration"
    if fit.striding and not limits[:3].any():
        return f"{imu}: the gyro reads nothing as the robot moves: the driver leaves it empty, or imu.gyro_scale is 0"
    weightless = norm(readings[:, 3:].mean(axis=0)) < 0.07 * GRAVITY  # No unit makes gravity less than 1.
    for sensor, spread in zip(("gyro", "accelerometer"), readings.std(axis=0).reshape(2, 3), strict=True):
        least = 0.5 * DEAD if fit.on_feet and motion.stepping else 1e-9  # Other motions may keep to a plane.
        dead = [f"{'xyz'[axis]} axis" for axis in np.flatnonzero(spread < least * spread.max())]
        if dead and (fit.striding or (weightless and sensor != "gyro")):
            return f"{imu}: the {sensor}'s {' and its '.join(dead)} is dead: it does not change as the robot moves"
    if weightless:
        text = f"{imu}: the mean acceleration is next to nothing: it looks as if gravity has been removed"
        return f"{text}; point imu.topic at the driver's raw data"
    if not motion.stepping:
        return ""
    travel = np.ptp(window.joints, axis=0)
    for group in robot.counterparts:
        for joint, leg in zip(group, robot.legs, strict=True):
            if travel[joint] < DEAD * (min(travel[[*group]].max(), travel[[*leg]].max()) - DEAD):
                text = f"{robot.topic('joints')}: {robot.named([joint])} is stuck"
                return f"{text}: it hardly moves, while its leg and its like in another leg do; check its encoder"
    by_imu, by_legs = fit.variations()
    # Where no load is measured, a robot that turns is at least not clamped to a stand.
    free = not window.measured.any() and fit.turning > usual.STILL
    if (fit.weighted or free) and by_imu < 0.1 * min(by_legs, usual.WELL_EXCITED):
        text = f"{imu}: the accelerometer gives only gravity, and none of the steps: "
        return f"{text}{'they are in the air, or ' * free}a simulator must add the IMU's own acceleration"
    return ""


def disagreement(fit: Fit) -> str:
    """The residual that is worst, in words."""
    sizes = {name: each.size for name, each in fit.residuals.items()}
    lean = degrees(2.0 * np.arcsin(min(0.5 * sizes["lean"], 1.0)))
    words = {
        "slip": f"by them, a loaded foot moves at {sizes['slip']:.2f} m/s",
        "drift": f"by the gyro, gravity turns at {sizes['drift']:.2f} rad/s",
        "gravity": f"by them, gravity is {norm(fit.motion.gravity):.3g} m/s^2",
        "lean": f"gravity is {lean:.0f} degrees from where the legs stand",
    }
    return f"{DISAGREE}: {words[max(words, key=lambda name: fit.ratios[name])]}"


def unexplained(fits: list[Fit]) -> str:
    """What was seen, and what to record."""
    robot, travel = fits[0].robot, np.max([np.ptp(fit.window.joints, axis=0) for fit in fits], axis=0)
    text = disagreement(fits[0])
    if 0 < len(unmoved := [joint for joint in robot.joints if not travel[joint]]) < len(robot.joints):
        text += f"; {robot.named(unmoved)} never moved, and may be stuck"
    text += "; no simple mistake explains it: the feet do not carry the robot, or the URDF is not its own"
    return f"{text}; record it walking on a level floor"
