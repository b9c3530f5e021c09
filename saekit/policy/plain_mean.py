"""Composites toward the plain mean of the areas: C and C2 in Longford's paper on policy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..auxiliary.variables import TOKEN_VARIANCE, Variables, stack_variables
from ..geography.rings import Rings
from ..records.arrays import Floats, total
from ..records.direct import DirectEstimates, require_direct
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.matrices import floor_at_zero, solve
from ..safeguards.safety_net import implausible
from ..spatial.area_weights import AreaWeights
from ..spatial.similarity import covariances_by_ring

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
    def of(
        cls, direct: DirectEstimates, auxiliary: Any, sampling_covariance: Any, safeguards: bool
    ) -> "PlainMoments":
        require_direct(direct)
        variables, events = stack_variables(direct, auxiliary, sampling_covariance, safeguards)
        variables, too_few = variables.uncorrelated(), variables.too_few()
        no_map = Rings(direct.estimate.shape[-1], [])
        equal = AreaWeights.of(variables, None, "equal")
        raw = covariances_by_ring(variables, no_map, equal)[..., 0, :, :]
        shares = equal.mean[..., None, :]
        mean = np.where(too_few.where[..., None], np.nan, total(shares * variables.values))
        negative = Event("negative between-area variance", raw[..., 0, :1] < 0, NEGATIVE)
        return cls(variables, shares, mean, floor_at_zero(raw), events, too_few, negative)

    @property
    def target_mean(self) -> Floats:
        return (self.variables.centre + self.variables.scale * self.mean)[..., 0, :]

    @property
    def target_variance(self) -> Floats:
        return self.between[..., 0, :1] * self.variables.scale[..., 0, :] ** 2


def plain_mean_composite(
    direct: DirectEstimates,
    *,
    auxiliary: Any = None,
    sampling_covariance: Any = None,
    safeguards: bool = True,
) -> Estimates:
    """The composite with the least averaged MSE, shrinking toward the plain mean (lesson 13).

    Without auxiliaries it is ``composite(direct, shares=1)``. With them, given as for
    `ring_composite`, it is the multivariate composite, with the weights b = Q⁻¹P. With
    `safeguards`, an area that is too noisy to lend is left out of the mean and of σ̂0².
    """
    moments = PlainMoments.of(direct, auxiliary, sampling_covariance, safeguards)
    variables, count = moments.variables, moments.between.shape[-1]

    own_variance = variables.noise_by_area
    covariance = moments.shares.mT[..., None] * own_variance
    mean_variance = np.vecdot(moments.shares[..., None, :] ** 2, variables.noise)
    borrowed_error = (moments.between + mean_variance)[..., None, :, :]
    target, seen = np.eye(count)[0], variables.observed.mT[..., None]
    token = np.diag(np.where(target, 1e-12, TOKEN_VARIANCE))
    q = borrowed_error + own_variance - 2 * covariance + token
    right = (borrowed_error - covariance)[..., :1]
    own = solve(np.where(seen & seen.mT, q, np.eye(count)), seen * right)[..., 0]
    b = target - own

    def product(left: Floats, matrix: Floats, right: Floats) -> Floats:
        return np.asarray(np.einsum("...i,...ij,...j->...", left, matrix, right))

    scale = variables.scale[..., 0, :]
    estimate = np.sum(own * variables.values.mT + b * moments.mean.mT, axis=-1)
    estimate = variables.centre[..., 0, :] + scale * estimate
    mse = product(own, own_variance, own + 2 * moments.shares.mT * b) + product(
        b, borrowed_error, b
    )
    events = [direct._no_sample(), *moments.events, moments.too_few, moments.negative]
    events += implausible(direct, estimate, variables.target_variance)
    return Estimates(
        direct=direct,
        estimate=estimate,
        mse=np.where(np.isnan(estimate), np.nan, scale**2 * np.maximum(mse, 0)),
        weight=b[..., 0],
        flags=report(events, direct.names),
    )
