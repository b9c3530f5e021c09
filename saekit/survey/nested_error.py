"""The unit-level model of Battese, Harter and Fuller (1988), which is one more composite."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..core.arrays import Floats, Mask, average, ratio, total
from ..core.direct import SIZE_POWERS, log_sizes
from ..core.errors import InputError
from ..core.estimates import ModelEstimates
from ..core.notes import NO_SPREAD, collecting
from ..safeguards.implausible_results import out_of_range
from ..safeguards.prepared import Prepared
from .direct import hajek
from .nested_likelihood import AreaSums, unit_level_checks
from .sample import Sample, require_sample
from .strata import of_each_unit
from .unit_regression import Regression

SPREADS = np.geomspace(1e-4, 1e3, 50)  # σ0², over σ_e²
SURE = 3  # standard errors

TOO_FEW = (
    "The sample cannot tell the variance within areas from that between them. It takes several "
    "sampled areas, and some with two units or more."
)
AT_ZERO = (
    "The estimated between-area variance is zero: the areas' samples stray from the regression no "
    "more than their units' noise would explain. The units that were not seen take fitted values."
)
RELATED = (
    "Within areas, the survey weights are related to y in a way that x does not explain. The model "
    "ignores them, so it is biased. Add what sets the weights to x, or use "
    "saekit.estimate(saekit.hajek(sample))."
)
CLUSTERED = "The model takes no account of the sample's clusters, so it reports too little error."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NestedEstimates(ModelEstimates):
    """What `nested_error` returns. Its `direct` estimates are `hajek`'s, for comparison.

    Attributes
    ----------
    survey_regression
        What the area's own sample says, ȳ_d + (X̄_d − x̄_d)′β̂. The estimate is a mix of this and
        `synthetic`, and `weight` is b times the share of the area that was not sampled.
    between_variance, within_variance
        σ_u² of the areas about the regression, and σ_e² of the units about their area's line.
    """

    survey_regression: Floats
    within_variance: Floats

    @property
    def residuals(self) -> Floats:
        """Each area's sample mean of y − x′β̂; NaN with no sample."""
        return self.survey_regression - self.synthetic

    def _details(self) -> str:
        return f"Within-area variance {np.ravel(self.within_variance)[0]:.3g}. {super()._details()}"


def nested_error(sample: Sample, *, safeguards: bool = True) -> NestedEstimates:
    """Borrow from a regression on the units, under the model y = x′β + u_d + e.

    The variances of u_d and e are fitted by REML. The model ignores the survey weights, so it is
    biased if they are related to y within areas, given x. It warns if the sample shows that.

    Parameters
    ----------
    sample
        The unit records with their x, and each area's population mean of x; or a batch.
    safeguards
        Whether to raise the reported error of small areas, where the sample shows that they differ
        more than large ones. This is the kit's own. Without it, the MSE is Prasad and Rao's.

    Returns
    -------
    NestedEstimates

    References
    ----------
    Lesson 11b. Battese, Harter and Fuller (1988); Rao and Molina (2015), §7.2. The estimates are
    those of `eblupBHF` in R's package sae.

    Examples
    --------
    >>> segments, counties = sk.datasets.iowa_corn()
    >>> sample = sk.Sample(
    ...     segments[~segments["outlier"]], area="area", y="corn_hectares", weight="weight",
    ...     x=["corn_pixels", "soy_pixels"], areas=counties,
    ... )
    >>> sk.nested_error(sample).estimate[:3].round(1)
    array([122.2, 126.2, 106.7])
    """
    require_sample(sample)
    if sample._model_variance is not None:
        raise InputError("nested_error takes all units to vary alike. Leave model_variance out.")
    with collecting():  # the model has no use for the design's variances
        direct = hajek(sample)
    design = Regression(sample)
    sums = AreaSums.of(sample, design)
    n, N, x_bar, X_bar = sums.n, sample.size, sums.means[..., :-1], design.area_means
    f = np.zeros(n.shape) if sample.replace else np.minimum(n / N, 1)

    # The ratio λ = σ_u² / σ_e² by REML, and then β̂ by generalised least squares.
    ratios = sums.best_ratios(restricted=True)
    fit = sums.fit(ratios)
    within = fit.squares / sums.freedom(restricted=True)
    between = ratios * within

    # The synthetic X̄_d′β̂ gets b = (σ_e²/n_d) / (σ_u² + σ_e²/n_d), and the area's own
    # ȳ_d + (X̄_d − x̄_d)′β̂ the rest. The share f of the area that was seen borrows nothing.
    b = 1 / (1 + n * ratios)
    own_share = 1 - (1 - f) * b
    synthetic = sums.centre + fit.beta @ X_bar.T
    estimate = synthetic + own_share * fit.residual

    # MSE = g1 + g2 + 2 g3, as for Fay–Herriot, and the unseen units have noise of their own.
    g1 = b * between
    if safeguards:
        spread = _spread_by_size(n, log_sizes(direct, n > 0), fit.residual, within)
        g1 = g1 + b**2 * np.maximum(spread - between, 0)
    g2 = within * fit.variance_at(X_bar - own_share[..., None] * x_bar)
    g3 = within * n * b**3 * _variance_of_ratio(n, ratios)
    mse = (1 - f) ** 2 * (g1 + 2 * g3) + g2 + (not sample.replace) * (1 - f) * within / N

    def as_given(values: Any) -> Any:
        return values.reshape(sample.n.shape[:-1] + values.shape[1:])

    unfitted = np.where(sums.too_few | sums.collinear, np.nan, 1)
    estimate = np.where(f == 1, sums.centre + sums.means[..., -1], estimate) * unfitted
    survey = Prepared(direct, direct.variance, [], watch_moves=False)
    if sums.collinear.any():
        survey.notes.append(design.overall()[1])
    survey.note("too few sampled areas", as_given(sums.too_few), TOO_FEW, "error")
    survey.note(NO_SPREAD, as_given(between * unfitted == 0), AT_ZERO)
    residuals = sample.y - design.fitted(as_given(fit.beta))
    survey.note("weights related to y", _follow_the_weights(sample, residuals), RELATED)
    survey.note("clusters ignored", np.array([sample._clusters is not None]), CLUSTERED)
    survey.notes += out_of_range(direct, as_given(estimate))

    beta = design.in_original_units(fit.beta) + sums.centre * (np.arange(X_bar.shape[1]) == 0)
    errors = np.sqrt(within * fit.variance_at(design.in_original_units(np.eye(X_bar.shape[1])).T))
    return survey.result(
        NestedEstimates,
        estimate=as_given(estimate),
        mse=as_given(np.where(f == 1, 0, mse) * unfitted),
        weight=as_given((1 - own_share) * unfitted),
        by_area={
            "synthetic": as_given(synthetic * unfitted),
            "survey_regression": as_given(np.where(n > 0, synthetic + fit.residual, np.nan)),
        },
        by_survey={
            "between_variance": as_given(between * unfitted),
            "within_variance": as_given(within * unfitted),
        },
        method="reml",
        title="nested-error estimate",
        terms=("intercept", *sample.x_names),
        coefficients=as_given(beta * unfitted),
        _errors=as_given(errors * unfitted),
        _checks=partial(unit_level_checks, sample),
    )


def _variance_of_ratio(n: Floats, ratios: Floats) -> Floats:
    """Of λ̂ = σ̂_u² / σ̂_e², in a large sample, from the information on the two variances."""
    b = 1 / (1 + n * ratios)
    uu, ue, ee = total((n * b) ** 2), total(n * b**2), total(n - 1 + b**2)
    return ratio(2 * (ee + 2 * ratios * ue + ratios**2 * uu), uu * ee - ue**2)


def _spread_by_size(n: Floats, log_size: Floats, residual: Floats, within: Floats) -> Floats:
    """σ_d² = σ0² (N_d / N̄)^(−a) at its likeliest, or 0 if AIC would do without the power a."""
    noise, squares = ratio(1, n, otherwise=1), residual**2 / within
    best, spread = np.full((len(n), 1), np.inf), np.zeros(n.shape)
    for power in SIZE_POWERS:
        shape = np.exp(-power * log_size)
        for level in SPREADS:
            variance = level * shape + noise
            aic = total((n > 0) * (np.log(variance) + squares / variance)) + 2 * (power > 0)
            spread = np.where(aic < best, (power > 0) * level * shape, spread)
            best = np.fmin(aic, best)
    return within * spread


def _follow_the_weights(sample: Sample, residuals: Floats) -> Mask:
    """Whether the residuals surely rise or fall with the weights, within areas."""
    real = sample.weight > 0

    def within_areas(values: Floats) -> Floats:
        means = ratio(sample.area_totals(real * values), sample.n, otherwise=0)
        return real * (values - of_each_unit(means, sample.area))

    products = within_areas(np.log(np.where(real, sample.weight, 1))).round(9)
    products *= within_areas(residuals)
    # Areas are independent, so their sums give a standard error that needs no model.
    by_area = sample.area_totals(products)
    variance = np.maximum(
        total(products**2), total((by_area - average(by_area, sample.n > 1)) ** 2)
    )
    return np.asarray(total(by_area) ** 2 > SURE**2 * variance)
