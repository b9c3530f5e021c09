"""What `hierarchical_composite` returns, and its two kinds of interval."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Literal

import numpy as np
import pandas as pd

from ..errors import InputError
from ..models.area_level import Model
from ..records.arrays import Floats
from ..records.checks import number, one_of
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.tables import extent, first_survey
from .grid import Areas
from .intervals import guesses_from_the_others, reach

NONE_OF_ITS_OWN = (
    "With no sample, no interval can hold for the area by itself, so there is none for {areas}. "
    "The average kind has one."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HierarchicalEstimates(Estimates):
    """What `hierarchical_composite` returns: `Estimates`, the steps to them, and intervals.

    `weight` is each area's b, averaged over the grid.

    Attributes
    ----------
    variance, freedom
        The shrunk sampling variances v_d, and their degrees of freedom: infinite if known.
    weighting_variance
        The v_d in the weights. It is `variance`, pooled further if the units are skewed.
    grid, grid_weights
        The values of σ0² that were averaged over, and the weight of each, along the last axis.
    powers, power_weights
        The same for a, in σ_d² = σ0² (N_d / N̄)^(−a). With no sizes it can only be 0.
    synthetic
        The fitted values x′β, which the areas borrow from, averaged over the grid.
    """

    variance: Floats
    freedom: Floats
    weighting_variance: Floats
    grid: Floats
    grid_weights: Floats
    powers: Floats
    power_weights: Floats
    synthetic: Floats
    _model: Model

    @property
    def between_variance(self) -> Floats:
        """σ0², averaged over the grid. With very few areas it can be huge."""
        return np.asarray(np.vecdot(self.grid, self.grid_weights))[()]

    def interval(
        self, level: float = 0.95, coverage: Literal["average", "each"] = "average"
    ) -> tuple[Floats, Floats]:
        """An interval for each area's true value.

        Parameters
        ----------
        level
            How often it should hold the truth, between 0.5 and 1.
        coverage
            "average" is the estimate ± z × `rmse`. It holds on average over the areas, and fails
            an unusual one. "each" is wider, and holds for each area by itself, however unusual:
            exactly for normal errors with known variances, and otherwise about as well as the
            direct interval. It contains the direct estimate, and is seldom symmetric.

        Returns
        -------
        low, high
            Each ``(..., D)``. An area with no sample has NaN for "each", with a warning.

        Examples
        --------
        The last area is far from the rest. Its own kind of interval stretches toward them, but
        does not let go of its direct estimate.

        >>> direct = sk.DirectEstimates([-1, 0, 1] * 10 + [5], variance=1)
        >>> fit = sk.hierarchical_composite(direct)
        >>> [round(float(end[-1]), 1) for end in fit.interval()]
        [0.1, 3.9]
        >>> [round(float(end[-1]), 1) for end in fit.interval(coverage="each")]
        [0.4, 6.6]
        """
        one_of(coverage, "coverage", ("average", "each"))
        if not 0.5 <= number(level, "level") < 1:
            raise InputError(f"level must be from 0.5 to below 1, such as 0.95, not {level!r}.")
        if coverage == "average":
            half = NormalDist().inv_cdf((1 + level) / 2) * self.rmse
            return self.estimate - half, self.estimate + half
        report([Event("no interval of its own", self.unsampled, NONE_OF_ITS_OWN)], self.names)
        return self._interval_for_each(level)

    def _interval_for_each(self, level: float) -> tuple[Floats, Floats]:
        mu, tau2 = self._guesses
        y, s = self.direct.estimate, np.sqrt(self.variance)
        noisy = (s > 0) & ~np.isnan(mu)  # a full count's interval is the count
        lead, sureness = (y - mu)[noisy] / s[noisy], s[noisy] ** 2 / tau2[noisy]
        ends = np.array([np.where(s == 0, y, np.nan)] * 2)
        for end, side in zip(ends, (-1, 1), strict=True):
            q = reach(side * lead, sureness, self.freedom[noisy], 1 - level)
            end[noisy] = y[noisy] + side * q * s[noisy]
        return ends[0], ends[1]

    @cached_property
    def _guesses(self) -> tuple[Floats, Floats]:
        mean, variance = guesses_from_the_others(Areas.of(self._model))
        return self._model.in_units(mean), self._model.in_squared_units(variance)

    def to_frame(self) -> pd.DataFrame:
        """The usual columns, then the 95% intervals: low, high, each_low and each_high."""
        ends = (*self.interval(), *self._interval_for_each(0.95))
        names = ("low", "high", "each_low", "each_high")
        return super().to_frame().assign(**dict(zip(names, map(np.ravel, ends), strict=True)))

    def _shown(self) -> pd.DataFrame:
        low, high = map(first_survey, self.interval())
        return super()._shown().assign(low=low, high=high)

    def _caption(self) -> str:
        return (
            f"Hierarchical composite for {extent(self.estimate.shape)}, "
            "with 95% intervals that hold on average."
        )
