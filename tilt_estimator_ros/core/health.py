"""The status, and its cause."""

from typing import Final

from ..model.vectors import Vector, dot, sub
from .estimate import Status
from .legs import BRIEF_S

START_S: Final = 0.9
CALM_S: Final = 0.5
"""The least time of convergence after a start or a gap, and that for which a trouble is remembered."""
LARGEST_TILT: Final = 0.05
LARGEST_RESIDUAL: Final = 0.25
"""Past these, in rad and m/s, an estimate has not converged, or the data contradict it."""
DISAGREE: Final = "the legs and the IMU disagree"


class Health:
    """Leaves `good` at once, and comes back after a calm."""

    def __init__(self) -> None:
        self.status, self.reason = Status.CONVERGING, "converging"
        self.trouble = ""
        """What contradicts the estimate, so that its error cannot be measured."""
        self._waiting_s, self._troubled_s, self._glitched_s = START_S, 0.0, 0.0

    @property
    def trustworthy(self) -> bool:
        """Whether the data is fit to learn biases from."""
        return self.trouble != DISAGREE and not self._glitched_s

    def restart(self) -> None:
        """Converge again."""
        self._waiting_s = START_S
        if self.status is Status.GOOD:
            self.status, self.reason = Status.CONVERGING, "converging"

    def glitch(self) -> None:
        """A sample was corrupt."""
        self._glitched_s = min(self._glitched_s + CALM_S, 4.0 * CALM_S)

    def contradict(self, trouble: str, calm_s: float = CALM_S) -> None:
        """Stay degraded for this reason, for at least this long."""
        self.trouble, self._troubled_s = trouble, max(self._troubled_s, calm_s)

    def compare(self, intermediate: Vector, tilt: Vector, scatter: float) -> None:
        """Once converged, the observer's two stages must agree, and the legs with the IMU."""
        gap = sub(intermediate, tilt)
        along = dot(gap, tilt)
        apart = dot(gap, gap) - along * along > LARGEST_TILT**2 or abs(along) > 0.3
        if not self._waiting_s and (apart or scatter > LARGEST_RESIDUAL**2):
            self.contradict(DISAGREE)

    def judge(self, dt: float, tilt_variance: float, unsupported_s: float, disputed_s: float) -> None:
        """Bring the status up to date."""
        self._waiting_s = max(self._waiting_s - dt, CALM_S if tilt_variance > LARGEST_TILT**2 else 0.0)
        self._troubled_s, self._glitched_s = max(self._troubled_s - dt, 0.0), max(self._glitched_s - dt, 0.0)
        self.trouble = cause = self.trouble if self._troubled_s else ""
        if unsupported_s > BRIEF_S and cause in ("", DISAGREE):
            cause = "no foot is down: going on the IMU alone"
        elif disputed_s > BRIEF_S and cause in ("", DISAGREE):
            cause = "the feet slip: going on the IMU alone"
        self.status = Status.DEGRADED if cause else Status.CONVERGING if self._waiting_s else Status.GOOD
        self.reason = cause or self.status.value
