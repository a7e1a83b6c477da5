"""The motion that a block of evidence describes, in the frame that its gyro holds still.

A loaded foot stands still, so the legs give the IMU's velocity v. The accelerometer's integral is v plus gravity's,
so the two differ by a straight line in time, which a gyro's bias bends a little. That curve is fitted, and its slope
is the vertical. Nothing here depends on the estimate, but for which feet are down.
"""

from dataclasses import dataclass

import numpy as np

from .evidence import PADDING_S, Evidence, direction, rotations, sines, size
from .linkage import Array, Shape, Work, applied
from .recorder import ROW_S

GROUP = 5
"""So many rows are averaged: over 0.1 s, a real robot's jitter and shaking mostly cancel."""
EDGE = 2
"""So many rows after a foot lands and before it lifts are left out: it rolls and skids then."""
PIECE = 25
"""Balance is taken over so many rows, in which the limbs' changes of momentum mostly cancel."""
TOGETHER = 0.03
"""Two feet that part slower than this, in m/s, stand on the same ground."""


@dataclass(frozen=True)
class Motion:
    """The first axis is the block. Those of a foot then have the axes (group, foot)."""

    weight: Array
    """For how long, in s, the foot bore the robot."""
    speed: Array
    """The IMU's velocity, by that leg."""
    slide: Array
    spin: Array
    """The foot's velocity and angular velocity, by the IMU and that leg."""
    rate: Array
    accel: Array
    """The gyro and the accelerometer."""
    gravity: Array
    bend: Array
    """The fitted curve's slope, and how fast its direction turns."""
    up: Array
    """The mean vertical, in the IMU frame."""
    imbalance: Array
    borne: Array
    """For each piece: in the IMU frame, the ground force's direction less that from the anchor to the centre of
    mass; and for how long a foot bore the robot."""
    slope: Array
    """In the IMU frame: the vertical, less the loaded soles' mean normal."""
    height: Array
    breadth: Array
    """From the anchor to the centre of mass, and to the loaded feet."""
    stepping: Array
    """Whether every foot was lifted."""


def attitude_of(evidence: Evidence) -> Array:
    """The gyro's rotation at each row, since the block began."""
    attitude, stride = rotations(evidence.turn), 1
    while stride < attitude.shape[1]:
        attitude[:, stride:] = attitude[:, :-stride] @ attitude[:, stride:]
        stride *= 2
    return attitude


def motion_of(evidence: Evidence, shape: Shape, attitude: Array, bending: bool = True) -> Work[Motion]:
    """Blocks have a multiple of GROUP rows, and one before them. Without `bending` the gyro has no bias left."""
    span, several = evidence.span[:, 1:, None], len(attitude) > 1
    midway = 0.5 * (attitude[:, 1:] + attitude[:, :-1])
    gained = applied(midway, evidence.push[:, 1:])
    felt = np.cumsum(gained, axis=1) - 0.5 * gained
    soles = attitude[:, :, None] @ shape.soles[..., :3, :]
    shares, spots = evidence.shares, evidence.spots
    if evidence.by_height:
        shares, spots = _lowest(soles[..., 3], direction(felt[:, -1]), evidence.span), 0.0 * spots
    change = (soles[:, 1:] - soles[:, :-1]) / span[..., None, None]
    speed = -applied(change[..., :3], 0.5 * (spots[:, 1:] + spots[:, :-1])) - change[..., 3]
    spin = sines(change[..., :3] @ soles[:, :-1, :, :, :3].swapaxes(-1, -2))
    yield

    time = np.cumsum(span, axis=1) - 0.5 * span
    time -= time.mean(axis=1, keepdims=True)
    common = np.concatenate(
        [felt, applied(midway, evidence.turn[:, 1:]) / span, time**0, time, bending * time**2, gained / span],
        axis=2,
    )
    table = np.concatenate([speed, spin, np.repeat(common[:, :, None], shares.shape[2], axis=2)], axis=3)
    bearing = _settled(shares) * span
    bearing[..., list(evidence.ignored)] = 0.0
    weight = _grouped(bearing)
    means = _grouped(bearing[..., None] * table) / (weight[..., None] + 1e-12)
    speed, spin, integral, rate, powers, accel = (means[..., i : i + 3] for i in range(0, 18, 3))
    curve, slide = _fitted(powers, integral - speed, weight)
    up = direction(curve[:, 1])
    bend = 2.0 * (curve[:, 2] - up * (curve[:, 2] * up).sum(axis=1, keepdims=True))
    if several:
        yield

    com = applied(attitude, shape.com)
    points = applied(soles[..., :3], spots) + soles[..., 3]
    anchor = np.einsum("bnf,bnfi->bni", shares, points)
    support = shares.sum(axis=2, keepdims=True)
    lever = (com * support - anchor)[:, 1:]
    normal = np.einsum("bnf,bnfi->bi", bearing, soles[:, 1:, :, :, 2])
    borne = shares.sum(axis=(1, 2)) + 1e-9
    return Motion(
        weight,
        speed,
        slide,
        spin,
        rate,
        accel,
        curve[:, 1],
        bend / (size(curve[:, 1:2]) + 1e-9),
        direction(np.einsum("bnji,bj,bn->bi", attitude, up, evidence.span)),
        *_imbalance(felt + (com[:, 1:] - com[:, :-1]) / span, lever, span * support[:, 1:], span, attitude),
        applied(attitude[:, attitude.shape[1] // 2].swapaxes(1, 2), up - direction(normal)),
        size(lever).sum(axis=1) / borne,
        (shares * size(points - anchor[:, :, None])).sum(axis=(1, 2)) / borne,
        np.diff(np.sign(shares), axis=1).min(axis=1).max(axis=1) < 0.0,
    )


def _grouped(signal: Array) -> Array:
    return np.asarray(np.add.reduceat(signal, np.arange(0, signal.shape[1], GROUP), axis=1))


def _settled(shares: Array) -> Array:
    """For each step from one row to the next, the least share around it. A block's ends count as edges."""
    least = np.zeros_like(shares[:, 1:])
    count = least.shape[1] - 2 * EDGE
    least[:, EDGE:-EDGE] = np.minimum.reduce([shares[:, i : i + count] for i in range(2 * EDGE + 2)])
    return least


def _lowest(positions: Array, up: Array, span: Array) -> Array:
    """Equal shares for the lowest foot and those that move as it does."""
    lowest = np.einsum("bnfi,bi->bnf", positions, up).argmin(axis=2)[..., None, None]
    velocity = np.gradient(positions, axis=1) / span[..., None, None]
    down = size(velocity - np.take_along_axis(velocity, lowest, axis=2)) < TOGETHER
    return np.asarray(down / down.sum(axis=2, keepdims=True) * (span > PADDING_S)[..., None])


def _fitted(powers: Array, values: Array, weight: Array) -> tuple[Array, Array]:
    """Each block's weighted least squares: the coefficients, and what is left."""
    blocks = len(weight)
    basis = powers.reshape(blocks, -1, 3)
    weighted = (basis * weight.reshape(blocks, -1, 1)).swapaxes(1, 2)
    curve = np.linalg.solve(
        weighted @ basis * (1.0 + 1e-12 * np.eye(3)) + 1e-9 * np.eye(3),
        weighted @ values.reshape(blocks, -1, 3),
    )
    return curve, values - (basis @ curve).reshape(values.shape)


def _imbalance(
    momentum: Array, lever: Array, borne: Array, span: Array, attitude: Array
) -> tuple[Array, Array]:
    """The ground pushes from the anchor through the centre of mass, whose integrated push is `momentum`."""
    count = PIECE // GROUP
    momentum, lever = _grouped(momentum * span) / _grouped(span), _grouped(lever * span)
    swept = np.cumsum(lever, axis=1) - 0.5 * lever
    force, line = (direction(each[:, count:] - each[:, :-count]) for each in (momentum, swept))
    middles = attitude[:, (PIECE + GROUP) // 2 :: GROUP][:, : force.shape[1]]
    bearing = np.cumsum(_grouped(borne[..., 0]), axis=1)
    whole = _grouped(span[..., 0])[:, :-count] > 0.5 * GROUP * ROW_S
    return applied(middles.swapaxes(2, 3), force - line), (bearing[:, count:] - bearing[:, :-count]) * whole
