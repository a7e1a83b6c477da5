"""The gearboxes' dry friction, learnt while a leg swings: its torques then have nothing else left to explain."""

from typing import Final

SLIDING: Final = 0.2
"""rad/s: a joint this fast meets all of its friction."""
MEMORY_S: Final = 1.0
"""Of swinging."""


class Friction:
    """One level for each joint, from 0 to `largest` N m. `legs` holds each foot's joints, by index."""

    def __init__(self, legs: list[list[int]], largest: float) -> None:
        loaded = [joint for leg in legs for joint in leg]
        self._levels, self._largest = [0.0] * len(set(loaded)), largest
        self._own = [[joint for joint in leg if loaded.count(joint) == 1] for leg in legs]
        """For each foot, the joints that no other foot loads."""

    def torques(self, velocities: list[float]) -> list[float]:
        """What the motors lose at these velocities."""
        return [level * _direction(velocities[joint]) for joint, level in enumerate(self._levels)]

    def learn(self, span: float, foot: int, velocities: list[float], surplus: list[float]) -> None:
        """The leg swings, and `surplus` is what its motors gave beyond the motion's needs and `torques`."""
        for joint in self._own[foot]:
            change = span / (MEMORY_S + span) * _direction(velocities[joint]) * surplus[joint]
            self._levels[joint] = min(max(self._levels[joint] + change, 0.0), self._largest)


def _direction(velocity: float) -> float:
    return velocity / max(abs(velocity), SLIDING)
