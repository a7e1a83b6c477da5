"""The simple mistakes that are tried on data that does not fit. To add one, yield a `Suspect` from a module here."""

from collections.abc import Iterator

from ..laws import Fit, Robot
from ..search import Suspect
from . import imu, joints, mounting, stance, timing


def every(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """For data that has been wrong from its start."""
    yield from mounting.suspects(robot, fit)
    yield from sudden(robot, fit)


def sudden(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """For data that used to fit: then the IMU's link and mounting are right."""
    for group in (imu, joints, timing, stance):
        yield from group.suspects(robot, fit)
