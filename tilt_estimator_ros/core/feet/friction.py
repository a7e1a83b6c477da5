"""The gearboxes' dry friction, learnt while a leg swings: its torques then have nothing else left to explain."""

from typing import Final

import numpy as np

from ...model.kinematics import Array, Posture
from ...model.vectors import Vector, dot

SLIDING: Final = 0.2
"""rad/s: a joint this fast meets all of its friction."""
CLEARANCE: Final = 0.02
"""m above the lowest foot. A foot that drags would pass for friction."""
MEMORY_S: Final = 1.0
"""Of swinging."""


def clear_of_the_ground(posture: Posture, up: Vector) -> list[bool]:
    """For each foot, whether it is well above the lowest."""
    heights = [dot(sole.place, up) for sole in posture.soles]
    least = min(heights) + CLEARANCE
    return [height > least for height in heights]


class Friction:
    """One level for each of `count` joints, from 0 to `largest` N m. `legs` holds each foot's joints, by index."""

    def __init__(self, count: int, legs: list[list[int]], largest: float) -> None:
        self._levels: Array = np.zeros(count)
        self._directions: Array = np.zeros(count)
        self._largest = largest
        self._own: Array = np.zeros((len(legs), count))
        """For each foot, 1 for the joints that no other foot loads."""
        for foot, leg in enumerate(legs):
            self._own[foot, leg] = 1.0
        self._own[:, self._own.sum(axis=0) > 1.0] = 0.0

    def torques(self, velocities: Array) -> Array:
        """What the motors lose at these velocities."""
        self._directions = velocities / np.maximum(np.abs(velocities), SLIDING)
        return self._levels * self._directions

    def learn(self, span: float, surplus: Array, unloaded: list[bool], posture: Posture, up: Vector) -> None:
        """`surplus` is what the motors gave beyond the motion's needs and the last `torques`."""
        rate, raised = span / (MEMORY_S + span), clear_of_the_ground(posture, up)
        rates = [rate if free and clear else 0.0 for free, clear in zip(unloaded, raised, strict=True)]
        if any(rates):
            levels = self._levels + np.dot(rates, self._own) * self._directions * surplus
            self._levels = np.minimum(np.maximum(levels, 0.0), self._largest)
