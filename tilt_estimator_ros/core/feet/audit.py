"""Names torques that are missing, all zero, reversed or in another unit.

There are six more equations than the feet have unknowns, so the torques can be held against the robot's weight.
With P the projection that takes out whatever wrenches could explain, h what the motion needs and t the torques,
sound torques make P (h - t) small. Sums of products of those vectors tell what would make it so.
"""

from collections.abc import Sequence
from math import inf, log, sqrt
from typing import Final

import numpy as np

from ...model.kinematics import Array
from .stance import Fault

PERIOD_S: Final = 0.04
BLOCK_S: Final = 0.75
"""A verdict is on this much data, and a fault takes two in a row."""
PATIENCE_S: Final = 0.5
"""Torques may be absent for this long before that counts as a mistake in the set-up."""
LEAST_EVIDENCE: Final = 5.0
"""Of h^T P h. Standing on straight knees takes no torque, and gives less."""
FULL_EVIDENCE: Final = 100.0
"""An impact, which gives more, counts for no more."""
SOUND: Final = 1.35
USABLE: Final = 1.8
"""Torques that are off by less than these factors need no remark, and still tell which foot is down."""
LOOSEST: Final = 0.55
"""A ratio with a larger relative error than this explains nothing."""
REVERSAL: Final = 0.5
"""A joint is taken to be reversed only if that lowers the misfit by this much."""
BY_POSITIONS: Final = "contact.source: kinematics"


class Audit:
    """Keeps a fault until data that could show it no longer does. `legs` holds each foot's joints, by index."""

    def __init__(self, names: Sequence[str], legs: list[list[int]], scale: float) -> None:
        self._names, self._legs, self._scale = names, legs, scale
        self.fault: Fault | None = None
        self.trouble = ""
        """Why the torques are of no use at present, if they are not."""
        self._pattern, self._missing = b"", ""
        self._absent_s = self._zero_s = self._due_s = self._block_s = 0.0
        self._products: Array = np.zeros((1 + len(names), 1 + len(names)))
        """Z^T P Z summed over the block, where Z's columns are h and then each joint's own part of t."""
        self._count = 0
        self._sums: Array = np.zeros((2, 6 + len(names)))
        """The integrals of h and t over the period, in which vibration cancels."""
        self._suspect: Array | None = None
        """The sum of the means of the blocks in a row that showed a fault."""
        self._finding: Fault | None = None

    def add(
        self, span: float, unknown: Array, needed: Array, supplied: Array, transposed: Array, normal: Array
    ) -> None:
        """Take which joints report no torque, and the scaled equations: h, t, A^T and A^T A + I."""
        if (pattern := unknown.tobytes()) != self._pattern:
            self._pattern, self._missing = pattern, self._name_missing(unknown)
        # The legs of a model without their masses need no torque in flight, so zeros get some time.
        self._zero_s = 0.0 if supplied.any() else self._zero_s + span
        self._absent_s = self._absent_s + span if self._missing else 0.0
        if self._missing or self._zero_s > PATIENCE_S:
            self.trouble = self._missing or "the legs' torques are all zero"
            lasting = max(self._absent_s, self._zero_s) > PATIENCE_S
            self.fault = Fault("error", self.trouble, BY_POSITIONS) if lasting else self._finding
            return
        self._due_s += span
        self._sums += span * np.array((needed, supplied))
        if self._due_s >= PERIOD_S:
            self._gather(transposed, normal)
        self.fault = fault = self._finding
        self.trouble = fault.text if fault and fault.severity == "error" else ""

    def _name_missing(self, unknown: Array) -> str:
        """A leg needs three torques to tell a force, or all that it has."""
        blind = [leg for leg in self._legs if len(leg) - unknown[leg].sum() < min(3, len(leg))]
        if not blind:
            return ""
        if all(unknown[leg].all() for leg in self._legs):
            return "the legs' torques are missing or NaN"
        return f"the torques of {self._listed([i for leg in blind for i in leg if unknown[i]])} are missing or NaN"

    def _gather(self, transposed: Array, normal: Array) -> None:
        needed, supplied = self._sums / self._due_s
        self._sums[:] = 0.0
        columns = np.column_stack((needed, np.diag(supplied)[:, 6:]))
        projected = transposed.dot(columns)
        products = columns.T.dot(columns) - projected.T.dot(np.linalg.solve(normal, projected))
        self._products += products * (FULL_EVIDENCE / max(float(products[0, 0]), FULL_EVIDENCE))
        self._count, self._block_s, self._due_s = self._count + 1, self._block_s + self._due_s, 0.0
        if self._block_s >= BLOCK_S:
            self._judge(self._products / self._count)
            self._products[:], self._count, self._block_s = 0.0, 0, 0.0

    def _judge(self, block: Array) -> None:
        if block[0, 0] < LEAST_EVIDENCE:
            return
        if self._explain(block):
            if self._suspect is not None:
                block += self._suspect
                self._finding = self._explain(block) or self._finding
            self._suspect = block
            return
        self._suspect = None
        if 1.0 / USABLE < block[0, 1:].sum() / block[0, 0] < USABLE:
            self._finding = None

    def _explain(self, products: Array) -> Fault | None:
        """The mistake that makes the torques fit, if one does."""
        ratio, spread = _regress(products, np.ones(len(self._names)))
        signs = _best_signs(products)
        mended, spread_then = _regress(products, signs)
        if spread_then < 0.5 * min(spread, LOOSEST) and 1.0 / SOUND < mended < SOUND:
            joints = self._listed(np.flatnonzero(signs < 0.0).tolist())
            return Fault(
                "error", f"the torques of {joints} are reversed: mend the driver's signs", BY_POSITIONS
            )
        return self._name_scale(ratio, spread) if spread < LOOSEST else None

    def _name_scale(self, ratio: float, spread: float) -> Fault | None:
        factor = max(abs(ratio), 1.0 / abs(ratio))
        if factor < SOUND or log(factor) < 2.0 * spread:
            cure = f"contact.effort_scale: {-self._scale}"
            return Fault("error", "the legs' torques are reversed", cure) if ratio < 0.0 else None
        text = f"the legs' torques are {'reversed, and ' if ratio < 0.0 else ''}{_rounded(abs(ratio)):g} times what the "
        text += "robot's weight takes: they are in another unit, such as amperes, or "
        text += (
            "the robot hangs or leans on something" if abs(ratio) < 1.0 else "the model's mass is too small"
        )
        severity = "warning" if ratio > 0.0 and factor < USABLE else "error"
        return Fault(severity, text, f"contact.effort_scale: {_rounded(self._scale / ratio)}")

    def _listed(self, joints: list[int]) -> str:
        return ", ".join([self._names[joint] for joint in sorted(set(joints))])


def _regress(products: Array, signs: Array) -> tuple[float, float]:
    """The ratio of the torques, with these signs, to what is needed; and its relative error, by what it leaves."""
    need, shared = float(products[0, 0]), float(products[0, 1:].dot(signs))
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
