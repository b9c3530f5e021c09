"""Variances that are too large inflate a rehearsal's gain. These are the signs of them."""

import numpy as np

from ..auxiliary.regression import weighted_fit
from ..core.arrays import Floats
from ..core.direct import DirectEstimates, sampling_of
from ..core.notes import warn

BY_CHANCE = 0.01  # for each of the two tests
ALIKE = 1.05  # the greatest unit variance over the least, which allows for rounding
TOO_LARGE = (
    "The variances look too large: the estimates differ less than their noise alone would make "
    "them. If so, the rehearsal overstates the gain. Check the variances, and if they are "
    "smoothed, rehearse with the raw ones."
)
POOLED = (
    "The variances look pooled, and the gain rests on them. If small areas are more uniform than "
    "large ones, it is far too high, so rehearse with the raw variances too."
)
TAKEN_AS_KNOWN = (
    "The gain rests on the variances, which were taken as known. If they are too large then so is "
    "the gain, and the estimates alone can seldom show it."
)


def too_large(direct: DirectEstimates, design: Floats, estimated: bool) -> bool:
    """Whether Σ r_d² / v_d is in the low tail of χ², over all areas or the noisier half.

    Real differences between areas only add to that sum, so they can hide variances that are too
    large, but cannot raise a false alarm.
    """
    from scipy.special import chdtr  # slow to import

    y, v = direct.estimate, direct.variance
    usable = np.flatnonzero(~direct.unsampled & (v > 0))
    # Ranking by estimated variances would pick out those that are too large by chance.
    noise = sampling_of(direct).per_unit_variance() if estimated else v
    order = usable[np.argsort(-noise[usable], kind="stable")]
    for some in (order, order[: len(order) // 2]):
        x = design[some]
        if len(some) > x.shape[1] and np.linalg.matrix_rank(x, 1e-5) == x.shape[1]:
            fit = weighted_fit(x, y[some] - y[some].mean(), 1 / v[some])
            if chdtr(len(some) - x.shape[1], np.sum(fit.w * fit.residual**2)) < BY_CHANCE:
                return True
    return False


def look_pooled(direct: DirectEstimates) -> bool:
    """Whether samples of several sizes all imply one variance among units."""
    if direct.n is None:
        return False
    per_unit = sampling_of(direct).per_unit_variance()
    usable = ~direct.unsampled & (direct.variance > 0) & (per_unit > 0)
    if len(np.unique(direct.n[usable])) < 3:
        return False
    unit = direct.variance[usable] / per_unit[usable]
    return bool(unit.max() < ALIKE * unit.min())


def remarks_on_variances(means: DirectEstimates, design: Floats, known: bool) -> tuple[str, str]:
    """What the verdict should start with, and end with, about the variances."""
    known = known or sampling_of(means).freedom() is None
    if too_large(means, design, estimated=not known):
        warn(TOO_LARGE)
        return TOO_LARGE, ""
    return (POOLED, "") if look_pooled(means) else ("", TAKEN_AS_KNOWN * known)
