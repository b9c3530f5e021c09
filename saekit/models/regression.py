"""Weighted least squares across the areas, and the likelihood that goes with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..records.arrays import Floats
from ..records.matrices import solve


@dataclass(frozen=True)
class WeightedFit:
    """One regression for each row of weights. An area with no sample has a weight of 0."""

    x: Floats  # (D, p)
    w: Floats  # (..., D): 1 / (v_d + σ0²)
    covariance: Floats  # of β̂
    beta: Floats
    fitted: Floats
    residual: Floats

    @cached_property
    def fitted_variance(self) -> Floats:
        """x_d′ cov(β̂) x_d: the variance of each fitted value."""
        variance: Floats = self.covariance.reshape(*self.w.shape[:-1], -1) @ _squares(self.x).T
        return variance

    def log_likelihood(self, *, restricted: bool) -> Floats:
        """Of the σ0² behind the weights. The restricted one allows for β̂ being estimated."""
        w = self.w
        twice = np.sum(np.log(np.where(w > 0, w, 1)) - w * self.residual**2, axis=-1)
        return np.asarray(
            (twice + (np.linalg.slogdet(self.covariance)[1] if restricted else 0)) / 2
        )


def weighted_fit(x: Floats, y: Floats, w: Floats) -> WeightedFit:
    """β̂ = (X′WX)⁻¹ X′Wy, whose covariance is (X′WX)⁻¹."""
    terms = x.shape[-1]
    information = (w @ _squares(x)).reshape(*w.shape[:-1], terms, terms)
    covariance = solve(information, np.broadcast_to(np.eye(terms), information.shape))
    beta = np.einsum("...ij,...j->...i", covariance, (w * y) @ x)
    fitted = beta @ x.T
    return WeightedFit(x, w, covariance, beta, fitted, y - fitted)


def _squares(x: Floats) -> Floats:
    """x_d x_d′ for each area, flattened, so that one product serves every survey of a batch."""
    return (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)
