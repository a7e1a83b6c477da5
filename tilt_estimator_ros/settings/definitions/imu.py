"""Where the IMU is, and how its readings are corrected."""

from .definition import Definition, offset

# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("imu.frame", "text", "", "The URDF link that carries the IMU. Empty: the root."),
    *offset("imu.", "imu.frame"),
    Definition("imu.accel_scale", "number", 1.0, "Brings accelerations to m/s^2: 9.80665 for g.", (-1e4, 1e4)),
    Definition("imu.gyro_scale", "number", 1.0, "Brings rates to rad/s: 0.0174533 for degrees.", (-1e4, 1e4)),
    Definition("imu.gyro_offset", "vector", (0.0, 0.0, 0.0),
               "The gyro's known bias in rad/s, after `imu.gyro_scale`. Learning starts from it.", (-1.0, 1.0)),
    Definition("imu.accel_offset", "vector", (0.0, 0.0, 0.0),
               "The accelerometer's known bias in m/s^2, after `imu.accel_scale`. Learning starts from it.",
               (-5.0, 5.0)),
)
# fmt: on
