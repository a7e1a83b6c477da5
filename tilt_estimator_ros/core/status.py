"""The status, and its cause. An estimate is good while the covariance is small, and the contacts bear it out."""

from typing import Final

from ..model.vectors import Vector, dot, sub
from . import tuning
from .contacts.support import Support
from .estimate import Status

GOOD: Final = Status.GOOD
CONVERGING: Final = Status.CONVERGING
DEGRADED: Final = Status.DEGRADED
"""Looking a member up in its enum runs Python code, which costs as much as the observer's step."""
START_S: Final = 0.9
HOLD_S: Final = 0.5
"""The least time of convergence after a start or a gap, and the hysteresis after a contradiction."""
UNSUPPORTED: Final = "no foot is down: going on the IMU alone"
HANGS: Final = (
    "the legs' torques carry no weight: the robot hangs, or they are in another unit, such as amperes"
)
REJECTED: Final = "no foot stands still: going on the IMU alone"
DISAGREE: Final = "the legs and the IMU disagree"


class Health:
    """Judges the estimate."""

    def __init__(self) -> None:
        self.status, self.reason = CONVERGING, "converging"
        self.trouble = ""
        """What contradicts the estimate, so that its error cannot be measured."""
        self.rejection = self.unsupported_s = 0.0
        """The running mean of `Support.rejected`, and the time since a point was last loaded."""
        self._waiting_s, self._troubled_s, self._landed, self._held = START_S, 0.0, False, False

    @property
    def hanging(self) -> bool:
        """Whether this is no flight: the robot has been off the ground too long, or is held and was never on it."""
        return self.unsupported_s > tuning.LONGEST_FLIGHT_S or self._held

    def follow(self, dt: float, support: Support) -> None:
        """Take a sample's contacts."""
        self.unsupported_s = 0.0 if support.loaded else self.unsupported_s + dt
        self._landed = self._landed or support.loaded
        fresh = dt / (tuning.STEP_S / 3.0 + dt) if dt or self._landed else 1.0
        self.rejection += fresh * (support.rejected - self.rejection)
        self._held = not self._landed and (self._held or self.rejection > 0.5)

    def restart(self) -> None:
        """Converge again."""
        self._waiting_s = START_S
        if self.status is GOOD:
            self.status, self.reason = CONVERGING, "converging"

    def contradict(self, trouble: str) -> None:
        """Stay degraded for this reason, if there is one."""
        if trouble:
            self.trouble, self._troubled_s = trouble, HOLD_S

    def compare(self, intermediate: Vector, tilt: Vector, residual: float, speed: float) -> None:
        """Once converged, the observer's stages must agree, and the legs' RMS `residual` must suit the `speed`."""
        gap = sub(intermediate, tilt)
        along = dot(gap, tilt)
        apart = dot(gap, gap) - along * along > tuning.LARGEST_TILT**2 or abs(along) > 0.3
        if not self._waiting_s and (
            apart or residual > tuning.LARGEST_RESIDUAL * (1.0 + speed / tuning.SPEED)
        ):
            self.contradict(DISAGREE)

    def judge(
        self, dt: float, tilt_variance: float, velocity_variance: float, support: Support, speed: float
    ) -> None:
        """Bring the status up to date."""
        self._waiting_s = max(self._waiting_s - dt, HOLD_S if tilt_variance > tuning.LARGEST_TILT**2 else 0.0)
        self._troubled_s = max(self._troubled_s - dt, 0.0)
        self.trouble = cause = support.trouble or (self.trouble if self._troubled_s else "")
        striding = 0.0 < self.unsupported_s < tuning.STEP_S * min(speed / tuning.SPEED, 1.0)
        if (self.hanging or (min(self.rejection, support.rejected) > 0.4 and not striding)) and cause in (
            "",
            DISAGREE,
        ):
            cause = REJECTED if support.loaded else HANGS if support.hangs else UNSUPPORTED
        if cause == REJECTED and not self._waiting_s:
            # The filter ends a long rejection by giving way, perhaps to a slide. So it is doubted for as long again.
            self.trouble, self._troubled_s = DISAGREE, min(self._troubled_s + 2.0 * dt, 3.0 * HOLD_S)
        unsure = (
            self._waiting_s
            or tilt_variance > 2.0 * tuning.GOOD_TILT**2
            or velocity_variance > tuning.GOOD_VELOCITY**2
        )
        self.status = DEGRADED if cause else CONVERGING if unsure else GOOD
        self.reason = cause or ("converging" if unsure else "good")
