"""A robot that stands on two feet with its joints at zero, for checking a set-up's geometry."""

import numpy as np

from tilt_estimator_ros import Estimator

UP = (0.0, 0.0, 1.0)


def stand(urdf_text, parameters, up=UP, gyro=(0.0, 0.0, 0.0), forces=((0, 0, 400), (0, 0, 400))):
    """The estimate after one step. `up` is the vertical in the IMU frame, and forces are the sensors'."""
    estimator = Estimator(urdf_text, parameters.updated({"gyro_bias.enabled": False}))
    estimator.reset(up)
    joints, wrenches = np.zeros(len(estimator.joint_names)), [(*force, 0, 0, 0) for force in forces]
    for time in (0.0, 0.001):
        estimate = estimator.step(time, gyro, 9.80665 * np.array(up), joints, wrenches)
    return estimate


def imu_above_anchor(urdf_text, parameters, up=UP):
    """The vector from the anchor to the IMU, in the IMU frame, found from y_v = gyro x that vector."""
    x, y = (stand(urdf_text, parameters, up, gyro).anchor_velocity_measurement for gyro in np.eye(3)[:2])
    return -y[2], x[2], y[0]
