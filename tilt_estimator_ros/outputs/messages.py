"""An estimate as the bytes of each output message."""

from collections.abc import Callable
from math import inf
from operator import attrgetter

from ..core.estimate import Estimate
from ..core.heading import heading_error, upright
from ..core.odometry import body_axis
from ..inputs.stream import SECOND
from ..model.chain import picker
from ..model.kinematics import Posture
from ..model.urdf import Joint
from ..model.vectors import (
    ZERO,
    Vector,
    add_scaled,
    compose,
    dot,
    from_rpy,
    from_yaw,
    inverse,
    sub,
    unrotate,
)
from .cdr import Template

Encoder = Callable[[int, Estimate], bytes]


def vector(frame: str, name: str) -> Encoder:
    """A Vector3Stamped or a PointStamped, which share their layout, of one of the estimate's vectors."""
    pack, read = Template().header(frame).open("d", 3).compile(), attrgetter(name)
    return lambda stamp, estimate: pack(*divmod(stamp, SECOND), *read(estimate))


def imu(frame: str) -> Encoder:
    """An Imu. The orientation's covariance is about the odometry frame's axes."""
    template = (
        Template().header(frame).open("d", 4).diagonal(3).open("d", 3).diagonal(3).open("d", 3).diagonal(3)
    )
    pack = template.compile()

    def encode(stamp: int, estimate: Estimate) -> bytes:
        tilt, _, heading, _, gyro, accel = estimate.sigmas.variances
        orientation = (*estimate.imu_orientation_xyzw, tilt, tilt, heading)
        rate, force = (*estimate.gyro, gyro, gyro, gyro), (*estimate.accel, accel, accel, accel)
        return pack(*divmod(stamp, SECOND), *orientation, *rate, *force)

    return encode


def odometry(frame: str, base: str) -> Encoder:
    """An Odometry."""
    template = Template().header(frame).string(base).open("d", 7).diagonal(6).open("d", 6).diagonal(6)
    pack = template.compile()

    def encode(stamp: int, estimate: Estimate) -> bytes:
        tilt, velocity, heading, position, gyro, _ = estimate.sigmas.variances
        pose = (
            *estimate.position,
            *estimate.orientation_xyzw,
            position,
            position,
            position,
            tilt,
            tilt,
            heading,
        )
        twist = (*estimate.linear_velocity, *estimate.angular_velocity, velocity, velocity, velocity)
        return pack(*divmod(stamp, SECOND), *pose, *twist, gyro, gyro, gyro)

    return encode


def transforms(frame: str, root: str, with_root: bool, footprint: str, is_base: bool) -> Encoder:
    """A TFMessage: the odometry frame to the root link, and the root link to a footprint if one is named.

    `is_base` says that the root is the base, whose position is known already.
    """
    template = Template().fixed("I", with_root + bool(footprint))
    if with_root:
        template.header(frame).string(root).open("d", 7)
    if footprint:
        template.header(root).string(footprint).open("d", 7)
    pack = template.compile()

    def encode(stamp: int, estimate: Estimate) -> bytes:
        time, posture = divmod(stamp, SECOND), estimate.posture
        offset, turn = posture.root
        position = estimate.position if is_base else estimate.placed(offset)
        orientation = compose(estimate.imu_orientation_xyzw, turn)
        values = (*time, *position, *orientation) if with_root else ()
        if not footprint:
            return pack(*values)
        place = unrotate(turn, sub(_between_feet(posture, estimate.tilt), offset))
        yaw = -heading_error(orientation, upright(unrotate(turn, body_axis(posture))))
        return pack(*values, *time, *place, *compose(inverse(orientation), from_yaw(yaw)))

    return encode


def joint_states(names: list[str], all_names: tuple[str, ...]) -> Encoder:
    """A JointState with the positions of some of the model's joints."""
    template = Template().header("").fixed("I", len(names))
    for name in names:
        template.string(name)
    template.fixed("I", len(names))
    if names:  # An empty sequence has no padding.
        template.open("d", len(names))
    pack, pick = template.fixed("I", 0, 0).compile(), picker([all_names.index(name) for name in names])
    return lambda stamp, estimate: pack(*divmod(stamp, SECOND), *pick(estimate.posture.joints))


def fixed_transform(joint: Joint, prefix: str) -> bytes:
    """A TFMessage for /tf_static, with `prefix` before both frames."""
    template = Template().fixed("I", 1).header(prefix + joint.parent).string(prefix + joint.child)
    return template.fixed("d", *joint.xyz, *from_rpy(*joint.rpy)).compile()(0, 0)


def _between_feet(posture: Posture, up: Vector) -> Vector:
    """REP-120's origin, in the IMU frame: midway between the soles, at the height of the lowest."""
    middle, lowest = ZERO, inf
    for sole, _ in posture.soles:
        middle, lowest = add_scaled(middle, 1.0 / len(posture.soles), sole), min(lowest, dot(sole, up))
    return add_scaled(middle, lowest - dot(middle, up), up)
