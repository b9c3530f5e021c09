"""The record that every borrowing estimator returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .arrays import Floats, Mask
from .direct import DirectEstimates
from .names import Names
from .tables import Table, area_frame, extent, first_survey, notes


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Estimates(Table):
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
        For each kind of note, such as "no sample", where it applies.
    """

    direct: DirectEstimates
    estimate: Floats
    mse: Floats
    weight: Floats
    flags: Mapping[str, Mask]

    @property
    def names(self) -> Names | None:
        """The areas' names, if they have any."""
        return self.direct.names

    @property
    def rmse(self) -> Floats:
        """The root of the reported MSE, to set beside a standard error."""
        return np.sqrt(self.mse)

    @property
    def unsampled(self) -> Mask:
        """True for the areas that had no direct estimate, and so borrowed everything."""
        return self.direct.unsampled

    def to_frame(self) -> pd.DataFrame:
        """Columns direct, direct_se, estimate, rmse, weight and note, a row an area."""
        return self._frame(lambda values: values)

    def _shown(self) -> pd.DataFrame:
        return self._frame(first_survey)

    def _frame(self, part: Callable[[NDArray[Any]], NDArray[Any]]) -> pd.DataFrame:
        flags = {**self.direct.flags, **self.flags}
        note = notes(
            {text: part(where) for text, where in flags.items()}, part(self.estimate).shape
        )
        columns = {
            "direct": part(self.direct.estimate),
            "direct_se": np.sqrt(part(self.direct.variance)),
            "estimate": part(self.estimate),
            "rmse": np.sqrt(part(self.mse)),
            "weight": part(self.weight),
            "note": note,
        }
        return area_frame(columns, self.names)

    def _caption(self) -> str:
        return f"Estimates for {extent(self.estimate.shape)}"
