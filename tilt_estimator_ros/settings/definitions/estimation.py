"""The observer and the filter behind it."""

from .definition import Definition

# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("gains.alpha1", "number", 5.0, "The paper's alpha1, in 1/s.", (1e-3, 1e4), live=True),
    Definition("gains.alpha2", "number", 9.8, "The paper's alpha2, in 1/s^2.", (1e-3, 1e6), live=True),
    Definition("gains.gamma", "number", 0.5, "The paper's gamma, in 1/s.", (1e-3, 1e4), live=True),
    Definition("gyro_bias.enabled", "bool", True,
               "`false` gives the paper's observer exactly: no bias, no start-up gains and no slip weighting."),
    Definition("gyro_bias.limit", "number", 0.05, "The largest bias that is believed, in rad/s.", (0.0, 1.0)),
    Definition("covariance.tilt_floor", "number", 0.0001,
               "What no motion reveals of the tilt's error, such as accelerometer bias over g: one sigma, in rad.",
               (1e-6, 1.0)),
)
# fmt: on
