"""The input topics and their timing."""

from ..makers import LAYOUTS
from .definition import FOOT, Definition, offset


def _time_offset(prefix: str) -> Definition:
    text = "Added to this input's stamps to bring them to the IMU's clock, in s."
    return Definition(f"{prefix}.time_offset", "number", 0.0, text, (-5e9, 5e9))


# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("time_source", "text", "header",
               "`receive` times every input by its arrivals, evened out, for drivers whose stamps are 0 or unusable.",
               choices=("header", "receive")),
    Definition("timeout", "number", 0.1,
               "The age in s at which joints or wrenches are stale, and the estimate is degraded.", (0.005, 0.5)),
    Definition("imu.topic", "text", "imu", "`sensor_msgs/Imu`. Its orientation is not used."),
    Definition("joints.topic", "text", "joint_states",
               "`sensor_msgs/JointState`. Efforts and velocities are used only by `contact.source: effort`."),
    _time_offset("joints"),
    Definition("state.topic", "text", "", "A maker's own message, read in place of `imu.topic` and `joints.topic`."),
    Definition("state.message", "text", "unitree_hg/LowState", "Its type.", choices=tuple(LAYOUTS)),
    Definition("state.joints", "names", ("",),
               "The joint in each of its slots. Names that the URDF lacks or fixes are skipped.", gaps=True),
    Definition("state.tick_in_ms", "bool", False,
               "Never take its tick for a count of messages: for a slow simulator that sends one each ms of its own."),
    Definition(f"{FOOT}.topic", "text", f"{FOOT}/wrench",
               "The foot's sensor, for `contact.source: wrench`. Empty, in modes `desired_force` and `fixed`: none."),
    Definition(f"{FOOT}.message", "text", "WrenchStamped", "Its type. `Float64` is Fz, and `Bool` a switch.",
               choices=("WrenchStamped", "Wrench", "Float64", "Bool")),
    Definition("contact.silence", "text", "stale",
               "What a silent foot sensor means. `lifted` is for those that speak only while in contact.",
               choices=("stale", "lifted")),
    Definition(f"{FOOT}.desired_topic", "text", f"{FOOT}/desired_wrench",
               "The planner's `geometry_msgs/WrenchStamped`, of which mode `desired_force` reads the force's z."),
    _time_offset(FOOT),
    Definition("yaw.topic", "text", "planner/yaw",
               "The planner's yaw of the base in `odom_frame`. Without it the heading comes from the gyro."),
    Definition("yaw.message", "text", "Float64", "Its type. `Float64` is in radians.",
               choices=("Float64", "QuaternionStamped", "PoseStamped")),
    Definition("pose.topic", "text", "",
               "Another odometry, a localiser or motion capture, which [stops the drift](pose.md). Empty: none."),
    Definition("pose.message", "text", "Odometry", "Its type. A twist is not used.",
               choices=("Odometry", "PoseStamped", "PoseWithCovarianceStamped")),
    Definition("pose.frame", "text", "", "The URDF link whose pose it gives. Empty: `base_frame`."),
    *offset("pose.", "pose.frame"),
    _time_offset("pose"),
)
# fmt: on
