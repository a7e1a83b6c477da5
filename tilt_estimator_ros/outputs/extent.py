"""How large a robot is, so that what is drawn around it can be in proportion."""

from typing import Final

from ..model.urdf import Joint, Urdf
from ..model.vectors import IDENTITY, ZERO, Quaternion, Vector, add, compose, from_rpy, rotate

HRP_SIZE: Final = 1.45
"""In m. Lengths on the screen are given for the built-in model, which measures this."""
SMALLEST_SCALE: Final = 0.2


class Extent:
    """The span of the links' origins and centres of mass, in the root's frame with every joint at 0."""

    def __init__(self, urdf: Urdf) -> None:
        below: dict[str, list[Joint]] = {}
        for joint in urdf.joints:
            below.setdefault(joint.parent, []).append(joint)
        self.heights: dict[str, float] = {}
        """Of each link's origin over the root's."""
        points: list[Vector] = []
        waiting: list[tuple[str, Vector, Quaternion]] = [(urdf.root, ZERO, IDENTITY)]
        while waiting:
            link, place, turn = waiting.pop()
            self.heights[link] = place[2]
            if link not in urdf.outside:
                points += [place, add(place, rotate(turn, urdf.centres[link]))]
            for joint in below.get(link, []):
                origin = add(place, rotate(turn, joint.xyz))
                waiting.append((joint.child, origin, compose(turn, from_rpy(*joint.rpy))))
        self.bottom: float = min([point[2] for point in points])
        self.top: float = max([point[2] for point in points])
        size = max([max(axis) - min(axis) for axis in zip(*points, strict=True)])
        self.scale: float = max(round(size / HRP_SIZE, 1), SMALLEST_SCALE)
        """Its longest side over the built-in model's."""
