"""A stretch of the recorder's rows, in a form that a hypothesis can alter."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array
from .linkage import Mount

GROUP = 5
"""Residuals are means over so many rows: in 0.1 s, a real robot's jitter and shaking mostly cancel."""
LEAST_LOAD = 0.3
"""Feet that carry less of the weight, as in a fall, may well be dragged."""


@dataclass(frozen=True)
class Window:
    """Every array's first axis is the row. The first row only gives the starting pose."""

    dt: Array
    delta_angle: Array
    delta_velocity: Array
    """The time since the row before, and the integrals of the gyro and the accelerometer over it."""
    peaks: Array
    """The largest size that each of the IMU's six axes read."""
    on_feet: Array
    measured: Array
    """As in `Support`."""
    loads: Array
    forces: Array
    points: Array
    """For each foot: its part of the weight, and in its sole's frame the mean force and the contact point."""
    joints: Array
    imu: Mount
    assumed: bool = False
    """Take the lowest foot to carry the robot, whatever `loads` says."""
    turning_term: bool = False
    """Add the angular velocity times the velocity to the accelerometer."""

    @staticmethod
    def of(rows: Array, feet: int, imu: Mount) -> "Window":
        """From the last rows that make whole groups."""
        rows, end = rows[(len(rows) - 1) % GROUP :], 15 + 7 * feet
        foot = rows[:, 15:end].reshape(len(rows), feet, 7)
        signals = rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:13], rows[:, 13], rows[:, 14]
        return Window(*signals, foot[..., 0], foot[..., 1:4], foot[..., 4:], rows[:, end:], imu)

    @property
    def stance(self) -> Array:
        """The feet's weights in a fit, which add up to 1 or to 0."""
        total = self.loads.sum(axis=1, keepdims=True)
        return np.asarray(self.loads * (total > LEAST_LOAD) / (total + 1e-9))

    def unbiased(self, gyro: Array, accel: Array) -> "Window":
        """With these biases taken out."""
        dt = self.dt[:, None]
        return replace(
            self, delta_angle=self.delta_angle - dt * gyro, delta_velocity=self.delta_velocity - dt * accel
        )

    def remounted(self, turn: Array) -> "Window":
        """With the IMU turned on its link by a rotation matrix."""
        shift = self.imu.shift.copy()
        shift[:3, :3] = shift[:3, :3] @ turn
        return replace(self, imu=Mount(self.imu.link, shift))

    def undelayed(self, seconds: float, sensed: bool) -> "Window":
        """With joints that came this late brought to the IMU's time, and the loads too unless they are `sensed`."""
        time = np.cumsum(self.dt)
        after = np.searchsorted(time, time + seconds).clip(1, len(time) - 1)
        left = ((time[after] - time - seconds) / self.dt[after])[:, None]
        back = (self.joints[after - 1] - self.joints[after] + np.pi) % (
            2.0 * np.pi
        ) - np.pi  # A joint may wrap.
        known = np.abs(left - 0.5) < 1.0
        joints, rows = self.joints[after] + left.clip(-0.5, 1.5) * back, after - (left[:, 0] > 0.5)
        if sensed:
            return replace(self, joints=joints, loads=self.loads * known)
        return replace(self, joints=joints, loads=self.loads[rows] * known, points=self.points[rows])
