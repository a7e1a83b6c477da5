"""An estimate as the bytes of each output message."""

from collections.abc import Callable
from math import inf
from struct import Struct, pack
from typing import Final

from ..core.filter.sigmas import Sigmas
from ..core.odometry import body_axis
from ..core.paper.triad import heading_error, upright
from ..core.snapshot import Snapshot
from ..inputs.stream import SECOND
from ..model.chain import picker
from ..model.kinematics import Posture
from ..model.urdf import Joint
from ..model.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    dot,
    from_rpy,
    from_yaw,
    inverse,
    rotate,
    sub,
    unrotate,
)
from .cdr import PREAMBLE, Header, Template
from .pace import Pace

Pack = Callable[..., bytes]
_VECTOR: Final[Pack] = Struct("<3d").pack
_POSE: Final[Pack] = Struct("<7d").pack
_IMU: Final[Pack] = Struct("<4d72s3d72s3d72s").pack
_ODOMETRY: Final[Pack] = Struct("<7d288s6d288s").pack


class Encoder:
    """Writes one topic's messages."""

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        """`stamp` is in ns."""
        raise NotImplementedError


class StampedVector(Encoder):
    """A Vector3Stamped or a PointStamped, which share their layout, of the tilt or of the estimate's `name`."""

    def __init__(self, frame: str, name: str | None = None) -> None:
        self._header, self._name = Header([frame]), name

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        vector: Vector = snapshot.tilt if self._name is None else getattr(snapshot.estimate(), self._name)
        return self._header.at(stamp) + _VECTOR(vector[0], vector[1], vector[2])


class Imu(Encoder):
    """The orientation's covariance is about the odometry frame's axes."""

    def __init__(self, frame: str) -> None:
        self._header = Header([frame])
        self._sigmas: Sigmas | None = None
        self._angles = self._rates = self._forces = b""

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        if (sigmas := snapshot.sigmas) is not self._sigmas:
            self._sigmas, self._angles = sigmas, _covariance([sigmas.tilt, sigmas.tilt, sigmas.heading])
            self._rates, self._forces = _covariance([sigmas.gyro] * 3), _covariance([sigmas.accel] * 3)
        qx, qy, qz, qw = snapshot.imu_orientation_xyzw
        gx, gy, gz = snapshot.gyro
        ax, ay, az = snapshot.accel
        body = _IMU(qx, qy, qz, qw, self._angles, gx, gy, gz, self._rates, ax, ay, az, self._forces)
        return self._header.at(stamp) + body


class Odometry(Encoder):
    """The pose is in `frame`, and the twist in `base`."""

    def __init__(self, frame: str, base: str) -> None:
        self._header = Header([frame, base])
        self._sigmas: Sigmas | None = None
        self._pose = self._twist = b""

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        if (sigmas := snapshot.sigmas) is not self._sigmas:
            self._pose = _covariance([sigmas.position] * 3 + [sigmas.tilt, sigmas.tilt, sigmas.heading])
            self._sigmas, self._twist = sigmas, _covariance([sigmas.velocity] * 3 + [sigmas.gyro] * 3)
        x, y, z = snapshot.position
        qx, qy, qz, qw = snapshot.base_orientation()
        (vx, vy, vz), (wx, wy, wz) = snapshot.base_twist()
        body = _ODOMETRY(x, y, z, qx, qy, qz, qw, self._pose, vx, vy, vz, wx, wy, wz, self._twist)
        return self._header.at(stamp) + body


class GlobalOdometry(Encoder):
    """The pose is in the frame of the source of poses, which need not be level. Nothing, before its first."""

    def __init__(self, base: str) -> None:
        self._base, self._frame, self._header = base, "", Header(["", base])

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        placement, sigmas = snapshot.placement, snapshot.sigmas
        if placement is None:
            return b""
        if placement.frame != self._frame:
            self._frame, self._header = placement.frame, Header([placement.frame, self._base])
        (x, y, z), (qx, qy, qz, qw) = placement.of(snapshot.position, snapshot.base_orientation())
        (vx, vy, vz), (wx, wy, wz) = snapshot.base_twist()
        pose = _covariance([placement.position_sigma] * 3 + [placement.angle_sigma + sigmas.tilt] * 3)
        twist = _covariance([sigmas.velocity] * 3 + [sigmas.gyro] * 3)
        return self._header.at(stamp) + _ODOMETRY(
            x, y, z, qx, qy, qz, qw, pose, vx, vy, vz, wx, wy, wz, twist
        )


class GlobalTransform(Encoder):
    """A TFMessage from that frame to `odom`. Nothing, if it is one of `ours`: that would close a loop."""

    def __init__(self, odom: str, ours: set[str]) -> None:
        self._odom, self._ours, self._frame, self._header = odom, ours, "", Header([])

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        placement = snapshot.placement
        if placement is None or placement.frame in self._ours:
            return b""
        if placement.frame != self._frame:
            self._frame = placement.frame
            self._header = Header([placement.frame, self._odom], PREAMBLE + pack("<I", 1))
        return self._header.at(stamp) + _pose(placement.place, placement.turn)


class Transforms(Encoder):
    """A TFMessage: `frame` to the root link. The root link to a `footprint` rides along at its own `pace`.

    With None for either name, its transform is left out.
    """

    def __init__(self, frame: str | None, root: str, footprint: str | None, pace: Pace) -> None:
        one, two = PREAMBLE + pack("<I", 1), PREAMBLE + pack("<I", 2)
        self._with_root, self._with_footprint, self._pace = frame is not None, footprint is not None, pace
        self._alone, self._first = Header([frame or "", root], one), Header([frame or "", root], two)
        self._last = Header([root, footprint or ""], b"" if self._with_root else one)

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        posture, imu = snapshot.posture, snapshot.imu_orientation_xyzw
        offset, turn = posture.root
        orientation = compose(imu, turn)
        root = _pose(add(snapshot.imu_position, rotate(imu, offset)), orientation)
        if self._with_root and not (self._with_footprint and self._pace.due(stamp)):
            return self._alone.at(stamp) + root
        place = unrotate(turn, sub(_between_feet(posture, snapshot.tilt), offset))
        yaw = -heading_error(orientation, upright(unrotate(turn, body_axis(posture))))
        footprint = self._last.at(stamp) + _pose(place, compose(inverse(orientation), from_yaw(yaw)))
        return self._first.at(stamp) + root + footprint if self._with_root else footprint


class JointStates(Encoder):
    """A JointState with the positions of some of the model's joints."""

    def __init__(self, names: list[str], all_names: tuple[str, ...]) -> None:
        template = Template().header("").fixed("I", len(names))
        for name in names:
            template.string(name)
        template.fixed("I", len(names))
        if names:  # An empty sequence has no padding.
            template.open("d", len(names))
        self._pack = template.fixed("I", 0, 0).compile()
        self._pick = picker([all_names.index(name) for name in names])

    def encode(self, stamp: int, snapshot: Snapshot) -> bytes:
        return self._pack(*divmod(stamp, SECOND), *self._pick(snapshot.posture.joints))


def fixed_transform(joint: Joint, prefix: str) -> bytes:
    """A TFMessage for /tf_static, with `prefix` before both frames."""
    template = Template().fixed("I", 1).header(prefix + joint.parent).string(prefix + joint.child)
    return template.fixed("d", *joint.xyz, *from_rpy(*joint.rpy)).compile()(0, 0)


def _pose(place: Vector, turn: Quaternion) -> bytes:
    return _POSE(place[0], place[1], place[2], turn[0], turn[1], turn[2], turn[3])


def _covariance(sigmas: list[float]) -> bytes:
    """A diagonal matrix. No variance is 0, which a message would take for "unknown"."""
    return bytes(8 * len(sigmas)).join([pack("<d", sigma * sigma + 1e-12) for sigma in sigmas])


def _between_feet(posture: Posture, up: Vector) -> Vector:
    """REP-120's origin, in the IMU frame: midway between the soles, at the height of the lowest."""
    middle, lowest = ZERO, inf
    for sole in posture.soles:
        middle = add_scaled(middle, 1.0 / len(posture.soles), sole.place)
        lowest = min(lowest, dot(sole.place, up))
    return add_scaled(middle, lowest - dot(middle, up), up)
