"""Synthetic estimators: steady, available for every area, and biased for good (lesson 10).

Each has a weight of 1. Its `mse` is one rough figure for all areas: the average of
(synthetic − direct)² − v̂_d, or zero if that is negative. `estimate_mse` offers more. None has
a random effect, so its AIC and standardised residuals are those of the model that adds one.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..auxiliary.between_areas import area_level_checks
from ..auxiliary.regression import Model, WeightedFit, area_level_model
from ..core.arrays import Floats, average, ratio, total
from ..core.columns import with_missed_areas
from ..core.direct import DirectEstimates, sampling_of
from ..core.errors import InputError
from ..core.estimates import ModelEstimates
from ..core.notes import Note, collecting
from ..safeguards.implausible_results import out_of_range
from ..safeguards.odd_areas import MISFIT, NO_INFORMATION, informative
from ..safeguards.prepared import Prepared, prepared
from ..safeguards.smoothing import Smoothing, smooth_variances
from .direct import hajek, modified_greg
from .nested_likelihood import unit_level_checks
from .sample import Sample
from .unit_regression import design_errors


def overall_mean(sample: Sample) -> ModelEstimates:
    """Give every area the weighted mean of the whole sample.

    Parameters
    ----------
    sample
        One survey's unit records, or a batch of replications.

    Returns
    -------
    ModelEstimates

    References
    ----------
    Lesson 10. Čiginas (2023), synthetic estimation, example (I): the weighted sample mean over the
    population.

    Examples
    --------
    >>> frame = pd.DataFrame({"area": list("AABB"), "y": [1, 3, 5, 7], "w": 5})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": 10})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas)
    >>> sk.overall_mean(sample).estimate
    array([4., 4.])
    """
    direct = hajek(sample)
    mean = np.asarray(direct.national)[..., None]  # θ̂ = Σ w y / Σ w, over all the units
    no_x = {"x": sample.x[..., :0], "x_means": sample.x_means[:, :0], "x_names": ()}
    return _record(direct, mean, [], **_on_units(sample._with(**no_x, _model_variance=None), mean))


def regression_synthetic(
    sample: Sample | DirectEstimates,
    *,
    covariates: Any = None,
    smoothing: Smoothing | None = None,
    safeguards: bool = True,
) -> ModelEstimates:
    """Regress the areas' direct estimates on area-level data, and give each its fitted value.

    Parameters
    ----------
    sample
        Direct estimates, or a `Sample`, from which `hajek`'s are taken.
    covariates
        One or more values for each area. From a `Sample`, the default is the areas' means of x.
    smoothing
        The method for `smooth_variances`. Areas are weighted by 1 / their smoothed variance.
    safeguards
        Whether to stop a few fully counted or very precise areas from forcing the line through
        themselves. This is the kit's own.

    Returns
    -------
    ModelEstimates

    References
    ----------
    Lesson 10. Čiginas (2023), synthetic estimation, example (II): regression-synthetic estimators.

    Examples
    --------
    >>> direct = sk.DirectEstimates([1, 5, 3, 7], variance=4, n=10)
    >>> sk.regression_synthetic(direct, covariates=[0, 0, 1, 1]).estimate
    array([3., 3., 5., 5.])
    """
    direct = hajek(sample) if isinstance(sample, Sample) else sample
    if covariates is None and isinstance(sample, Sample) and sample.x_names:
        covariates = pd.DataFrame(sample.x_means, columns=list(sample.x_names))
    if covariates is None:
        raise InputError("regression_synthetic needs covariates=, or a Sample with x.")
    direct = with_missed_areas(direct, covariates)
    model = area_level_model(prepared(smooth_variances(direct, method=smoothing)), covariates)

    # x_d′β̂, with β̂ = (X′WX)⁻¹ X′Wθ̂ and w_d = 1 / v_d: Fay–Herriot with no random effect.
    fit = model.fit(np.zeros((1, 1)))
    fit = _for_all_areas(model, fit) if safeguards else fit
    line = model.coefficients(fit.beta, fit.covariance)
    line["_checks"] = partial(area_level_checks, model)
    return _record(direct, model.in_units(fit.fitted), model.survey.notes, **line)


def _for_all_areas(model: Model, fit: WeightedFit) -> WeightedFit:
    """Where a few areas have captured the line, weight by 1/(v_d + the scatter about it)."""
    # An area's influence is the share of its own estimate in its fitted value.
    captured = (fit.w * fit.fitted_variance).max(axis=-1, keepdims=True) > 0.99
    noisiest = model.variance.max(axis=-1, where=model.lends, initial=0, keepdims=True)
    captured &= fit.w.max(axis=-1, keepdims=True) * noisiest > 100
    steady = model.fit(np.ones((1, 1)))
    share = ratio(model.lends * steady.w, total(model.lends * steady.w))
    scatter = total(share * steady.residual**2)
    captured |= total(share * fit.residual**2) > MISFIT * scatter + 1e-9
    refitted = model.as_given(captured & ~np.isnan(model.scale))
    model.survey.note("line refitted for all areas", refitted)
    return model.fit(np.where(captured, scatter + 1e-6, 0)) if captured.any() else fit


def greg_synthetic(sample: Sample) -> ModelEstimates:
    """Predict each area from its mean of x, by the whole sample's regression: x̄_d′B̂.

    Parameters
    ----------
    sample
        The unit records with their x, and each area's population mean of x.

    Returns
    -------
    ModelEstimates

    References
    ----------
    Lesson 10. Čiginas (2023), synthetic estimation, example (III): GREG-synthetic estimators.

    Examples
    --------
    The whole sample's line is 2.5 + 1.5 x.

    >>> frame = pd.DataFrame({"area": list("AAABBB"), "x": [1, 2, 3] * 2, "y": [3, 4, 8, 5, 7, 6]})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": 15, "x": [4, 2]})
    >>> sample = sk.Sample(frame.assign(w=5), area="area", y="y", weight="w", x="x", areas=areas)
    >>> sk.greg_synthetic(sample).estimate
    array([8.5, 5.5])
    """
    with collecting() as notes:
        direct = modified_greg(sample)
    beta, errors = np.asarray(direct.coefficients), [e for e in notes if e.severity == "error"]
    estimate = beta[..., :1] + beta[..., 1:] @ sample.x_means.T  # x̄_d′B̂, intercept first
    return _record(direct, estimate, errors, **_on_units(sample, beta))


def _on_units(sample: Sample, beta: Floats) -> dict[str, Any]:
    return {
        "terms": ("intercept", *sample.x_names),
        "coefficients": beta,
        "_errors": partial(design_errors, sample),
        "_checks": partial(unit_level_checks, sample),
    }


def _record(
    direct: DirectEstimates, estimate: Floats, notes: list[Note], **line: Any
) -> ModelEstimates:
    telling = (direct.variance > 0) | (sampling_of(direct).per_unit_variance() == 0)
    if not sampling_of(direct).has_units:
        telling &= informative(direct.estimate, direct.variance, NO_INFORMATION)
    excess = (estimate - direct.estimate) ** 2 - direct.variance
    mse = average(excess, telling)

    # A synthetic estimate ignores the direct one, so only its range can be judged.
    survey = Prepared(direct, direct.variance, [], watch_moves=False)
    survey.note("no variance to estimate an MSE from", np.isnan(mse))
    survey.note("negative MSE estimate, zero used", mse < 0)
    survey.notes += [*notes, *out_of_range(direct, np.broadcast_to(estimate, excess.shape))]
    return survey.result(
        ModelEstimates,
        estimate=estimate,
        mse=np.maximum(mse, 0),
        weight=np.ones(1),
        by_area={"synthetic": estimate},
        by_survey={"between_variance": np.zeros(1)},
        method="synthetic",
        title="synthetic estimate",
        **line,
    )
