"""The records that estimators which borrow return."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .arrays import Floats, Mask, extremes, ratio
from .direct import DirectEstimates
from .display import area_frame, extent, first_survey, in_words, note_column
from .names import Names
from .notes import collecting
from .result import ANY_VALUE, NARROW, ON_AVERAGE, Interval, Result

# A model's AIC, and the variances of its residuals. They take another fit, so wait to be asked for.
Checks: TypeAlias = Callable[[], tuple[Floats, Floats]]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Estimates(Result):
    """Estimates that borrow from outside each area. Arrays are ``(..., D)``.

    Attributes
    ----------
    direct
        The direct estimates that went in.
    estimate
        The estimates that came out.
    mse
        The mean squared error that the method reports. It is itself an estimate.
    weight
        b, the weight on what is borrowed.
    flags
        For each note, such as "no sample", where it applies.
    title
        What the method is called, as in a plot's key.
    possible
        The least and the greatest that a true value can be. No interval goes beyond them.
    kind, reason
        From `estimate`: what the table was taken to hold, and a sentence on what was done and why.
    """

    direct: DirectEstimates
    estimate: Floats
    mse: Floats
    weight: Floats = field(default_factory=lambda: np.full(1, np.nan))
    flags: Mapping[str, Mask] = field(default_factory=dict)
    title: str = "composite"
    possible: Interval = ANY_VALUE
    kind: str = ""
    reason: str = ""

    @property
    def names(self) -> Names | None:
        """The areas' names, if they have any."""
        return self.direct.names

    @property
    def unsampled(self) -> Mask:
        """True for the areas that had no direct estimate, and so borrowed everything."""
        return self.direct.unsampled

    def to_frame(self) -> pd.DataFrame:
        """A row an area: direct, direct_se, estimate, rmse, weight, cv, any 95% limits, and note.

        The limits are low, high, each_low and each_high. Those that run narrow are left out, so
        that they cannot pass for ones that hold.
        """
        more = {"cv": self.cv}
        if self.interval_kind != NARROW:
            more["low"], more["high"] = self.interval()
            with collecting():
                more["each_low"], more["each_high"] = self.interval(coverage="each")
        return self._frame(more, np.asarray)

    def _shown(self) -> pd.DataFrame:
        limits = () if self.interval_kind == NARROW else self.interval()
        return self._frame(dict(zip(("low", "high"), limits, strict=False)), first_survey)

    def _columns(self) -> dict[str, NDArray[Any]]:
        return {
            "direct": self.direct.estimate,
            "direct_se": self.direct.standard_error,
            "estimate": self.estimate,
            "rmse": self.rmse,
            "weight": self.weight,
        }

    def _frame(self, more: dict[str, Any], part: Callable[[Any], NDArray[Any]]) -> pd.DataFrame:
        columns = {name: part(values) for name, values in (self._columns() | more).items()}
        marked = {note: part(where) for note, where in {**self.direct.flags, **self.flags}.items()}
        columns["note"] = note_column(marked, columns["estimate"].shape)
        return area_frame(columns, self.names)

    def _caption(self) -> str:
        title = "Estimates" if self.reason else self.title[:1].upper() + self.title[1:]
        limits = {NARROW: "", ON_AVERAGE: ", with 95% intervals that hold on average"}.get(
            self.interval_kind, ", with 95% intervals from each area's own sample"
        )
        opening = f"{title} for {extent(self.estimate.shape)}{limits}."
        return " ".join(filter(None, [opening, self.reason, self._details()]))

    def _details(self) -> str:
        """What a method adds to the caption."""
        return ""


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ModelEstimates(Estimates):
    """`Estimates` that borrow from a regression, and that regression.

    Attributes
    ----------
    method
        How it was fitted: "reml", "ml", "fh", "hierarchical", "rate" or "synthetic".
    terms, coefficients
        The regression's terms, the intercept first, and β. For totals, it is that of the means.
    synthetic
        The fitted values, which the areas borrow from.
    between_variance, ring_covariances
        σ0² of the areas about the regression, and for `spatial_eblup` γ_1 to γ_(H−1).
    """

    method: str
    terms: tuple[str, ...]
    coefficients: Floats
    synthetic: Floats
    between_variance: Floats
    ring_covariances: Floats = field(default_factory=lambda: np.empty(0))
    _errors: Floats | Callable[[], Floats]
    _checks: Checks

    @cached_property
    def coefficient_errors(self) -> Floats:
        """The standard errors of the `coefficients`."""
        return self._errors() if callable(self._errors) else self._errors

    @property
    def aic(self) -> Floats:
        """Akaike's criterion. Among one method's fits to the same data, prefer the lowest."""
        return self._checked[0]

    @property
    def standardised_residuals(self) -> Floats:
        """The `residuals` over their standard deviations. If the model holds, 95% are within ±2."""
        spread = np.sqrt(np.maximum(self._checked[1], 0)) * getattr(self, "per", 1)
        # An area that has a term to itself lies on the line by force.
        return ratio(self.residuals, spread * (spread > 1e-6 * extremes(spread)[1]))

    @cached_property
    def _checked(self) -> tuple[Floats, Floats]:
        return self._checks()

    @property
    def residuals(self) -> Floats:
        """Each direct estimate less its fitted value; NaN with no sample."""
        return self.direct.estimate - self.synthetic

    def _details(self) -> str:
        words = in_words(self.terms, self.coefficients, self.coefficient_errors)
        scale = " of the log-odds" * (self.method == "rate")
        spread = ""
        if self.method in ("reml", "ml", "fh"):
            between = np.ravel(self.between_variance)[0]
            spread = f"Between-area variance {between:.3g}, by {self.method.upper()}. "
        return f"{spread}Coefficients{scale} (standard errors): {words}."
