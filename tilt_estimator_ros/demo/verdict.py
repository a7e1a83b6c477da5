"""Whether the node's odometry is complete enough, and near enough to the truth, for the demo to pass."""

import numpy as np

from ..errors import TiltEstimatorError
from ..report.scoring import score

LEAST_ANSWERED = 0.95
LIMITS = {"tilt_deg": 0.3, "wobble_deg": 0.3, "rpe_cm": 2.0, "drift_cm": 5.0, "yaw_deg": 2.0}
"""Well above what a working node gives: these catch a fault, and are no claim of accuracy."""


def judge(truth: np.ndarray, odometry: np.ndarray) -> tuple[dict[str, float], list[str]]:
    """Return the errors of TUM rows against the truth's, and a line for each one over its limit."""
    answered = len(np.unique(odometry[:, 0]))
    if answered < LEAST_ANSWERED * len(truth):
        raise TiltEstimatorError(f"the node answered only {answered} of {len(truth)} samples")
    figures = score(truth, odometry)
    return figures, [
        f"{name} is {figures[name]:.3f}, over the limit of {limit:g}"
        for name, limit in LIMITS.items()
        if not figures[name] <= limit
    ]
