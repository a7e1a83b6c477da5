"""The interface of a source of measurements. To add one, subclass `Measurement` and list it in `Filter`."""

from ....model.kinematics import Positions, Posture
from ....model.vectors import ZERO
from ...contacts.support import Support
from ...pose.tracker import Tracker
from ..kalman import Kalman, Observation
from ..preintegration import Preintegration


class Epoch:
    """All that is known at the end of one period. `joints` are the positions of the legs' alone."""

    def __init__(self, period: Preintegration, support: Support, posture: Posture, joints: Positions) -> None:
        self.period, self.support, self.posture, self.joints = period, support, posture, joints
        self.heading_axis = ZERO
        """The axis in the IMU frame about which the gyro turned the odometry's heading, if it did."""
        self.converging, self.hanging, self.rejection = False, False, 0.0
        """As `Health` has them."""
        self.coasting = False
        """Whether the robot is carried, and the IMU alone is to follow it."""
        self.suspect = False
        """Whether the data may be false, so that no bias should be learnt from them."""
        self.gyro_variance = self.accel_variance = self.tilt_variance = self.velocity_variance = 0.0
        """Those of one sample of each sensor, and the filter's before its updates."""
        self.process_variance = 0.0
        """What this period added to the velocity's."""
        self.poses: Tracker | None = None


class Measurement:
    """The filter calls these once a period, after its prediction."""

    def observe(self, kalman: Kalman, epoch: Epoch) -> Observation | None:
        """What this source has to say, if anything. It only reads the filter."""
        raise NotImplementedError

    def fused(self, residual: list[float]) -> None:
        """Take what the update left of the innovation."""
