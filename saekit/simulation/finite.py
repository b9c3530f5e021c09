"""A population given unit by unit."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..records.arrays import Floats, Integers
from ..records.checks import one_of
from ..records.names import as_names, as_text, is_blank, listing
from .design import Design
from .population import Population, Summaries
from .units import cell_moments, starts, with_replacement, without_replacement


class FinitePopulation(Population):
    """Every unit of a real or made-up population, a row each (lesson 1).

    Parameters
    ----------
    frame
        The units.
    area, y
        The columns that hold each unit's area and its value. Areas are sorted by name.

    Examples
    --------
    >>> units = pd.DataFrame({"town": ["A", "A", "B", "B"], "age": [20, 30, 50, 70]})
    >>> FinitePopulation(units, area="town", y="age").truth
    array([25., 60.])
    """

    _kind = "finite"
    _is_finite = True
    _draws_units = True

    _values: Floats  # grouped by area
    _counts: Integers

    def __init__(self, frame: pd.DataFrame, *, area: Hashable, y: Hashable) -> None:
        if not isinstance(frame, pd.DataFrame) or frame.empty:
            raise InputError("A finite population needs a DataFrame with one row for each unit.")
        areas = _column(frame, area, "area")
        _refuse_rows(areas.astype(object).map(is_blank), f"Column {area!r} names no area")
        values = pd.to_numeric(_column(frame, y, "y"), errors="coerce").astype(float)
        _refuse_rows(~(values.abs() < np.inf), f"Column {y!r} is missing or not a number")

        codes, names = pd.factorize(areas.astype(object).map(as_text), sort=True)
        counts = np.bincount(codes).astype(np.int64)
        grouped = np.asarray(values, np.float64)[np.argsort(codes, kind="stable")]
        truth, squares = cell_moments(grouped, counts)
        self._hold(
            truth=truth,
            variance=squares / counts,
            size=counts.astype(float),
            names=as_names(names),
            _values=grouped,
            _counts=counts,
        )

    def _sample(self, n: Integers, design: Design, rng: np.random.Generator) -> Summaries:
        pick = with_replacement if design.replace else without_replacement
        within_area = pick(n.ravel(), np.tile(self._counts, len(n)), rng)
        area_start = np.repeat(np.tile(starts(self._counts), len(n)), n.ravel())
        return cell_moments(self._values[area_start + within_area], n)


def _column(frame: pd.DataFrame, name: Hashable, label: str) -> "pd.Series[float]":
    one_of(name, label, list(frame.columns))
    if sum(column == name for column in frame.columns) > 1:
        raise InputError(f"The frame has more than one column called {name!r}. Rename one.")
    return frame[name]


def _refuse_rows(where: "pd.Series[bool]", problem: str) -> None:
    if rows := [str(row) for row in where.index[where.to_numpy(bool)]]:
        plural = "s" if len(rows) > 1 else ""
        raise InputError(f"{problem} in row{plural} {listing(rows)}. Mend or remove such rows.")
