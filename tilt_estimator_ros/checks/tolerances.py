"""The usual errors of a real robot. What they explain is no fault, and at most a note."""

from math import radians

# Of the set-up.
TILT, HEADING = radians(4.0), radians(10.0)  # the IMU's mounting
ACCEL_BIAS, VERTICAL_BIAS = 0.6, 0.9  # m/s^2: across gravity, and along it, where it costs no tilt
GYRO_BIAS = 0.02  # rad/s, or gyro_bias.limit if that is more
SCALE = 0.13  # of a sensor or a clock, as a logarithm: legs that bend and feet that skid pass for one
JOINT_ZERO = 0.15  # rad
DELAY_S = 0.03  # between the joints and the IMU
MASS = 1.25  # the factor between the model's and the real one
CENTRE_OF_MASS = 0.025  # m

# Of the residuals.
CREEP = 0.012  # m/s: of a loaded foot
SLIP = 0.03  # the same, as a share of the robot's speed
CONTACT_POINT = 0.03  # m: how well it is known on a foot that rolls
PIVOT = 0.015  # rad/s: of a loaded foot about the vertical
GRAVITY = 0.05  # of its size: a bias, or a lift
LEAN = radians(2.0)  # between gravity and the vertical that the legs tell
GROSS = 3.0  # so many times its tolerance is more than any robot leaves, window after window

# Of the motion.
STILL = 0.03  # rad or m in a window, or m/s: what moves less is at rest
STRIDE = 0.05  # m: by which the feet pass each other in a step
WELL_EXCITED = 0.1  # m/s: at this speed every sensor has its say
CARRIED = 0.7  # the share of its weight on the feet of a robot that stands on them
