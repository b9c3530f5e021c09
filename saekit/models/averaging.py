"""Averages over a grid of fits. Arrays are ``(R, powers, points, D or 1)`` for R surveys."""

import numpy as np

from ..core.arrays import Floats


def normalised(log_weight: Floats) -> Floats:
    """Weights that sum to 1 over the grid."""
    weight = np.exp(log_weight - log_weight.max(axis=(1, 2), keepdims=True))
    return np.asarray(weight / weight.sum(axis=(1, 2), keepdims=True))


def averaged(weight: Floats, values: Floats) -> Floats:
    """The weighted mean over the grid, ``(R, 1, 1, D)``."""
    return np.asarray(np.einsum("rapd,rapd->rd", weight, values))[:, None, None]


def averaged_line(weight: Floats, beta: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """β̂ over the grid, ``(R, p)``, and its covariance, which grows by its spread there."""
    mean = averaged(weight, beta)
    gap = beta - mean
    spread = covariance + gap[..., None] * gap[..., None, :]
    return mean[:, 0, 0], np.einsum("rap,rapij->rij", weight[..., 0], spread)
