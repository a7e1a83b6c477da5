"""Tells when something else carries the robot: a gantry, a cart or a lift.

Legs that keep still cannot err. So a lasting innovation is then the ground's motion, or at rest the filter's own error.
"""

from ...model.vectors import norm
from .. import tuning
from .measurements.measurement import Epoch
from .measurements.rest import BLOCK_S, Rest
from .noise import LegsNoise


class Handling:
    """A robot is `carried` until its joints move, or it has stopped."""

    def __init__(self) -> None:
        self.carried = self._restarted = False
        self.coast_s = 0.0
        """How much longer the IMU alone is to follow it. That takes a filter which was right when it was lifted."""

    def follow(self, rest: Rest, legs: LegsNoise, speed: float, epoch: Epoch) -> bool:
        """Take the end of one of the rest's blocks. Returns whether the filter must converge anew."""
        if self.carried:
            # An IMU at rest may be in a lift at full speed, and one that vibrates may never be seen to rest.
            self.coast_s = max(self.coast_s - BLOCK_S, 0.0)
            slow = speed < (0.3 * tuning.SPEED if self.coast_s else tuning.STILL)
            stopped = (rest.resting and slow) if self.coast_s else (rest.resting or slow)
            self.carried = rest.rigid and not stopped
            self.coast_s, grounded = self.coast_s if self.carried else 0.0, not self.carried
        else:
            shaken = rest.rigid and not (rest.resting or rest.steady_blocks or epoch.converging)
            self.carried = shaken and norm(legs.slow) > 2.0 * tuning.STILL
            if self.carried and legs.mean_square < (3.0 * tuning.STILL) ** 2:
                self.coast_s = tuning.LONGEST_RIDE_S
            grounded = rest.resting and epoch.support.loaded
        misled = grounded and speed > 3.0 * tuning.STILL and not self._restarted
        self._restarted = rest.resting and (misled or self._restarted)
        return misled
