"""The empirical Bayes counterpart of the ring composite (Longford 2010, §6.3)."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np

from ..auxiliary.regression import Model, area_level_model
from ..core.arrays import Floats
from ..core.checks import one_of
from ..core.columns import with_missed_areas
from ..core.direct import DirectEstimates
from ..core.errors import InputError
from ..core.estimates import ModelEstimates
from ..geography.geography import Geography, rings_for
from ..safeguards.prepared import prepared
from .fay_herriot import model_result
from .spatial_likelihood import Likelihood

MOST_AREAS = 500
ENTRIES_PER_BLOCK = 2**20


def spatial_eblup(
    direct: DirectEstimates,
    geography: Geography,
    *,
    rings: int = 2,
    covariates: Any = None,
    method: Literal["reml", "ml"] = "reml",
) -> ModelEstimates:
    """Fay–Herriot with random effects that have covariance γ_h when h rings apart.

    The estimates are Xβ̂ + Γ(Γ + V)⁻¹(θ̂ − Xβ̂). σ0² and γ_1 to γ_(H−1) are fitted by likelihood,
    among the values that make a valid covariance matrix Γ; a γ_h may be negative.

    Parameters
    ----------
    direct
        At most 500 areas, as the method works with dense D × D matrices.
    geography, rings
        As for `ring_composite`.
    covariates
        Exact auxiliary variables, ``(D,)`` or ``(D, K)``. An intercept is implied.
    method
        Restricted or plain maximum likelihood.

    Returns
    -------
    ModelEstimates
        Its `mse` allows for estimating β, but not Γ.

    References
    ----------
    Lesson 9. Longford (2010), §6.3, which builds on the model in its equation (1).

    Examples
    --------
    >>> direct = sk.DirectEstimates([1, 2, 4, 7, 8, 6], variance=1)
    >>> bool(sk.spatial_eblup(direct, sk.Geography.grid(1, 6)).ring_covariances[0] > 0)
    True
    """
    survey = prepared(direct := with_missed_areas(direct, covariates))
    one_of(method, "method", ("reml", "ml"))
    areas = direct.estimate.shape[-1]
    if areas > MOST_AREAS:
        raise InputError(
            f"spatial_eblup uses dense matrices and takes at most {MOST_AREAS} areas, not "
            f"{areas:,}. ring_composite and fay_herriot have no such limit."
        )
    layout = rings_for(geography, rings, direct.names, areas)
    patterns = np.array([ring.toarray() for ring in layout.inner])
    sampled = np.where(direct.unsampled, 0.0, 1.0)
    # Without such a pair, a covariance common to all areas could not be told from the intercept.
    if rings > 1 and not np.all(np.sum(sampled * layout.sums(sampled)[..., -1], axis=-1)):
        raise InputError(f"No two sampled areas are {rings} or more rings apart. Use fewer rings.")
    model = area_level_model(survey, covariates)

    fits = [part.predict(part.maximise()) for part in _in_blocks(model, patterns, method)]
    found = [np.concatenate(parts) for parts in zip(*fits, strict=True)]
    return model_result(model, method, partial(_checks, model, patterns, found[0]), *found)


def _in_blocks(model: Model, patterns: Floats, method: str) -> list[Likelihood]:
    rows, block = np.arange(len(model.y)), max(1, ENTRIES_PER_BLOCK // patterns.size)
    return [Likelihood(model, rows[at : at + block], patterns, method) for at in rows[::block]]


def _checks(model: Model, patterns: Floats, fitted: Floats) -> tuple[Floats, Floats]:
    blocks = _in_blocks(model, patterns, "ml")
    height = np.concatenate([part.height(part.maximise(), barrier=0) for part in blocks])
    variance = np.concatenate([part.residual_variance(fitted[part.rows]) for part in blocks])
    return model.aic(height, len(patterns)), model.in_squared_units(variance)
