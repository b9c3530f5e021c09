"""Direct estimators of area means: each is about unbiased, whatever the model (lesson 10)."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..core.arrays import Floats, freeze, per_survey, ratio, total, unless
from ..core.direct import DirectEstimates
from ..core.display import first_survey, in_words
from ..core.notes import Note, report
from ..safeguards.implausible_results import out_of_range
from .design_variance import (
    SampleDesign,
    freedom_in_clusters,
    lonely_strata,
    residuals_from,
    variance_of_totals,
)
from .sample import Sample, require_sample
from .strata import of_each_unit
from .unit_regression import Regression
from .weights import short_of_size

TOO_SMALL = (
    "There are too few units, or too little variation in x, for a regression within {areas}, so "
    "there is no estimate. modified_greg needs no such regression."
)
SHORT = (
    "The weights add up to well under the population of {areas}, so the estimates are too near "
    "zero. If rows were removed, reweight the others to stand for them too; or use hajek."
)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class SampleEstimates(DirectEstimates):
    """`DirectEstimates` that were computed from a `Sample`.

    Attributes
    ----------
    sample, method
        Where they came from: "hajek", "horvitz_thompson", "greg" or "modified_greg".
    national
        The same kind of estimate for the whole population.
    residuals
        By unit, the values whose weighted total gives the sampling error.
    coefficients
        The regression's, intercept first: ``(..., p)``, or ``(..., D, p)`` from `greg`. Or None.
    """

    sample: Sample
    method: str
    national: Floats
    residuals: Floats
    coefficients: Floats | None

    def _sampling(self) -> SampleDesign:
        return SampleDesign(self, self.sample, self.residuals, self.method)

    def _caption(self) -> str:
        if self.method != "modified_greg" or self.coefficients is None:
            return super()._caption()
        terms = ("intercept", *self.sample.x_names)
        return f"{super()._caption()}. Coefficients: {in_words(terms, self.coefficients)}."

    def _shown(self) -> pd.DataFrame:
        if self.method != "greg" or self.coefficients is None:
            return super()._shown()
        terms = ("intercept", *(f"slope on {name}" for name in self.sample.x_names))
        own = map(first_survey, np.moveaxis(self.coefficients, -1, 0))
        return super()._shown().assign(**dict(zip(terms, own, strict=True)))


@dataclass(frozen=True)
class Workings:
    """What an estimator has found, before it is made into a record that holds the sample."""

    estimate: Floats
    variance: Floats
    national: Floats
    residuals: Floats
    coefficients: Floats | None = None
    notes: list[Note] = field(default_factory=list)


def hajek(sample: Sample) -> SampleEstimates:
    """Estimate each area by its weighted sample mean, Σ w y / N̂_d, where N̂_d = Σ w.

    Parameters
    ----------
    sample
        One survey's unit records, or a batch of replications.

    Returns
    -------
    SampleEstimates
        An area with one unit gets a variance of 0, which is not certainty: see `smooth_variances`.

    References
    ----------
    Lesson 10. Čiginas (2023), direct estimation, example (I): weighted sample means.

    Examples
    --------
    >>> frame = pd.DataFrame({"area": list("AABB"), "y": [1, 3, 5, 7], "w": 5})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": 10})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas)
    >>> sk.hajek(sample).estimate
    array([2., 6.])
    """
    require_sample(sample)
    if "hajek" not in sample._remembered:  # every composite asks for it again
        # θ̂_d = Σ w y / N̂_d.
        totals, N_hat = sample.area_totals(sample.weight * sample.y), sample.estimated_size
        estimate = ratio(totals, N_hat)

        # v̂_d is the design variance of Σ w (y − θ̂_d), over N̂_d².
        residuals = residuals_from(sample, of_each_unit(estimate, sample.area))
        variance = ratio(variance_of_totals(sample, residuals), N_hat**2)
        national = ratio(total(totals), total(N_hat))
        sample._remembered["hajek"] = Workings(estimate, variance, national, residuals)
    return _record(sample, "hajek", sample._remembered["hajek"])


def horvitz_thompson(sample: Sample) -> SampleEstimates:
    """Estimate each area by its weighted total over its true size, Σ w y / N_d.

    Where sample sizes are random it is far noisier than `hajek`.

    Parameters
    ----------
    sample
        One survey's unit records, or a batch of replications.

    Returns
    -------
    SampleEstimates
        They would be exactly unbiased if an area with no sample counted as 0. Here it gets NaN.

    References
    ----------
    Lesson 10. Čiginas (2023), direct estimation, example (II), where it is the first term of the
    GREG estimator.

    Examples
    --------
    The weighted totals are 20 and 60.

    >>> frame = pd.DataFrame({"area": list("AABB"), "y": [1, 3, 5, 7], "w": 5})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": [8, 10]})
    >>> sample = sk.Sample(frame, area="area", y="y", weight="w", areas=areas)
    >>> sk.horvitz_thompson(sample).estimate
    array([2.5, 6. ])
    """
    require_sample(sample)

    # θ̂_d = Σ w y / N_d, and v̂_d is the design variance of Σ w y, over N_d².
    totals = sample.area_totals(sample.weight * sample.y)
    estimate, variance = totals / sample.size, variance_of_totals(sample, sample.y) / sample.size**2
    national = total(totals) / sample.size.sum()

    notes = []
    if sample._fixes is not None:
        short = short_of_size(sample.weight, sample.estimated_size, sample.size, sample._fixes)
        notes.append(Note("weights fall short", short, SHORT))
    found = Workings(estimate, variance, national, sample.y, notes=notes)
    return _record(sample, "horvitz_thompson", found)


def greg(sample: Sample) -> SampleEstimates:
    """The generalised regression estimator, with a regression of y on x within each area.

    It is x̄_d′B̂_d + Σ w (y − x′B̂_d) / N_d, where x̄_d is the area's true mean of x.

    Parameters
    ----------
    sample
        The unit records with their x, and each area's population mean of x.

    Returns
    -------
    SampleEstimates
        An area with no more units than the regression has terms gets NaN, a note and a warning.

    References
    ----------
    Lesson 10. Čiginas (2023), direct estimation, example (II): GREG estimators.

    Examples
    --------
    A's sample has a mean of 5 and a slope of 2.5, and its x are 2 too low: 5 + 2.5 × 2 = 10.

    >>> frame = pd.DataFrame({"area": list("AAABBB"), "x": [1, 2, 3] * 2, "y": [3, 4, 8, 5, 7, 6]})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": 15, "x": [4, 2]})
    >>> sample = sk.Sample(frame.assign(w=5), area="area", y="y", weight="w", x="x", areas=areas)
    >>> sk.greg(sample).estimate
    array([10.,  6.])
    """
    require_sample(sample)
    regression = Regression(sample)

    # B̂_d = (Σ w x x′ / c)⁻¹ Σ w x y / c, over the area's own units.
    (overall, collinear), (beta, too_small) = regression.overall(), regression.by_area()
    notes = [collinear, Note("too small for its own regression", too_small, TOO_SMALL)]

    # θ̂_d = x̄_d′B̂_d + Σ w (y − x′B̂_d) / N_d.
    fitted = sum(
        of_each_unit(beta[..., term], sample.area) * regression.design[..., term]
        for term in range(beta.shape[-1])
    )
    synthetic = np.sum(beta * regression.area_means, axis=-1)
    found = _corrected(regression, synthetic, np.asarray(fitted), beta, overall, notes)
    return _record(sample, "greg", found)


def modified_greg(sample: Sample) -> SampleEstimates:
    """`greg` with one regression B̂ for the whole sample, so that it works for one unit an area.

    The area's own residuals still correct the prediction, which keeps it about unbiased.

    Parameters
    ----------
    sample
        The unit records with their x, and each area's population mean of x.

    Returns
    -------
    SampleEstimates

    References
    ----------
    Lesson 10. Čiginas (2023), direct estimation, example (III): modified GREG estimators.

    Examples
    --------
    The common slope is 1.5. A's sample has a mean of 5, and its x are 2 too low: 5 + 1.5 × 2 = 8.

    >>> frame = pd.DataFrame({"area": list("AAABBB"), "x": [1, 2, 3] * 2, "y": [3, 4, 8, 5, 7, 6]})
    >>> areas = pd.DataFrame({"area": ["A", "B"], "size": 15, "x": [4, 2]})
    >>> sample = sk.Sample(frame.assign(w=5), area="area", y="y", weight="w", x="x", areas=areas)
    >>> sk.modified_greg(sample).estimate
    array([8., 6.])
    """
    require_sample(sample)
    if "modified_greg" not in sample._remembered:  # `greg_synthetic` asks for it again
        # B̂ = (Σ w x x′ / c)⁻¹ Σ w x y / c, over the whole sample.
        regression = Regression(sample)
        beta, collinear = regression.overall()

        # θ̂_d = x̄_d′B̂ + Σ w (y − x′B̂) / N_d.
        synthetic, fitted = beta @ regression.area_means.T, regression.fitted(beta)
        found = _corrected(regression, synthetic, fitted, beta, beta, [collinear])
        sample._remembered["modified_greg"] = found
    return _record(sample, "modified_greg", sample._remembered["modified_greg"])


def _corrected(
    regression: Regression,
    synthetic: Floats,
    fitted: Floats,
    beta: Floats,
    overall: Floats,
    notes: list[Note],
) -> Workings:
    """The area's prediction plus Σ w e / N_d, where e = y − fitted. Only e counts as noise."""
    sample = regression.sample
    residuals = residuals_from(sample, fitted)
    estimate = synthetic + sample.area_totals(sample.weight * residuals) / sample.size
    variance = ratio(variance_of_totals(sample, residuals), sample.estimated_size**2)
    misses = sample.y - regression.fitted(overall)
    national = overall[..., :1] + total(sample.weight * misses) / sample.size.sum()
    coefficients = regression.in_original_units(beta)
    return Workings(estimate, variance, national, residuals, coefficients, notes)


def _record(sample: Sample, method: str, found: Workings) -> SampleEstimates:
    result = SampleEstimates(
        unless(sample.n == 0, np.nan, found.estimate),
        found.variance,
        sample.n,
        sample.size,
        sample.names,
        freedom=freedom_in_clusters(sample),
        replace=sample.replace,
    )
    vars(result).update(
        sample=sample,
        method=method,
        national=per_survey(found.national),
        residuals=found.residuals,
        coefficients=found.coefficients,
    )
    notes = [*found.notes, *lonely_strata(sample)]
    if method != "hajek":  # which is an average of the sample's values
        notes += out_of_range(result, result.estimate)
    vars(result).update(flags=report(notes, sample.names))
    freeze(result)
    return result
