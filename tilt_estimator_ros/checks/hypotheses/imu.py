"""Mistakes in the IMU's readings: a unit, an axis's sign, scale or place, a bias, and a missing term."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from math import degrees, exp, hypot, log, radians

import numpy as np

from ...inputs.problems import Problem, numbers
from ...model.vectors import GRAVITY
from .. import tolerances as usual
from ..arrays import Array, norm
from ..residuals import Fit
from ..robot import Robot
from ..window import Window
from .hypothesis import RARE, RARER, Hypothesis, exact, graded

_FIELDS = {
    "gyro": ["delta_angle"],
    "accelerometer": ["delta_velocity"],
    "IMU": ["delta_angle", "delta_velocity"],
}
_PREFIXES = {"gyro": "imu.gyro", "accelerometer": "imu.accel"}
_UNITS = (
    ("accelerometer", GRAVITY, "reads a gravity of 1: it looks like g"),
    ("accelerometer", -1.0, "has the opposite sign: the driver gives -g at rest"),
    ("gyro", radians(1.0), "turns 57 times as far as the robot: it looks like degrees per second"),
    ("gyro", degrees(1.0), "turns a 57th as far as the robot: it was brought to radians twice"),
    ("gyro", -1.0, "turns the opposite way to the robot, about every axis"),
)


def exact_ones(robot: Robot, fit: Fit) -> Iterator[Hypothesis]:
    """Where both sensors have two axes negated, it is the mounting."""

    def mapping(name: str, sensor: str, matrix: Array, words: str, cure: str, penalty: float) -> Hypothesis:
        text = f"{topic}: the {words}" + ("" if cure else "; mend that in the driver")
        return exact(name, lambda window: _mapped(window, sensor, matrix), text, cure, penalty)

    topic = robot.topic("imu")
    for sensor, factor, words in (each for each in _UNITS if each[0] in _scalable(fit)):
        cure = _scale_cure(robot, sensor, factor, 6)
        yield mapping(_unit(sensor), sensor, factor * np.eye(3), f"{sensor} {words}", cure, 0.0)
    changes = {f"{'xyz'[axis]} axis is negated": np.diag(1.0 - 2.0 * np.eye(3)[axis]) for axis in range(3)}
    for first, second in combinations(range(3), 2):
        pair, exchanged = f"{'xyz'[first]} and {'xyz'[second]} axes", np.eye(3)
        exchanged[[first, second]] = exchanged[[second, first]]
        changes[f"{pair} are exchanged"] = exchanged
        changes[f"{pair} are negated"] = np.diag(2.0 * np.diag(exchanged) - 1.0)
    for sensor, (change, matrix) in product(_FIELDS, changes.items()):
        words, penalty = f"{sensor}'s {change}", RARER if "axes" in change else RARE
        if sensor != "IMU":
            yield mapping(f"that the {words}", sensor, matrix, words, "", penalty)
        elif np.linalg.det(matrix) < 0.0:
            alike = "in the gyro and the accelerometer alike, so its frame is left-handed"
            yield mapping(f"that the {words}", sensor, matrix, f"{words}, {alike}", "", penalty)
    words = "accelerometer lacks the turning term, the angular velocity times the velocity"
    text = f"{topic}: the {words}: a simulator must differentiate the velocity in the world's frame"
    yield exact(f"that the {words}", lambda window: replace(window, turning_term=True), text)


def fitted_ones(robot: Robot, fit: Fit) -> Iterator[Hypothesis]:
    """A scale is fitted by its logarithm."""
    yield _scale(fit, "accelerometer", None, log(GRAVITY / (norm(fit.motion.gravity) + 1e-9)))
    yield from (_bias(fit, sensor) for sensor in _PREFIXES)
    yield from (_scale(fit, "gyro", None, start) for start in (0.0, -1.5, 1.5) if fit.moving)
    for sensor, axis in product(_scalable(fit), range(3)):
        # From no change, one step does not get far enough to tell a large error from a bias.
        yield from (_scale(fit, sensor, axis, start) for start in (0.0, log(2.0))[: 1 + fit.gross])


def _scalable(fit: Fit) -> list[str]:
    """At rest, any gyro fits once it is scaled down."""
    return [*_PREFIXES] if fit.moving else ["accelerometer"]


def _mapped(window: Window, sensor: str, matrix: Array) -> Window:
    return replace(window, **{name: getattr(window, name) @ matrix.T for name in _FIELDS[sensor]})


def _unit(sensor: str) -> str:
    return f"the {sensor}'s unit ({_PREFIXES[sensor]}_scale)"


def _scale_cure(robot: Robot, sensor: str, factor: float, digits: int) -> str:
    name = f"{_PREFIXES[sensor]}_scale"
    return f"{name}: {robot.parameters[name] * factor:.{digits}g}"


def _scale(fit: Fit, sensor: str, axis: int | None, start: float) -> Hypothesis:
    """Of one axis, or of all."""
    robot, up = fit.robot, fit.motion.imu_up
    axes = np.ones(3) if axis is None else np.eye(3)[axis]
    part = f"the {sensor}" if axis is None else f"the {sensor}'s {'xyz'[axis]} axis"

    def finding(values: Array) -> Problem | None:
        text = f"{robot.topic('imu')}: {part} reads {exp(-values[0]):.3g} times what it should"
        tilts = sensor != "gyro" and axis is not None and _of_usual(values[0] * GRAVITY * axes * up, up) > 1.0
        if abs(values[0]) < usual.SCALE and not tilts:
            return None
        if axis is None:
            return Problem(
                "error", f"{text}: its scale is wrong", _scale_cure(robot, sensor, exp(values[0]), 3)
            )
        return Problem("error", f"{text}, unlike the other two; mend that in the driver")

    name, penalty = (_unit(sensor), 0.0) if axis is None else (f"the scale of {part}", RARER)
    return Hypothesis(
        name, lambda w, x: _mapped(w, sensor, np.diag(np.exp(x[0] * axes))), finding, (start,), penalty
    )


def _bias(fit: Fit, sensor: str) -> Hypothesis:
    robot, up = fit.robot, fit.motion.imu_up
    name, is_gyro = f"{_PREFIXES[sensor]}_offset", sensor == "gyro"

    def biases(values: Array) -> tuple[Array, Array]:
        return is_gyro * values.clip(-0.5, 0.5), (not is_gyro) * GRAVITY * values.clip(-0.4, 0.4)

    def finding(values: Array) -> Problem | None:
        bias = np.add(*biases(values))
        text = f"{robot.topic('imu')}: the {sensor}'s bias is {norm(bias):.3f} {'rad/s' if is_gyro else 'm/s^2'}, "
        text += f"mostly on {'xyz'[np.abs(bias).argmax()]}"
        cure = f"{name}: {numbers(tuple((bias + robot.parameters[name]).tolist()))}"
        if not is_gyro:
            # At rest it cannot be told from a mounting, or from one axis's scale.
            advice = "" if fit.speed > usual.STILL else f"; record the robot walking to get {name}"
            return graded(_of_usual(bias, up), text, "" if advice else cure, advice)
        text += f", and no more than {robot.parameters['gyro_bias.limit']:g} is learnt (gyro_bias.limit)"
        return Problem("error", text, cure) if norm(bias) > robot.gyro_bias else None

    def undo(window: Window, values: Array) -> Window:
        return window.unbiased(*biases(values))

    return Hypothesis(f"the {sensor}'s bias ({name})", undo, finding, (0.0,) * 3, -RARER if is_gyro else 0.0)


def _of_usual(bias: Array, up: Array) -> float:
    """An accelerometer's error, in units of the usual one."""
    return hypot(norm(np.cross(bias, up)) / usual.ACCEL_BIAS, bias @ up / usual.VERTICAL_BIAS)
