"""Small matrices, many at a time. The last two axes are each one's rows and columns."""

import numpy as np

from partitioner.compiled import Array

PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_NOISE = 4e-15


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def both(high: Array, low: Array) -> Array:
    """Kronecker products."""
    product = high[..., :, None, :, None] * low[..., None, :, None, :]
    return product.reshape(*product.shape[:-4], 4, 4)


def phases(*angles: Array | float) -> Array:
    """Diagonal matrices."""
    diagonal = np.exp(1j * np.stack(np.broadcast_arrays(*angles), axis=-1))
    return diagonal[..., None] * np.eye(len(angles))


def u_matrices(angles: Array) -> Array:
    theta, phi, lam = np.moveaxis(angles, -1, 0)
    cos, sin = np.cos(theta / 2), np.sin(theta / 2)
    entries = [cos, -sin * np.exp(1j * lam), sin * np.exp(1j * phi), cos * np.exp(1j * (phi + lam))]
    return np.stack(entries, axis=-1).reshape(*theta.shape, 2, 2)


def euler_angles(matrices: Array) -> Array:
    """θ, φ and λ, up to a phase. What is only noise of the arithmetic comes out as 0."""
    a, b = np.moveaxis(matrices[..., 0] / np.sqrt(np.linalg.det(matrices))[..., None], -1, 0)
    a, b = np.where(np.abs(a) < _NOISE, 0, a), np.where(np.abs(b) < _NOISE, 0, b)
    phi = np.where(b == 0, 0, np.angle(b) - np.angle(a))
    lam = np.where(b == 0, np.angle(a.conj() ** 2), -np.angle(b) - np.angle(a))
    lam[np.abs(lam) < _NOISE] = 0
    return np.stack([2 * np.arctan2(np.abs(b), np.abs(a)), phi, lam], axis=-1)


def basis_of(axes: Array) -> Array:
    """Gates that turn Z into each axis of the Bloch sphere."""
    x, y, z = np.moveaxis(axes, -1, 0)
    across = np.hypot(x, y)
    azimuth = np.where(across < _NOISE, 0, np.arctan2(y, x))
    return u_matrices(np.stack([np.arctan2(across, z), azimuth, 0 * z], axis=-1))


def turned(gates: Array, axes: Array) -> Array:
    """Where single-qubit gates take axes of the Bloch sphere."""
    moved = gates @ np.einsum("...i,ijk->...jk", axes, PAULIS) @ dagger(gates)
    return np.einsum("...jk,ikj->...i", moved, PAULIS).real / 2
