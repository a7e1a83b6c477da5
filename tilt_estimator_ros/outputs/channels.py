"""The output topics that follow the IMU, each with its type, its rate and its encoder."""

from typing import Final, Protocol

from ..core.snapshot import Snapshot
from ..errors import TiltEstimatorError
from ..inputs.pose import own_frames
from ..model.kinematics import Kinematics
from ..model.urdf import Joint
from ..model.vectors import add
from ..settings.parameters import Parameters, pose_topic, state_topic
from . import messages
from .markers import Markers
from .messages import Encoder
from .pace import Pace

VECTOR: Final = "geometry_msgs/msg/Vector3Stamped"
POINT: Final = "geometry_msgs/msg/PointStamped"
ODOMETRY: Final = "nav_msgs/msg/Odometry"
TF: Final = "tf2_msgs/msg/TFMessage"
MARKER_ARRAY: Final = "visualization_msgs/msg/MarkerArray"
MARKERS: Final = "~/markers"
JOINT_STATES: Final = "joint_states"


class Modelled(Protocol):
    """An estimator: the core's, or the library's."""

    @property
    def kinematics(self) -> Kinematics:
        """Its model of the robot."""


class Channel:
    """One output."""

    def __init__(self, topic: str, message_type: str, pace: Pace, encoder: Encoder, description: str) -> None:
        self.topic, self.message_type, self.description = topic, message_type, description
        self._pace, self._encoder = pace, encoder

    def due(self, stamp_ns: int) -> bool:
        """Whether a message is wanted for this stamp. Asking counts as sending it."""
        return self._pace.due(stamp_ns)

    def encode(self, stamp_ns: int, snapshot: Snapshot) -> bytes:
        """The message, or no bytes if there is nothing to say."""
        return self._encoder.encode(stamp_ns, snapshot)


def imu_mounting(parameters: Parameters, estimator: Modelled) -> Joint | None:
    """A frame for an IMU that is turned from its link, or whose link the URDF lacks."""
    link, added = estimator.kinematics.imu_link, estimator.kinematics.added
    if not any(parameters["imu.rpy"]):
        return added
    parent, xyz = (
        (added.parent, add(added.xyz, parameters["imu.xyz"])) if added else (link, parameters["imu.xyz"])
    )
    return Joint("imu", "fixed", parent, f"{link}_tilt_imu", xyz, parameters["imu.rpy"])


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

    def channel(topic: str, message_type: str, rate: str, encoder: Encoder, description: str) -> Channel:
        return Channel(topic, message_type, Pace(parameters[f"rates.{rate}"]), encoder, description)

    with_root = parameters["publish_tf"]
    pace = Pace(parameters["rates.footprint"])
    transforms = messages.Transforms(odom if with_root else None, root, footprint or None, pace)
    # fmt: off
    table = [
        channel("~/odom", ODOMETRY, "odom", messages.Odometry(odom, base),
                "Pose of `base_frame` in `odom_frame`; twist of its origin, in `base_frame`; covariances."),
        channel("~/tilt", VECTOR, "tilt", messages.StampedVector(sensor),
                "The estimated vertical in the IMU frame, as a unit vector."),
        channel("~/imu", "sensor_msgs/msg/Imu", "imu", messages.Imu(sensor),
                "The IMU frame's orientation in `odom_frame`, the gyro less its bias, the acceleration; covariances."),
        channel("/tf", TF, "tf" if with_root else "footprint", transforms,
                "`odom_frame` to the URDF's root link, and optionally that to `footprint_frame`."),
        channel("~/anchor", POINT, "anchor", messages.StampedVector(odom, "anchor"),
                "The anchor, in `odom_frame`."),
        channel("~/com", POINT, "com", messages.StampedVector(odom, "com"),
                "The centre of mass, in `odom_frame`."),
        channel("~/com_velocity", VECTOR, "com", messages.StampedVector(odom, "com_velocity"),
                "Its velocity, in `odom_frame`."),
        channel("~/dcm", POINT, "com", messages.StampedVector(odom, "dcm"),
                "The divergent component of motion, in `odom_frame`."),
        channel(MARKERS, MARKER_ARRAY, "markers", Markers(parameters, kinematics),
                "Tilt (coloured by status), anchor, contacts, centre of mass, DCM, and why the status is not good."),
    ]
    # fmt: on
    if state_topic(parameters):
        names = [name for name in parameters["state.joints"] if name in kinematics.joint_names]
        joints = messages.JointStates(names, kinematics.joint_names)
        table.append(
            channel(JOINT_STATES, "sensor_msgs/msg/JointState", "joints", joints, "The joints' positions.")
        )
    table = [each for each in table if each.topic != "/tf" or with_root or footprint]
    if pose_topic(parameters):
        text = "Only with `pose.topic`: the same in that source's own frame, which may jump."
        table.insert(1, channel("~/global_odom", ODOMETRY, "odom", messages.GlobalOdometry(base), text))
        if parameters["pose.publish_tf"]:
            encoder = messages.GlobalTransform(odom, own_frames(parameters, kinematics))
            table.append(channel("/tf", TF, "tf", encoder, "That frame to `odom_frame`."))
    return table
