"""The feet and the anchor."""

from .definition import FOOT, Definition, offset

# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("feet", "names", ("left_foot", "right_foot"), "A name for each contact."),
    Definition("contact.source", "text", "wrench",
               "What informs the contacts beside the motion itself: force sensors, the joints' torques, or nothing.",
               choices=("wrench", "effort", "kinematics")),
    Definition("contact.effort_scale", "number", 1.0,
               "For source `effort`: turns the reported torques into the motors' on the joints, in N m.", (-1e6, 1e6)),
    Definition(f"{FOOT}.sole_frame", "text", FOOT,
               "A URDF link. With its offset it lies on the contact surface, z up on a flat foot."),
    *offset(f"{FOOT}.sole_", "sole_frame"),
    Definition(f"{FOOT}.sensor_frame", "text", "", "The URDF link in which the wrench is given. Empty: the sole."),
    *offset(f"{FOOT}.sensor_", "sensor_frame"),
    Definition(f"{FOOT}.wrench_scale", "number", 1.0,
               "1 when the sensor reports the ground's force on the foot in N, -1 for the opposite.", (-1e6, 1e6)),
    Definition(f"{FOOT}.cop_radius", "number", 0.15,
               "How far from the sole's origin the centre of pressure may lie, in m. 0 for a point foot.", (0.0, 2.0)),
    Definition(f"{FOOT}.ball_radius", "number", 0.0,
               "For a foot that is a ball and rolls, in m. The sole's origin is then the ball's centre.", (0.0, 0.5)),
    Definition("contact.on_ratio", "number", 0.15,
               "A foot touches down above this share of the robot's weight.", (0.001, 1.0)),
    Definition("contact.off_ratio", "number", 0.10, "It lifts off below this share.", (0.0, 1.0)),
    Definition("anchor.mode", "text", "cop",
               "The centre of pressure; the soles weighted by measured or by desired force; or one sole at a time.",
               choices=("cop", "measured_force", "desired_force", "fixed")),
)
# fmt: on
