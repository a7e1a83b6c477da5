"""Arrays of rotation matrices."""

import numpy as np

X, Y, Z = range(3)


def turn_about(axis: int, angles: np.ndarray) -> np.ndarray:
    """Rotation matrices (..., 3, 3) about one of the axes."""
    i, j = (axis + 1) % 3, (axis + 2) % 3
    matrices = np.zeros((*np.shape(angles), 3, 3))
    cos, sin = np.cos(angles), np.sin(angles)
    matrices[..., axis, axis] = 1.0
    matrices[..., i, i] = matrices[..., j, j] = cos
    matrices[..., i, j], matrices[..., j, i] = -sin, sin
    return matrices


def from_rpy(rpy: np.ndarray) -> np.ndarray:
    """Rotation matrices (..., 3, 3) from roll, pitch and yaw (..., 3)."""
    return turn_about(Z, rpy[..., 2]) @ turn_about(Y, rpy[..., 1]) @ turn_about(X, rpy[..., 0])


def rotate(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Multiply each vector by its matrix."""
    return (matrices @ vectors[..., None])[..., 0]


def unrotate(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Multiply each vector by its matrix's transpose."""
    return (vectors[..., None, :] @ matrices)[..., 0, :]
