"""The equations of motion at one instant, scaled for least squares.

They are linear in the feet's wrenches. Each row is divided by its own error, and each unknown by the size that it
can have, which leaves A x = h - t with errors of 1: h is what the motion needs, and t the motors' torques.
"""

from math import isnan

from ....model.kinematics import Array
from ...filter.blocks import solve, vector


class Equations:
    """The first six rows are the whole body's, and the others the legs' joints'. A torque of NaN has no say."""

    def __init__(
        self, jacobian: Array, needed: Array, torques: list[float], errors: list[float], sizes: Array
    ) -> None:
        self.unknown = [isnan(torque) for torque in torques]
        rows = zip(errors, [False] * 6 + self.unknown, strict=True)
        self.precisions = vector([0.0 if unknown else 1.0 / error for error, unknown in rows])
        """One over each row's error."""
        self.needed: Array = needed * self.precisions
        self.supplied = self.scaled(torques)
        """h and t."""
        self._transposed: Array = jacobian * self.precisions * sizes[:, None]
        normal = self._transposed.dot(self._transposed.T)
        normal.flat[:: len(sizes) + 1] += 1.0
        self.gain: Array = solve(normal, self._transposed)
        """Times r, it gives the x that minimises |A x - r|^2 + |x|^2."""

    def scaled(self, torques: list[float]) -> Array:
        """The joints' torques as a side of the equations."""
        return vector([0.0] * 6 + [0.0 if isnan(torque) else torque for torque in torques]) * self.precisions

    def misfit(self, r: Array) -> Array:
        """That minimum, r^T P r. `r` may have several columns."""
        return r.T.dot(r - self._transposed.T.dot(self.gain.dot(r)))
