"""The simple mistakes that are tried on data that does not fit. To add one, yield it from a module here."""

from . import imu, joints, mounting, stance, timing

_FIRST = (imu.exact_ones, mounting.turns, stance.every, joints.exact_ones)
FAMILIES = (*_FIRST, imu.fitted_ones, timing.every, mounting.links, joints.fitted_ones)
"""The common and the cheap come first."""
