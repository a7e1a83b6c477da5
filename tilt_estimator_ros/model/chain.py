"""A Pinocchio model of only the joints between the IMU and some frames, rooted at the IMU.

Its forward kinematics gives those frames in the IMU's directly, and touches little memory.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from struct import Struct
from typing import Any, Final

import numpy as np
import pinocchio

from .urdf import Joint, Urdf
from .vectors import Quaternion, Vector

Pose = tuple[Vector, Quaternion]
Place = tuple[str, Any]
"""A link, and an offset from it."""
_FORWARD: Final = pinocchio.framesForwardKinematics
_NUMBERS: Final = pinocchio.SE3ToXYZQUATtuple


def offset(xyz: Vector, rpy: Vector) -> Any:
    """A Pinocchio placement, from a URDF's way of giving one."""
    return pinocchio.SE3(pinocchio.rpy.rpyToMatrix(*rpy), np.array(xyz))


def picker(indices: Sequence[int]) -> Callable[[Sequence[Any]], tuple[Any, ...]]:
    """A function that gives these items of a sequence, always as a tuple."""
    if len(indices) > 1:
        return itemgetter(*indices)
    return partial(_picked, indices)


def _picked(indices: Sequence[int], values: Sequence[Any]) -> tuple[Any, ...]:
    return tuple([values[i] for i in indices])


class Frame:
    """A pose as one object, for a list: there, compiled code would keep a `Pose` as ten."""

    __slots__ = ("place", "turn")

    def __init__(self, place: Vector, turn: Quaternion) -> None:
        self.place, self.turn = place, turn

    @property
    def pose(self) -> Pose:
        """Both together."""
        return self.place, self.turn


def frame_of(placement: Any) -> Frame:
    """From Pinocchio's form."""
    numbers: tuple[float, float, float, float, float, float, float] = _NUMBERS(placement)
    x, y, z, qx, qy, qz, qw = numbers
    return Frame((x, y, z), (qx, qy, qz, qw))


class Chain:
    """Gives the poses of `places` in the frame `origin`, for the positions of all of `joint_names`."""

    def __init__(self, urdf: Urdf, joint_names: Sequence[str], origin: Place, places: list[Place]) -> None:
        self._arguments = urdf, joint_names, origin, places
        self._model = model = pinocchio.Model()
        self._above = {joint.child: joint for joint in urdf.joints}
        self._placed = {origin[0]: (0, origin[1].inverse())}
        """For each link reached so far, the model's joint that carries it, and where."""
        self._names: list[str] = []
        link = origin[0]
        while link in self._above:
            link = self._climb(self._above[link])
        frames = []
        for number, (link, shift) in enumerate(places):
            joint, placement = self._descend_to(link)
            frame = pinocchio.Frame(str(number), joint, 0, placement * shift, pinocchio.FrameType.OP_FRAME)
            frames.append(model.addFrame(frame))
        self.indices = [joint_names.index(name) for name in self._names]
        self.pick = picker(self.indices)
        self._data, self._bytes = model.createData(), bytearray(8 * model.nq)
        self._q = np.frombuffer(self._bytes) if model.nq else np.zeros(0)
        self._fill: Callable[..., None] = Struct(f"{model.nq}d").pack_into
        self._views = [self._data.oMf[frame] for frame in frames]  # Pinocchio updates these in place.

    def __deepcopy__(self, memo: object) -> "Chain":
        """Copied one by one, the views would no longer look into the data."""
        return Chain(*self._arguments)

    def frames(self, joints: Sequence[float], chosen: list[int] | None = None) -> list[Frame]:
        """In the order of `places`, or of the indices `chosen` from them."""
        return self.frames_at(self.pick(joints), chosen)

    def frames_at(self, picked: Sequence[float], chosen: list[int] | None = None) -> list[Frame]:
        """The same, from what `pick` gave."""
        self._fill(self._bytes, 0, *picked)
        _FORWARD(self._model, self._data, self._q)
        views = self._views if chosen is None else [self._views[index] for index in chosen]
        return [frame_of(view) for view in views]

    def _climb(self, joint: Joint) -> str:
        """Go through a joint backwards: its motion undone, then its origin."""
        carrier, placement = self._through(joint, *self._placed[joint.child], -1.0)
        self._placed[joint.parent] = carrier, placement * offset(joint.xyz, joint.rpy).inverse()
        return joint.parent

    def _descend_to(self, link: str) -> tuple[int, Any]:
        path, top = [], link
        while top not in self._placed:
            path.append(self._above[top])
            top = path[-1].parent
        for joint in reversed(path):
            carrier, placement = self._placed[joint.parent]
            self._placed[joint.child] = self._through(
                joint, carrier, placement * offset(joint.xyz, joint.rpy), 1.0
            )
        return self._placed[link]

    def _through(self, joint: Joint, carrier: int, placement: Any, sign: float) -> tuple[int, Any]:
        if not joint.movable:
            return carrier, placement
        sliding = joint.kind == "prismatic"
        kind = pinocchio.JointModelPrismaticUnaligned if sliding else pinocchio.JointModelRevoluteUnaligned
        self._names.append(joint.name)
        added = self._model.addJoint(
            carrier, kind(*(sign * each for each in joint.axis)), placement, joint.name
        )
        return added, pinocchio.SE3.Identity()
