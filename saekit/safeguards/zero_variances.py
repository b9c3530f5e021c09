"""Sampling variances fit to weight by: a zero or missing one is not certainty."""

import numpy as np

from ..core.arrays import Floats, Mask, average, compact, dot, extremes, ratio, total, unless
from ..core.direct import DirectEstimates, sampling_of
from ..core.notes import Note
from .odd_areas import informative

POOLED, POOLED_TOO = "pooled variance", "variance pooled with the zeros"
MAY_TIE = 10  # degrees of freedom, below which a sample's units may all agree by chance
MANY_ZEROS = 0.1  # of the areas


def usable_variance(direct: DirectEstimates) -> tuple[Floats, list[Note]]:
    """The variances, with a pooled one wherever an estimate's own is zero or missing.

    One respondent, or several who gave the same answer, yield no variance. Taken at face value
    that would make the weakest estimate look the strongest. Only a full count is exact.
    """
    trusted = compact(direct.variance) > 0
    if trusted.all() or not (doubtful := ~trusted & ~direct.unsampled).any():
        return compact(direct.variance), []

    per_unit = sampling_of(direct).per_unit_variance()
    counted = doubtful & (per_unit == 0)
    doubtful &= ~counted
    lends = trusted & informative(direct.estimate, direct.variance)

    # A zero that sampling gave is data, and belongs in the pool.
    zeros = doubtful & _zero_by_chance(direct)
    if sampling_of(direct).freedom() is None:
        per_unit = _implied_by_the_values(direct, per_unit, lends, zeros)
    pooled = per_unit * pooled_unit_variance(direct, per_unit, lends | zeros)

    # Where zeros are common, the other variances are too large by the same luck. Raising only the
    # zeros would count the noise twice, so all go to the pooled one, by degrees.
    share = ratio(total(zeros) - 1, MANY_ZEROS * total(lends | zeros), otherwise=0).clip(0, 1)
    own = unless(
        lends & (per_unit > 0), (1 - share) * direct.variance + share * pooled, direct.variance
    )
    failed = doubtful & ~(pooled > 0)
    return np.select([failed, doubtful, counted], [np.nan, pooled, 0.0], own), [
        Note(
            "no variance to pool",
            failed,
            "The variance is zero or missing for {areas}, and no other area has one to pool. "
            "Supply sampling variances; for a full count, give n equal to size.",
            severity="error",
        ),
        Note(
            POOLED,
            doubtful & ~failed,
            "The variance is zero or missing for {areas}, so a pooled one stands in.",
        ),
        Note(POOLED_TOO, lends & (share > 0), severity="quiet"),
    ]


def _zero_by_chance(direct: DirectEstimates) -> Mask:
    """Samples with no case, or nothing but cases, and small ones whose units tie."""
    y, freedom = direct.estimate, sampling_of(direct).freedom()
    least, greatest = extremes(y)
    at_an_end = (least >= 0) & ((y == 0) | ((y == greatest) & np.isin(y, (1, 100))))
    by_chance = at_an_end if freedom is None else (freedom > 0) & (at_an_end | (freedom < MAY_TIE))
    return np.asarray(by_chance & (direct.variance == 0))


def _implied_by_the_values(
    direct: DirectEstimates, per_unit: Floats, lends: Mask, zeros: Mask
) -> Floats:
    """With no n, a rate or a count still shows its sample size, as v_d / {θ̂_d (1 − θ̂_d)}."""
    y, greatest = direct.estimate, extremes(direct.estimate)[1]
    top = np.select([greatest <= 1, greatest == 100], [1, 100], np.inf)
    shown = lends & (y > 0) & (y < top)
    implied = ratio(direct.variance, y * (1 - y / top))
    implied = np.where(shown, implied, average(implied, shown))
    return np.where(zeros.any(axis=-1, keepdims=True) & (per_unit * implied > 0), implied, per_unit)


def pooled_unit_variance(direct: DirectEstimates, per_unit_variance: Floats, among: Mask) -> Floats:
    """The within-area variance, averaged with weights n_d − 1, or equally if there are none."""
    used, freedom = among & (per_unit_variance > 0), sampling_of(direct).freedom()
    weight = used * (1.0 if freedom is None else freedom)
    weight = unless(total(weight) == 0, used, weight)
    unit_variance = unless(~used, 0.0, ratio(direct.variance, per_unit_variance))
    return ratio(dot(weight, unit_variance), total(weight))


def precision_shares(variance: Floats, used: Mask) -> Floats:
    """Shares in proportion to 1/variance among the areas `used`. Exact areas take nearly all."""
    variance = np.where(used, variance, 0)
    least = 1e-12 * total(variance)
    precision = used * ratio(1, np.maximum(variance, least), otherwise=1)
    return ratio(precision, total(precision), otherwise=0)
