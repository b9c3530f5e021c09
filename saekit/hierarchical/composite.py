"""The hierarchical composite: a composite for each plausible σ0², and their average."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..models.area_level import area_level_model
from ..records.arrays import Floats, count, ratio
from ..records.checks import one_of
from ..records.direct import DirectEstimates
from ..safeguards.prepared import prepared
from .estimates import HierarchicalEstimates
from .grid import Areas, Grid, averaged, grids, normalised
from .variances import Variances, shrunk_variances

SPARE_AREAS = 3  # beyond the regression's terms; with fewer, a flat prior leaves σ0² unbounded
BOUNDLESS = (
    "With so few sampled areas, next to nothing is known of {areas}. The reported error there "
    "says only that it is very large."
)


def hierarchical_composite(
    direct: DirectEstimates,
    covariates: Any = None,
    *,
    variances: Literal["known", "estimated"] | None = None,
) -> HierarchicalEstimates:
    """A composite whose errors allow for the variances and σ0² being only estimates.

    Choose this one for figures that will be published with error bars. It differs from
    `fay_herriot` in three steps: it shrinks the sampling variances too, it averages over σ0² in
    place of picking one, and it lets small areas differ more than large ones. It is not random.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications. Give `n` for the first step, and
        `size` or `n` for the third. It takes 4 sampled areas, and one more for each covariate.
    covariates
        Exact auxiliary variables, ``(D,)`` or ``(D, K)``. An intercept is implied.
    variances
        "estimated" shrinks the sampling variances, and is the default if there are sample sizes.
        Say "known" if yours are exact or already smoothed.

    Returns
    -------
    HierarchicalEstimates
        Its `interval` method gives intervals that hold on average, or for each area by itself.

    References
    ----------
    Lesson 9b. Averaging over σ0² is the method known as hierarchical Bayes. The three steps
    together are the kit's own, so have no equation numbers.

    Examples
    --------
    These estimates differ less than their noise explains. `composite` takes σ0² as zero and
    borrows everything. This one knows that eight areas cannot settle that.

    >>> direct = sk.DirectEstimates([9, 10, 10, 11] * 2, variance=1)
    >>> fit = sk.hierarchical_composite(direct)
    >>> fit.weight[0].round(2), fit.estimate[0].round(2), fit.rmse[0].round(2)
    (np.float64(0.61), np.float64(9.61), np.float64(0.72))
    """
    one_of(variances, "variances", ("known", "estimated", None))
    survey = prepared(direct)
    if variances == "estimated" and direct.n is None:
        raise InputError("variances='estimated' needs the sample sizes n.")

    # Step 1. Each area's variance of units becomes (k s0² + f_d s_d²) / (k + f_d), f_d = n_d − 1.
    v = Variances.known(survey.variance) if variances == "known" else shrunk_variances(survey)
    model = area_level_model(replace(survey, variance=v.for_weights), covariates, SPARE_AREAS)
    v_d = np.nan_to_num(v.for_errors / model.as_given(model.scale) ** 2).reshape(model.y.shape)

    # Step 2. Each σ0² on a grid gives a composite, which is weighted by its restricted likelihood.
    # Step 3. So does each power a, where area d strays with the variance σ_d² = σ0² (N_d / N̄)^(−a).
    areas = Areas.of(model)
    found = [
        _average_composite(grid, model.y[some], model.variance[some], v_d[some])
        for some, grid in grids(areas)
    ]
    estimate, mse, b, fitted, points, weight = map(np.concatenate, zip(*found, strict=True))

    few = count(~direct.unsampled) < len(model.terms) + SPARE_AREAS + 2  # σ0² then has no mean
    survey.note("too few areas to bound its error", few & direct.unsampled, BOUNDLESS)
    return survey.result(
        HierarchicalEstimates,
        estimate=np.where(v.for_errors == 0, direct.estimate, model.in_units(estimate)),
        mse=model.in_squared_units(mse),
        weight=model.as_given(b),
        by_area={
            "variance": v.for_errors,
            "freedom": v.freedom,
            "weighting_variance": v.for_weights,
            "synthetic": model.in_units(fitted),
        },
        grid=model.in_squared_units(points),
        grid_weights=model.as_given(weight.sum(axis=1)),
        powers=areas.powers.copy(),
        power_weights=model.as_given(weight.sum(axis=2)),
        _model=model,
    )


def _average_composite(grid: Grid, y: Floats, v_w: Floats, v_d: Floats) -> tuple[Floats, ...]:
    """The composite at each point of the grid, averaged. v_w is the variance in the weights."""
    y, v_w, v_d = (values[:, None, None] for values in (y, v_w, v_d))
    weight, fit = normalised(grid.log_weight), grid.fit

    # At one point, b = v_w / (v_w + σ_d²), or 1 with no sample, and θ̃_d = θ̂_d + b (x_d′β̂ − θ̂_d).
    b = np.where(fit.w > 0, ratio(v_w, v_w + grid.between), 1)
    move = -b * fit.residual
    average_move = averaged(weight, move)

    # Its MSE is that of lesson 2: (1 − b)² v_d + b² {σ_d² + x_d′(X′WX)⁻¹x_d}. Not knowing which
    # point is right adds the spread of the estimates over the grid.
    mse = (1 - b) ** 2 * v_d + b**2 * (grid.between + fit.fitted_variance)
    mse = averaged(weight, mse + (move - average_move) ** 2)

    by_area = y + average_move, mse, averaged(weight, b), averaged(weight, fit.fitted)
    return *(values[:, 0, 0] for values in by_area), grid.points[:, 0, :, 0], weight[..., 0]
