"""The estimator's parameters as ROS parameters."""

from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor

from ..settings.definitions import Definition
from ..settings.parameter_file import belongs_to_ros, combine
from ..settings.parameters import Parameters, definitions_for
from .intake import require_makers_package


def declare(node: Any) -> Parameters:
    """Check the values that the node was started with, and declare every parameter with its description.

    The node must have declared its overrides automatically: that is the public way to see the misspelt ones.
    """
    found = node.get_parameters_by_prefix("")
    given = {name: each.value for name, each in found.items() if not belongs_to_ros(name)}
    description = found["robot_description"].value if "robot_description" in found else ""
    parameters = combine({"urdf": ""} if description else {}, given)
    require_makers_package(parameters)
    for name, definition in definitions_for(parameters).items():
        if name in given:
            node.undeclare_parameter(name)
        value = parameters[name]
        value = list(value) if isinstance(value, tuple) else value
        node.declare_parameter(name, value, _descriptor(definition), ignore_override=True)
    if "robot_description" not in found:
        text = "The URDF's text, used when `urdf` is empty."
        node.declare_parameter("robot_description", "", ParameterDescriptor(description=text, read_only=True))
    return parameters


def _descriptor(definition: Definition) -> Any:
    # Dynamic typing lets `ros2 param set` give 100 for 100.0.
    descriptor = ParameterDescriptor(
        description=definition.description, read_only=not definition.live, dynamic_typing=definition.live
    )
    if definition.kind == "number" and definition.bounds:
        low, high = definition.bounds
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    if definition.choices:
        descriptor.additional_constraints = f"One of {', '.join(definition.choices)}."
    return descriptor
