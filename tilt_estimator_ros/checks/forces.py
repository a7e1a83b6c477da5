"""The force sensors: each reads nothing in the air and pushes up on the ground, and together they carry the robot.

Each check gives verdicts by kind: a problem, or None for "seen to be right". It gives none where the data cannot tell.
"""

from collections import deque
from math import degrees, radians

import numpy as np

from ..inputs.problems import Problem, numbers
from ..model.chain import offset
from ..model.vectors import GRAVITY, ZERO
from .evidence import PADDING_S, Evidence, direction, size
from .laws import Fit, Robot
from .linkage import Array, applied
from .recorder import ROW_S
from .suspects.mounting import QUARTER_TURNS, arc, rpy_of

Verdicts = dict[str, Problem | None]

LIGHTEST, HEAVIEST = 0.8, 1.25
"""The feet's load, in weights, that passes in silence."""
WRONG_UNIT = 4.0
"""No model is so many times too light."""
UNEVEN = 1.8
"""One sensor is named if it reads this many times more or less than the others."""
OFF_CENTRE_M = 0.025


class Forces:
    """Judges a block at a time."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._carried: deque[float] = deque(maxlen=100)
        """In weights, over the last blocks in which the feet carried nearly as much as they ever did."""
        self._wrong: dict[str, bool] = {}
        self._alone = np.zeros((2, len(robot.feet)))
        """For each foot, the rows in which it lately carried the robot alone, and the sum of its loads in them."""

    def verdicts(self, fit: Fit, miswired: bool) -> Verdicts:
        """For the fit of one block. The weight is judged only if each sensor is right by itself."""
        robot, evidence, slide = self._robot, fit.evidence, fit.laws["slide"]
        real = evidence.span[0] > PADDING_S
        forces, soles = evidence.forces[0, real], fit.shape.soles[0, real]
        line = direction(fit.shape.com[0, real] - soles[..., :3, 3].mean(axis=1))
        lines = applied(soles[..., :3, :3].swapaxes(2, 3), line[:, None])
        verdicts: Verdicts = {}
        for index, foot in enumerate(robot.feet):
            # A force that still finds contact may look turned only because the leg's joints are wrong.
            excused = (miswired or slide.level[0] > slide.ceiling[0]) and evidence.shares[0, :, index].any()
            verdicts |= self._sensor(foot, forces[:, index], lines[:, index], bool(excused))
        loads = size(forces)
        ratio = float(loads.sum(axis=1).mean()) / robot.weight
        if not any(verdicts.values()):
            verdicts |= self._shares(
                loads, ratio, soles[..., :3, 3] @ direction(evidence.push[0].sum(axis=0))
            )
        self._wrong |= {kind: problem is not None for kind, problem in verdicts.items()}
        if any(self._wrong.values()):
            return verdicts | {"weight": None, "centre": None}
        if uneven := self._uneven(loads):
            return verdicts | {"weight": uneven, "centre": None}
        return verdicts | self._weight(forces, ratio, bool(real.all())) | self._centre(evidence, fit)

    def _sensor(self, foot: str, forces: Array, lines: Array, excused: bool) -> Verdicts:
        """`lines` point from the feet to the centre of mass. A loaded foot is pushed that way, or along its normal."""
        parameters, weight, kind = self._robot.parameters, self._robot.weight, f"{foot} wrench"
        topic, loaded = parameters[f"{foot}.topic"], size(forces) > 0.4 * weight / len(self._robot.feet)
        if loaded.sum() * ROW_S < 0.2:
            return {}
        low, high = np.sort(forces[:, 2])[[len(forces) // 8, -1 - len(forces) // 8]]
        if min(-low, high) > max(0.2 * (high - low), 0.1 * weight):
            text = (
                f"{topic}: the sensor reads {low:.0f} N with its foot in the air: it was zeroed under load; "
            )
            return {kind: Problem("error", text + "zero it with the foot lifted")}
        pointing = direction(forces[loaded])
        force = pointing.mean(axis=0)
        along = max(force[2], float((pointing * lines[loaded]).sum(axis=1).mean()))
        if along > (0.0 if excused else 0.8):
            return {kind: None}
        if along < -0.6:
            text = f"{topic}: the load is negative, {along * size(forces[loaded]).mean():.0f} N: the wrench has the "
            text += f"opposite sign, or its frame is rolled by pi ({foot}.sensor_rpy)"
            return {
                kind: Problem("error", text, f"{foot}.wrench_scale: {-parameters[f'{foot}.wrench_scale']}")
            }
        if size(force) < 0.8:
            return {}
        force, normal = direction(force), np.eye(3)[2]
        text = f"{topic}: the force is {degrees(np.arccos(force[2])):.0f} degrees from the sole's normal: "
        text += f"the wrench is in another frame; check {foot}.sensor_frame"
        if parameters[f"{foot}.sensor_frame"]:
            return {kind: Problem("error", text)}
        square = (turn for turn in QUARTER_TURNS if size(turn @ force - normal) < radians(15.0))
        turn = next(square, arc(force, normal)) @ offset(ZERO, parameters[f"{foot}.sensor_rpy"]).rotation
        return {kind: Problem("error", text, f"{foot}.sensor_rpy: {numbers(rpy_of(turn))}")}

    def _shares(self, loads: Array, ratio: float, heights: Array) -> Verdicts:
        """A foot that is on the ground while weight is missing has a dead sensor."""
        robot, peaks = self._robot, loads.max(axis=0)
        verdicts: Verdicts = {}
        lowest = (heights < heights.min(axis=1, keepdims=True) + 0.02).mean(axis=0) > 0.3
        for index, foot in enumerate(robot.feet):
            if peaks[index] > 0.1 * peaks.max():
                verdicts[f"{foot} dead"] = None
            elif (
                lowest[index]
                and peaks.max() > 0.6 * robot.weight / len(peaks)
                and 0.6 * (1.0 - 1.0 / len(peaks)) < ratio < 1.05 - 0.7 / len(peaks)
            ):
                text = f"{robot.parameters[f'{foot}.topic']}: the sensor reads at most {peaks[index]:.3g} N "
                text += "with its foot "
                text += (
                    f"on the ground, and {1.0 - ratio:.0%} of the weight is missing: it is dead, or not in N"
                )
                verdicts[f"{foot} dead"] = Problem("error", text)
        return verdicts

    def _uneven(self, loads: Array) -> Problem | None:
        """Whichever foot carries the robot alone reads its weight."""
        robot, down = self._robot, loads > 0.1 * loads.max(axis=0)
        alone = down & (down.sum(axis=1, keepdims=True) == 1)
        self._alone = (
            0.95 * self._alone + [alone.sum(axis=0), (loads * alone).sum(axis=0)]
            if alone.any()
            else self._alone
        )
        if self._alone[0].min() * ROW_S < 1.0:
            return None
        ratios = self._alone[1] / self._alone[0] / robot.weight
        if ratios.max() < UNEVEN * ratios.min():
            return None
        index = int(np.abs(np.log(ratios)).argmax())
        foot, ratio = robot.feet[index], float(ratios[index] / np.median(np.delete(ratios, index)))
        text = f"{robot.parameters[f'{foot}.topic']}: under the robot, "
        text += f"the sensor reads {ratio:.2g} times what the other does"
        cure = f"{foot}.wrench_scale: {robot.parameters[f'{foot}.wrench_scale'] / ratio:.3g}"
        return Problem("warning" if 1.0 / WRONG_UNIT < ratio < WRONG_UNIT else "error", text, cure)

    def _weight(self, forces: Array, ratio: float, whole: bool) -> Verdicts:
        """A robot may hang or sit for a while, so it is too light only if it never put its weight down."""
        robot, parameters = self._robot, self._robot.parameters
        if ratio > 0.7 * max(self._carried, default=0.0):
            self._carried.append(ratio)
        most = max(self._carried, default=0.0)
        steady = float(np.median([each for each in self._carried if each > 0.7 * most] or [0.0]))
        if LIGHTEST <= steady <= HEAVIEST or (LIGHTEST <= ratio <= HEAVIEST and steady < WRONG_UNIT):
            return {"weight": None}
        if ratio < 0.7 * most or (not whole and 1.0 / WRONG_UNIT < steady < WRONG_UNIT):
            return {}
        ratio = steady
        text = f"the feet carry {ratio * robot.weight:.4g} N, and the model weighs {robot.weight:.4g} N: "
        if ratio < 1.0:
            text += "the robot hangs or leans on something, or "
        text += "the model's mass or the sensors' unit is wrong"
        least = (
            1.1 * len(robot.feet) * parameters["contact.on_ratio"]
        )  # With which all feet still touch down.
        if min(least, LIGHTEST) < ratio < WRONG_UNIT:
            return {"weight": Problem("warning", text, f"mass: {ratio * robot.weight / GRAVITY:.4g}")}
        # In any unit the sensors press steadily on the ground. Zeroed ones read noise, or small loads of either sign.
        if ratio < 1.0 and not (
            forces[..., 2].sum(axis=1).mean() > 0.7 * ratio * robot.weight > 5e-4 * robot.weight
        ):
            topics = ", ".join(parameters[f"{foot}.topic"] for foot in robot.feet)
            return {"weight": Problem("error", f"{text}, or {topics} were zeroed while the robot stood")}
        scales = (
            f"{foot}.wrench_scale: {parameters[f'{foot}.wrench_scale'] / ratio:.4g}" for foot in robot.feet
        )
        return {"weight": Problem("error", text, " and ".join(scales))}

    def _centre(self, evidence: Evidence, fit: Fit) -> Verdicts:
        """At rest, the centre of mass is over the centre of pressure."""
        balance, lean = fit.laws["balance"], fit.laws["lean"]
        still = fit.laws["slide"].stir[0] < 0.02 and fit.laws["sway"].level[0] < radians(0.3)
        if (
            not (still and self._robot.knows_pressure(evidence)[0] and balance.weights.any())
            or lean.level[0] > lean.ceiling[0]
        ):
            return {}
        apart = float(balance.level[0] * fit.motion.height[0])
        if apart < OFF_CENTRE_M:
            return {"centre": None}
        text = f"at rest, the model's centre of mass is {100.0 * apart:.1f} cm from over the centre of pressure: "
        text += "the robot "
        text += "holds a load or is pushed, or the URDF's masses are off, and so are ~/com and ~/dcm"
        return {"centre": Problem("warning", text)}
