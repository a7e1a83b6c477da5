"""Which fitted values a recording really revealed, as parameters with their uncertainties."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import degrees, radians
from typing import Any

import numpy as np

from ...model.vectors import GRAVITY
from ..arrays import Array, applied, norm, rotation, rpy_of
from ..motion import PIECE
from ..residuals import Fit
from ..robot import Robot
from ..window import GROUP
from .fit import ACCEL, DELAY, GYRO, MOUNTING, PRIOR, Calibration, Fitted

SIGMAS = 2.5
"""A value is changed only if the data puts it this many standard deviations from where it was."""
LARGEST_SIGMA = {"gyro": 0.002, "accel": 0.025, "delay": 0.0012, "mounting": radians(0.7), "force": 0.03}
"""Past these, the motion did not reveal it."""
LEAST_GAIN = 1.1
"""A delay that mends less of the feet's slip may be part of what causes the rest, such as legs that bend."""
FORCE_FLOOR = {"wrench": 0.007, "effort": 0.04}
PAYLOADS = 0.9, 1.3
"""Within these ratios to the model's weight, sensors that agree are believed and the mass is changed."""

UNCHANGED = "no change is borne out"
TURN = "record it walking straight and turning on the spot both ways, for 20 s or more"


@dataclass(frozen=True)
class Value:
    """What became of a parameter. `value` is None where it is left alone."""

    name: str
    value: Any
    note: str


def calibrated(robot: Robot, stretches: list[Array]) -> list[Value]:
    """One for each parameter that can be fitted."""
    calibration = Calibration(robot, stretches)
    if not calibration.fits:
        return []
    free = np.eye(len(PRIOR))
    fitted = calibration.fit(free, np.zeros(len(PRIOR)))
    turn, mounting = _mounting(robot, fitted)
    # What is left alone of the mounting is left to the biases.
    start = fitted.values.copy()
    start[MOUNTING] = turn
    fitted = calibration.fit(np.delete(free, MOUNTING, axis=1), start)
    return [
        _gyro(robot, fitted),
        _accel(robot, fitted),
        _delay(robot, calibration, fitted),
        mounting,
        *_forces(robot, calibration),
    ]


def _parts(fitted: Fitted, which: slice) -> Iterator[tuple[Array, float, bool]]:
    """A vector's level part and its vertical part: each with its largest sigma, and whether it differs from zero."""
    values, covariance = fitted.values[which], fitted.covariance[which, which]
    axes = np.linalg.svd(fitted.up[None])[2]
    for rows in (axes[1:], axes[:1]):
        part, spread = rows @ values, rows @ covariance @ rows.T
        yield (
            rows.T @ part,
            float(np.sqrt(np.linalg.eigvalsh(spread)[-1])),
            bool(part @ np.linalg.solve(spread, part) > SIGMAS**2),
        )


def _offset(robot: Robot, sensor: str, change: Array) -> list[float]:
    return [round(each, 4) + 0.0 for each in (change + robot.parameters[f"imu.{sensor}_offset"]).tolist()]


def _gyro(robot: Robot, fitted: Fitted) -> Value:
    (level, level_sigma, level_differs), (vertical, sigma, differs) = _parts(fitted, GYRO)
    name, largest, rest = "imu.gyro_offset", LARGEST_SIGMA["gyro"], "record it standing still for 3 s"
    if level_sigma > largest:
        return Value(name, None, f"not revealed: {rest}")
    note = f"+-{level_sigma:.4f} rad/s about the level axes"
    if sigma > largest:
        vertical, differs, note = 0.0 * vertical, False, f"{note}; not revealed about the vertical: {rest}"
    else:
        note += f", +-{sigma:.4f} about the vertical"
    return _value(name, _offset(robot, "gyro", level + vertical), level_differs or differs, note)


def _accel(robot: Robot, fitted: Fitted) -> Value:
    (level, sigma, differs), (vertical, vertical_sigma, _) = _parts(fitted, ACCEL)
    if sigma > LARGEST_SIGMA["accel"]:
        return Value("imu.accel_offset", None, f"not revealed: {TURN}")
    note = f"+-{sigma:.3f} m/s^2 level, +-{vertical_sigma:.3f} vertically, with the scale's error in it"
    return _value("imu.accel_offset", _offset(robot, "accel", level + vertical), differs, note)


def _delay(robot: Robot, calibration: Calibration, fitted: Fitted) -> Value:
    name, undelayed = "joints.time_offset", fitted.values.copy()
    undelayed[DELAY] = 0.0
    delay, sigma = fitted.values[DELAY].item(), np.sqrt(fitted.covariance[DELAY, DELAY]).item()
    if sigma > LARGEST_SIGMA["delay"]:
        return Value(name, None, "not revealed to a millisecond: record it walking briskly, for 20 s or more")
    helps = calibration.slip(undelayed) > LEAST_GAIN * calibration.slip(fitted.values)
    value = round(robot.parameters[name] - delay, 4)
    return _value(name, value, helps and abs(delay) > SIGMAS * sigma, f"+-{sigma:.4f} s")


def _mounting(robot: Robot, fitted: Fitted) -> tuple[Array, Value]:
    """The turn that is taken, and its line."""
    turn, notes = np.zeros(3), []
    for (part, sigma, differs), words in zip(_parts(fitted, MOUNTING), ("tilt", "heading"), strict=True):
        known = sigma < LARGEST_SIGMA["mounting"]
        notes.append(
            f"+-{degrees(sigma):.2f} degrees of {words}" if known else f"its {words} is not revealed"
        )
        turn += part * (known and differs and norm(part) > 3.0 * sigma)
    note = ", ".join(notes) + (f": {TURN}" if any("not" in each for each in notes) else "")
    if not turn.any():
        return turn, Value("imu.rpy", None, note if "+-" not in note else f"{UNCHANGED}; {note}")
    now = robot.linkage.imu.shift[:3, :3]
    rpy = [round(each, 4) + 0.0 for each in rpy_of(now @ rotation(turn))]
    return turn, Value("imu.rpy", rpy, f"turned by {degrees(norm(turn)):.2f} degrees: {note}")


def _forces(robot: Robot, calibration: Calibration) -> Iterator[Value]:
    """The feet's vertical forces add up to the mass times the vertical acceleration, so only their ratio shows."""
    parameters, mass = robot.parameters, robot.weight / GRAVITY
    if not (robot.weighed or robot.source == "effort") or not any(
        fit.window.forces.any() for fit in calibration.fits
    ):
        yield Value("mass", None, "not revealed: it takes force sensors, or the joints' torques")
        return
    loads, needed = (
        np.concatenate(each) for each in zip(*map(_vertical_forces, calibration.fits), strict=True)
    )
    standing = loads.sum(axis=1) > 0.6 * np.percentile(loads.sum(axis=1), 75)
    loads, needed = loads[standing], needed[standing]
    together, sigma = _regression(loads.sum(axis=1, keepdims=True), needed, FORCE_FLOOR[robot.source])
    scales, sigmas = _regression(loads, needed, FORCE_FLOOR[robot.source])
    apart = robot.weighed and bool((sigmas < LARGEST_SIGMA["force"] * scales).all())
    if not (apart and (np.abs(scales - together) > SIGMAS * sigmas).any()):
        scales, sigmas = np.repeat(together, len(robot.feet)), np.repeat(sigma, len(robot.feet))
    # A sensor that agrees with the model's mass bears it out, and so does a mass that was given.
    ratio = float(1.0 / np.median(scales))
    wrong_mass = (np.abs(scales - 1.0) > SIGMAS * sigmas).all() and np.ptp(np.sign(scales - 1.0)) == 0.0
    if wrong_mass and (not robot.weighed or (PAYLOADS[0] < ratio < PAYLOADS[1] and not parameters["mass"])):
        yield Value(
            "mass",
            round(mass * ratio, 2),
            f"+-{mass * ratio**2 * sigma[0]:.2f} kg, if the forces are right on average",
        )
        scales, sigmas = scales * ratio, sigmas * ratio
    else:
        yield Value(
            "mass", None, f"taken as right, at {mass:.4g} kg: forces tell only its ratio to their own scale"
        )
    for foot, scale, spread in (
        zip(robot.feet, scales.tolist(), sigmas.tolist(), strict=True) if robot.weighed else ()
    ):
        name, note = f"{foot}.wrench_scale", f"+-{spread / scale:.1%}"
        if not apart:
            note += " for the feet together; to tell them apart, record it walking"
        yield _value(name, float(f"{parameters[name] * scale:.4g}"), abs(scale - 1.0) > SIGMAS * spread, note)


def _vertical_forces(fit: Fit) -> tuple[Array, Array]:
    """For each half second, in weights: each foot's, and what the motion took."""
    window, up, rows = fit.window, fit.motion.up @ fit.motion.attitude, PIECE * GROUP
    loads = (applied(fit.shape.soles[..., :3, :3], window.forces) * up[:, None]).sum(axis=2)
    if not window.forces[..., :2].any():  # A sensor that gives only Fz is taken to give all of the load.
        loads = window.forces[..., 2]
    rising = np.gradient((fit.shape.com * up).sum(axis=1)) / window.dt.clip(0.01)
    needed = (window.delta_velocity * up).sum(axis=1) + np.diff(rising, prepend=rising[0])
    table = np.column_stack([window.dt, needed / GRAVITY, loads * window.dt[:, None] / fit.robot.weight])
    sums = table[len(table) % rows :].reshape(-1, rows, table.shape[1]).sum(axis=1)
    return sums[:, 2:] / sums[:, :1], sums[:, 1] / sums[:, 0]


def _regression(columns: Array, target: Array, floor: float) -> tuple[Array, Array]:
    """Least squares through the origin, and its sigmas. What the data leaves open stays at 1."""
    inverse = np.linalg.inv(columns.T @ columns + 1e-4 * np.eye(columns.shape[1]))
    scales = 1.0 + inverse @ columns.T @ (target - columns.sum(axis=1))
    variance = np.mean((columns @ scales - target) ** 2) + floor**2
    return scales, np.sqrt(variance * np.diag(inverse) + (floor * scales) ** 2)


def _value(name: str, value: Any, differs: bool, note: str) -> Value:
    return (
        Value(name, value, note)
        if differs
        else Value(name, None, f"{UNCHANGED}; the fit gives {value} {note}")
    )
