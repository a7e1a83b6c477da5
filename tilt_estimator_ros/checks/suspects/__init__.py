"""The simple mistakes that are tried on data that does not fit. To add one, yield a `Suspect` from a module here."""

from collections.abc import Iterator
from itertools import dropwhile, takewhile

from ..laws import Fit, Robot
from ..search import Suspect
from . import imu, joints, mounting, stance, timing


def every(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """For data that has been wrong from its start. The common and the cheap come first."""
    mountings = list(mounting.suspects(robot, fit))
    yield from takewhile(lambda each: not each.values, mountings)
    yield from imu.suspects(robot, fit)
    yield from dropwhile(lambda each: not each.values, mountings)
    for group in (stance, joints, timing):
        yield from group.suspects(robot, fit)


def sudden(robot: Robot, fit: Fit) -> Iterator[Suspect]:
    """For data that used to fit: then the IMU's link and mounting are right."""
    for group in (imu, stance, joints, timing):
        yield from group.suspects(robot, fit)
