"""The estimator that a controller calls once for each IMU sample.

The work is the core's, which may be compiled. This class never is, so it can be subclassed and patched like any other.
"""

from collections.abc import Sequence
from copy import copy

from .core import estimator as core
from .core.estimate import Estimate
from .model.kinematics import Array, JointPositions, Kinematics
from .settings.parameters import Parameters

Numbers = Sequence[float] | Array


class Estimator:
    """Tilt, orientation, odometry and centre of mass of a legged robot, given the text of its URDF."""

    def __init__(self, urdf: str, parameters: Parameters) -> None:
        self.__core = core.Estimator(urdf, parameters)
        self.reset()

    @property
    def kinematics(self) -> Kinematics:
        """The robot's model. It is not public, and may change."""
        return self.__core.kinematics

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The URDF's movable joints, in the order in which `step` takes their positions."""
        return self.__core.joint_names

    def set_gains(self, alpha1: float, alpha2: float, gamma: float) -> None:
        """Change the paper's gains, keeping the state."""
        self.__core.set_gains(alpha1, alpha2, gamma)

    def reset(self, tilt: Numbers | None = None) -> None:
        """Start again at the next sample, from the given vertical in the IMU frame or from a guess."""
        self.__core.reset(tilt)

    def step(
        self,
        time: float,
        gyro: Numbers,
        accel: Numbers,
        joints: JointPositions | None,
        wrenches: Sequence[Numbers | None] | Array | None = None,
        desired_forces: Sequence[float | None] | Array | None = None,
        yaw: float | Numbers | None = None,
        *,
        efforts: JointPositions | None = None,
        velocities: JointPositions | None = None,
    ) -> Estimate:
        """Take one sample. A bad one raises `TiltEstimatorError`, and leaves the state as it was.

        Args:
            time: in s, later than the last.
            gyro: in rad/s in the IMU frame, after `imu.gyro_scale`.
            accel: in m/s^2 in the IMU frame, gravity included, after `imu.accel_scale`.
            joints: positions in the order of `joint_names`, or by name. None while they are unknown.
            wrenches: for each foot, force and torque in its sensor's frame. None while it is unknown.
                Needed only with `contact.source: wrench`.
            desired_forces: for each foot, the planner's vertical force in N, for mode `desired_force`.
            yaw: the planner's yaw of the base in rad, or its quaternion. None between its updates.
            efforts: the joints' torques, given as `joints` is, for `contact.source: effort`.
            velocities: the joints' reported velocities, likewise. They are optional.
        """
        return self.__core.step(time, gyro, accel, joints, wrenches, desired_forces, yaw, efforts, velocities)

    def add_pose(
        self,
        time: float,
        position: Numbers,
        orientation_xyzw: Numbers,
        *,
        covariance: Numbers | Sequence[Numbers] | None = None,
    ) -> None:
        """Take a pose of `pose.frame` from another source, for the next `step`. A bad one raises `TiltEstimatorError`.

        Args:
            time: when the robot was there, on the clock of `step`. It may be up to 1 s past.
            position, orientation_xyzw: in the source's own frame, which may lie any way.
            covariance: 6 by 6, as in a ROS message. Its diagonal is used, and 0 means unknown.
        """
        self.__core.add_pose(time, position, orientation_xyzw, covariance)

    def __copy__(self) -> "Estimator":
        """Its gains are its own, and so is its state once it is reset."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin.__core = copy(self.__core)
        return twin
