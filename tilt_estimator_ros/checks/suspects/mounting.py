"""Mistakes in where the IMU is said to be: its turn on its link, and the link itself."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, product
from math import degrees, pi, radians

import numpy as np
import pinocchio

from ...inputs.problems import Problem, numbers
from ...model import vectors
from ..evidence import direction, rotations, size
from ..laws import Fit, Robot
from ..linkage import Array, Mount
from ..search import Suspect

HARMLESS_TILT, HARMLESS_YAW = radians(1.5), radians(8.0)
MOST_LINKS = 12

_SIGNED = (
    np.eye(3)[list(order)] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)
)
QUARTER_TURNS = sorted(
    (each for each in _SIGNED if np.linalg.det(each) > 0), key=lambda each: -np.trace(each)
)
"""The rotations by right angles, the smallest first."""


def suspects(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """All of them."""
    yield from _turns(robot, fit)
    yield from _links(robot)


def rpy_of(matrix: Array) -> vectors.Vector:
    """A rotation's roll, pitch and yaw."""
    x, y, z, w = pinocchio.Quaternion(np.ascontiguousarray(matrix)).coeffs().tolist()
    return vectors.to_rpy((x, y, z, w))


def arc(start: Array, end: Array) -> Array:
    """The smallest rotation from one direction to another."""
    a, b = (vectors.unit(tuple(each.tolist())) for each in (start, end))
    return rotations(np.array(vectors.to_rotation_vector(vectors.shortest_arc(a, b))))


def _turns(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """Those that bring the measured vertical to the legs', with each quarter turn about it."""
    felt = direction(fit.motion.up[fit.borne].sum(axis=0))
    stood = direction((fit.motion.up - fit.laws["balance"].values[:, 0, 0])[fit.borne].sum(axis=0))
    moved, name = fit.moving, "the IMU's mounting (imu.rpy)"

    def problem(turn: Array) -> Problem | None:
        angle = float(size(pinocchio.log3(turn)))
        if angle < HARMLESS_YAW and size(turn @ felt - felt) < HARMLESS_TILT:
            return None
        text = f"{robot.topic('imu')}: the IMU's mounting disagrees with the kinematics by "
        text += f"{degrees(angle):.0f} degrees; check imu.frame"
        if not moved:
            text += " (any turn about the vertical shows only once the robot moves)"
        return Problem("error", text, f"imu.rpy: {numbers(rpy_of(fit.evidence.imu.shift[:3, :3] @ turn))}")

    def exactly(turn: Array, rarity: float) -> Suspect:
        return Suspect(name, lambda e, _: e.remounted(turn), lambda _: problem(turn), (), rarity)

    def near(turn: Array, rarity: float) -> Suspect:
        return Suspect(
            name,
            lambda e, x: e.remounted(rotations(x) @ turn),
            lambda x: problem(rotations(x) @ turn),
            (0.0, 0.0, 0.0),
            rarity,
            False,
        )

    fitting = [turn for turn in QUARTER_TURNS[1:] if size(turn @ felt - stood) < radians(20.0)]
    yield from (exactly(turn, 0.01 * rank) for rank, turn in enumerate(fitting))
    for quarters in (0, 1, -1, 2) if moved else (0,):
        turn = rotations(0.5 * pi * quarters * stood) @ arc(felt, stood)
        if quarters == 2:
            yield exactly(turn, 0.3)
        yield near(turn, 0.02 * abs(quarters) - 0.15)


def _links(robot: Robot) -> Iterator[Suspect]:
    """The links that are named like an IMU, and the bodies nearest to the root that are not in a leg."""
    linkage, now = robot.linkage, robot.linkage.imu
    legs = {name for sole in linkage.soles for name in robot.urdf.movable_between(robot.urdf.root, sole.link)}
    named = [link for link in linkage.links if re.search("imu|gyro|accel", link, re.IGNORECASE)]
    joints = {joint.child: joint for joint in robot.urdf.joints}
    bodies = [
        link
        for link in linkage.links
        if link not in joints or (joints[link].movable and joints[link].name not in legs)
    ]

    def suspect(mount: Mount, rarity: float) -> Suspect:
        text = f"{robot.topic('imu')}: the IMU moves as the link {mount.link} does, not as {now.link}"
        cure = f"imu.frame: {mount.link}"
        if not np.allclose(mount.shift, now.shift):
            cure += " and imu.xyz: [0.0, 0.0, 0.0] and imu.rpy: [0.0, 0.0, 0.0]"
        problem = Problem("error", text, cure)
        return Suspect(
            f"imu.frame: {mount.link}", lambda e, _: replace(e, imu=mount), lambda _: problem, (), rarity
        )

    shifts = [now.shift] if np.allclose(now.shift, np.eye(4)) else [now.shift, np.eye(4)]
    for link in list(dict.fromkeys(named + bodies))[:MOST_LINKS]:
        if link != now.link:
            yield from (suspect(Mount(link, shift), 0.05 if link in named else 0.2) for shift in shifts)
