"""The anchor, and the velocity y_v that it gives.

With r_i contact point i in the IMU frame and w_i its share, the paper's moving-anchor formula is

    y_v = -sum w_i (y_g x r_i + dr_i/dt),

where dr_i/dt is the motion of the material point now at r_i: the anchor's own velocity cancels the terms from
changing shares and from a centre of pressure that slides under the sole. So nothing noisy is differentiated.
"""

from collections.abc import Sequence

from ...model.kinematics import Pose, transform
from ...model.vectors import Quaternion, Vector, sub, unrotate


def leg_step(turn: Quaternion, before: Pose, after: Pose, spot: Vector) -> tuple[Vector, Vector]:
    """r_i, and how far the IMU moved over one step if the point `spot` of a link stood still.

    The second is the exact integral of -(y_g x r_i + dr_i/dt), in the IMU frame at the step's end.
    """
    point = transform(after, spot)
    return point, sub(unrotate(turn, transform(before, spot)), point)


class Plan:
    """The feet's shares in the two modes that do not go by their loads: `fixed` and `desired_force`."""

    def __init__(self, fixed: bool, least_force: float) -> None:
        self._fixed, self._least_force, self._stance = fixed, least_force, 0

    def shares(
        self, weights: list[float], blind: bool, desired_forces: Sequence[float | None] | None
    ) -> list[float]:
        """They add up to 1, or to 0 with no foot down. `blind`: nothing tells the `weights`, so they are all 0."""
        if not (blind or any(weights)):
            return weights
        if self._fixed:
            if max(weights) > 2.0 * weights[self._stance]:
                self._stance = weights.index(max(weights))
            return [float(foot == self._stance) for foot in range(len(weights))]
        forces = [float(force) if force and 0.0 < force < 1e7 else 0.0 for force in desired_forces or ()]
        total = sum(forces, 0.0)
        return [force / total for force in forces] if total > self._least_force else [0.0] * len(weights)
