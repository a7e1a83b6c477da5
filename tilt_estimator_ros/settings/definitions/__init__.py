"""Every parameter, once. Validation, the node's declarations and the reference page all come from here."""

from . import estimation, feet, imu, inputs, outputs, robot
from .definition import FOOT, Definition

__all__ = ["DEFINITIONS", "FOOT", "Definition"]

DEFINITIONS: tuple[Definition, ...] = (
    *robot.DEFINITIONS,
    *inputs.DEFINITIONS,
    *imu.DEFINITIONS,
    *feet.DEFINITIONS,
    *estimation.DEFINITIONS,
    *outputs.DEFINITIONS,
)
