"""What is published."""

from .definition import Definition


def _rate(name: str, topics: str, default: float = 0.0) -> Definition:
    text = f"Highest rate of {topics}, in Hz. 0 gives one for each IMU sample."
    return Definition(f"rates.{name}", "number", default, text, (0.0, 1e5))


# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("odom_frame", "text", "odom", "The name of the fixed frame."),
    Definition("frame_prefix", "text", "",
               "Put before every frame that is published, as robot_state_publisher's is: `r1/` gives `r1/odom`."),
    Definition("publish_tf", "bool", True, "Publish `odom_frame` to the URDF's root link on `/tf`."),
    Definition("publish_footprint", "bool", False, "Publish the root link to REP-120's `footprint_frame` on `/tf`."),
    Definition("footprint_frame", "text", "base_footprint", "The name of that frame."),
    Definition("pose.publish_tf", "bool", False, "Publish the frame of `pose.topic` to `odom_frame` on `/tf`."),
    Definition("max_latency", "number", 0.1,
               "A sample that waited this long in the node, in s, is counted and not published.", (0.001, 3600.0)),
    Definition("startup_timeout", "number", 3.0,
               "How long the node waits for its first inputs, in s, before it is degraded and warns.", (0.0, 3600.0)),
    _rate("tilt", "`~/tilt`"),
    _rate("imu", "`~/imu`"),
    _rate("odom", "`~/odom` and `~/global_odom`"),
    _rate("tf", "the root link, and of `odom_frame`, on `/tf`"),
    _rate("footprint", "`footprint_frame` on `/tf`", 50.0),
    _rate("anchor", "`~/anchor`"),
    _rate("com", "`~/com`, `~/com_velocity` and `~/dcm`"),
    _rate("joints", "`joint_states`, which is published when `state.topic` is set"),
    _rate("markers", "`~/markers`", 30.0),
)
# fmt: on
