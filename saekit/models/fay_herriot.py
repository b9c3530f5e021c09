"""The Fay–Herriot model: the empirical Bayes counterpart of the two-way composite.

Fay and Herriot (1979). The MSE is the second-order one that R's package sae reports.
"""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..records.arrays import Floats, ratio, total, unless
from ..records.checks import one_of
from ..records.direct import DirectEstimates, require_direct
from ..records.events import Event, report
from ..safeguards.odd_areas import median_variance
from ..safeguards.safety_net import implausible
from .model_estimates import AT_ZERO, ModelEstimates
from .regression import LEAST_VARIANCE, Model, WeightedFit, area_level_model

GRID_POINTS = 14
PRECISE = 1 / 20  # of the median variance
AS_GOOD_AS_EXACT = 500  # times as precise as the median area


def fay_herriot(
    direct: DirectEstimates,
    *,
    covariates: Any = None,
    method: Literal["reml", "ml", "fh"] = "reml",
) -> ModelEstimates:
    """Shrink toward a regression, under the model θ_d = x_d′β + a normal random effect (lesson 9).

    The weight is b = v_d / (v_d + σ0²). The reported MSE allows for estimating β and σ0², and is
    an average over areas that the model might have drawn.

    Parameters
    ----------
    covariates
        Exact area-level variables, ``(D,)`` or ``(D, K)``. An intercept is implied.
    method
        How σ0² is fitted: by restricted or plain maximum likelihood, or by Fay and Herriot's moment
        equation. An estimate of zero gives a warning.

    Examples
    --------
    >>> fay_herriot(DirectEstimates([2, 4, 6], variance=1)).estimate
    array([2.5, 4. , 5.5])
    """
    require_direct(direct)
    one_of(method, "method", ("reml", "ml", "fh"))
    model, events = area_level_model(direct, covariates)
    # The moment equation counts every area as one, however little it says.
    counted = model
    if method == "fh":
        enough = total(model.lends) > len(model.terms)
        counted = replace(model, sampled=np.where(enough, model.lends, model.sampled))
    between = _between_variance(counted, method)

    fit = WeightedFit.of(model, between)
    b = np.where(model.sampled, model.variance * fit.precision, 1.0)
    synthetic = model.centre + model.scale * (fit.beta @ model.design.T)
    estimate = model.by_area((1 - b) * (model.centre + model.scale * model.y) + b * synthetic)
    at_zero = model.by_survey((between == 0) & model.usable)
    events.append(Event("between-area variance zero", at_zero, AT_ZERO))
    events += implausible(direct, estimate, model.data_variance)
    coefficients, errors = model.coefficients(fit.beta, fit.covariance)
    return ModelEstimates(
        direct=direct,
        estimate=estimate,
        mse=model.by_area(model.scale**2 * _mse(counted, fit, between, b, method)),
        weight=model.by_area(b),
        flags=report(events, direct.names),
        method=method,
        between_variance=model.by_survey((between * model.scale**2)[:, 0]),
        ring_covariances=model.by_survey(between[:, :0]),
        terms=model.terms,
        coefficients=coefficients,
        coefficient_errors=errors,
        synthetic=model.by_area(synthetic),
    )


def _between_variance(model: Model, method: str) -> Floats:
    """σ0², ``(R, 1)``. A likelihood can have several peaks: find all, and take the highest."""
    from scipy.optimize.elementwise import find_root  # slow to import

    variance = np.where(model.sampled & (model.variance > 0), model.variance, np.nan)
    freedom = total(model.sampled) - len(model.terms)
    beyond_every_root = 2 * np.fmax.reduce([*variance.T, (2 * total(model.y**2) / freedom)[:, 0]])
    low = np.fmin(np.fmin.reduce(variance, axis=-1), 1).clip(min=LEAST_VARIANCE) / 20
    grid = np.geomspace(low, np.maximum(beyond_every_root, 1), GRID_POINTS)
    grid = np.vstack([np.zeros(len(low)), grid])

    def equation(between: Floats, rows: NDArray[Any]) -> Floats:
        return WeightedFit.of(model, between[:, None], rows.astype(int)).equation(method)

    rising = np.array(
        [WeightedFit.of(model, point[:, None]).equation(method) > 0 for point in grid]
    )
    step, rows = np.nonzero(rising[:-1] & ~rising[1:])
    brackets = grid[step, rows], grid[step + 1, rows]
    roots: Any = (
        find_root(equation, brackets, args=(rows,), tolerances={"xrtol": 1e-13}).x
        if rows.size
        else []
    )
    at_zero = np.flatnonzero(~rising[0])
    rows, peaks = np.append(rows, at_zero), np.append(roots, np.zeros(len(at_zero)))

    # A full count gives the likelihood a spike at zero, which says nothing of the other areas. So
    # peaks are compared as if no area were far more precise than the median one.
    if len(rows) > len(low):
        floor = PRECISE * median_variance(model.variance * model.lends)
        model = replace(model, variance=np.maximum(model.variance, floor))
    height = WeightedFit.of(model, peaks[:, None], rows).log_likelihood(method)
    order = np.lexsort([-height, rows])
    highest = order[np.unique(rows[order], return_index=True)[1]]
    return peaks[highest, None]


def _mse(model: Model, fit: WeightedFit, between: Floats, b: Floats, method: str) -> Floats:
    w, areas = fit.precision, total(model.sampled)
    # One exact area must not pass for certainty that σ0² is zero.
    median = median_variance(model.variance * model.lends)
    w = unless(w * median > AS_GOOD_AS_EXACT, ratio(1, median), w)
    if method == "fh":
        uncertainty = 2 * areas / total(w) ** 2
        bias = 2 * (areas * total(w**2) - total(w) ** 2) / total(w) ** 3
    else:
        uncertainty = 2 / total(w**2)
        bias = -total(w**2 * fit.leverage) / total(w**2) * (method == "ml")
    # Correcting for the bias of σ̂0² must not turn the leading term, a variance, negative.
    if_all_were_known = np.maximum(between * b - b**2 * bias, 0)
    return if_all_were_known + b**2 * (fit.leverage + 2 * uncertainty * w)
