"""What the feet are told, and what they tell."""

from typing import NamedTuple

from ...model.vectors import Vector
from ..contacts import Reading


class Motion:
    """What is known of the IMU before the feet are asked, in its own frame. Its readings are less their biases."""

    __slots__ = ("accel", "gyro", "tilt", "velocity", "velocity_sigma")

    def __init__(
        self, gyro: Vector, accel: Vector, tilt: Vector, velocity: Vector, velocity_sigma: float
    ) -> None:
        self.gyro, self.accel, self.tilt = gyro, accel, tilt
        self.velocity, self.velocity_sigma = velocity, velocity_sigma


class Stance:
    """The feet at one sample. It may serve the next samples too, so it is only to be read."""

    __slots__ = ("doubt", "readings", "shares", "spots", "trouble")

    def __init__(
        self,
        readings: list[Reading],
        shares: list[float],
        spots: list[Vector],
        doubt: float = 0.0,
        trouble: str = "",
    ) -> None:
        self.readings = readings
        self.shares = shares
        """Each foot's weight in the anchor. They add up to 1, or to 0 with no foot down."""
        self.spots = spots
        """Each foot's contact point, in its sole's frame."""
        self.doubt = doubt
        """How fast, in m/s, those points may be moving for all that the source can tell."""
        self.trouble = trouble
        """Why the source cannot tell which feet carry the robot, if it cannot."""


class Fault(NamedTuple):
    """A lasting mistake in the set-up: an "error" or a "warning", and the parameter line that mends it."""

    severity: str
    text: str
    cure: str
