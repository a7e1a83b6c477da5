"""The physical levels that tune the filter. Where the data shows more noise than these, the data counts."""

from typing import Final

# What is not known at the start: one sigma on each axis.
GYRO_BIAS: Final = 0.01  # rad/s
ACCEL_BIAS: Final = 0.06  # m/s^2
SPEED: Final = 1.0  # m/s
LEAN: Final = 0.1  # rad: how far a step's own acceleration leans the accelerometer
UNKNOWN_LEGS: Final = 0.015  # m per root second, until the data has shown their noise
WORST_LEGS: Final = 0.07  # the same: what is worse than this is a fault, and no noise

# The least noise, per root second.
GYRO_NOISE: Final = 5e-5  # rad
ACCEL_NOISE: Final = 5e-4  # m/s
LEGS_NOISE: Final = 5e-4  # m
GYRO_WALK: Final = 2e-5  # rad/s, of its bias
ACCEL_WALK: Final = 2e-4  # m/s^2, of its bias
REST_NOISE: Final = 4e-4  # rad: how much a robot turns while its joints and its IMU seem still
HANGING_NOISE: Final = 0.14  # m: how well a robot without support keeps to its mean velocity

SCALE_ERROR: Final = 0.003  # of the gyro and the accelerometer, their axes' misalignment included
DRIFT_PER_METRE: Final = 0.02  # of the legs' odometry
LEAST_SLIP: Final = 0.05  # m/s: a foot this fast counts for half, where legs and IMU otherwise agree exactly
SETTLED_TILT: Final = 0.0025  # rad: while the filter is less sure, gamma is at least 1/s
OUTLIER: Final = 4.0  # sigmas

IMPACT_S: Final = 0.06  # the quickest motion: samples further apart than this miss some of it
STEP_S: Final = 0.3  # how long an error that comes of the gait keeps its sign
MEMORY_S: Final = 3.0  # how long a level of noise is remembered
