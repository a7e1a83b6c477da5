"""Names torques that are missing, all zero, reversed or in another unit.

There are six more equations than the feet have unknowns, so the torques can be held against the robot's weight.
With P the projection that takes out whatever wrenches could explain, h what the motion needs and t the torques,
sound torques make P (h - t) small. Means of products of those vectors tell what would make it so.
"""

from collections.abc import Sequence
from math import inf, log, sqrt
from typing import Final

import numpy as np

from ....model.kinematics import Array
from ..support import Fault
from .equations import Equations

PERIOD_S: Final = 0.075
"""h and t are averaged over this long, in which vibration cancels."""
BLOCK_S: Final = 0.75
"""A verdict comes this often, on the last two blocks: long enough for each foot to have carried the robot."""
PATIENCE_S: Final = 0.5
"""Torques may be absent for this long before that counts as a mistake in the set-up."""
LEAST_EVIDENCE: Final = 5.0
"""Of h^T P h. Standing on straight knees takes no torque, and gives less."""
FULL_EVIDENCE: Final = 100.0
"""An impact, which gives more, counts for no more."""
SOUND: Final = 1.35
USABLE: Final = 1.8
"""Torques that are off by less than these factors need no remark, and still tell which foot is down."""
LIMP: Final = 0.3
"""Legs that only hold themselves up give a smaller ratio than this."""
STEPPING: Final = 0.3
"""rad/s"""
LOOSEST: Final = 0.55
"""A ratio with a larger relative error than this explains nothing."""
REVERSAL: Final = 0.5
"""A joint is taken to be reversed only if that lowers the misfit by this much."""
BY_POSITIONS: Final = "contact.source: kinematics"


class _Block:
    """Integrals over `duration` s."""

    def __init__(self, joints: int) -> None:
        self.duration = 0.0
        self.products: Array = np.zeros((1 + joints, 1 + joints))
        """Of Z^T P Z, where Z's columns are h and then each joint's own part of t."""
        self.unloaded = 0.0
        """Of a joint's squared misfit if no foot is loaded."""
        self.travel = 0.0
        """Of the speed of the legs' fastest joint."""

    def add(self, period: float, sides: Array, equations: Equations, velocities: list[float]) -> None:
        needed, supplied, columns = sides[0], sides[1], np.diag(sides[1])[:, 5:]
        columns[:, 0] = needed
        products = equations.misfit(columns)
        weight = period * FULL_EVIDENCE / max(float(products[0, 0]), FULL_EVIDENCE)
        left = (needed - supplied)[6:]
        self.duration += period
        self.products += weight * products
        self.unloaded += weight * float(left.dot(left) / max(equations.unknown.count(False), 1))
        self.travel += period * max([0.0] + [abs(velocity) for velocity in velocities])


class Audit:
    """Keeps a fault until data that could show it no longer does. `legs` holds each foot's joints, by index."""

    def __init__(self, names: Sequence[str], legs: list[list[int]], scale: float) -> None:
        self._names, self._legs, self._scale = names, legs, scale
        self.fault: Fault | None = None
        self.trouble = ""
        """Why the torques are of no use at present, if they are not."""
        self._absent_s = self._zero_s = self._period = 0.0
        self._sides: Array = np.zeros((2, 6 + len(names)))
        self._earlier, self._block = _Block(len(names)), _Block(len(names))
        self._finding: Fault | None = None
        self._signs: Array = np.ones(len(names))
        """-1 for each joint that the finding names."""
        self._fitted = False
        """Whether they have carried the robot's weight. A unit does not change, so less of it is then no fault."""

    def add(self, span: float, equations: Equations, velocities: list[float]) -> None:
        """Take the equations and the joints' velocities, which stand for `span` s."""
        missing = self._name_missing(equations.unknown) if True in equations.unknown else ""
        # The legs of a model without their masses need no torque in flight, so zeros get some time.
        self._zero_s = 0.0 if np.count_nonzero(equations.supplied) else self._zero_s + span
        self._absent_s = self._absent_s + span if missing else 0.0
        if missing or self._zero_s > PATIENCE_S:
            self.trouble = missing or "the legs' torques are all zero"
            lasting = max(self._absent_s, self._zero_s) > PATIENCE_S
            if lasting and not (self.fault and self.fault.text == self.trouble):
                self.fault = Fault("error", self.trouble, BY_POSITIONS)
            return
        self._period += span
        self._sides += span * np.array((equations.needed, equations.supplied))
        if self._period >= PERIOD_S:
            self._block.add(self._period, self._sides / self._period, equations, velocities)
            self._sides[:] = self._period = 0.0
        if self._block.duration >= BLOCK_S:
            if self._earlier.duration:
                self._judge(self._earlier, self._block)
            self._earlier, self._block = self._block, _Block(len(self._names))
        self.fault = fault = self._finding
        self.trouble = fault.text if fault and fault.severity == "error" else ""

    def _name_missing(self, unknown: list[bool]) -> str:
        """A leg needs three torques to tell a force, or all that it has."""
        blind = [leg for leg in self._legs if sum([not unknown[i] for i in leg]) < min(3, len(leg))]
        if not blind:
            return ""
        if all(unknown):
            return "the legs' torques are missing or NaN"
        return f"the torques of {self._listed([i for leg in blind for i in leg if unknown[i]])} are missing or NaN"

    def _judge(self, first: _Block, second: _Block) -> None:
        rate = 1.0 / (first.duration + second.duration)
        products = rate * (first.products + second.products)
        evidence = float(products[0, 0])
        if evidence < LEAST_EVIDENCE:
            return
        as_given, signs = np.ones(len(self._names)), _best_signs(products)
        (ratio, spread), (mended, spread_then) = _regress(products, as_given), _regress(products, signs)
        if spread_then < 0.5 * min(spread, LOOSEST) and 1.0 / SOUND < mended < SOUND:
            joints = self._listed(np.flatnonzero(signs < 0.0).tolist())
            text = f"the torques of {joints} are reversed: mend the driver's signs"
            self._finding, self._signs = Fault("error", text, BY_POSITIONS), signs
            return
        # Weak torques may be a robot that hangs. They say nothing unless it steps, and they fit far worse as that.
        stepping = rate * (first.travel + second.travel) > STEPPING
        loaded = rate * (first.unloaded + second.unloaded) > evidence * (2.0 * ratio * spread) ** 2
        if spread > LOOSEST or (abs(ratio) < LIMP and not (stepping and loaded)):
            return
        self._fitted = self._fitted or (1.0 / SOUND < ratio < SOUND and spread < 0.5 * LOOSEST)
        if not (self._fitted and ratio > 0.0) and (fault := self._name_scale(ratio, spread)):
            # A unit is the same in both blocks. The load of a robot that is being put down is not.
            least, most = sorted([abs(_regress(each.products, as_given)[0]) for each in (first, second)])
            if not 0.0 < ratio < 1.0 or most < SOUND * least:
                self._finding, self._signs = fault, as_given
        elif 1.0 / USABLE < ratio < USABLE and spread <= _regress(products, self._signs)[1]:
            self._finding, self._signs = None, as_given

    def _name_scale(self, ratio: float, spread: float) -> Fault | None:
        factor = max(abs(ratio), 1.0 / abs(ratio))
        if factor < SOUND or log(factor) < 2.0 * spread:
            cure = f"contact.effort_scale: {-self._scale}"
            return Fault("error", "the legs' torques are reversed", cure) if ratio < 0.0 else None
        size = f"{'reversed, and ' if ratio < 0.0 else ''}{_rounded(abs(ratio)):g} times"
        other = "the robot hangs or leans on something" if abs(ratio) < 1.0 else "the model is too light"
        text = f"the legs' torques are {size} what the robot's weight takes: "
        text += f"they are in another unit, such as amperes, or {other}"
        cure = f"contact.effort_scale: {_rounded(self._scale / ratio)}"
        if ratio > 0.0 and factor < USABLE:
            return Fault("warning", text, cure if ratio > 1.0 else "")  # It may walk in a harness.
        return Fault("error", text, cure)

    def _listed(self, joints: list[int]) -> str:
        return ", ".join([self._names[joint] for joint in sorted(set(joints))])


def _regress(products: Array, signs: Array) -> tuple[float, float]:
    """The ratio of the torques, with these signs, to what is needed; and its relative error, by what it leaves."""
    need, shared = float(products[0, 0]) + 1e-12, float(products[0, 1:].dot(signs))
    explained, total = shared * shared / need, float(signs.dot(products[1:, 1:]).dot(signs))
    # The ratio takes up one of the six spare equations.
    return shared / need, sqrt(max(total - explained, 0.0) / (5.0 * explained)) if explained > 0.0 else 1e9


def _best_signs(products: Array) -> Array:
    """The signs with the least misfit, by changing one at a time: from none reversed, and from all."""
    best, least = np.ones(len(products) - 1), inf
    for start in (1.0, -1.0):
        signs = np.full(len(best), start)
        while True:
            weights = np.concatenate(([1.0], -signs))
            pulls = products.dot(weights)
            gains = 4.0 * (weights * pulls - products.diagonal())[1:] - REVERSAL * signs
            if not gains.max() > 1e-3:
                break
            signs[gains.argmax()] *= -1.0
        if (cost := float(weights.dot(pulls) + REVERSAL * (signs < 0.0).sum())) < least:
            best, least = signs, cost
    return best


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
