"""Mistakes in the IMU's readings: a unit, an axis's sign, scale or place, and a bias."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import degrees, exp, log, radians

import numpy as np

from ...inputs.problems import Problem, numbers
from ...model.vectors import GRAVITY
from ..evidence import Evidence, size
from ..laws import Fit, Robot
from ..linkage import Array
from ..search import Suspect

HARMLESS_SCALE = 0.08
"""A smaller error is left to the estimator, and to `calibrate`."""
HARMLESS_ACCEL_BIAS = 0.25
LARGEST_GYRO_BIAS, LARGEST_ACCEL_BIAS = 0.5, 4.0

_SENSORS = {"gyro": ("turn",), "accelerometer": ("push",), "IMU": ("turn", "push")}


def suspects(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """The commonest first. A harmless bias comes before the scales that would also shrink it."""
    yield from _accel_units(robot, fit)
    yield from _biases(robot)
    yield from _gyro_units(robot)
    for sensor in _SENSORS:
        yield from _axes(robot, sensor)
    for sensor in ("gyro", "accelerometer"):
        yield from (_axis_scale(robot, sensor, axis) for axis in range(3))
    if fit.broken.any():  # From no change, one step does not get far enough to tell this from a bias.
        yield from (_axis_scale(robot, "accelerometer", axis, log(2.0)) for axis in range(3))


def _mapped(evidence: Evidence, sensor: str, matrix: Array) -> Evidence:
    return replace(evidence, **{name: getattr(evidence, name) @ matrix.T for name in _SENSORS[sensor]})


def _fixed(name: str, sensor: str, matrix: Array, problem: Problem, rarity: float = 0.0) -> Suspect:
    return Suspect(name, lambda evidence, _: _mapped(evidence, sensor, matrix), lambda _: problem, (), rarity)


def _scale_cure(robot: Robot, sensor: str, factor: float, digits: int) -> str:
    return f"imu.{sensor}_scale: {robot.parameters[f'imu.{sensor}_scale'] * factor:.{digits}g}"


def _accel_units(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    read = float(np.median(size(fit.motion.gravity)[fit.borne])) + 1e-9
    topic, name = robot.topic("imu"), "the accelerometer's unit (imu.accel_scale)"
    reads = f"{topic}: the mean acceleration is {read:.3g}, not {GRAVITY:.2f} m/s^2"

    def problem(values: Array) -> Problem | None:
        cure = _scale_cure(robot, "accel", exp(values[0]), 4)
        return (
            Problem("error", f"{reads}: its unit is wrong", cure) if abs(values[0]) > HARMLESS_SCALE else None
        )

    in_g = Problem("error", f"{reads}: it looks like g", _scale_cure(robot, "accel", GRAVITY, 6))
    yield _fixed(name, "accelerometer", GRAVITY * np.eye(3), in_g, -0.2)
    yield Suspect(name, lambda e, x: replace(e, push=e.push * exp(x[0])), problem, (log(GRAVITY / read),))
    text = f"{topic}: the accelerometer has the opposite sign: the driver gives -g at rest"
    negated = Problem("error", text, _scale_cure(robot, "accel", -1.0, 6))
    yield _fixed(
        "a driver that gives -g at rest (negate imu.accel_scale)", "accelerometer", -np.eye(3), negated, 0.1
    )


def _gyro_units(robot: Robot) -> Iterator[Suspect]:
    topic, name = robot.topic("imu"), "the gyro's unit (imu.gyro_scale)"
    for factor, words in (
        (radians(1.0), "turns 57 times as far as the robot: it looks like degrees per second"),
        (degrees(1.0), "turns a 57th as far as the robot: it was brought to radians twice"),
        (-1.0, "turns the opposite way to the robot, about every axis"),
    ):
        known = Problem("error", f"{topic}: the gyro {words}", _scale_cure(robot, "gyro", factor, 6))
        yield _fixed(name, "gyro", factor * np.eye(3), known, 0.3)

    def problem(values: Array) -> Problem | None:
        text = f"{topic}: the gyro turns {exp(-values[0]):.3g} times as far as the robot: its scale is wrong"
        cure = _scale_cure(robot, "gyro", exp(values[0]), 3)
        return Problem("error", text, cure) if abs(values[0]) > HARMLESS_SCALE else None

    for start in (0.0, -1.5, 1.5):
        yield Suspect(name, lambda e, x: replace(e, turn=e.turn * exp(x[0])), problem, (start,), 0.3)


def _biases(robot: Robot) -> Iterator[Suspect]:
    topic, parameters, none = robot.topic("imu"), robot.parameters, np.zeros(3)

    def gyro(values: Array) -> Array:
        return np.asarray(values.clip(-LARGEST_GYRO_BIAS, LARGEST_GYRO_BIAS))

    def accel(values: Array) -> Array:
        return np.asarray((GRAVITY * values).clip(-LARGEST_ACCEL_BIAS, LARGEST_ACCEL_BIAS))

    def cure(sensor: str, bias: Array) -> str:
        return f"imu.{sensor}_offset: {numbers(tuple((bias + parameters[f'imu.{sensor}_offset']).tolist()))}"

    def gyro_problem(values: Array) -> Problem | None:
        bias = gyro(values)
        text = f"{topic}: the gyro's bias is {size(bias):.3f} rad/s, mostly about {'xyz'[np.abs(bias).argmax()]}, "
        text += f"and no more than {parameters['gyro_bias.limit']:g} is learnt (gyro_bias.limit)"
        return Problem("error", text, cure("gyro", bias)) if size(bias) > robot.bias_limit else None

    def accel_problem(values: Array) -> Problem | None:
        bias = accel(values)
        text = f"{topic}: the accelerometer's bias is {size(bias):.2f} m/s^2, "
        text += f"mostly along {'xyz'[np.abs(bias).argmax()]}"
        return Problem("error", text, cure("accel", bias)) if size(bias) > HARMLESS_ACCEL_BIAS else None

    name = "a gyro bias beyond gyro_bias.limit"
    yield Suspect(name, lambda e, x: e.unbiased(gyro(x), none), gyro_problem, (0.0, 0.0, 0.0), -0.45)
    name = "the accelerometer's bias (imu.accel_offset)"
    yield Suspect(name, lambda e, x: e.unbiased(none, accel(x)), accel_problem, (0.0, 0.0, 0.0), 0.15)


def _axes(robot: Robot, sensor: str) -> Iterator[Suspect]:
    """Axes that are negated or exchanged. Where both sensors have two negated, it is the mounting."""

    def suspect(words: str, matrix: Array, rarity: float) -> Suspect:
        text = f"{robot.topic('imu')}: the {sensor}'s {words}"
        if sensor == "IMU":
            text += ", in the gyro and the accelerometer alike, so its frame is left-handed"
        problem = Problem("error", f"{text}; mend that in the driver")
        return _fixed(f"that the {sensor}'s {words}", sensor, matrix, problem, rarity)

    for axis, letter in enumerate("xyz"):
        yield suspect(f"{letter} axis is negated", np.diag(np.where(np.arange(3) == axis, -1.0, 1.0)), 0.15)
    for first, second in combinations(range(3), 2):
        pair, exchanged = f"{'xyz'[first]} and {'xyz'[second]} axes", np.eye(3)
        exchanged[[first, second]] = exchanged[[second, first]]
        yield suspect(f"{pair} are exchanged", exchanged, 0.25)
        if sensor != "IMU":
            yield suspect(f"{pair} are negated", np.diag(np.where(np.diag(exchanged), 1.0, -1.0)), 0.25)


def _axis_scale(robot: Robot, sensor: str, axis: int, start: float = 0.0) -> Suspect:
    name = f"the {sensor}'s {'xyz'[axis]} axis"

    def mend(evidence: Evidence, values: Array) -> Evidence:
        return _mapped(evidence, sensor, np.diag(np.exp(values[0] * np.eye(3)[axis])))

    def problem(values: Array) -> Problem | None:
        text = f"{robot.topic('imu')}: {name} reads {exp(-values[0]):.2g} times what it should, unlike the other two"
        return (
            Problem("error", f"{text}; mend that in the driver") if abs(values[0]) > HARMLESS_SCALE else None
        )

    return Suspect(f"the scale of {name}", mend, problem, (start,), 0.25)
