"""An estimate as a MarkerArray: tilt, anchor, contacts, centre of mass, DCM, and the status in words."""

from functools import lru_cache
from textwrap import wrap
from typing import Final

from ..core.estimate import Status
from ..core.snapshot import Snapshot
from ..inputs.stream import SECOND
from ..model.kinematics import Kinematics
from ..model.vectors import GRAVITY, UP, ZERO, Vector, add_scaled, compose, norm, rotate, sub
from ..settings.parameters import Parameters
from .cdr import Template
from .extent import Extent
from .messages import Encoder

ARROW: Final = 0
SPHERE: Final = 2
TEXT: Final = 9
ADD: Final = 0
DELETE: Final = 2
LIFETIME_S: Final = 1.0
"""A viewer drops a marker this long after the next was due, so a node that has died leaves nothing green."""
SIZES: Final[dict[int, Vector]] = {
    ARROW: (0.025, 0.06, 0.08),  # the shaft's and the head's diameters, and the head's length
    SPHERE: (0.07, 0.07, 0.07),
    TEXT: (0.04, 0.0, 0.075),  # the width of a space, and the height of a line
}
"""In m, as are the three lengths below, for a robot of the built-in model's size."""
TILT_CLEARANCE: Final = 0.35
"""How far the tilt's arrow reaches over the robot, wherever its IMU is."""
FORCE_LENGTH: Final = 0.6
"""Of an arrow for the robot's whole weight."""
TEXT_CLEARANCE: Final = 0.55
COLUMNS: Final = 48
LINES: Final = 4
STATUS_COLOURS: Final[dict[Status, Vector]] = {
    Status.GOOD: (0.1, 0.75, 0.3),
    Status.CONVERGING: (1.0, 0.75, 0.0),
    Status.DEGRADED: (0.9, 0.1, 0.1),
}
FORCE_COLOUR: Vector = (0.95, 0.45, 0.1)
OTHERS: Final = 6
"""The most contacts that are drawn beside the feet."""
TEXT_COLOUR: Vector = (1.0, 1.0, 1.0)
SPHERES: Final[dict[str, Vector]] = {
    "anchor": (0.95, 0.85, 0.1),
    "com": (0.15, 0.45, 0.95),
    "dcm": (0.75, 0.25, 0.85),
}


class Markers(Encoder):
    """The tilt's arrow is green when the estimate is good, amber when converging and red when degraded.

    Whenever it is not good, a text over the robot says why. With no `kinematics`, only that can be drawn.
    """

    def __init__(self, parameters: Parameters, kinematics: Kinematics | None) -> None:
        self._frame: str = parameters["frame_prefix"] + parameters["odom_frame"]
        hertz: float = parameters["rates.markers"]
        self._lifetime = round(SECOND * (LIFETIME_S + (1.0 / max(hertz, 1e-6) if hertz else 0.0)))
        self._scale, self._top, self._per_newton, self._tilt_length = 1.0, 0.0, 0.0, 0.0
        if kinematics is not None:
            extent = Extent(kinematics.urdf)
            self._scale, self._top = extent.scale, extent.top
            self._tilt_length = (
                extent.top - extent.heights[kinematics.imu_link] + extent.scale * TILT_CLEARANCE
            )
            self._per_newton = extent.scale * FORCE_LENGTH / (kinematics.mass * GRAVITY)
        shapes = [("tilt", 0, ARROW)]
        shapes += [("forces", foot, ARROW) for foot in range(len(parameters["feet"]))]
        shapes += [("contacts", number, SPHERE) for number in range(OTHERS)]
        shapes += [(name, 0, SPHERE) for name in SPHERES]
        self._pack_all, self._pack_text = self._template(shapes).compile(), self._template([]).compile()

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        """An estimate with its own status."""
        return self.draw(stamp, snapshot, snapshot.status, snapshot.reason)

    def draw(self, stamp: int, snapshot: Snapshot | None, status: Status, reason: str) -> bytes:
        """The last estimate, if there is one, with a status that may have changed since."""
        time, good = divmod(stamp, SECOND), status is Status.GOOD
        estimate = snapshot.estimate() if snapshot else None
        root = ZERO if estimate is None else estimate.placed(estimate.posture.root[0])
        over = add_scaled(root, self._top + self._scale * TEXT_CLEARANCE, UP)
        text = [*time, DELETE if good else ADD, *over, *TEXT_COLOUR]
        words = _words(
            "" if good else status.value if reason == status.value else f"{status.value}: {reason}"
        )
        if snapshot is None or estimate is None:
            return self._pack_text(*text) + words
        values = [*time, ADD, *_arrow(STATUS_COLOURS[status], estimate.imu_position, self._tilt_length, UP)]
        for (down, _, force), sole in zip(estimate.feet, estimate.posture.soles, strict=True):
            pushed = rotate(compose(estimate.imu_orientation_xyzw, sole.turn), force)
            arrow = _arrow(FORCE_COLOUR, estimate.placed(sole.place), self._per_newton, pushed)
            values += [*time, ADD if down else DELETE, *arrow]
        others = _outline([estimate.placed(place) for _, place in snapshot.support.others])
        for number in range(OTHERS):
            down = number < len(others)
            values += [*time, ADD if down else DELETE, *(others[number] if down else ZERO), *FORCE_COLOUR]
        for name, colour in SPHERES.items():
            values += [*time, ADD, *getattr(estimate, name), *colour]
        return self._pack_all(*values, *text) + words

    def _template(self, shapes: list[tuple[str, int, int]]) -> Template:
        """Markers whose stamp, action, position, colour and any two points are open.

        The text's marker comes last and stops short of its words, which are all that varies in length.
        """
        template = Template().fixed("I", len(shapes) + 1)
        for name, number, shape in [*shapes, ("status", 0, TEXT)]:
            template.header(self._frame).string(name).fixed("i", number, shape).open("i")
            template.open("d", 3).fixed("d", 0.0, 0.0, 0.0, 1.0)
            template.fixed("d", *[self._scale * each for each in SIZES[shape]])
            template.open("f", 3).fixed("f", 1.0).fixed("i", *divmod(self._lifetime, SECOND))
            template.fixed("B", 1)  # frame_locked, so that an old stamp is no obstacle to another fixed frame
            template.fixed("I", 2 if shape == ARROW else 0)
            if shape == ARROW:
                template.open("d", 6)
            template.fixed("I", 0).string("")  # colors, texture_resource
            template.fixed("i", 0, 0).string("").string("").fixed("I", 0)  # texture
            template.fixed("I", 0)  # uv_coordinates
            if shape != TEXT:
                _finish(template, "")
        return template


def _outline(places: list[Vector]) -> list[Vector]:
    """Those to draw, by farthest-point sampling, so that they span all that the robot rests on."""
    chosen = places[:1]
    for _ in range(min(len(places), OTHERS) - 1):
        gaps = [min([norm(sub(place, each)) for each in chosen]) for place in places]
        chosen.append(places[gaps.index(max(gaps))])
    return chosen


def _arrow(colour: Vector, start: Vector, length: float, along: Vector) -> list[float]:
    return [*ZERO, *colour, *start, *add_scaled(start, length, along)]


def _finish(template: Template, text: str) -> Template:
    """A Marker's last fields: text, mesh_resource, mesh_file and mesh_use_embedded_materials."""
    return template.string(text).string("").string("").fixed("I", 0).fixed("B", 0)


@lru_cache(maxsize=16)
def _words(text: str) -> bytes:
    """The end of the text's marker, in a few short lines of the ASCII that RViz's font has."""
    plain = "".join([each if " " <= each <= "~" else "?" for each in text[: 2 * LINES * COLUMNS]])
    lines = wrap(plain, COLUMNS, max_lines=LINES, placeholder=" ...")
    return _finish(Template(), "\n".join(lines)).compile()()[4:]
