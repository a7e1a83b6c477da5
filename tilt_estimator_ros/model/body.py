"""Where a robot may touch the ground other than with its feet, as balls on its links.

A box gives its corners, and a cylinder or a capsule its ends. A link with a mesh, or with a mass and no shape, gives
its origin: no mesh is read, since a URDF often comes without its files.
"""

from contextlib import suppress
from itertools import product
from typing import Any, Final
from xml.etree.ElementTree import Element

from ..errors import TiltEstimatorError
from .chain import Chain, Place, frame_of, offset
from .urdf import Urdf, numbers, orientation
from .vectors import UP, ZERO, Vector, add_scaled, dot, norm, sub, unit

LIMB_RADIUS: Final = 0.04
"""m: of a link whose shape is not known. Balls that are closer together than this count as one."""
ANKLE: Final = 0.2
"""What is lower than this share of the legs' length, with the joints at 0, belongs to the feet."""


class Body:
    """`links` and `radii` are those of the balls, and `chain` gives their centres in the frame `imu`."""

    def __init__(self, urdf: Urdf, joint_names: tuple[str, ...], imu: Place, soles: list[Place]) -> None:
        parents, balls = {joint.parent for joint in urdf.joints}, []
        for link, mass in urdf.masses.items():
            of_a_foot = any(not urdf.movable_between(link, sole[0]) for sole in soles)
            found = [] if of_a_foot else [ball for shape in urdf.collisions[link] for ball in _balls(shape)]
            if not found and (mass or urdf.collisions[link]):
                # A head or a hand has no further joint to mark its end.
                found = [(ZERO, LIMB_RADIUS), (ZERO if link in parents else urdf.centres[link], LIMB_RADIUS)]
            balls += [((link, offset(centre, ZERO)), radius) for centre, radius in found]
        balls.sort(key=lambda ball: -ball[1])

        places = soles + [place for place, _ in balls]
        at_zero = Chain(urdf, joint_names, (urdf.root, offset(ZERO, ZERO)), places)
        centres = [frame.place for frame in at_zero.frames((0.0,) * len(joint_names))]
        legs = ZERO
        for sole in centres[: len(soles)]:
            legs = add_scaled(legs, -1.0 / len(soles), sole)
        kept: list[tuple[Place, float, Vector]] = []
        for (place, radius), centre in zip(balls, centres[len(soles) :], strict=True):
            raised = dot(centre, unit(legs, UP)) + norm(legs) >= ANKLE * norm(legs)
            if raised and all(norm(sub(centre, other)) > max(size, LIMB_RADIUS) for _, size, other in kept):
                kept.append((place, radius, centre))
        self.links: list[str] = [place[0] for place, _, _ in kept]
        self.radii: list[float] = [radius for _, radius, _ in kept]
        self.chain = Chain(urdf, joint_names, imu, [place for place, _, _ in kept])


def _balls(shape: Element) -> list[tuple[Vector, float]]:
    """Centres in the link's frame, and radii. A shape that cannot be read gives none."""
    geometry = shape.find("geometry/*")
    with suppress(TiltEstimatorError):
        if geometry is not None and geometry.tag in ("box", "sphere", "cylinder", "capsule"):
            pose: Any = offset(numbers(shape, "origin", "xyz", ZERO), orientation(shape, "origin"))
            (radius,), (length,) = [numbers(geometry, ".", name, (0.0,)) for name in ("radius", "length")]
            size = numbers(geometry, ".", "size", (0.0, 0.0, length))
            if geometry.tag in ("box", "cylinder"):  # The balls lie within it.
                radius = min(0.5 * min(size), LIMB_RADIUS) if geometry.tag == "box" else radius
                size = [max(each - 2.0 * radius, 0.0) for each in size]
            corners = product(*[(-0.5 * each, 0.5 * each) for each in size])
            return [(frame_of(pose * offset((x, y, z), ZERO)).place, abs(radius)) for x, y, z in corners]
    return []
