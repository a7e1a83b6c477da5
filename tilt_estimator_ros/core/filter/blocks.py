"""Matrices put together from 3 by 3 blocks.

The filter runs with cold caches, where each kind of NumPy call costs more than all of its arithmetic. So its matrices
are made here from plain floats, and NumPy only multiplies and adds them.
"""

from struct import pack
from typing import Final

import eigenpy
import numpy as np

from ...model.kinematics import Array
from ...model.vectors import UP, X_AXIS, Quaternion, Vector, rotate

Block = list[float]
"""Row by row."""

NONE: Final[Block] = [0.0] * 9


def times_identity(k: float) -> Block:
    """k I."""
    return [k, 0.0, 0.0, 0.0, k, 0.0, 0.0, 0.0, k]


def skew(a: Vector) -> Block:
    """S(a), such that S(a) b = a x b."""
    x, y, z = a
    return [0.0, -z, y, z, 0.0, -x, -y, x, 0.0]


def unrotation(q: Quaternion) -> Block:
    """R(q)^T."""
    return [*rotate(q, X_AXIS), *rotate(q, (0.0, 1.0, 0.0)), *rotate(q, UP)]


def across(axis: Vector) -> Block:
    """I - a a^T, which takes out the part along the unit vector a."""
    x, y, z = axis
    return [1.0 - x * x, -x * y, -x * z, -x * y, 1.0 - y * y, -y * z, -x * z, -y * z, 1.0 - z * z]


def numbers(blocks: list[Block]) -> list[float]:
    """Those of blocks that stand side by side, row by row."""
    return [each for start in range(0, 9, 3) for block in blocks for each in block[start : start + 3]]


def matrix(values: list[float], columns: int) -> Array:
    """From its numbers, row by row. It cannot be written to."""
    return vector(values).reshape(-1, columns)


def vector(values: list[float]) -> Array:
    """From its numbers. It cannot be written to."""
    return np.frombuffer(pack(f"{len(values)}d", *values))


def solve(positive: Array, right: Array) -> Array:
    """A^-1 B, for a symmetric positive definite A.

    However small A is, NumPy's `solve` and `inv` wake the threads of Ubuntu 22.04's OpenBLAS, which then spin.
    """
    return eigenpy.LDLT(positive).solve(right).reshape(right.shape)


def diagonal(values: list[float]) -> Array:
    """With these on its diagonal."""
    size = len(values)
    entries = [0.0] * (size * size)
    for i, value in enumerate(values):
        entries[i * (size + 1)] = value
    return matrix(entries, size)
