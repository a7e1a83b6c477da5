"""The force sensors: each reads nothing in the air and pushes up on the ground, and together they carry the robot."""

from math import degrees, radians

import numpy as np

from ..inputs.problems import Problem, numbers
from ..model.chain import offset
from ..model.vectors import GRAVITY, ZERO
from . import tolerances as usual
from .arrays import QUARTER_TURNS, Array, applied, norm, rpy_of, shortest_arc, unit
from .motion import steps
from .residuals import WINDOW_S, Fit
from .robot import Robot

Verdicts = dict[str, Problem | None]
"""By kind: a problem, or None for "seen to be right". There is none where the data cannot tell."""

WRONG_UNIT = 4.0
"""No model is so many times too light."""
UNEVEN = 1.8
"""One sensor is named if it reads this many times more or less than the others."""
LIFTED = 0.1
"""A foot is in the air under this share of its largest load."""


class Forces:
    """Judges the windows in which the feet are the body's lowest points."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._right: set[str] = set()
        """A unit or a frame does not change, so one window in which it is right settles it."""
        self._standing: Verdicts = {}
        self._alone = np.zeros((2, len(robot.feet)))
        """For each foot, while it carried the robot alone: the integrals of the accelerometer and of its load."""
        self._most = self._full = 0.0
        """The most that the feet have carried: over a window, in weights, and at the height of a step, in N."""
        self.unloaded: Problem | None = None
        """What to say in the end, if the feet have never carried the robot. Until then, it may only be hanging."""

    @property
    def wrong(self) -> bool:
        """Whether an error stands."""
        return any(each and each.severity == "error" for each in self._standing.values())

    def verdicts(self, fit: Fit) -> Verdicts:
        """The weight is judged only if each sensor is right by itself."""
        needed = self._robot.parameters["anchor.mode"] in ("cop", "measured_force")
        if not (self._robot.weighed and fit.on_feet and (needed or fit.window.measured.any())):
            return {}
        self._standing |= self._sensors(fit)
        if any(problem for kind, problem in self._standing.items() if kind not in ("weight", "centre")):
            self.unloaded = self._standing["weight"] = self._standing["centre"] = None
        elif uneven := self._uneven(fit):
            self._standing |= {"weight": uneven, "centre": None}
        else:
            self._standing |= self._weight(fit) | self._centre(fit)
        return dict(self._standing)

    def _sensors(self, fit: Fit) -> Verdicts:
        forces, soles = fit.window.forces, fit.shape.soles
        verdicts: Verdicts = {}
        line = unit(fit.shape.com - soles[..., :3, 3].mean(axis=1))
        lines = applied(soles[..., :3, :3].swapaxes(2, 3), line[:, None])
        for index, foot in enumerate(self._robot.feet):
            # A force that still finds contact may look turned only because the leg's joints are wrong.
            excused = fit.gross and bool(fit.window.loads[:, index].any())
            if _carried(fit) > usual.CARRIED:
                verdicts |= self._frame(foot, forces[:, index], lines[:, index], excused)
            verdicts |= self._zero(foot, forces[:, index, 2])
        return verdicts if any(verdicts.values()) else verdicts | self._dead(fit)

    def _zero(self, foot: str, normal: Array) -> Verdicts:
        low, high = np.sort(normal)[[len(normal) // 8, -1 - len(normal) // 8]]
        if min(-low, high) < max(0.2 * (high - low), 0.1 * self._robot.weight):
            return {}
        text = f"{self._robot.parameters[f'{foot}.topic']}: the sensor reads {low:.0f} N with its foot in the air"
        text += ": it was zeroed under load; zero it with the foot lifted"
        return {f"{foot} wrench": Problem("error", text)}

    def _frame(self, foot: str, forces: Array, lines: Array, excused: bool) -> Verdicts:
        """`lines` point from the feet to the centre of mass. A loaded foot is pushed that way, or along its normal."""
        robot, parameters, kind = self._robot, self._robot.parameters, f"{foot} wrench"
        topic, loaded = parameters[f"{foot}.topic"], norm(forces) > 0.4 * robot.weight / len(robot.feet)
        if loaded.sum() < 10:
            return {}
        pointing = unit(forces[loaded])
        force, normal = pointing.mean(axis=0), np.eye(3)[2]
        along = max(force[2], float((pointing * lines[loaded]).sum(axis=1).mean()))
        self._right |= {kind} if along > 0.8 else set()
        if kind in self._right or (excused and along > 0.0):
            return {kind: None}
        if along < -0.6:
            text = f"{topic}: the load is negative, {along * norm(forces[loaded]).mean():.0f} N: the wrench has the "
            text += f"opposite sign, or its frame is rolled by pi ({foot}.sensor_rpy)"
            cure = f"{foot}.wrench_scale: {-parameters[f'{foot}.wrench_scale']}"
            return {kind: Problem("error", text, cure)}
        if norm(force) < 0.8:
            return {}
        force = unit(force)
        text = f"{topic}: the force is {degrees(np.arccos(force[2])):.0f} degrees from the sole's normal: "
        text += f"the wrench is in another frame; check {foot}.sensor_frame"
        square = (turn for turn in QUARTER_TURNS if norm(turn @ force - normal) < radians(15.0))
        given = offset(ZERO, parameters[f"{foot}.sensor_rpy"]).rotation
        turn = next(square, shortest_arc(force, normal)) @ given
        cure = "" if parameters[f"{foot}.sensor_frame"] else f"{foot}.sensor_rpy: {numbers(rpy_of(turn))}"
        return {kind: Problem("error", text, cure)}

    def _dead(self, fit: Fit) -> Verdicts:
        """A foot that steps on the ground while its part of the weight is missing has a dead sensor."""
        robot, peaks, part = self._robot, norm(fit.window.forces).max(axis=0), 1.0 / len(self._robot.feet)
        ratio, heights = _carried(fit), fit.shape.soles[..., :3, 3] @ fit.motion.imu_up
        lowest = (heights < heights.min(axis=1, keepdims=True) + 0.02).mean(axis=0) > 0.3
        missing = peaks.max() > 0.6 * part * robot.weight and 0.6 * (1.0 - part) < ratio < 1.05 - 0.7 * part
        verdicts: Verdicts = {}
        for foot, peak, down in zip(robot.feet, peaks, lowest, strict=True):
            if peak > LIFTED * peaks.max():
                verdicts[f"{foot} dead"] = None
            elif down and missing and fit.striding:
                text = f"{robot.parameters[f'{foot}.topic']}: the sensor reads at most {peak:.3g} N with its foot on "
                text += f"the ground, and {1.0 - ratio:.0%} of the weight is missing: it is dead, or not in N"
                verdicts[f"{foot} dead"] = Problem("error", text)
        return verdicts

    def _uneven(self, fit: Fit) -> Problem | None:
        """Whichever foot carries the robot alone reads its mass times its acceleration."""
        if "even" in self._right:
            return None
        robot, loads = self._robot, norm(fit.window.forces)
        down = loads > LIFTED * loads.max(axis=0)
        # A robot that is put down steps ever harder, so only the steps since it reached its full load compare.
        if (full := min(float(np.quantile(loads.sum(axis=1), 0.9)), robot.weight)) > usual.MASS * self._full:
            self._full, self._alone = full, 0.0 * self._alone
        since = np.maximum.accumulate(loads.sum(axis=1, keepdims=True)) > self._full / usual.MASS
        alone = down & since & (down.sum(axis=1, keepdims=True) == 1)
        if alone.any() and fit.motion.stepping and _planted(fit):
            sums = norm(fit.window.delta_velocity) @ alone, fit.window.dt @ (loads * alone)
            self._alone = 0.95 * self._alone + sums
        if self._alone[0].min() < GRAVITY:
            return None
        ratios = self._alone[1] / self._alone[0] * GRAVITY / robot.weight
        if ratios.max() < UNEVEN * ratios.min():
            self._right.add("even")
            return None
        index = int(np.abs(np.log(ratios)).argmax())
        foot, ratio = robot.feet[index], float(ratios[index] / np.median(np.delete(ratios, index)))
        text = f"{robot.parameters[f'{foot}.topic']}: under the robot, the sensor reads {ratio:.2g} times"
        text += " what the other does"
        cure = f"{foot}.wrench_scale: {robot.parameters[f'{foot}.wrench_scale'] / ratio:.3g}"
        return Problem("warning" if 1.0 / WRONG_UNIT < ratio < WRONG_UNIT else "error", text, cure)

    def _weight(self, fit: Fit) -> Verdicts:
        """A robot that does not step may hang, sit, or be leant on."""
        robot, parameters = self._robot, self._robot.parameters
        ratio, forces = _carried(fit), fit.window.forces
        self._most, self.unloaded = max(self._most, ratio), None
        if "weight" in self._right or (1.0 / usual.MASS <= ratio <= usual.MASS and self._most < WRONG_UNIT):
            self._right.add("weight")
            return {"weight": None}
        text = f"the feet carry {ratio * robot.weight:.4g} N, and the model weighs {robot.weight:.4g} N: "
        text += "the robot hangs or leans on something, or " if ratio < 1.0 else ""
        text += "the model's mass or the sensors' unit is wrong"
        least = 1.1 * len(robot.feet) * parameters["contact.on_ratio"]  # All feet still touch down.
        if self._most < least:
            topics = ", ".join(parameters[f"{foot}.topic"] for foot in robot.feet)
            self.unloaded = Problem("error", f"{text}, or {topics} were zeroed while it stood")
        # In any unit the sensors press steadily on the ground. Zeroed ones read noise, or small loads of either sign.
        pressing = forces[..., 2].sum(axis=1).mean() / robot.weight > 0.5 * ratio > 5e-4
        stepping = pressing and _planted(fit) and _steady(fit) and steps(norm(forces))
        if ratio < usual.CARRIED * self._most or not (stepping or ratio > WRONG_UNIT):
            return {}
        if min(least, 1.0 / usual.MASS) < ratio < WRONG_UNIT:
            cure = f"mass: {ratio * robot.weight / GRAVITY:.4g}"  # Not if less: it may walk in a harness.
            return {"weight": Problem("warning", text, cure if ratio > 1.0 else "")}
        names = [f"{foot}.wrench_scale" for foot in robot.feet]
        cure = " and ".join(f"{name}: {parameters[name] / ratio:.4g}" for name in names)
        return {"weight": Problem("error", text, cure)}

    def _centre(self, fit: Fit) -> Verdicts:
        """At rest, the centre of mass is over the centre of pressure."""
        known = fit.weighted and fit.window.points.any() and self._robot.linkage.has_masses
        if fit.moving or not known or max(fit.ratios["sway"], fit.ratios["lean"]) > 1.0:
            return {}
        # A tilted IMU would show in the slope too.
        apart = fit.height * float(min(norm(fit.balance), norm(fit.balance - fit.slope)))
        text = f"at rest, the model's centre of mass is {100.0 * apart:.1f} cm from over the centre of pressure: the "
        text += "robot holds a load or is pushed, or the URDF's masses are off, and so are ~/com and ~/dcm; "
        text += "if it is the IMU's mounting, `tilt-estimator calibrate` can fit it"
        return {"centre": Problem("warning", text) if apart > usual.CENTRE_OF_MASS else None}


def _planted(fit: Fit) -> bool:
    """Whether the feet are seen to stand on something. Those of a robot that hangs and kicks also feel forces."""
    return fit.supported and fit.ratios["slip"] < usual.GROSS


def _steady(fit: Fit) -> bool:
    """Whether the feet bore as much in both halves of a whole window, unlike those of a robot that is put down."""
    halves = np.array_split(norm(fit.window.forces).sum(axis=1), 2)
    least, most = sorted(half.mean() for half in halves)
    return bool(most < usual.MASS * least and fit.window.dt.sum() > 0.9 * WINDOW_S)


def _carried(fit: Fit) -> float:
    """What the sensors read together, in weights."""
    return float(norm(fit.window.forces).sum(axis=1).mean()) / fit.robot.weight
