"""Composites toward the plain mean of the areas: C and C2 in Longford's paper on policy."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..auxiliary.variables import TOKEN_VARIANCE, Variables, stack_variables
from ..core.arrays import Floats, ratio, total
from ..core.columns import or_the_tables, with_missed_areas
from ..core.direct import DirectEstimates
from ..core.estimates import Estimates
from ..core.matrices import floor_at_zero, solve
from ..core.notes import NO_SPREAD, Note
from ..safeguards.prepared import Prepared, prepared

NEGATIVE = "The estimated between-area variance is negative, and is taken as zero."


@dataclass(frozen=True)
class PlainMoments:
    """The mean and covariance of standardised variables across areas, with all areas alike."""

    variables: Variables
    shares: Floats  # (..., 1, D)
    mean: Floats  # (..., K, 1); NaN if too few areas have data
    between: Floats  # (..., K, K), floored at zero
    negative: Note

    @property
    def target_mean(self) -> Floats:
        return (self.variables.centre + self.variables.scale * self.mean)[..., 0, :]

    @property
    def target_variance(self) -> Floats:
        return self.between[..., 0, :1] * self.variables.scale[..., 0, :] ** 2


def plain_moments(
    survey: Prepared, auxiliary: Any, sampling_covariance: Any, safeguards: bool
) -> PlainMoments:
    """θ̂ = Σ θ̂_d / D, and σ̂0² = Σ {(θ̂_d − θ̂)² − (1 − 1/D) v_d} / D, or 0 if that is negative."""
    variables = stack_variables(survey, auxiliary, sampling_covariance, safeguards).uncorrelated()
    u = ratio(variables.lends, total(variables.lends), otherwise=0)[..., None, :]
    gaps = variables.values - (mean := total(u * variables.values))
    raw = (u * gaps) @ gaps.mT - np.vecdot((u - u**2)[..., None, :], variables.noise)
    mean = np.where(variables.too_few().where[..., None], np.nan, mean)
    negative = Note(NO_SPREAD, raw[..., 0, :1] < 0, NEGATIVE)
    return PlainMoments(variables, u, mean, floor_at_zero(raw), negative)


def plain_mean_composite(
    direct: DirectEstimates,
    *,
    auxiliary: Any = None,
    sampling_covariance: Any = None,
    safeguards: bool = True,
) -> Estimates:
    """The composite with the least averaged MSE, shrinking toward the plain mean of the areas.

    Without auxiliaries it is ``composite(direct, shares=1)``. With them it is the multivariate
    composite.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.
    auxiliary, sampling_covariance
        As for `ring_composite`.
    safeguards
        Whether an area that is too noisy to lend is left out of the mean and of σ̂0².

    Returns
    -------
    Estimates

    References
    ----------
    Lesson 13. Longford, Policy-related small-area estimation, where these are C and C2: equations
    (1) and (3) with the mean for the focus.

    Examples
    --------
    >>> sk.plain_mean_composite(sk.DirectEstimates([2, 6], variance=2)).estimate
    array([2.5, 5.5])
    """
    direct = with_missed_areas(direct, auxiliary)
    survey, auxiliary = prepared(direct), or_the_tables(auxiliary, direct)
    moments = plain_moments(survey, auxiliary, sampling_covariance, safeguards)
    variables, u, one = moments.variables, moments.shares, np.eye(moments.between.shape[-1])
    survey.notes += [variables.too_few(), moments.negative]

    # As in `composite`, with K × K matrices in place of v_d, c_d and v + σ0².
    V, C = variables.noise_by_area, u.mT[..., None] * variables.noise_by_area
    borrowed = (moments.between + np.vecdot(u[..., None, :] ** 2, variables.noise))[..., None, :, :]

    # The area keeps 1 − b = (v + σ0² − c_d) / (v_d + v − 2c_d + σ0²) of the variables that it has.
    target, seen = one[0], variables.observed.mT[..., None]
    cost = borrowed + V - 2 * C + np.diag(np.where(target, 1e-12, TOKEN_VARIANCE))
    own = solve(np.where(seen & seen.mT, cost, one), seen * (borrowed - C)[..., :1])[..., 0]
    b = target - own
    estimate = np.sum(own * variables.values.mT + b * moments.mean.mT, axis=-1)

    # MSE = (1 − b)² v_d + 2b(1 − b) c_d + b² (v + σ0²).
    mse = np.einsum("...i,...ij,...j->...", own, V, own + 2 * u.mT * b)
    mse += np.einsum("...i,...ij,...j->...", b, borrowed, b)

    centre, scale = variables.centre[..., 0, :], variables.scale[..., 0, :]
    mse = np.where(np.isnan(estimate), np.nan, scale**2 * np.maximum(mse, 0))
    return survey.result(
        Estimates,
        title="plain-mean composite",
        estimate=centre + scale * estimate,
        mse=mse,
        weight=b[..., 0],
    )
