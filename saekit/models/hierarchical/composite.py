"""The hierarchical composite: a composite for each plausible σ0², and their average."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...auxiliary.between_areas import area_level_checks
from ...auxiliary.regression import SPARE_AREAS, Model, area_level_model
from ...core.arrays import Floats, Mask, extremes, ratio, total
from ...core.checks import PerArea, one_of
from ...core.columns import with_missed_areas
from ...core.direct import DirectEstimates, no_sample, sampling_of
from ...core.errors import InputError
from ...core.result import Interval
from ...safeguards.implausible_results import unlike_the_rest
from ...safeguards.kind_of_table import binomial_misfit, kinds_of
from ...safeguards.prepared import checked_denominators, divided, prepared
from ..averaging import averaged, averaged_line, normalised
from .grid import Areas, Grid, grids
from .result import HierarchicalEstimates
from .skewness import Levels
from .variances import Variances, shrunk_variances

BOUNDLESS = (
    "With so few sampled areas, next to nothing is known of {areas}. The reported error there "
    "says only that it is very large."
)
NO_MEANS = (
    "These look like totals, which can borrow only through their means, so nothing is borrowed. "
    "Give the populations as size, or say per=1 if they are means."
)


def hierarchical_composite(
    direct: DirectEstimates,
    covariates: Any = None,
    *,
    variances: Literal["known", "estimated"] | None = None,
    per: PerArea | None = None,
) -> HierarchicalEstimates:
    """A composite whose errors allow for the variances and σ0² being only estimates.

    It is what `estimate` uses for means and amounts. It differs from `fay_herriot` in three steps:
    it shrinks the sampling variances too, it averages over σ0² in place of picking one, and it
    lets small areas differ more than large ones. It is not random.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications. Give `n` for the first step, and
        `size` or `n` for the third. It takes 4 sampled areas, and one more for each covariate.
    covariates
        Exact auxiliary variables, ``(D,)`` or ``(D, K)``. An intercept is implied.
    variances
        Say "known" if yours are exact or already smoothed. By default they are shrunk, as far as
        the sample sizes, the populations or their own pattern show them to be estimates.
    per
        What to divide the estimates by, to make them means: the populations for totals, or 1.
        By default the numbers decide. The results are multiplied back.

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
    direct = with_missed_areas(direct, covariates)
    if variances == "estimated" and sampling_of(direct).freedom() is None:
        raise InputError("variances='estimated' needs the sample sizes n.")
    per, kind, no_means = _denominators(direct, per)
    survey = replace(prepared(divided(direct, per)), per=per, watch_moves=False)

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
    estimate, mse, b, points, weight, beta, covariance = map(
        np.concatenate, zip(*found, strict=True)
    )
    estimate, mse, b = model.in_units(estimate), model.in_squared_units(mse), model.as_given(b)

    # Where units vary more at higher values, so do the errors.
    y, (least, greatest) = survey.estimate, _possible_values(survey.direct, kind, v.levels)
    scale, own = v.scale_for(estimate, np.sqrt(mse)), v.for_errors * v.levels.at(y) / v.supposed

    # What the model plainly does not fit keeps its direct estimate.
    apart = unlike_the_rest(survey.direct, estimate, np.maximum(own, v.for_weights), b)
    alone = apart.where | no_means
    variance = np.where(alone, own, np.maximum(own, v.for_errors * scale))
    estimate = np.where(alone | (variance == 0), y, estimate.clip(least, greatest))
    mse, b = np.where(alone, variance + 0 * y, mse * scale), np.where(alone, 0, b)

    few = total(~direct.unsampled) < len(model.terms) + SPARE_AREAS + 2  # σ0² then has no mean
    survey.note("too few areas to bound its error", few & no_sample(direct).where, BOUNDLESS)
    survey.note("totals with no populations", no_means, NO_MEANS)
    survey.notes.append(apart)
    points, point_weights = model.in_squared_units(points), model.as_given(weight.sum(axis=1))
    return survey.multiplied_back(direct).result(
        HierarchicalEstimates,
        estimate=np.where(variance == 0, direct.estimate, per * estimate),
        mse=per**2 * mse,
        weight=b,
        by_area={
            "variance": per**2 * variance,
            "freedom": v.freedom,
            "weighting_variance": per**2 * v.for_weights,
            "synthetic": per * model.in_units(beta @ model.x.T),
            "per": per,
        },
        method="hierarchical",
        title="hierarchical composite",
        **model.coefficients(beta, covariance),
        between_variance=np.vecdot(points, point_weights),
        grid=points,
        grid_weights=point_weights,
        powers=areas.powers.copy(),
        power_weights=model.as_given(weight.sum(axis=2)),
        possible=(per * least, per * greatest),
        _variation=v.levels.variation(estimate, np.sqrt(mse)),
        _model=model,
        _checks=partial(_checks, model),
    )


def _checks(model: Model) -> tuple[Floats, Floats]:
    """The AIC of Fay–Herriot on the shrunk variances, and each residual's mean variance."""
    variances = [
        averaged(normalised(grid.log_weight), ratio(1, grid.fit.w) - grid.fit.fitted_variance)
        for _, grid in grids(Areas.of(model))
    ]
    return area_level_checks(model)[0], model.in_squared_units(np.concatenate(variances)[:, 0, 0])


def _denominators(
    direct: DirectEstimates, per: PerArea | None
) -> tuple[Floats, NDArray[np.str_], Mask]:
    """What to divide by, each survey's kind, and whether it has totals but no populations."""
    if per is not None:
        per = checked_denominators(direct, per)
        return per, np.array(["total" if np.ptp(per) else "mean"]), np.zeros(1, bool)
    kind = kinds_of(direct)
    if not (totals := kind == "total").any() or direct.size is None:
        return np.ones(1), kind, totals
    return np.where(totals, checked_denominators(direct, direct.size), 1), kind, np.zeros(1, bool)


def _possible_values(means: DirectEstimates, kind: NDArray[np.str_], levels: Levels) -> Interval:
    """Rates have two ends, and amounts one."""
    rates = kind == "rate"
    if (totals := kind == "total").any():
        rates = rates | (totals & (binomial_misfit(means, 1) < np.inf))
    greatest = np.select([rates, kind == "percent"], [1, 100], np.inf)
    amounts = (totals | (levels.power > 0)) & (extremes(means.estimate)[0] >= 0)
    return np.where(amounts | (greatest < np.inf), 0, -np.inf), greatest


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

    by_area = (values[:, 0, 0] for values in (y + average_move, mse, averaged(weight, b)))
    line = averaged_line(weight, fit.beta, fit.covariance)
    return *by_area, grid.points[:, 0, :, 0], weight[..., 0], *line
