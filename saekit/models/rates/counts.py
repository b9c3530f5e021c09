"""A table of rates as so many cases in so many interviews, which is what the formula needs."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Mask, dot, ratio, slope, total
from ...core.direct import DirectEstimates, log_sizes, sampling_of, sizes_or_least
from ...safeguards.kind_of_table import LEAST_DESIGN_EFFECT, share_unseen
from ...safeguards.odd_areas import NO_INFORMATION, informative

BORROWED_FREEDOM = 10  # the survey's design effect counts for this many of an area's cases


@dataclass(frozen=True)
class Counts:
    """The simple random samples that would be as precise as the survey. Arrays are ``(..., D)``."""

    rate: Floats  # p̂_d, or 0 with no sample
    n: Floats  # 0 with no sample
    seen: Floats  # n_d/N_d, the share of the area that needs no estimating
    unseen: Floats  # the number of other units; infinite if it is not known
    units: Floats  # N_d, where the true rate must be a whole number of cases out of that; or NaN
    guessed: Mask  # where nothing in the area's own row showed its n

    @classmethod
    def of(cls, rates: DirectEstimates) -> "Counts":
        p, sampled = np.nan_to_num(rates.estimate), ~rates.unsampled
        exact = sampled & (sampling_of(rates).per_unit_variance() == 0) & ~(rates.variance > 0)
        endless, nowhere = np.full(p.shape, np.inf), np.full(p.shape, np.nan)
        if rates.n is None:
            n, shown = _implied_sizes(rates, p)
            return cls(p, sampled * n, 1.0 * exact, endless, nowhere, sampled & ~shown & ~exact)

        # A variance above zero beside a full count speaks of some wider population.
        left = np.broadcast_to(share_unseen(rates), p.shape)
        left = np.where((left > 0) | exact, left, 1)
        effect = _design_effects(rates, p, left)
        n, seen = sampled * rates.n / effect, np.where(exact, 1, sampled * (1 - left))
        if (sizes := sizes_or_least(rates)) is None or rates.replace:
            return cls(p, n, seen, endless, nowhere, np.zeros(1, bool))
        finite = ~sampled | (seen > 0)
        unseen = np.where(finite, sizes * (1 - seen) / effect, np.inf)
        whole = finite & (effect > LEAST_DESIGN_EFFECT) & (sizes % 1 == 0) & (sizes == rates.size)
        return cls(p, n, seen, unseen, np.where(whole, sizes, np.nan), np.zeros(1, bool))

    def exact_interval(self, level: float) -> tuple[Floats, Floats]:
        """Clopper and Pearson's, on the effective counts, as Korn and Graubard (1998) propose."""
        from scipy.special import betaincinv  # slow to import

        p, tail = self.rate, (1 - level) / 2
        n = np.where(self.n > 0, ratio(self.n, 1 - self.seen, otherwise=1), np.nan)
        low = np.where(p * n == 0, 0, betaincinv(p * n, (1 - p) * n + 1, tail))
        high = np.where((1 - p) * n == 0, 1, betaincinv(p * n + 1, (1 - p) * n, 1 - tail))
        # The cases that were seen are certain, and so are the others.
        return np.maximum(low, self.seen * p), np.minimum(high, 1 - self.seen * (1 - p))


def _design_effects(rates: DirectEstimates, p: Floats, left: Floats) -> Floats:
    """Each area's variance over that of a simple sample, pulled toward the survey's own ratio."""
    assert rates.n is not None
    freedom = sampling_of(rates).freedom()
    assert freedom is not None
    lends = informative(rates.estimate, rates.variance, NO_INFORMATION)
    telling = (p > 0) & (p < 1) & (rates.variance > 0)
    v, spread = np.where(telling, rates.variance, 0), telling * p * (1 - p) * left

    # The survey's solves Σ (n_d / deff − 1) v_d = Σ p̂_d (1 − p̂_d)(1 − n_d/N_d), and an area's
    # own solves the same with no sums. Its own rests on its cases, which may be very few.
    common = ratio(dot(lends, rates.n * v), dot(lends, spread + v), otherwise=1)
    own = ratio(rates.n * v, spread + v, otherwise=0)
    f = telling * np.minimum(freedom, rates.n * np.minimum(p, 1 - p))
    mixed = (BORROWED_FREEDOM * common + f * own) / (BORROWED_FREEDOM + f)
    return np.where(~rates.unsampled & ~lends, rates.n * np.fmax(4 * rates.variance, 1), mixed)


def _implied_sizes(rates: DirectEstimates, p: Floats) -> tuple[Floats, Mask]:
    """n_d from v_d = p̂_d (1 − p̂_d) / (n_d − 1), and the areas whose variance shows it."""
    shown = rates.variance > 0
    v = np.where(shown, rates.variance, 1)
    # Some offices give a rate of 0 a margin. It is about that of one case, whose error is 1/n_d.
    n = np.where((p > 0) & (p < 1), p * (1 - p) / v + (v <= 0.25), 1 / np.sqrt(v))

    # The others take theirs from a line through log n_d against log N_d. A sample is the likelier
    # to show no variance the smaller it is, so the small ones set the line's height.
    lends = shown & informative(rates.estimate, rates.variance, NO_INFORMATION)
    size, logs, weight = log_sizes(rates, lends), np.log(n), lends / np.sqrt(n)
    trend = slope(logs, size, lends.astype(float)).clip(0, 1) * size
    line = np.exp(trend + ratio(dot(weight, logs - trend), total(weight), otherwise=0))
    return np.where(shown, n, np.where(total(lends) > 0, np.maximum(line, 1), np.nan)), shown
