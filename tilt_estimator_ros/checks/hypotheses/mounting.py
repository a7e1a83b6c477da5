"""Mistakes in where the IMU is said to be: its turn on its link, and the link itself."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import degrees, pi, radians

import numpy as np
import pinocchio

from ...inputs.problems import Problem, numbers
from .. import tolerances as usual
from ..arrays import QUARTER_TURNS, Array, norm, rotation, rpy_of, shortest_arc, unit
from ..linkage import Mount
from ..residuals import Fit
from ..robot import Robot
from .hypothesis import RARE, RARER, Hypothesis, exact, graded

MOST_LINKS = 12


def turns(robot: Robot, fit: Fit) -> Iterator[Hypothesis]:
    """Those that bring the measured vertical to the legs', with each quarter turn about it."""
    measured, name = fit.motion.imu_up, "the IMU's mounting (imu.rpy)"
    by_legs = unit(fit.shape.com.mean(axis=0) - fit.shape.soles[..., :3, 3].mean(axis=(0, 1)))

    def finding(turn: Array) -> Problem | None:
        angle = float(norm(pinocchio.log3(turn)))
        text = f"{robot.topic('imu')}: the IMU's mounting disagrees with the kinematics by {degrees(angle):.0f} degrees"
        size = max(angle / usual.HEADING, float(norm(turn @ measured - measured)) / usual.TILT)
        if fit.speed < usual.STILL:
            return graded(size, text, "", "; check imu.frame, and record the robot walking to get imu.rpy")
        return graded(
            size,
            text,
            f"imu.rpy: {numbers(rpy_of(fit.window.imu.shift[:3, :3] @ turn))}",
            "; check imu.frame",
        )

    def near(turn: Array, start: tuple[float, ...], penalty: float) -> Hypothesis:
        def whole(values: Array) -> Array:
            return np.asarray(rotation(values) @ turn) if start else turn

        return Hypothesis(
            name, lambda w, x: w.remounted(whole(x)), lambda x: finding(whole(x)), start, penalty
        )

    square = [turn for turn in QUARTER_TURNS[1:] if norm(turn @ measured - by_legs) < radians(20.0)]
    yield from (near(turn, (), 0.01 * rank) for rank, turn in enumerate(square))
    for quarters in (0, 1, -1, 2) if fit.moving else (0,):
        turn = rotation(0.5 * pi * quarters * by_legs) @ shortest_arc(measured, by_legs)
        yield near(turn, (0.0,) * 3, 0.02 * abs(quarters) - RARE)


def links(robot: Robot, _: Fit) -> Iterator[Hypothesis]:
    """The links that are named like an IMU, and the bodies nearest to the root that are not in a leg."""
    linkage, now, urdf = robot.linkage, robot.linkage.imu, robot.urdf
    legs = {name for sole in linkage.soles for name in urdf.movable_between(urdf.root, sole.link)}
    named = [link for link in linkage.links if re.search("imu|gyro|accel", link, re.IGNORECASE)]
    moved = {joint.child for joint in urdf.joints if joint.movable and joint.name not in legs}
    bodies = [link for link in linkage.links if link == urdf.root or link in moved]

    def on(mount: Mount) -> Hypothesis:
        text = f"{robot.topic('imu')}: the IMU moves as the link {mount.link} does, not as {now.link}"
        name = f"imu.frame: {mount.link}"
        cure = name + " and imu.xyz: [0.0, 0.0, 0.0] and imu.rpy: [0.0, 0.0, 0.0]" * (
            mount.shift is not now.shift
        )
        return exact(name, lambda w: replace(w, imu=mount), text, cure, 0.0 if mount.link in named else RARER)

    shifts = [now.shift] if np.allclose(now.shift, np.eye(4)) else [now.shift, np.eye(4)]
    for link in list(dict.fromkeys(named + bodies))[:MOST_LINKS]:
        yield from (on(Mount(link, shift)) for shift in shifts if link != now.link)
