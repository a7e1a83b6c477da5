"""The observer and the filter behind it."""

from .definition import Definition

# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("gains.alpha1", "number", 5.0, "The paper's alpha1, in 1/s.", (1e-3, 1e4), live=True),
    Definition("gains.alpha2", "number", 9.8, "The paper's alpha2, in 1/s^2.", (1e-3, 1e6), live=True),
    Definition("gains.gamma", "number", 0.5, "The paper's gamma, in 1/s.", (1e-3, 1e4), live=True),
    Definition("gyro_bias.enabled", "bool", True,
               "`false` gives the paper's observer exactly: no learnt biases, no help from the filter, no slip test."),
    Definition("gyro_bias.limit", "number", 0.05,
               "How far from `imu.gyro_offset` the gyro's bias may be, in rad/s.", (0.0, 1.0)),
    Definition("accel_bias.enabled", "bool", True,
               "Take out the accelerometer's bias, which turning reveals. Off too without `gyro_bias.enabled`."),
    Definition("accel_bias.limit", "number", 1.0,
               "How far from `imu.accel_offset` that bias may be, in m/s^2. 0 for a calibrated sensor.", (0.0, 5.0)),
    Definition("ground", "text", "auto",
               "`auto` stops the height's drift where the footholds show a level floor, and keeps steps and ramps. "
               "`level` holds every foothold at the first one's height, and `any` none.",
               choices=("auto", "any", "level")),
    Definition("covariance.tilt_floor", "number", 0.0001,
               "What no motion reveals of the tilt's error, such as a crooked mounting: one sigma, in rad.",
               (1e-6, 1.0)),
)
# fmt: on
