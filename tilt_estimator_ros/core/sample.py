"""What the sensors say at one instant."""

from collections.abc import Sequence

from ..model.kinematics import Positions
from ..model.vectors import Vector
from .contacts.wrench import Wrench
from .paper.triad import Yaw


class Sample:
    """Checked, in SI units, and lined up on the IMU's time. None stands for what is not known.

    `joints`, `efforts` and `velocities` are in the order of the model's `joint_names`. The last two are as
    reported, with NaN for a joint that reports none.
    """

    def __init__(
        self,
        gyro: Vector,
        accel: Vector,
        joints: Positions | None,
        wrenches: Sequence[Wrench | None],
        desired_forces: Sequence[float | None] | None = None,
        yaw: Yaw | None = None,
        efforts: Positions | None = None,
        velocities: Positions | None = None,
    ) -> None:
        self.gyro, self.accel, self.joints, self.wrenches = gyro, accel, joints, wrenches
        self.desired_forces, self.yaw, self.efforts, self.velocities = (
            desired_forces,
            yaw,
            efforts,
            velocities,
        )
