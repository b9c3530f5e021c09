"""Sampling variances fit to weight by: a zero or missing one is not certainty."""

import numpy as np

from ..records.arrays import Floats, Mask, compact, dot, ratio, total, unless
from ..records.direct import DirectEstimates, sampling_of
from ..records.events import Event
from .odd_areas import informative


def usable_variance(direct: DirectEstimates) -> tuple[Floats, list[Event]]:
    """The variances, with a pooled one wherever an estimate's own is zero or missing.

    One respondent, or several who gave the same answer, yield no variance. Taken at face value
    that would make the weakest estimate look the strongest. Only a full count is exact.
    """
    trusted = compact(direct.variance) > 0
    if trusted.all() or not (doubtful := ~trusted & ~direct.unsampled).any():
        return compact(direct.variance), []

    per_unit_variance = sampling_of(direct).per_unit_variance()
    counted = doubtful & (per_unit_variance == 0)
    doubtful &= ~counted
    pooled = pooled_unit_variance(
        direct, per_unit_variance, trusted & informative(direct.estimate, direct.variance)
    )
    variance = np.select([doubtful, counted], [pooled * per_unit_variance, 0.0], direct.variance)
    return variance, [
        Event(
            "no variance to pool",
            doubtful & np.isnan(pooled),
            "The variance is zero or missing for {areas}, and no other area has one to pool. "
            "Supply sampling variances; for a full count, give n equal to size.",
            severity="error",
        ),
        Event(
            "pooled variance",
            doubtful & ~np.isnan(pooled),
            "The variance is zero or missing for {areas}, so a pooled one stands in.",
        ),
    ]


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
