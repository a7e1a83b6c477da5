"""The anchor, and the velocity y_v that it gives.

With r_i the contact point of foot i in the IMU frame and w_i its share, the paper's moving-anchor formula is

    y_v = -sum w_i (y_g x r_i + dr_i/dt),

where dr_i/dt is the motion of the material point now at r_i: the anchor's own velocity cancels the terms from
changing shares and from a centre of pressure that slides under the sole. So nothing noisy is differentiated.
"""

from collections.abc import Sequence

from ..model.kinematics import Pose, transform
from ..model.vectors import ZERO, Quaternion, Vector, sub, unrotate
from .contacts import Contact


def leg_step(turn: Quaternion, before: Pose, after: Pose, spot: Vector) -> tuple[Vector, Vector]:
    """r_i, and how far the IMU moved over one step if the point `spot` of the sole stood still.

    The second is the exact integral of -(y_g x r_i + dr_i/dt), in the IMU frame at the step's end.
    """
    point = transform(after, spot)
    return point, sub(unrotate(turn, transform(before, spot)), point)


class Anchor:
    """Chooses, by `anchor.mode`, each foot's share of the anchor and the point of its sole that counts."""

    def __init__(self, mode: str, contacts: list[Contact], least_force: float) -> None:
        self._mode, self._contacts, self._least_force = mode, contacts, least_force
        self._stance = 0

    def spot(self, foot: int) -> Vector:
        """The foot's contact point in its sole's frame."""
        return self._contacts[foot].cop if self._mode == "cop" else ZERO

    def shares(
        self, weights: list[float], sensed: bool, desired_forces: Sequence[float | None] | None
    ) -> list[float]:
        """Shares that add up to 1, or to 0 with no foot down. `sensed`: whether any foot has a wrench."""
        if self._mode == "fixed":
            weights = self._one_foot(weights, sensed)
        elif self._mode == "desired_force" and (any(weights) or not sensed):
            weights = self._as_desired(desired_forces or [None] * len(weights))
        total = 0.0
        for weight in weights:  # `sum` is not compiled.
            total += weight
        return [weight / total for weight in weights] if total else weights

    def _one_foot(self, weights: list[float], sensed: bool) -> list[float]:
        if sensed and not any(weights):
            return weights
        if max(weights) > 2.0 * weights[self._stance]:
            self._stance = weights.index(max(weights))
        return [float(foot == self._stance) for foot in range(len(weights))]

    def _as_desired(self, forces: Sequence[float | None]) -> list[float]:
        weights = [float(force) if force and 0.0 < force < 1e7 else 0.0 for force in forces]
        return weights if sum(weights) > self._least_force else [0.0] * len(weights)
