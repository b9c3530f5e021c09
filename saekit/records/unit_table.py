"""Read the columns of a table with a row for each unit. Errors name the rows."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .arrays import Floats, Integers, Mask
from .checks import one_of
from .names import Names, as_names, as_text, is_blank, rows_named


class UnitTable:
    def __init__(self, frame: pd.DataFrame, what: str) -> None:
        if not isinstance(frame, pd.DataFrame) or frame.empty:
            raise InputError(f"{what} needs a DataFrame with one row for each unit.")
        self.frame = frame

    def numbers(self, name: Hashable, label: str) -> Floats:
        values = np.array(pd.to_numeric(self._column(name, label), errors="coerce").astype(float))
        self.refuse(~np.isfinite(values), f"Column {name!r} is missing or not a number")
        return values

    def positive(self, name: Hashable, label: str) -> Floats:
        values = self.numbers(name, label)
        self.refuse(values <= 0, f"Column {name!r} is zero or negative")
        return values

    def matrix(self, names: tuple[Hashable, ...], label: str) -> Floats:
        """Several columns side by side, ``(units, len(names))``."""
        columns = [self.numbers(name, label) for name in names]
        return np.column_stack(columns) if columns else np.empty((len(self.frame), 0))

    def groups(self, name: Hashable, label: str) -> tuple[Integers, Names]:
        """Each unit's position among the column's distinct values, and those values, sorted."""
        codes, distinct = pd.factorize(self._column(name, label), use_na_sentinel=False)
        blank = np.array([is_blank(value) for value in distinct])
        self.refuse(blank[codes], f"Column {name!r} names no {label}")
        names, places = np.unique([as_text(value) for value in distinct], return_inverse=True)
        return places[codes].astype(np.int64), as_names(names.tolist())

    def rows(self, where: Mask) -> str:
        return rows_named(self.frame.index[where])

    def refuse(self, where: Mask, problem: str) -> None:
        if where.any():
            raise InputError(f"{problem} in {self.rows(where)}. Mend or remove such rows.")

    def _column(self, name: Hashable, label: str) -> "pd.Series[Any]":
        one_of(name, label, list(self.frame.columns))
        if sum(column == name for column in self.frame.columns) > 1:
            raise InputError(f"The frame has more than one column called {name!r}. Rename one.")
        return self.frame[name]


def column_names(names: Any) -> tuple[Hashable, ...]:
    """One column's name, or several, as a tuple."""
    return (names,) if isinstance(names, str) or not np.iterable(names) else tuple(names)
