"""A last look at any estimator's result, so that borrowing never does harm in silence."""

from math import log, sqrt

import numpy as np

from ..core.arrays import Floats, Mask, extremes, ratio, total
from ..core.direct import DirectEstimates, sampling_of
from ..core.notes import Note

ROUNDING = 1e-7
MOVED = "moved implausibly far"
APART = "unlike the rest, so borrows nothing"
BEYOND_CHANCE = 4  # standard deviations
SLIGHT = 0.05  # a rise in the MSE
OUTSIDE = "outside 0 to 1"
NOWHERE = np.zeros(1, bool)


def furthest_move(areas: int) -> float:
    """In standard errors. Noise alone takes some area further in about one survey in 1,000."""
    return max(4, sqrt(2 * log(200 * areas)))


def moved_too_far(direct: DirectEstimates, move: Floats, variance: Floats) -> Note:
    """Borrowing should take off sampling error, so a move that no such error explains is bias."""
    limit = furthest_move(move.shape[-1])
    far = np.square(move) > limit**2 * variance
    if not far.any():
        return Note(MOVED, far)
    suspect = np.asarray(far.any(axis=-1))
    rounding = ROUNDING * _spread(direct.estimate[suspect])
    error = np.sqrt(_largest_likely(direct, variance, suspect))
    far[suspect] = np.abs(move[suspect]) > limit * error + rounding
    message = (
        f"The estimate moves by over {limit:.1f} standard errors in {{areas}}, more than sampling "
        "error can explain. What is borrowed does not suit there: keep the direct estimate, or "
        "try another method."
    )
    by_chance = far[suspect].any(axis=-1).sum() < 0.005 * suspect.size  # as in any large batch
    return Note(MOVED, far, message, "quiet" if by_chance else "warning")


def unlike_the_rest(direct: DirectEstimates, estimate: Floats, variance: Floats, b: Floats) -> Note:
    """The areas that borrowing would move implausibly far, for a method that then leaves them.

    That is all of them, if their moves together show that borrowing does harm. By Stein's estimate
    of the MSE, it does where the squared moves add up to over twice Σ b v_d.
    """
    move = estimate - direct.estimate
    far = moved_too_far(direct, move, variance).where
    counted = (variance > 0) & ~far & ~np.isnan(move)
    expected, squares = np.where(counted, b * variance, 0), np.where(counted, move**2, 0)
    # A few noisy areas could hide the rest in those sums, so standard errors are tried too.
    for unit in (1, np.where(counted, variance, 1)):
        seen, due = total(squares / unit), total(expected / unit)
        by_chance = due + BEYOND_CHANCE * np.sqrt(2 * total((expected / unit) ** 2))
        harmless = 2 * due + SLIGHT * total(np.where(counted, variance, 0) / unit)
        far = far | (seen > np.maximum(by_chance, harmless))
    return Note(APART, far & ~direct.unsampled, severity="quiet")


def _spread(values: Floats) -> Floats:
    low, high = extremes(values)
    return np.asarray(high - low + ROUNDING * np.abs(high))


def _largest_likely(direct: DirectEstimates, variance: Floats, surveys: Mask) -> Floats:
    """A variance from few units can be far too small. It may be as large as the pooled one."""
    if (freedom := sampling_of(direct).freedom()) is None:
        return np.broadcast_to(variance, direct.estimate.shape)[surveys]
    own, per_unit, freedom = (
        np.fmax(np.broadcast_to(part, direct.estimate.shape)[surveys], 0)  # 0 for NaN
        for part in (variance, sampling_of(direct).per_unit_variance(), freedom)
    )
    weight = freedom * (own * per_unit > 0)
    pooled = per_unit * ratio(total(weight * ratio(own, per_unit, 0)), total(weight), otherwise=0)
    # Close to what χ² allows, in all but one sample in 10,000.
    at_most = own * np.exp(4.2 / np.sqrt(freedom + 0.01) + 13 / (freedom + 0.1))
    return np.asarray(np.maximum(own, np.minimum(at_most, pooled)))


def out_of_range(direct: DirectEstimates, estimate: Floats) -> list[Note]:
    """Estimates that what looks like a proportion, or a percentage, cannot have."""
    low, high = np.fmin.reduce(estimate, axis=None), np.fmax.reduce(estimate, axis=None)
    beyond = dict.fromkeys((1, 100), NOWHERE)
    for top in beyond:
        if (low < 0 or high > top) and (bounded := sampling_of(direct).lies_within(top)).any():
            beyond[top] = bounded & ((estimate < -ROUNDING) | (estimate > top + ROUNDING))
    message = (
        "The values look like proportions, but the estimate is outside 0 to 1 in {areas}. The "
        "default method, saekit.estimate, keeps rates in range."
    )
    return [
        Note(OUTSIDE, beyond[1], message),
        # Much that lies within 0 to 100 is no percentage, so this gives no warning.
        Note("outside 0 to 100", beyond[100] & ~beyond[1], severity="quiet"),
    ]
