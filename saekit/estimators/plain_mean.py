"""Composites toward the plain mean of the areas: C and C2 in Longford's paper on policy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..geography.rings import Rings
from ..records.arrays import Floats, ratio, total
from ..records.direct import DirectEstimates, require_direct
from ..records.estimates import Estimates
from ..records.events import Event, report
from .matrices import diagonal_matrix, floor_at_zero, solve
from .ring_composite import TOKEN_VARIANCE
from .similarity import covariances_by_ring
from .variables import Variables, stack_variables

NEGATIVE = "The estimated between-area variance is negative, and is taken as zero."


@dataclass(frozen=True)
class PlainMoments:
    """The mean and covariance of standardised variables across areas, with all areas alike."""

    variables: Variables
    shares: Floats  # (..., 1, D)
    mean: Floats  # (..., K, 1); NaN if too few areas have data
    between: Floats  # (..., K, K), floored at zero
    events: list[Event]
    too_few: Event
    negative: Event

    @classmethod
    def of(cls, direct: DirectEstimates, auxiliary: Any) -> "PlainMoments":
        require_direct(direct)
        variables, events = stack_variables(direct, auxiliary)
        complete, too_few = variables.complete, variables.too_few()
        raw = covariances_by_ring(variables, None, Rings(complete.shape[-1], []), "equal")[
            ..., 0, :, :
        ]
        shares = ratio(complete, total(complete), otherwise=0)[..., None, :]
        mean = np.where(too_few.where[..., None], np.nan, total(shares * variables.values))
        negative = Event("negative between-area variance", raw[..., 0, :1] < 0, NEGATIVE)
        return cls(variables, shares, mean, floor_at_zero(raw), events, too_few, negative)

    @property
    def target_mean(self) -> Floats:
        return (self.variables.centre + self.variables.scale * self.mean)[..., 0, :]

    @property
    def target_variance(self) -> Floats:
        return self.between[..., 0, :1] * self.variables.scale[..., 0, :] ** 2


def plain_mean_composite(direct: DirectEstimates, *, auxiliary: Any = None) -> Estimates:
    """The composite with the least averaged MSE, shrinking toward the plain mean (lesson 13).

    Without auxiliaries it is ``composite(direct, shares=1)``. With them, given as for
    `ring_composite`, it is the multivariate composite, with the weights b = Q⁻¹P.
    """
    moments = PlainMoments.of(direct, auxiliary)
    variables, count = moments.variables, moments.between.shape[-1]
    flags = report(
        [direct._no_sample(), *moments.events, moments.too_few, moments.negative], direct.names
    )

    own_variance, covariance = variables.variances.mT, (moments.shares * variables.variances).mT
    mean_variance = total(moments.shares**2 * variables.variances)[..., 0]
    borrowed_error = (moments.between + diagonal_matrix(mean_variance))[..., None, :, :]
    target, seen = np.eye(count)[0], variables.observed.mT[..., None]
    token = np.where(target, 1e-12, TOKEN_VARIANCE)
    q = borrowed_error + diagonal_matrix(own_variance - 2 * covariance + token)
    right = (borrowed_error[..., 0] - covariance * target)[..., None]
    own = solve(np.where(seen & seen.mT, q, np.eye(count)), seen * right)[..., 0]
    b = target - own

    estimate = np.sum(own * variables.values.mT + b * moments.mean.mT, axis=-1)
    mse = np.sum(own**2 * own_variance + 2 * own * b * covariance, axis=-1)
    mse += np.sum(b * (borrowed_error @ b[..., None])[..., 0], axis=-1)
    scale = variables.scale[..., 0, :]
    return Estimates(
        direct=direct,
        estimate=variables.centre[..., 0, :] + scale * estimate,
        mse=np.where(np.isnan(estimate), np.nan, scale**2 * np.maximum(mse, 0)),
        weight=b[..., 0],
        flags=flags,
    )
