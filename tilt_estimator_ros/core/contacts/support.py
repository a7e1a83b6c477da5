"""What the contact model tells."""

from typing import Final, NamedTuple

from ...model.vectors import ZERO, Vector

CARRIED: Final = "the IMU moves while the joints keep still: the robot is hoisted or wheeled, or rides a lift"


class Footing:
    """One foot. The ground's `force` on it is in its sole's frame, and its contact point, `place`, in the IMU's."""

    __slots__ = ("carries", "down", "force", "load", "place", "share")

    def __init__(self, down: bool, load: float, force: Vector, share: float, place: Vector) -> None:
        self.down, self.load, self.force, self.place = down, load, force, place
        self.share = share
        """Its weight in the anchor. Those of all points add up to 1, or to 0 without support."""
        self.carries = 0.0
        """Its part of the weight: as measured, or else the likeliest. Unlike `share`, it outlasts a rejection."""


class Support:
    """All the contacts at one sample. Vectors are in the IMU frame."""

    def __init__(self, anchor: Vector) -> None:
        self.feet: list[Footing] = []
        self.others: list[tuple[str, Vector]] = []
        """The link and the place of each other point that is down."""
        self.anchor, self.velocity = anchor, ZERO
        """The paper's anchor, which without support stays where it last was on the robot; and its y_v."""
        self.agreement = self.weight = 0.0
        """From 0, to 1 where the points are as still as expected; and the same, less for a motion that blurs y_v."""
        self.variance = 0.0
        """What that motion adds to the error of each component of y_v."""
        self.loaded = False
        """Whether any point is expected to carry the robot."""
        self.on_feet = self.measured = False
        """Whether the feet are the body's lowest points; and whether sensors or torques tell their loads."""
        self.rejected = 0.0
        """The probability that the robot is carried, and by no point that stands still."""
        self.residual: Vector = ZERO
        """The velocity over the ground of the point that is likeliest to carry it."""
        self.trouble, self.hangs = "", False
        """Why the contacts or the joints' torques are of no use, if so; and whether those carry no weight."""


class Fault(NamedTuple):
    """A lasting mistake in the set-up: an "error" or a "warning", and the parameter line that mends it."""

    severity: str
    text: str
    cure: str
