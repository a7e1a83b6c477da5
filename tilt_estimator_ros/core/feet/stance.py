"""What the feet are told, and what they tell."""

from typing import NamedTuple

from ...model.vectors import Vector


class Motion:
    """What is known of the IMU before the feet are asked, in its own frame. Its readings are less their biases."""

    __slots__ = ("accel", "gyro", "tilt", "velocity", "velocity_sigma")

    def __init__(
        self, gyro: Vector, accel: Vector, tilt: Vector, velocity: Vector, velocity_sigma: float
    ) -> None:
        self.gyro, self.accel, self.tilt = gyro, accel, tilt
        self.velocity, self.velocity_sigma = velocity, velocity_sigma


class Footing:
    """One foot. The ground's `force` on it and its contact point, `spot`, are in its sole's frame."""

    __slots__ = ("down", "force", "load", "share", "spot")

    def __init__(self, down: bool, load: float, force: Vector, share: float, spot: Vector) -> None:
        self.down, self.load, self.force, self.spot = down, load, force, spot
        self.share = share
        """Its weight in the anchor. Those of the feet add up to 1, or to 0 with no foot down."""


class Stance:
    """The feet at one sample. It may serve the next samples too, so it is only to be read."""

    __slots__ = ("doubt", "feet", "trouble")

    def __init__(self, feet: list[Footing]) -> None:
        self.feet = feet
        self.doubt = 0.0
        """How fast, in m/s, the contact points may be moving for all that the source can tell."""
        self.trouble = ""
        """Why the source cannot tell which feet carry the robot, if it cannot."""


class Fault(NamedTuple):
    """A lasting mistake in the set-up: an "error" or a "warning", and the parameter line that mends it."""

    severity: str
    text: str
    cure: str
