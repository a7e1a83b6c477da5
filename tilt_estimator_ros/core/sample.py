"""What the sensors say at one instant."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.kinematics import Positions
from ..model.vectors import Vector
from .contacts import Wrench
from .heading import Yaw


class Sample(NamedTuple):
    """Checked, in SI units, and lined up on the IMU's time. None stands for what is not known."""

    gyro: Vector
    accel: Vector
    joints: Positions | None
    """In the order of the model's `joint_names`, as are `efforts` and `velocities`."""
    wrenches: Sequence[Wrench | None]
    desired_forces: Sequence[float | None] | None = None
    yaw: Yaw | None = None
    efforts: Positions | None = None
    """As reported, with NaN for a joint that reports none."""
    velocities: Positions | None = None
    """As reported, with NaN for a joint that reports none."""
