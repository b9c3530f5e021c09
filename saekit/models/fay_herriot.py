"""The Fay–Herriot model: the empirical Bayes counterpart of the two-way composite.

Fay and Herriot (1979). The MSE is the second-order one that R's package sae reports.
"""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np

from ..auxiliary.between_areas import area_level_checks, counted, fitted_between_variance
from ..auxiliary.regression import Model, WeightedFit, area_level_model
from ..core.arrays import Floats, ratio, total, unless
from ..core.checks import one_of
from ..core.columns import with_missed_areas
from ..core.direct import DirectEstimates
from ..core.estimates import Checks, ModelEstimates
from ..core.notes import NO_SPREAD
from ..safeguards.odd_areas import median_variance
from ..safeguards.prepared import prepared

AS_GOOD_AS_EXACT = 500  # times as precise as the median area
AT_ZERO = (
    "The estimated between-area variance is zero: the direct estimates stray from the fitted "
    "values no more than sampling noise would explain. Every area takes its fitted value."
)


def fay_herriot(
    direct: DirectEstimates,
    *,
    covariates: Any = None,
    method: Literal["reml", "ml", "fh"] = "reml",
) -> ModelEstimates:
    """Shrink toward a regression, under the model θ_d = x_d′β + a normal random effect.

    The weight is b = v_d / (v_d + σ0²). The reported MSE allows for estimating β and σ0², and is
    an average over areas that the model might have drawn.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.
    covariates
        Exact auxiliary variables, ``(D,)`` or ``(D, K)``. An intercept is implied.
    method
        How σ0² is fitted: by restricted or plain maximum likelihood, or by Fay and Herriot's moment
        equation. An estimate of zero gives a warning.

    Returns
    -------
    ModelEstimates

    References
    ----------
    Lesson 9. Fay and Herriot (1979). Longford (2010) sets the model beside composites in §2, where
    it is equation (1). The estimates and MSEs are those of `mseFH` in R's package sae.

    Examples
    --------
    >>> sk.fay_herriot(sk.DirectEstimates([2, 4, 6], variance=1)).estimate
    array([2.5, 4. , 5.5])
    """
    one_of(method, "method", ("reml", "ml", "fh"))
    model = area_level_model(prepared(with_missed_areas(direct, covariates)), covariates)
    y, v_d = model.y, model.variance

    # The variance σ0² of the random effects, then β̂ = (X′WX)⁻¹ X′Wθ̂ with w_d = 1 / (v_d + σ0²).
    between = fitted_between_variance(model, method)
    fit = model.fit(between)

    # θ̃_d = (1 − b) θ̂_d + b x_d′β̂, with b = v_d / (v_d + σ0²). With no sample, b is 1.
    b = np.where(model.sampled, v_d * fit.w, 1.0)
    estimate = (1 - b) * y + b * fit.fitted

    # MSE = g1 + g2 + 2 g3. Correcting for any bias in σ̂0² must not turn g1 negative.
    w, variance_of_between, bias_of_between = _error_in_between_variance(model, fit, method)
    g1 = np.maximum(b * between - b**2 * bias_of_between, 0)  # if β and σ0² were known
    g2 = b**2 * fit.fitted_variance  # for estimating β: b² x_d′(X′WX)⁻¹x_d
    g3 = b**2 * w * variance_of_between  # for estimating σ0²

    mse = g1 + g2 + 2 * g3
    checks = partial(area_level_checks, model, between)
    return model_result(model, method, checks, between, fit.beta, fit.covariance, estimate, mse, b)


def _error_in_between_variance(model: Model, fit: WeightedFit, method: str) -> tuple[Floats, ...]:
    """The weights w_d, and the large-sample variance and bias of σ̂0² that they give."""
    # One exact area must not pass for certainty that σ0² is zero.
    median = median_variance(model.variance * model.lends)
    w = unless(fit.w * median > AS_GOOD_AS_EXACT, ratio(1, median), fit.w)
    if method == "fh":
        D = total(counted(model, method))
        return w, 2 * D / total(w) ** 2, 2 * (D * total(w**2) - total(w) ** 2) / total(w) ** 3
    bias = -total(w**2 * fit.fitted_variance) / total(w**2) if method == "ml" else np.zeros(1)
    return w, 2 / total(w**2), bias


def model_result(
    model: Model,
    method: str,
    checks: Checks,
    variances: Floats,
    beta: Floats,
    covariance: Floats,
    estimate: Floats,
    mse: Floats,
    weight: Floats,
) -> ModelEstimates:
    """The record, in the data's own units. `variances` are σ0² and any γ_h, ``(R, H)``."""
    at_zero = (variances[:, :1] == 0) & ~np.isnan(model.scale)
    model.survey.note(NO_SPREAD, model.as_given(at_zero), AT_ZERO)
    variances = model.in_squared_units(variances)
    return model.survey.result(
        ModelEstimates,
        estimate=model.in_units(estimate),
        mse=model.in_squared_units(mse),
        weight=model.as_given(weight),
        method=method,
        title="spatial EBLUP" if variances.shape[-1] > 1 else "Fay–Herriot",
        between_variance=variances[..., 0][()],
        ring_covariances=variances[..., 1:],
        synthetic=model.in_units(beta @ model.x.T),
        **model.coefficients(beta, covariance),
        _checks=checks,
    )
