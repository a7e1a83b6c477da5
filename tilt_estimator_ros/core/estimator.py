"""From a sample to an estimate. `library` wraps this class for users, and documents it."""

from math import isfinite
from typing import Any

from ..errors import TiltEstimatorError
from ..model.kinematics import Kinematics
from ..model.vectors import ZERO, unit
from ..settings.parameters import Parameters, pose_topic
from .arguments import Arguments, checked_fix, checked_vector
from .contacts.model import Contacts
from .estimate import Estimate
from .fusion import Fusion
from .paper.observer import GAINS, Gains
from .pose.tracker import Tracker
from .sample import Sample
from .snapshot import Snapshot
from .tuning import LONGEST_STEP_S


class Estimator:
    """Tilt, orientation, odometry and centre of mass of a legged robot, given the text of its URDF."""

    def __init__(self, urdf: str, parameters: Parameters) -> None:
        self._parameters = parameters
        self.kinematics = Kinematics(urdf, parameters)
        self._arguments = Arguments(self.kinematics, parameters)
        self._gains = Gains(*(parameters[name] for name in GAINS))
        self._time = 0.0
        self.reset()

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The URDF's movable joints, in the order in which `step` takes their positions."""
        return self.kinematics.joint_names

    def set_gains(self, alpha1: Any, alpha2: Any, gamma: Any) -> None:
        """Change the paper's gains, keeping the state."""
        self._parameters = self._parameters.updated(dict(zip(GAINS, (alpha1, alpha2, gamma), strict=True)))
        self._gains = Gains(*(self._parameters[name] for name in GAINS))

    def reset(self, tilt: Any = None) -> None:
        """Start again at the next sample, from the given vertical in the IMU frame or from a guess."""
        self._first_tilt = None if tilt is None else unit(checked_vector(tilt, "tilt", 1e9))
        self.contacts = Contacts(self.kinematics, self._parameters)
        self._fusion: Fusion | None = None
        self.poses = Tracker(self.kinematics.pose_link) if pose_topic(self._parameters) else None

    def add_pose(self, time: Any, position: Any, orientation: Any, covariance: Any = None) -> None:
        """Check a pose and keep it for the next step. Without `pose.topic`, the history begins with the first."""
        fix = checked_fix(time, position, orientation, covariance)
        self.poses = poses = self.poses or Tracker(self.kinematics.pose_link)
        poses.add(fix)

    def step(
        self,
        time: Any,
        gyro: Any,
        accel: Any,
        joints: Any,
        wrenches: Any = None,
        desired_forces: Any = None,
        yaw: Any = None,
        efforts: Any = None,
        velocities: Any = None,
    ) -> Estimate:
        """Check a sample and take it. A bad one raises `TiltEstimatorError`, and leaves the state as it was."""
        sample = self._arguments.sample(
            gyro, accel, joints, wrenches, desired_forces, yaw, efforts, velocities
        )
        last = self._time if self._fusion else None
        if not isfinite(time) or (last is not None and float(time) - last < 1e-10):
            raise TiltEstimatorError(f"the time {time!r} is not after the last sample's, {last!r}")
        if joints is None and last is None:
            raise TiltEstimatorError("the first sample needs joint positions")
        return self.advance(float(time), sample).estimate()

    def advance(self, time: float, sample: Sample) -> Snapshot:
        """`step`, for a sample that has been checked and scaled."""
        posture = None if sample.joints is None else self.kinematics.posture(sample.joints)
        if self._fusion is None:
            assert posture is not None
            if self.contacts.used:  # By a shallow copy.
                self.contacts = Contacts(self.kinematics, self._parameters)
            self.contacts.used = True
            pick, tilt = self.kinematics.pick, self._first_tilt
            self._fusion, self._time = (
                Fusion(self._parameters, self.contacts, pick, posture, sample, tilt),
                time,
            )
        # Rounded, so that no decision depends on where the clock began.
        dt, self._time = round(1e12 * min(time - self._time, 1e3)) / 1e12, time
        return self._fusion.advance(time, dt, sample, posture, self._gains, self.poses)

    def distrust(self) -> None:
        """Samples were lost or false, though their stamps do not show it: converge again."""
        if self._fusion:
            self._fusion.restart(LONGEST_STEP_S, ZERO)
