"""The model."""

from .definition import Definition

# fmt: off
DEFINITIONS: tuple[Definition, ...] = (
    Definition("urdf", "text", "",
               "A path or `package://` URL, URDF or xacro. Empty: the `robot_description` parameter, then the topic."),
    Definition("urdf_arguments", "text", "", "For a xacro file: `name:=value` pairs, with spaces between them."),
    Definition("mass", "number", 0.0, "The robot's mass in kg. 0: the sum of the URDF's links.", (0.0, 1e5)),
    Definition("base_frame", "text", "", "The URDF link whose pose and twist are given. Empty: the root."),
)
# fmt: on
