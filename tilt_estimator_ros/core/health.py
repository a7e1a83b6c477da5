"""The status, and its cause."""

from typing import Final

from ..model.vectors import Vector, dot, sub
from .estimate import Status
from .legs import BRIEF_S

GOOD: Final = Status.GOOD
CONVERGING: Final = Status.CONVERGING
DEGRADED: Final = Status.DEGRADED
"""Looking a member up in its enum runs Python code, which costs as much as the observer's step."""
START_S: Final = 0.9
CALM_S: Final = 0.5
"""The least time of convergence after a start or a gap, and that for which a trouble is remembered."""
SKID_S: Final = 0.2
"""The IMU bridges a slip this short."""
GOOD_TILT: Final = 0.02
"""A tilt that is known less well, in rad, is not called good."""
LARGEST_TILT: Final = 0.05
LARGEST_RESIDUAL: Final = 0.25
"""Past these, in rad and m/s, an estimate has not converged, or the data contradict it."""
FLIGHT: Final = "no foot is down: going on the IMU alone"
DISAGREE: Final = "the legs and the IMU disagree"


class Health:
    """Judges the estimate."""

    def __init__(self) -> None:
        self.status, self.reason = CONVERGING, "converging"
        self.trouble = ""
        """What contradicts the estimate, so that its error cannot be measured."""
        self._waiting_s, self._troubled_s = START_S, 0.0

    def restart(self) -> None:
        """Converge again."""
        self._waiting_s = START_S
        if self.status is GOOD:
            self.status, self.reason = CONVERGING, "converging"

    def contradict(self, trouble: str, calm_s: float = CALM_S) -> None:
        """Stay degraded for this reason, if there is one, for at least this long."""
        if trouble:
            self.trouble, self._troubled_s = trouble, max(self._troubled_s, calm_s)

    def compare(self, intermediate: Vector, tilt: Vector, scatter: float, overruled: bool) -> None:
        """Once converged, the observer's two stages must agree, and the legs with the IMU."""
        gap = sub(intermediate, tilt)
        along = dot(gap, tilt)
        apart = dot(gap, gap) - along * along > LARGEST_TILT**2 or abs(along) > 0.3
        if overruled or (not self._waiting_s and (apart or scatter > LARGEST_RESIDUAL**2)):
            self.contradict(DISAGREE)

    def judge(self, dt: float, tilt_variance: float, unsupported_s: float, disputed_s: float) -> None:
        """Bring the status up to date."""
        self._waiting_s = max(self._waiting_s - dt, CALM_S if tilt_variance > LARGEST_TILT**2 else 0.0)
        self._troubled_s = max(self._troubled_s - dt, 0.0)
        self.trouble = cause = self.trouble if self._troubled_s else ""
        if unsupported_s > BRIEF_S and cause in ("", DISAGREE):
            cause = FLIGHT
        elif disputed_s > SKID_S and cause in ("", DISAGREE):
            cause = "the feet slip: going on the IMU alone"
        unsure = self._waiting_s or tilt_variance > GOOD_TILT**2
        self.status = DEGRADED if cause else CONVERGING if unsure else GOOD
        self.reason = cause or ("converging" if unsure else "good")
