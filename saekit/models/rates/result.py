"""What `rate_composite` returns, and its two kinds of interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, ratio, total
from ...core.direct import sizes_or_least
from ...core.estimates import ModelEstimates
from ...core.result import ON_AVERAGE, Interval
from .counts import Counts

UNITS_PER_INTERVIEW = 20  # with no populations, to judge whether a true rate could be exactly 0


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class RateEstimates(ModelEstimates):
    """What `rate_composite` returns: `ModelEstimates`, and the steps to them.

    `weight` is each area's b, averaged over the grid, times the share of it that was not sampled.
    The `coefficients` are those of the log-odds, and `between_variance` that of rates from 0 to 1.

    Attributes
    ----------
    variance
        The sampling variances that the estimated rates imply.
    effective_n
        The size of a simple random sample that would be as precise as the area's.
    grid, grid_weights
        The values of M that were averaged over, and the weight of each, along the last axis.
    per
        What each estimate was divided by to give a rate.
    """

    variance: Floats
    effective_n: Floats
    grid: Floats
    grid_weights: Floats
    per: Floats
    _counts: Counts

    @property
    def interval_kind(self) -> str:
        return ON_AVERAGE

    def _on_average(self, level: float) -> Interval:
        from scipy.special import betaincinv  # slow to import

        # The rate among the unseen units is taken to be a beta with the right mean and variance.
        counts, tail, estimate = self._counts, (1 - level) / 2, self.estimate / self.per
        known, left = counts.seen * counts.rate, 1 - counts.seen
        mean = ratio(estimate - known, left, otherwise=0.5).clip(1e-15, 1 - 1e-15)
        variance = ratio(self.mse, (self.per * left) ** 2, otherwise=1)
        worth = np.maximum(ratio(mean * (1 - mean), variance, otherwise=1) - 1, 1e-3)
        low, high = (betaincinv(mean * worth, (1 - mean) * worth, q) for q in (tail, 1 - tail))

        # With next to no cases, that can rule out more than the whole survey could.
        slack = 1 - tail ** ratio(1, total(counts.n), otherwise=1)
        low, high = (
            known + left * np.minimum(low, 1 - slack),
            known + left * np.maximum(high, slack),
        )

        # A small area's true rate is a whole number of cases, and is often exactly 0.
        units = np.where(left > 0, counts.units, np.nan)
        low, high = (np.where(units > 0, np.round(end * units) / units, end) for end in (low, high))
        size = sizes_or_least(self.direct)
        half_a_case = 0.5 / (UNITS_PER_INTERVIEW * counts.n.clip(min=1) if size is None else size)
        low = np.where((counts.rate == 0) & (low < half_a_case), 0, low)
        high = np.where((counts.rate == 1) & (high > 1 - half_a_case), 1, high)

        if (alone := (self.weight == 0) & (left > 0)).any():
            low, high = np.where(alone, counts.exact_interval(level), (low, high))
        return np.minimum(self.per * low, self.estimate), np.maximum(self.per * high, self.estimate)

    def _for_each(self, level: float) -> Interval:
        low, high = self._counts.exact_interval(level)
        return self.per * low, self.per * high
