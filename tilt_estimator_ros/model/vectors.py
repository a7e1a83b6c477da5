"""Vectors and quaternions (x, y, z, w) as plain tuples, which at this size are ten times quicker than NumPy."""

from math import atan2, cos, hypot, sin, sqrt
from typing import Final

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]

GRAVITY: Final = 9.80665
ZERO: Vector = (0.0, 0.0, 0.0)
X_AXIS: Vector = (1.0, 0.0, 0.0)
UP: Vector = (0.0, 0.0, 1.0)
IDENTITY: Quaternion = (0.0, 0.0, 0.0, 1.0)


def add(a: Vector, b: Vector) -> Vector:
    """a + b."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def sub(a: Vector, b: Vector) -> Vector:
    """a - b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scale(k: float, a: Vector) -> Vector:
    """k a."""
    return k * a[0], k * a[1], k * a[2]


def add_scaled(a: Vector, k: float, b: Vector) -> Vector:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


def combine(j: float, a: Vector, k: float, b: Vector) -> Vector:
    """j a + k b."""
    return j * a[0] + k * b[0], j * a[1] + k * b[1], j * a[2] + k * b[2]


def dot(a: Vector, b: Vector) -> float:
    """a . b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    """a x b, the paper's S(a) b."""
    ax, ay, az = a
    bx, by, bz = b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def norm(a: Vector) -> float:
    """|a|."""
    x, y, z = a
    return sqrt(x * x + y * y + z * z)


def unit(a: Vector, otherwise: Vector = UP) -> Vector:
    """a / |a|, or `otherwise` where a has no direction."""
    x, y, z = a
    length = norm(a)
    return (x / length, y / length, z / length) if length > 1e-100 else otherwise


def rotate(q: Quaternion, a: Vector) -> Vector:
    """R(q) a."""
    x, y, z, w = q
    ax, ay, az = a
    cx, cy, cz = y * az - z * ay + w * ax, z * ax - x * az + w * ay, x * ay - y * ax + w * az
    return ax + 2.0 * (y * cz - z * cy), ay + 2.0 * (z * cx - x * cz), az + 2.0 * (x * cy - y * cx)


def unrotate(q: Quaternion, a: Vector) -> Vector:
    """R(q)^T a."""
    x, y, z, w = q
    ax, ay, az = a
    cx, cy, cz = y * az - z * ay - w * ax, z * ax - x * az - w * ay, x * ay - y * ax - w * az
    return ax + 2.0 * (y * cz - z * cy), ay + 2.0 * (z * cx - x * cz), az + 2.0 * (x * cy - y * cx)


def forward(q: Quaternion) -> Vector:
    """R(q) e_x."""
    x, y, z, w = q
    return 1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)


def vertical_in(q: Quaternion) -> Vector:
    """R(q)^T e_z: the tilt that an orientation implies."""
    x, y, z, w = q
    return 2.0 * (x * z - w * y), 2.0 * (y * z + w * x), 1.0 - 2.0 * (x * x + y * y)


def compose(p: Quaternion, q: Quaternion) -> Quaternion:
    """The quaternion of R(p) R(q)."""
    px, py, pz, pw = p
    qx, qy, qz, qw = q
    return (
        pw * qx + px * qw + py * qz - pz * qy,
        pw * qy - px * qz + py * qw + pz * qx,
        pw * qz + px * qy - py * qx + pz * qw,
        pw * qw - px * qx - py * qy - pz * qz,
    )


def inverse(q: Quaternion) -> Quaternion:
    """The quaternion of R(q)^T."""
    return -q[0], -q[1], -q[2], q[3]


def normalized(q: Quaternion) -> Quaternion:
    """q / |q|."""
    x, y, z, w = q
    length = sqrt(x * x + y * y + z * z + w * w)
    return x / length, y / length, z / length, w / length


def from_rotation_vector(a: Vector) -> Quaternion:
    """The quaternion of exp(S(a))."""
    x, y, z = a
    angle = norm(a)
    k = sin(0.5 * angle) / angle if angle else 0.5
    return k * x, k * y, k * z, cos(0.5 * angle)


def to_rotation_vector(q: Quaternion) -> Vector:
    """The shortest rotation vector that gives R(q)."""
    x, y, z, w = q
    sine = norm((x, y, z))
    k = 2.0 * atan2(sine, abs(w)) / sine if sine else 0.0
    return scale(k if w >= 0.0 else -k, (x, y, z))


def turn_between(p: Quaternion, q: Quaternion) -> Vector:
    """The rotation vector of R(q) R(p)^T."""
    return to_rotation_vector(compose(q, inverse(p)))


def from_yaw(yaw: float) -> Quaternion:
    """A turn about z."""
    return 0.0, 0.0, sin(0.5 * yaw), cos(0.5 * yaw)


def from_rpy(roll: float, pitch: float, yaw: float) -> Quaternion:
    """Rz(yaw) Ry(pitch) Rx(roll), as in a URDF and in tf."""
    tilt = compose(from_rotation_vector((0.0, pitch, 0.0)), from_rotation_vector((roll, 0.0, 0.0)))
    return compose(from_yaw(yaw), tilt)


def to_rpy(q: Quaternion) -> Vector:
    """Roll, pitch and yaw such that `from_rpy` gives R(q). With x vertical, the yaw is 0."""
    ahead, up = forward(q), vertical_in(q)
    level = hypot(ahead[0], ahead[1])
    pitch = atan2(-ahead[2], level)
    if level < 1e-9:
        side = rotate(q, (0.0, 1.0, 0.0))
        return atan2(-ahead[2] * side[0], side[1]), pitch, 0.0
    return atan2(up[1], up[2]), pitch, atan2(ahead[1], ahead[0])


def shortest_arc(a: Vector, b: Vector) -> Quaternion:
    """The smallest rotation that takes the unit vector a to the unit vector b."""
    w = 1.0 + dot(a, b)
    if w < 1e-12:
        x, y, z = unit(cross(a, X_AXIS if abs(a[0]) < sqrt(0.5) else UP))
        return x, y, z, 0.0
    x, y, z = cross(a, b)
    return normalized((x, y, z, w))
