"""Vectors and rotations along the last axes of arrays, and computations that can be cut into slices."""

from collections.abc import Generator
from itertools import permutations, product
from typing import Any, TypeVar

import numpy as np
import pinocchio
from numpy.typing import NDArray

from ..model import vectors

Array = NDArray[Any]
T = TypeVar("T")
Work = Generator[None, None, T]
"""A computation that yields wherever it may be put aside, well within a millisecond, and returns its result."""

_GENERATORS = np.array([np.cross(np.eye(3), axis) for axis in np.eye(3)]).reshape(3, 9)
_SIGNED = (
    np.eye(3)[[*axes]] * signs for axes in permutations(range(3)) for signs in product((1, -1), repeat=3)
)
QUARTER_TURNS = sorted((m for m in _SIGNED if np.cross(m[0], m[1]) @ m[2] > 0), key=lambda m: -np.trace(m))
"""The rotations by right angles, the smallest first."""


def advanced(work: Work[None]) -> bool:
    """Do a slice, and tell whether more is left."""
    return next(work, "done") is None


def finished(work: Work[T]) -> T:
    """Do it all at once."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            result: T = stop.value
            return result


def norm(values: Array) -> Array:
    """Lengths."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", values, values)))


def unit(values: Array) -> Array:
    """Unit vectors. A zero vector stays zero."""
    return np.asarray(values / (norm(values)[..., None] + 1e-12))


def applied(matrices: Array, values: Array) -> Array:
    """Each matrix times its vector."""
    return np.asarray(np.einsum("...ij,...j->...i", matrices, values))


def rotation(values: Array) -> Array:
    """The matrices of rotation vectors."""
    angle = norm(values)[..., None, None] + 1e-12
    skew = (values @ _GENERATORS).reshape(*values.shape, 3)
    return np.asarray(
        np.eye(3) + np.sin(angle) / angle * skew + (1.0 - np.cos(angle)) / angle**2 * (skew @ skew)
    )


def vee(matrices: Array) -> Array:
    """The vector of each matrix's skew part: for a small rotation, its rotation vector."""
    return np.asarray(0.5 * matrices.reshape(*matrices.shape[:-2], 9) @ _GENERATORS.T)


def shortest_arc(start: Array, end: Array) -> Array:
    """The smallest rotation from one direction to another."""
    a, b = (vectors.unit(tuple(each.tolist())) for each in (start, end))
    return rotation(np.array(vectors.to_rotation_vector(vectors.shortest_arc(a, b))))


def rpy_of(matrix: Array) -> vectors.Vector:
    """A rotation's roll, pitch and yaw."""
    x, y, z, w = pinocchio.Quaternion(np.ascontiguousarray(matrix)).coeffs().tolist()
    return vectors.to_rpy((x, y, z, w))
