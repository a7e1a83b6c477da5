"""The equations of motion at one instant, scaled for least squares.

They are linear in the feet's wrenches. Each row is divided by its own error, and each unknown by the size that it
can have, which leaves A x = h - t with errors of 1: h is what the motion needs, and t the motors' torques.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model.kinematics import Array

Mask: TypeAlias = NDArray[np.bool_]


class Equations:
    """The first six rows are the whole body's. A joint whose torque is NaN has no say."""

    def __init__(
        self, jacobian: Array, needed: Array, torques: Array, precisions: Array, sizes: Array
    ) -> None:
        self.unknown: Mask = np.isnan(torques)
        self.precisions: Array = precisions.copy()
        """One over each row's error."""
        self.sides: Array = np.zeros((2, len(needed)))
        """h and t."""
        self.sides[0], self.sides[1, 6:] = needed, torques
        if np.count_nonzero(self.unknown):
            self.precisions[6:][self.unknown] = self.sides[1, 6:][self.unknown] = 0.0
        self.sides *= self.precisions
        self._transposed: Array = jacobian * self.precisions * sizes[:, None]
        self._normal: Array = self._transposed.dot(self._transposed.T)
        self._normal.flat[:: len(sizes) + 1] += 1.0

    def fit(self, r: Array) -> tuple[Array, Array]:
        """The x that minimises |A x - r|^2 + |x|^2, and that minimum, r^T P r. `r` may have several columns."""
        projected = self._transposed.dot(r)
        likeliest = np.linalg.solve(self._normal, projected)
        return likeliest, r.T.dot(r) - projected.T.dot(likeliest)
