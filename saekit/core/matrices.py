"""Stacks of small symmetric matrices, held in the last two axes."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, ratio

NEGLIGIBLE = 1e-12


def diagonal_matrix(values: Floats) -> Floats:
    return values[..., None] * np.eye(values.shape[-1])


def block_diagonal(blocks: Floats) -> Floats:
    """``(..., H, K, K)`` gives ``(..., HK, HK)``."""
    count, size = blocks.shape[-3:-1]
    spaced = blocks[..., None, :] * np.eye(count)[:, None, :, None]
    return spaced.reshape(*blocks.shape[:-3], count * size, count * size)


def inverse(matrix: Floats) -> Floats:
    """Of a covariance matrix of standardised variables, leaving out any that repeat others."""
    return with_eigenvalues(matrix, lambda values: ratio(1, values * (values > NEGLIGIBLE), 0))


def square_root(matrix: Floats) -> Floats:
    return with_eigenvalues(matrix, lambda values: np.sqrt(values * (values > NEGLIGIBLE)))


def with_eigenvalues(matrix: Floats, change: Callable[[Floats], Floats]) -> Floats:
    if matrix.shape[-1] == 1:
        return change(matrix)
    if matrix.shape[-1] == 2:
        return _with_two_eigenvalues(matrix, change)
    values, vectors = np.linalg.eigh(matrix)
    rebuilt: Floats = (vectors * change(values)[..., None, :]) @ vectors.mT
    return rebuilt


def _with_two_eigenvalues(matrix: Floats, change: Callable[[Floats], Floats]) -> Floats:
    """Two rings are the usual case. With LAPACK here, they take about half as long again."""
    middle = (matrix[..., :1, :1] + matrix[..., 1:, 1:]) / 2
    half_gap = np.hypot(matrix[..., :1, :1] - middle, matrix[..., 1:, :1])
    # This has the same eigenvectors, with the eigenvalues +1 and −1.
    mirror = ratio(matrix - middle * np.eye(2), half_gap, otherwise=0)
    high, low = change(middle + half_gap), change(middle - half_gap)
    return (high + low) / 2 * np.eye(2) + (high - low) / 2 * mirror


def floor_at_zero(matrix: Floats) -> Floats:
    """The nearest matrix that gives no combination of the variables a negative variance."""
    return with_eigenvalues(matrix, lambda values: np.maximum(values, 0))


def clip_between_zero_and(upper: Floats, matrix: Floats) -> Floats:
    """The matrix form of keeping γ within 0 to σ0². The variables must be standardised."""
    root, inverse_root = square_root(upper), square_root(inverse(upper))
    relative = with_eigenvalues(inverse_root @ matrix @ inverse_root, lambda v: np.clip(v, 0, 1))
    return root @ relative @ root


def solve(matrix: Floats, right: Floats) -> Floats:
    """matrix⁻¹ right. Division is many times quicker than LAPACK on a stack of 1 × 1 matrices."""
    if matrix.shape[-1] == 1:
        return right / matrix
    return np.asarray(np.linalg.solve(matrix, right), float)
