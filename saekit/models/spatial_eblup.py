"""The empirical Bayes counterpart of the ring composite (Longford 2010, §6.3)."""

from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..geography.geography import Geography, rings_for
from ..records.checks import one_of
from ..records.direct import DirectEstimates, require_direct
from ..records.events import Event, report
from ..safeguards.safety_net import implausible
from .model_estimates import AT_ZERO, ModelEstimates
from .regression import area_level_model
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
    """Fay–Herriot with random effects that have covariance γ_h when h rings apart (lesson 9).

    σ0² and γ_1 to γ_(H−1) are fitted by likelihood, among the values that make a valid covariance
    matrix Γ; a γ_h may be negative. The reported MSE allows for estimating β, but not Γ.

    It works with dense D × D matrices, and so takes at most 500 areas.
    """
    require_direct(direct)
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
    model, events = area_level_model(direct, covariates)

    block = max(1, ENTRIES_PER_BLOCK // patterns.size)
    blocks = (
        Likelihood(model, np.arange(first, min(first + block, len(model.y))), patterns, method)
        for first in range(0, len(model.y), block)
    )
    fits = [likelihood.predict(likelihood.maximise()) for likelihood in blocks]
    parameters, beta, covariance, estimate, mse, weight = map(
        np.concatenate, zip(*fits, strict=True)
    )

    at_zero = model.by_survey((parameters[:, :1] == 0) & model.usable)
    estimate = model.by_area(model.centre + model.scale * estimate)
    events.append(Event("between-area variance zero", at_zero, AT_ZERO))
    events += implausible(direct, estimate, model.data_variance)
    coefficients, errors = model.coefficients(beta, covariance)
    return ModelEstimates(
        direct=direct,
        estimate=estimate,
        mse=model.by_area(model.scale**2 * mse),
        weight=model.by_area(weight),
        flags=report(events, direct.names),
        method=method,
        between_variance=model.by_survey((parameters * model.scale**2)[:, 0]),
        ring_covariances=model.by_survey((parameters * model.scale**2)[:, 1:]),
        terms=model.terms,
        coefficients=coefficients,
        coefficient_errors=errors,
        synthetic=model.by_area(model.centre + model.scale * (beta @ model.design.T)),
    )
