"""Every parameter, once. Validation, the node's declarations and the reference page all come from here."""

from dataclasses import dataclass
from typing import Any, Literal

FOOT = "<foot>"


@dataclass(frozen=True)
class Definition:
    """One parameter. `<foot>` in a name or a default stands for each name in `feet`."""

    name: str
    kind: Literal["bool", "number", "text", "vector", "names"]
    default: Any
    description: str
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    live: bool = False
    """Can change while the estimator runs."""


def _offset(prefix: str, frame: str) -> tuple[Definition, ...]:
    zero = (0.0, 0.0, 0.0)
    return (
        Definition(f"{prefix}xyz", "vector", zero, f"Offset from `{frame}`, in m.", (-10.0, 10.0)),
        Definition(
            f"{prefix}rpy", "vector", zero, f"Roll, pitch and yaw from `{frame}`, in rad.", (-7.0, 7.0)
        ),
    )


def _time_offset(prefix: str) -> Definition:
    text = "Added to this input's stamps to bring them to the IMU's clock, in s."
    return Definition(f"{prefix}.time_offset", "number", 0.0, text, (-5e9, 5e9))


def _rate(name: str, topics: str, default: float = 0.0) -> Definition:
    text = f"Highest rate of {topics}, in Hz. 0 gives one for each IMU sample."
    return Definition(f"rates.{name}", "number", default, text, (0.0, 1e5))


# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("urdf", "text", "",
               "A path or `package://` URL, URDF or xacro. Empty: the `robot_description` parameter, then the topic."),
    Definition("mass", "number", 0.0, "The robot's mass in kg. 0: the sum of the URDF's links.", (0.0, 1e5)),
    Definition("base_frame", "text", "", "The URDF link whose pose and twist are given. Empty: the root."),
    Definition("odom_frame", "text", "odom", "The name of the fixed frame."),
    Definition("time_source", "text", "header",
               "`receive` times every input by its arrival, for drivers whose stamps are 0 or unusable.",
               choices=("header", "receive")),
    Definition("timeout", "number", 0.1,
               "The age in s at which joints or wrenches are stale, and the estimate is degraded.", (0.005, 0.5)),
    Definition("imu.topic", "text", "imu", "`sensor_msgs/Imu`. Its orientation is not used."),
    Definition("imu.frame", "text", "", "The URDF link that carries the IMU. Empty: the root."),
    *_offset("imu.", "imu.frame"),
    Definition("imu.accel_scale", "number", 1.0, "Brings accelerations to m/s^2: 9.80665 for g.", (-1e4, 1e4)),
    Definition("imu.gyro_scale", "number", 1.0, "Brings rates to rad/s: 0.0174533 for degrees.", (-1e4, 1e4)),
    Definition("joints.topic", "text", "joint_states", "`sensor_msgs/JointState`. Only positions are used."),
    _time_offset("joints"),
    Definition("feet", "names", ("left_foot", "right_foot"), "A name for each contact."),
    Definition(f"{FOOT}.topic", "text", f"{FOOT}/wrench",
               "`geometry_msgs/WrenchStamped`. Empty, in modes `desired_force` and `fixed`: the foot has no sensor."),
    Definition(f"{FOOT}.sole_frame", "text", FOOT,
               "A URDF link. With its offset it lies on the contact surface, z up on a flat foot."),
    *_offset(f"{FOOT}.sole_", "sole_frame"),
    Definition(f"{FOOT}.sensor_frame", "text", "", "The URDF link in which the wrench is given. Empty: the sole."),
    *_offset(f"{FOOT}.sensor_", "sensor_frame"),
    Definition(f"{FOOT}.wrench_scale", "number", 1.0,
               "1 when the sensor reports the ground's force on the foot in N, -1 for the opposite.", (-1e6, 1e6)),
    Definition(f"{FOOT}.cop_radius", "number", 0.15,
               "How far from the sole's origin the centre of pressure may lie, in m. 0 for a point foot.", (0.0, 2.0)),
    Definition(f"{FOOT}.desired_topic", "text", f"{FOOT}/desired_wrench",
               "The planner's `geometry_msgs/WrenchStamped`, of which mode `desired_force` reads the force's z."),
    _time_offset(FOOT),
    Definition("contact.on_ratio", "number", 0.15,
               "A foot touches down above this share of the robot's weight.", (0.001, 1.0)),
    Definition("contact.off_ratio", "number", 0.10, "It lifts off below this share.", (0.0, 1.0)),
    Definition("anchor.mode", "text", "cop",
               "The centre of pressure; the soles weighted by measured or by desired force; or one sole at a time.",
               choices=("cop", "measured_force", "desired_force", "fixed")),
    Definition("yaw.topic", "text", "planner/yaw",
               "The planner's yaw of the base in `odom_frame`. Without it the heading comes from the gyro."),
    Definition("yaw.message", "text", "Float64", "Its type. `Float64` is in radians.",
               choices=("Float64", "QuaternionStamped", "PoseStamped")),
    Definition("gains.alpha1", "number", 5.0, "The paper's alpha1, in 1/s.", (1e-3, 1e4), live=True),
    Definition("gains.alpha2", "number", 9.8, "The paper's alpha2, in 1/s^2.", (1e-3, 1e6), live=True),
    Definition("gains.gamma", "number", 0.5, "The paper's gamma, in 1/s.", (1e-3, 1e4), live=True),
    Definition("gyro_bias.enabled", "bool", True,
               "`false` gives the paper's observer exactly: no bias, no start-up gains and no slip weighting."),
    Definition("gyro_bias.limit", "number", 0.05, "The largest bias that is believed, in rad/s.", (0.0, 1.0)),
    Definition("covariance.tilt_floor", "number", 0.0001,
               "What no motion reveals of the tilt's error, such as accelerometer bias over g: one sigma, in rad.",
               (1e-6, 1.0)),
    Definition("publish_tf", "bool", True, "Publish `odom_frame` to the URDF's root link on `/tf`."),
    Definition("publish_footprint", "bool", False, "Publish the root link to REP-120's `footprint_frame` on `/tf`."),
    Definition("footprint_frame", "text", "base_footprint", "The name of that frame."),
    Definition("max_latency", "number", 0.1,
               "A sample that waited this long in the node, in s, is counted and not published.", (0.001, 3600.0)),
    _rate("tilt", "`~/tilt`"),
    _rate("imu", "`~/imu`"),
    _rate("odom", "`~/odom`"),
    _rate("tf", "the root link on `/tf`"),
    _rate("footprint", "`footprint_frame` on `/tf`", 50.0),
    _rate("anchor", "`~/anchor`"),
    _rate("com", "`~/com`, `~/com_velocity` and `~/dcm`"),
    _rate("markers", "`~/markers`", 30.0),
)
# fmt: on
