"""What every result has, direct estimates included: errors, and intervals of a stated kind."""

from __future__ import annotations

from statistics import NormalDist
from typing import Any, Literal, TypeAlias

import numpy as np

from .arrays import Floats, ratio
from .checks import number, one_of
from .display import Table
from .errors import InputError
from .notes import Note, report

Interval: TypeAlias = tuple[Floats, Floats]

ON_AVERAGE, OWN_SAMPLE, NARROW = "holds on average", "own sample", "runs narrow"
ANY_VALUE: Interval = np.array(-np.inf), np.array(np.inf)
NONE_OF_ITS_OWN = (
    "With no sample, no interval can hold for the area by itself, so there is none for {areas}. "
    "The average kind has one."
)


class Result(Table):
    """An `estimate` and its reported `mse`, and what follows from the two."""

    estimate: Floats
    mse: Floats
    names: Any
    possible: Interval = ANY_VALUE  # the least and the greatest that a true value can be

    @property
    def rmse(self) -> Floats:
        """The root of the reported MSE. For a direct estimate, that is its standard error."""
        return np.sqrt(self.mse)

    @property
    def cv(self) -> Floats:
        """The coefficient of variation, `rmse` over the estimate's size; NaN where that is 0."""
        return ratio(self.rmse, np.abs(self.estimate))

    @property
    def interval_kind(self) -> str:
        """How far to trust `interval`.

        "holds on average" is the default's. "own sample" is Student's, which runs narrow only for
        small samples of skewed values. "runs narrow" is the estimate ± z × `rmse` of a textbook
        method, which takes estimated variances and weights as known, and is not fit to publish.
        """
        return NARROW

    def interval(
        self, level: float = 0.95, coverage: Literal["average", "each"] = "average"
    ) -> Interval:
        """An interval for each area's true value.

        Parameters
        ----------
        level
            How often it should hold the truth, between 0.5 and 1.
        coverage
            "average" holds on average over the areas, and fails an unusual one. It is about the
            estimate ± z × `rmse`, but longer above than below for low rates and skewed amounts.
            "each" is wider, and holds for each area by itself, however unusual: exactly for normal
            errors with known variances, and otherwise about as well as the direct interval. It
            contains the direct estimate, and is seldom symmetric. Results whose `interval_kind` is
            "runs narrow" have only the first, and it holds less often than `level` says.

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
        ends = self._on_average(level) if coverage == "average" else self._for_each(level)
        known = ~np.isnan(self.mse)
        low, high = (np.where(known, np.clip(end, *self.possible), np.nan) for end in ends)
        if coverage == "each":
            lacking = np.isnan(low) & known & (self.interval_kind == ON_AVERAGE)
            report([Note("no interval", lacking, NONE_OF_ITS_OWN)], self.names)
        return low, high

    def _on_average(self, level: float) -> Interval:
        half = normal_reach(level) * self.rmse
        return self.estimate - half, self.estimate + half

    def _for_each(self, level: float) -> Interval:
        if self.interval_kind != OWN_SAMPLE:
            raise InputError("This method has no interval for each area. saekit.estimate has.")
        return self._on_average(level)


def normal_reach(level: float) -> float:
    """z, such as 1.96 for a level of 0.95."""
    return NormalDist().inv_cdf((1 + level) / 2)


def students_interval(estimate: Floats, variance: Floats, freedom: Any, level: float) -> Interval:
    """With no `freedom`, the variances are taken as known."""
    from scipy.special import stdtrit  # slow to import

    half = stdtrit(np.inf if freedom is None else freedom, (1 + level) / 2) * np.sqrt(variance)
    return estimate - half, estimate + half
