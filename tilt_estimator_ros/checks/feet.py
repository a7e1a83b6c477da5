"""Set-up checks of the wrenches: sign, frame, size, and which foot is which."""

from itertools import combinations
from math import degrees

import numpy as np

from ..inputs.problems import Problem, numbers
from ..model import vectors
from ..model.vectors import GRAVITY
from ..settings.parameters import Parameters
from .evidence import STEP_S, Window, direction, rate, smoothed
from .imu import Verdicts, quarter_turn_taking


def check_wrenches(window: Window, parameters: Parameters, mass: float) -> Verdicts:
    """Each loaded foot must be pushed up, and together they must carry the robot."""
    weight, verdicts = mass * GRAVITY, {}
    for index, foot in enumerate(parameters["feet"]):
        loaded = window.loads[:, index] > 0.2 * weight
        if loaded.sum() * STEP_S > 0.2:
            verdicts[f"{foot} wrench"] = _direction_problem(window, parameters, foot, index, loaded)
    totals = rate(np.cumsum(window.loads.sum(axis=1)) * STEP_S, 1.0) / weight
    # A robot may hang for a while, so it is too light only if it never put its weight down.
    ratio = float(totals.max() if totals.max() < 1.0 else max(np.median(totals), 1.0))
    if 0.8 < ratio < 1.25:
        return verdicts | {"weight": None}
    text = f"the feet carry {ratio * weight:.4g} N, and the model weighs {weight:.4g} N"
    severity = "warning" if 0.7 < ratio < 1.4 else "error"
    if ratio < 1.0:
        text += ": the robot hangs or leans on something, or"
    else:
        text += ":"
    text += " the model's mass or the sensors' unit is wrong"
    cure = ""
    if ratio > 5e-4:
        foot = parameters["feet"][0]
        scale = parameters[f"{foot}.wrench_scale"] / ratio
        cure = f"mass: {ratio * mass:.4g}, or for each foot as in {foot}.wrench_scale: {scale:.4g}"
    return verdicts | {"weight": Problem(severity, text, cure)}


def _direction_problem(
    window: Window, parameters: Parameters, foot: str, index: int, loaded: np.ndarray
) -> Problem | None:
    size = np.median(window.loads[loaded, index])
    force = direction(window.sole_forces[loaded, index]).mean(axis=0)
    along = max(force[2], direction(window.forces[loaded, index]).mean(axis=0) @ window.balance_line)
    if along > 0.8:
        return None
    topic = parameters[f"{foot}.topic"]
    if along < -0.6:
        text = f"{topic}: the load is negative, {along * size:.0f} N: the wrench has the opposite sign, "
        text += f"or its frame is rolled by pi ({foot}.sensor_rpy)"
        return Problem("error", text, f"{foot}.wrench_scale: {-parameters[f'{foot}.wrench_scale']}")
    pointing = vectors.unit(tuple(force.tolist()))
    fix = quarter_turn_taking(pointing, vectors.UP) or vectors.shortest_arc(pointing, vectors.UP)
    text = (
        f"{topic}: the force is {degrees(vectors.angle_between(pointing, vectors.UP)):.0f} degrees from the "
    )
    text += f"sole's normal: the wrench is in another frame; check {foot}.sensor_frame"
    if parameters[f"{foot}.sensor_frame"]:
        return Problem("error", text)
    rpy = vectors.to_rpy(vectors.compose(fix, vectors.from_rpy(*parameters[f"{foot}.sensor_rpy"])))
    return Problem("error", text, f"{foot}.sensor_rpy: {numbers(rpy)}")


def check_swaps(window: Window, parameters: Parameters, mass: float) -> Verdicts:
    """The foot that carries the robot is the lower one, and with both down, the one that it leans towards."""
    weight, feet = mass * GRAVITY, parameters["feet"]
    mean_up = direction(window.mean_accel)
    sway = np.cross(mean_up, window.angle)
    up = direction(mean_up + sway - smoothed(sway, 2.0))
    verdicts: Verdicts = {}
    for (i, first), (j, second) in combinations(enumerate(feet), 2):
        one, other, apart = window.loads[:, i], window.loads[:, j], window.soles[:, i] - window.soles[:, j]
        only_one, only_other = (
            (one > 0.3 * weight) & (other < 0.1 * weight),
            (other > 0.3 * weight) & (one < 0.1 * weight),
        )
        both = np.minimum(one, other) > 0.1 * weight
        if min(only_one.sum(), only_other.sum()) * STEP_S > 0.5:
            higher = (apart * up).sum(axis=1)
            score = float(higher[only_other].mean() - higher[only_one].mean()) / 0.01
        elif len(feet) == 2 and both.sum() * STEP_S > 3.0:
            lean = ((window.com - window.soles.mean(axis=1)) * direction(apart)).sum(axis=1)[both]
            shift = (one - other)[both] / weight
            score = (
                float(np.corrcoef(lean, shift)[0, 1]) / 0.8
                if lean.std() > 0.005 and shift.std() > 0.05
                else 0.0
            )
        else:
            continue
        topics = parameters[f"{first}.topic"], parameters[f"{second}.topic"]
        if score > 1.0:
            verdicts[f"swap {i} {j}"] = None
        elif score < -1.0:
            text = f"{topics[0]} and {topics[1]} look swapped: each is loaded when the other foot carries the robot"
            text += " (a clock offset of half a step between them and the joints looks the same)"
            cure = f"{first}.topic: {topics[1]} and {second}.topic: {topics[0]}"
            verdicts[f"swap {i} {j}"] = Problem("error", text, cure)
    return verdicts
