"""What `hierarchical_composite` returns, and its two kinds of interval."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...auxiliary.regression import Model
from ...core.arrays import Floats
from ...core.estimates import ModelEstimates
from ...core.result import ON_AVERAGE, Interval, normal_reach
from .each_area_interval import guesses_from_the_others, reach
from .grid import Areas
from .skewness import skewed_quantile


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HierarchicalEstimates(ModelEstimates):
    """What `hierarchical_composite` returns: `ModelEstimates`, and the steps to them.

    The `weight`, the regression and σ0², which can be huge with very few areas, are each averaged
    over the grid.

    Attributes
    ----------
    variance, freedom
        The shrunk v_d, and its degrees of freedom: infinite if it is taken as known.
    weighting_variance
        The v_d in the weights. It is `variance`, pooled further if the units are skewed.
    grid, grid_weights
        The values of σ0² that were averaged over, and the weight of each, along the last axis.
        For totals, σ0² is that of the areas' means.
    powers, power_weights
        The same for a, in σ_d² = σ0² (N_d / N̄)^(−a). With no sizes it can only be 0.
    per
        What each estimate was divided by to give a mean: its population if it is a total, or 1.
    """

    variance: Floats
    freedom: Floats
    weighting_variance: Floats
    grid: Floats
    grid_weights: Floats
    powers: Floats
    power_weights: Floats
    per: Floats
    _variation: Floats  # of a lognormal that is as skewed as each estimate's error
    _model: Model

    @property
    def interval_kind(self) -> str:
        return ON_AVERAGE

    def _on_average(self, level: float) -> Interval:
        # Skewed amounts reach further up. The lower end stays, as some areas have next to none.
        z = normal_reach(level)
        above = np.maximum(skewed_quantile(z, self._variation), z)
        return self.estimate - z * self.rmse, self.estimate + above * self.rmse

    def _for_each(self, level: float) -> Interval:
        mu, tau2 = self._guesses
        y, s = self.direct.estimate, np.sqrt(self.variance)
        noisy = (s > 0) & ~np.isnan(mu + y)  # a full count's interval is the count
        lead, sureness = (y - mu)[noisy] / s[noisy], s[noisy] ** 2 / tau2[noisy]
        ends = np.array([np.where(s == 0, y, np.nan)] * 2)
        for end, side in zip(ends, (-1, 1), strict=True):
            q = reach(side * lead, sureness, self.freedom[noisy], 1 - level)
            end[noisy] = y[noisy] + side * q * s[noisy]
        return ends[0], ends[1]

    @cached_property
    def _guesses(self) -> tuple[Floats, Floats]:
        model = self._model
        mean, variance = guesses_from_the_others(Areas.of(model))
        return self.per * model.in_units(mean), self.per**2 * model.in_squared_units(variance)
