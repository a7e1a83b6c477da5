"""An estimate as a MarkerArray: tilt, anchor, foot forces, centre of mass and DCM."""

from ..core.estimate import Estimate, Status
from ..inputs.stream import SECOND
from ..model.vectors import GRAVITY, UP, Vector, add_scaled, compose, rotate
from .cdr import Template
from .messages import Encoder

ARROW, SPHERE, ADD, DELETE = 0, 2, 0, 2
TILT_LENGTH = 0.4
FORCE_LENGTH = 0.6
"""Of an arrow for the robot's whole weight, in m."""
STATUS_COLOURS = {
    Status.GOOD: (0.1, 0.75, 0.3),
    Status.CONVERGING: (1.0, 0.75, 0.0),
    Status.DEGRADED: (0.9, 0.1, 0.1),
}
FORCE_COLOUR = (0.95, 0.45, 0.1)
SPHERES = {"anchor": (0.95, 0.85, 0.1), "com": (0.15, 0.45, 0.95), "dcm": (0.75, 0.25, 0.85)}


def markers(frame: str, feet: int, mass: float) -> Encoder:
    """The tilt's arrow is green when the estimate is good, amber when converging and red when degraded."""
    template = Template().fixed("I", 1 + feet + len(SPHERES))
    _describe(template, frame, "tilt", 0, ARROW)
    for foot in range(feet):
        _describe(template, frame, "forces", foot, ARROW)
    for name in SPHERES:
        _describe(template, frame, name, 0, SPHERE)
    pack = template.compile()

    def encode(stamp: int, estimate: Estimate) -> bytes:
        time = divmod(stamp, SECOND)

        def arrow(shown: bool, colour: Vector, start: Vector, length: float, along: Vector) -> list[float]:
            return [
                *time,
                ADD if shown else DELETE,
                0.0,
                0.0,
                0.0,
                *colour,
                *start,
                *add_scaled(start, length, along),
            ]

        values = arrow(True, STATUS_COLOURS[estimate.status], estimate.imu_position, TILT_LENGTH, UP)
        for (down, _, force), (sole, turn) in zip(estimate.feet, estimate.posture.soles, strict=True):
            pushed = rotate(compose(estimate.imu_orientation_xyzw, turn), force)
            values += arrow(
                down,
                FORCE_COLOUR,
                estimate.placed(sole),
                FORCE_LENGTH / (mass * GRAVITY),
                pushed,
            )
        for name, colour in SPHERES.items():
            values += [*time, ADD, *getattr(estimate, name), *colour]
        return pack(*values)

    return encode


def _describe(template: Template, frame: str, name: str, number: int, shape: int) -> None:
    """One Marker, whose stamp, action, position, colour and any two points are open."""
    template.header(frame).string(name).fixed("i", number, shape).open("i")
    template.open("d", 3).fixed("d", 0.0, 0.0, 0.0, 1.0)
    template.fixed("d", *((0.015, 0.035, 0.05) if shape == ARROW else (0.06, 0.06, 0.06)))
    template.open("f", 3).fixed("f", 0.9).fixed("i", 0, 0).fixed("B", 0)  # alpha, lifetime, frame_locked
    template.fixed("I", 2 if shape == ARROW else 0)
    if shape == ARROW:
        template.open("d", 6)
    template.fixed("I", 0).string("")  # colors, texture_resource
    template.fixed("i", 0, 0).string("").string("").fixed("I", 0)  # texture
    template.fixed("I", 0).string("").string("")  # uv_coordinates, text, mesh_resource
    template.string("").fixed("I", 0).fixed("B", 0)  # mesh_file, mesh_use_embedded_materials
