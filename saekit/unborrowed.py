"""Direct estimates with intervals, for a table from which nothing can rightly be borrowed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .hierarchical.variances import shrunk_variances
from .rates.composite import prepared_rates
from .rates.counts import Counts
from .records.arrays import Floats, extremes, total
from .records.direct import DirectEstimates, sampling_of
from .records.intervals import Interval, IntervalEstimates
from .safeguards.prepared import prepared


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Unborrowed(IntervalEstimates):
    """With nothing borrowed, the two kinds of interval are one."""

    _ends: Callable[[float], Interval]

    def _on_average(self, level: float) -> Interval:
        return self._ends(level)

    _for_each = _on_average


def unborrowed(
    direct: DirectEstimates, per: Floats | float | None, totals: bool
) -> IntervalEstimates:
    """`per` is what the estimates are cases out of, if they are cases."""
    if per is not None:
        rates, counts = prepared_rates(direct, per)
        survey, ends = rates.multiplied_back(direct), partial(_exact, counts, rates.per)
        variance, bounds = survey.variance, (np.zeros(1), rates.per)
    else:
        survey = prepared(direct)
        v = shrunk_variances(survey)
        # An area's own variance stands, unless it is zero or missing.
        stand_in = v.for_errors * v.levels.at(direct.estimate) / v.supposed
        variance = np.where(direct.variance > 0, direct.variance, stand_in)
        ends = partial(_students, direct, variance)
        amounts = (totals | (v.levels.power > 0)) & (extremes(direct.estimate)[0] >= 0)
        bounds = np.where(amounts, 0, -np.inf), np.full(1, np.inf)
    return replace(survey, watch_moves=False).result(
        Unborrowed,
        estimate=direct.estimate,
        mse=np.where(direct.variance > 0, direct.variance, variance),
        weight=np.zeros(1),
        by_area={"variance": variance},
        method="direct",
        _range=bounds,
        _ends=ends,
    )


def _exact(counts: Counts, per: Floats, level: float) -> Interval:
    low, high = counts.exact_interval(level)
    return per * low, per * high


def _students(direct: DirectEstimates, variance: Floats, level: float) -> Interval:
    from scipy.special import stdtrit  # slow to import

    freedom = sampling_of(direct).freedom()
    if freedom is not None:  # a stand-in rests on all the areas' samples
        freedom = np.where((direct.variance > 0) & (freedom > 0), freedom, total(freedom).clip(1))
    half = stdtrit(np.inf if freedom is None else freedom, (1 + level) / 2) * np.sqrt(variance)
    return direct.estimate - half, direct.estimate + half
