"""The composite for a rate: borrowing is worth M imaginary interviews."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...auxiliary.regression import SPARE_AREAS, Model, area_level_model
from ...core.arrays import Floats, ratio
from ...core.checks import PerArea, refuse
from ...core.columns import with_missed_areas
from ...core.direct import DirectEstimates, require_direct
from ...safeguards.implausible_results import unlike_the_rest
from ...safeguards.prepared import Prepared, checked_denominators, divided
from ..averaging import averaged, averaged_line, normalised
from .counts import Counts
from .grid import Cases, Grid, grids
from .result import RateEstimates

NO_SIZES = (
    "No area has a variance above zero, so nothing shows how large the samples were. Give the "
    "sample sizes, n."
)


def rate_composite(
    direct: DirectEstimates, covariates: Any = None, per: PerArea = 1
) -> RateEstimates:
    """A composite for rates, whose weights do not depend on an area's luck.

    An area with no case in ten interviews has an estimated variance of 0, and other methods take
    it for precise. This one goes by the number of interviews. It is what `estimate` uses for
    rates, percentages and counts. It is not random.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications. The variances give the design
        effect, or with no `n` the sample sizes. It takes 4 sampled areas, and one more for each
        covariate.
    covariates
        Exact auxiliary variables, ``(D,)`` or ``(D, K)``, for a logistic regression. An intercept
        is implied.
    per
        What the estimates are out of: 1 for rates, 100 for percentages, or the populations for
        counts. The results are in the same units.

    Returns
    -------
    RateEstimates
        No estimate, and no end of an `interval`, lies outside 0 to `per`.

    References
    ----------
    Lesson 9b has the three steps, for means. The model is the beta-binomial, and the weight is
    that of lesson 2.

    Examples
    --------
    The first area has no case in 20 interviews. Its interval is longer above than below.

    >>> p = np.array([0, 0, 0, 0, 1, 1, 2, 3, 5, 8]) / 20
    >>> fit = sk.rate_composite(sk.DirectEstimates(p, p * (1 - p) / 19, n=20))
    >>> [round(float(value[0]), 3) for value in (fit.estimate, *fit.interval())]
    [0.02, 0.0, 0.106]
    """
    survey, counts = prepared_rates(direct := with_missed_areas(direct, covariates), per)
    per, p, n, seen = survey.per, counts.rate, np.nan_to_num(counts.n), counts.seen
    model = area_level_model(survey, covariates, SPARE_AREAS)
    fitted_at_all = model.as_given(model.scale) > 0

    # Each M on a grid gives a composite, which is weighted by its likelihood. So does each power
    # γ in M_d = M (N_d / N̄)^γ, by which small areas may differ more than large ones.
    cases = Cases.of(survey.direct, counts, model.x)
    found = [_average_composite(grid, cases[some]) for some, grid in grids(cases)]
    *averages, beta, covariance = map(np.concatenate, zip(*found, strict=True))
    rate, variance, b, mu, points, weight = map(model.as_given, averages)

    # Only the N_d − n_d units that were not seen need estimating, and they have luck of their own.
    estimate = np.where(fitted_at_all, p + (1 - seen) * (rate - p), np.nan)
    luck = ratio(rate * (1 - rate) - variance, np.maximum(counts.unseen, 1))
    mse = np.where(fitted_at_all, (1 - seen) ** 2 * (variance + luck), np.nan)

    v_d = (1 - seen) * ratio(rate * (1 - rate), n)
    apart = unlike_the_rest(survey.direct, estimate, np.fmax(v_d, survey.variance), (1 - seen) * b)
    survey.notes.append(apart)
    return survey.multiplied_back(direct).result(
        RateEstimates,
        estimate=np.where(apart.where | (seen == 1), direct.estimate, per * estimate),
        mse=per**2 * np.where(apart.where, survey.variance, mse),
        weight=np.where(apart.where, 0, (1 - seen) * b),
        by_area={"variance": per**2 * v_d, "effective_n": n, "synthetic": per * mu, "per": per},
        method="rate",
        title="rate composite",
        **model.coefficients(beta, covariance, logit=True),
        between_variance=np.mean(mu * (1 - mu), axis=-1) * np.vecdot(weight, 1 / (points + 1)),
        grid=points,
        grid_weights=weight,
        possible=(np.zeros(1), per),
        _counts=counts,
        _checks=partial(_checks, model, cases),
    )


def _average_composite(grid: Grid, cases: Cases) -> tuple[Floats, ...]:
    """The composite at each point of the grid, averaged."""
    weight, M, mu, p, n = normalised(grid.log_weight), grid.M, grid.mu, cases.rate, cases.n

    # True rates vary as a beta with the mean μ_d and the variance μ_d (1 − μ_d) / (M + 1). Given
    # its sample, an area's is a beta with the mean
    #     p̃_d = (1 − b) p̂_d + b μ_d,   where b = M / (M + n_d).
    b = M / (M + n)
    rate = p + b * (mu - p)
    average_rate = averaged(weight, rate)

    # Its variance is p̃_d (1 − p̃_d) / (n_d + M + 1). Not knowing μ_d adds b² var(μ̂_d), and not
    # knowing which point is right adds the spread of the estimates over the grid.
    variance = rate * (1 - rate) / (n + M + 1) + b**2 * grid.mu_variance
    variance = averaged(weight, variance + (rate - average_rate) ** 2)
    variance = np.minimum(variance, average_rate * (1 - average_rate))  # the most a rate can have

    mu = averaged(weight, np.broadcast_to(mu, rate.shape))
    by_area = (values[:, 0, 0] for values in (average_rate, variance, averaged(weight, b), mu))
    line = averaged_line(weight, grid.beta, grid.covariance)
    return *by_area, grid.points[:, 0, :, 0], weight.sum(axis=1)[..., 0], *line


def _checks(model: Model, cases: Cases) -> tuple[Floats, Floats]:
    """The AIC at the best point of the grid, and the variance of each p̂_d − μ̂_d over the grid."""
    heights, variances = [], []
    for some, grid in grids(cases):
        M, mu, n = grid.M, grid.mu, cases[some].n
        variance = ratio(mu * (1 - mu) * (M + n), n * (M + 1)) - grid.mu_variance
        variances.append(averaged(normalised(grid.log_weight), variance)[:, 0, 0])
        heights.append(grid.log_likelihood.max(axis=(1, 2, 3)))
    parameters = len(model.terms) + 1 + (len(cases.powers) > 1)
    aic = 2 * (parameters - np.concatenate(heights)) + 0 * model.scale[:, 0]  # NaN if not fitted
    return model.as_given(aic), model.as_given(np.concatenate(variances))


def prepared_rates(direct: DirectEstimates, per: PerArea) -> tuple[Prepared, Counts]:
    """The estimates as rates, with variances that are never 0 by luck, and their counts."""
    require_direct(direct)
    per = checked_denominators(direct, per)
    rates = divided(direct, per)
    limit = f"{per[0]:g}" if np.ptp(per) == 0 else "the population"
    advice = "Rates lie within 0 to 1, and percentages within 0 to 100. Is this table another kind?"
    outside = (rates.estimate < 0) | (rates.estimate > 1 + 1e-9)
    refuse(outside, direct.names, f"The estimate is outside 0 to {limit}", advice)

    counts = Counts.of(rates)
    counts = replace(counts, rate=counts.rate.clip(0, 1))
    steady = (counts.rate * counts.n + 0.5) / (counts.n + 1)
    variance = (1 - counts.seen) * ratio(steady * (1 - steady), counts.n)
    survey = Prepared(rates, variance, [], watch_moves=False, per=per)
    survey.note("no variance to pool", ~rates.unsampled & np.isnan(counts.n), NO_SIZES, "error")
    survey.note("sample size taken from the others", counts.guessed)
    return survey, counts
