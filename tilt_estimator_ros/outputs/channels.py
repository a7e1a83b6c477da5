"""The output topics that follow the IMU, each with its type, its rate and its encoder."""

from dataclasses import dataclass
from typing import Final, Protocol

from ..core.estimate import Estimate
from ..errors import TiltEstimatorError
from ..inputs.stream import SECOND
from ..model.kinematics import Kinematics
from ..model.urdf import Joint
from ..settings.parameters import Parameters, state_topic
from . import messages
from .markers import Markers
from .messages import Encoder

VECTOR: Final = "geometry_msgs/msg/Vector3Stamped"
POINT: Final = "geometry_msgs/msg/PointStamped"
TF: Final = "tf2_msgs/msg/TFMessage"
MARKER_ARRAY: Final = "visualization_msgs/msg/MarkerArray"
MARKERS: Final = "~/markers"
JOINT_STATES: Final = "joint_states"


class Modelled(Protocol):
    """An estimator: the core's, or the library's."""

    @property
    def kinematics(self) -> Kinematics:
        """Its model of the robot."""


@dataclass
class Channel:
    """One output. `period` is in ns, and 0 for every sample."""

    topic: str
    message_type: str
    period: int
    encode: Encoder
    description: str
    _next: int = 0

    def due(self, stamp_ns: int) -> bool:
        """Whether a message is wanted for this stamp. Asking counts as sending it."""
        if not self.period:
            return True
        late = stamp_ns - self._next
        if -self.period <= late < 0:
            return False
        self._next = (self._next if 0 <= late < self.period else stamp_ns) + self.period
        return True


def imu_mounting(parameters: Parameters, estimator: Modelled) -> Joint | None:
    """A frame for an IMU that is turned from its link, whose name would give its vectors the wrong axes."""
    link = estimator.kinematics.imu_link
    if not any(parameters["imu.rpy"]):
        return None
    return Joint("imu", "fixed", link, f"{link}_tilt_imu", parameters["imu.xyz"], parameters["imu.rpy"])


def channels(parameters: Parameters, estimator: Modelled) -> list[Channel]:
    """The outputs, those that a controller waits for first."""
    kinematics, prefix = estimator.kinematics, parameters["frame_prefix"]
    mounting = imu_mounting(parameters, estimator)
    odom = prefix + parameters["odom_frame"]
    sensor = prefix + (mounting.child if mounting else kinematics.imu_link)
    root, base = prefix + kinematics.urdf.root, prefix + kinematics.base_link
    footprint = prefix + parameters["footprint_frame"] if parameters["publish_footprint"] else ""
    for name, used in (("odom_frame", parameters["publish_tf"]), ("footprint_frame", footprint)):
        if used and parameters[name] in kinematics.urdf.masses.keys() - kinematics.urdf.outside:
            raise TiltEstimatorError(f"parameter {name}: {parameters[name]!r} is already a link of the URDF")

    def channel(topic: str, message_type: str, rate: str, encode: Encoder, description: str) -> Channel:
        hertz = parameters[f"rates.{rate}"]
        return Channel(
            topic, message_type, round(SECOND / max(hertz, 1e-6)) if hertz else 0, encode, description
        )

    with_root = parameters["publish_tf"]
    root_alone = messages.transforms(odom, root, True, "", root == base)
    with_footprint = messages.transforms(odom, root, with_root, footprint, root == base)
    whole = channel("/tf", TF, "footprint", with_footprint, "")

    def encode_tf(stamp_ns: int, estimate: Estimate) -> bytes:
        """The footprint rides along in some of the root's messages, at its own rate."""
        return (whole.encode if not with_root or whole.due(stamp_ns) else root_alone)(stamp_ns, estimate)

    # fmt: off
    table = [
        channel("~/odom", "nav_msgs/msg/Odometry", "odom", messages.odometry(odom, base),
                "Pose of `base_frame` in `odom_frame`; twist of its origin, in `base_frame`; covariances."),
        channel("~/tilt", VECTOR, "tilt", messages.vector(sensor, "tilt"),
                "The estimated vertical in the IMU frame, as a unit vector."),
        channel("~/imu", "sensor_msgs/msg/Imu", "imu", messages.imu(sensor),
                "The IMU frame's orientation in `odom_frame`, the gyro less its bias, the acceleration; covariances."),
        channel("/tf", TF, "tf" if with_root else "footprint", encode_tf,
                "`odom_frame` to the URDF's root link, and optionally that to `footprint_frame`."),
        channel("~/anchor", POINT, "anchor", messages.vector(odom, "anchor"), "The anchor, in `odom_frame`."),
        channel("~/com", POINT, "com", messages.vector(odom, "com"), "The centre of mass, in `odom_frame`."),
        channel("~/com_velocity", VECTOR, "com", messages.vector(odom, "com_velocity"),
                "Its velocity, in `odom_frame`."),
        channel("~/dcm", POINT, "com", messages.vector(odom, "dcm"),
                "The divergent component of motion, in `odom_frame`."),
        channel(MARKERS, MARKER_ARRAY, "markers", Markers(parameters, kinematics).encode,
                "Tilt (coloured by status), anchor, foot forces, centre of mass, DCM, and why the status is not good."),
    ]
    # fmt: on
    if state_topic(parameters):
        names = [name for name in parameters["state.joints"] if name in kinematics.joint_names]
        joints = messages.joint_states(names, kinematics.joint_names)
        table.append(
            channel(JOINT_STATES, "sensor_msgs/msg/JointState", "joints", joints, "The joints' positions.")
        )
    return [each for each in table if each.topic != "/tf" or with_root or footprint]
