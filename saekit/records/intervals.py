"""Estimates that come with intervals fit to publish."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from ..errors import InputError
from .arrays import Floats
from .checks import number, one_of
from .estimates import Estimates
from .events import Event, report
from .tables import extent, first_survey

Interval: TypeAlias = tuple[Floats, Floats]

NONE_OF_ITS_OWN = (
    "With no sample, no interval can hold for the area by itself, so there is none for {areas}. "
    "The average kind has one."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class IntervalEstimates(Estimates):
    """`Estimates` with two kinds of interval.

    Attributes
    ----------
    method
        "hierarchical", "rate", or "direct" if nothing is borrowed.
    variance
        The sampling variances v_d that the method went by, which are steadier than those given.
    kind, reason
        From `estimate`: what the table was taken to hold, and a sentence on what was done and why.
    """

    method: str
    variance: Floats
    kind: str = ""
    reason: str = ""
    _range: Interval  # that no value can leave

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
            contains the direct estimate, and is seldom symmetric.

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
            return self._in_range(self._on_average(level))
        report([Event("no interval of its own", self.unsampled, NONE_OF_ITS_OWN)], self.names)
        return self._in_range(self._for_each(level))

    @abstractmethod
    def _on_average(self, level: float) -> Interval: ...

    @abstractmethod
    def _for_each(self, level: float) -> Interval: ...

    def _in_range(self, ends: Interval) -> Interval:
        low, high = (np.where(np.isnan(self.mse), np.nan, end.clip(*self._range)) for end in ends)
        return low, high

    def to_frame(self) -> pd.DataFrame:
        """The usual columns, then the 95% intervals: low, high, each_low and each_high."""
        ends = (*self.interval(), *self._in_range(self._for_each(0.95)))
        names = ("low", "high", "each_low", "each_high")
        return super().to_frame().assign(**dict(zip(names, map(np.ravel, ends), strict=True)))

    def _shown(self) -> pd.DataFrame:
        low, high = map(first_survey, self.interval())
        return super()._shown().assign(low=low, high=high)

    def _caption(self) -> str:
        title = "Estimates" if self.reason else f"{self.method.capitalize()} composite"
        promise = "" if self.method == "direct" else " that hold on average"
        words = f"{title} for {extent(self.estimate.shape)}, with 95% intervals{promise}."
        return f"{words} {self.reason}".strip()
