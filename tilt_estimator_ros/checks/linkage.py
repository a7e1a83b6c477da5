"""Forward kinematics for many rows at once, so that a recording can be tried with other joints or another IMU link."""

from typing import NamedTuple

import numpy as np

from ..model.chain import offset
from ..model.kinematics import Kinematics
from ..settings.parameters import Parameters
from .arrays import Array, Work, applied


class Mount(NamedTuple):
    """A link, and a homogeneous transform from it."""

    link: str
    shift: Array


class Shape(NamedTuple):
    """The robot in the IMU frame: the soles' transforms (row, foot, 4, 4) and the centre of mass (row, 3)."""

    soles: Array
    com: Array
    joints: Array
    poses: list[Array]
    moments: list[Array]
    """What it was found from, and each body's pose and share of the centre of mass in the root's frame."""


class Linkage:
    """The URDF as rigid bodies. Body 0 holds the root, and every other is moved by one joint."""

    def __init__(self, kinematics: Kinematics, parameters: Parameters) -> None:
        urdf, self.names = kinematics.urdf, kinematics.joint_names
        self.links: dict[str, tuple[int, Array]] = {urdf.root: (0, np.eye(4))}
        """Each link's body, and its place on that body."""
        self.parents, self.columns = [0], [-1]
        """For each body: the one that carries it, and its joint's index in `names`."""
        self._terms = [np.zeros((4, 16))]
        self._axes = {}
        below: dict[str, list[int]] = {}
        for index, joint in enumerate(urdf.joints):
            below.setdefault(joint.parent, []).append(index)
        waiting = list(below.get(urdf.root, []))
        for index in waiting:
            joint = urdf.joints[index]
            body, place = self.links[joint.parent]
            place = place @ offset(joint.xyz, joint.rpy).homogeneous
            if joint.movable:
                self.parents.append(body)
                self.columns.append(self.names.index(joint.name))
                self._terms.append((place @ _motion(np.array(joint.axis), joint.kind)).reshape(4, 16))
                self._axes[self.columns[-1]] = joint.axis
                body, place = len(self.parents) - 1, np.eye(4)
            self.links[joint.child] = body, place
            waiting += below.get(joint.child, [])

        self._moments = np.zeros((len(self.parents), 4))
        for link, (body, place) in self.links.items():
            self._moments[body] += urdf.masses[link] * (place @ [*urdf.centres[link], 1.0])
        self.has_masses = bool(self._moments[:, 3].any())
        if not self.has_masses:
            self._moments[0, 3] = 1.0
        self._moments /= self._moments[:, 3].sum()

        def mount(link: str, prefix: str) -> Mount:
            return Mount(link, offset(parameters[f"{prefix}xyz"], parameters[f"{prefix}rpy"]).homogeneous)

        self.imu = mount(kinematics.imu_link, "imu.")
        self.soles = [mount(parameters[f"{foot}.sole_frame"], f"{foot}.sole_") for foot in parameters["feet"]]
        chains = [urdf.movable_between(self.imu.link, sole.link) for sole in self.soles]
        self.chains = [[i for i in self.columns[1:] if self.names[i] in chain] for chain in chains]
        """For each foot, the joints between the IMU and it, from the root outwards."""

    def shape(self, joints: Array, imu: Mount, like: Shape | None = None) -> Work[Shape]:
        """For positions (row, joint) in the order of `names`. Bodies that are placed as in `like` cost nothing."""
        rows = len(joints)
        poses, moments = [np.broadcast_to(np.eye(4), (rows, 4, 4))], [np.tile(self._moments[0], rows)]
        same = (like.joints == joints).all(axis=0) if like else np.zeros(len(self.names), bool)
        factors, moved = np.ones((rows, 4)), 0
        for body in range(1, len(self.parents)):
            parent, angle = self.parents[body], joints[:, self.columns[body]]
            if like and same[self.columns[body]] and (not parent or poses[parent] is like.poses[parent]):
                poses.append(like.poses[body])
                moments.append(like.moments[body])
                continue
            factors[:, 1], factors[:, 2], factors[:, 3] = np.sin(angle), 1.0 - np.cos(angle), angle
            step = (factors @ self._terms[body]).reshape(rows, 4, 4)
            poses.append(poses[parent] @ step if parent else step)
            moments.append(poses[body].reshape(-1, 4) @ self._moments[body])
            if not (moved := moved + 1) % 10:
                yield

        def placed(mount: Mount) -> Array:
            body, place = self.links[mount.link]
            return np.asarray(poses[body].reshape(-1, 4) @ (place @ mount.shift)).reshape(rows, 4, 4)

        origin = placed(imu)
        back = np.zeros_like(origin)
        back[:, :3, :3], back[:, 3, 3] = origin[:, :3, :3].swapaxes(1, 2), 1.0
        back[:, :3, 3] = -applied(back[:, :3, :3], origin[:, :3, 3])
        soles = np.stack([back @ placed(sole) for sole in self.soles], axis=1)
        return Shape(
            soles, applied(back, np.sum(moments, axis=0).reshape(rows, 4))[:, :3], joints, poses, moments
        )

    def axis(self, column: int) -> Array:
        """A joint's axis in the root's frame, with all joints at zero."""
        body, axis = self.columns.index(column), np.array(self._axes[column])
        while body:
            body, axis = self.parents[body], self._terms[body][0].reshape(4, 4)[:3, :3] @ axis
        return axis


def _motion(axis: Array, kind: str) -> Array:
    """The four matrices that 1, sin q, 1 - cos q and q weight in a joint's transform."""
    terms = np.zeros((4, 4, 4))
    terms[0] = np.eye(4)
    if kind == "prismatic":
        terms[3, :3, 3] = axis
    else:
        terms[1, :3, :3] = np.cross(np.eye(3), axis)
        terms[2] = terms[1] @ terms[1]
    return terms
