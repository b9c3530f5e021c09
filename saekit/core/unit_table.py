"""Read the columns of a table with a row for each unit. Errors name the rows."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Floats, Integers, Mask
from .checks import one_of
from .errors import InputError
from .names import Names, as_names, as_text, is_blank, rows_named
from .row_numbers import as_pandas

MEND = "Mend or remove such rows."


class UnitTable:
    def __init__(self, frame: pd.DataFrame, what: str) -> None:
        frame = as_pandas(frame)
        if not isinstance(frame, pd.DataFrame) or frame.empty:
            raise InputError(f"{what} needs a DataFrame with one row for each unit.")
        self.frame = frame

    def numbers(self, name: Hashable, label: str, advice: str = MEND) -> Floats:
        values = np.array(pd.to_numeric(self._column(name, label), errors="coerce").astype(float))
        self.refuse(~np.isfinite(values), f"Column {name!r} is missing or not a number", advice)
        return values

    def positive(self, name: Hashable, label: str) -> Floats:
        values = self.numbers(name, label)
        self.refuse(values <= 0, f"Column {name!r} is zero or negative")
        return values

    def truths(self, name: Hashable, label: str) -> Mask:
        column = self._column(name, label)
        self.refuse(
            ~column.isin([0, 1]).to_numpy(), f"Column {name!r} is not true or false, 1 or 0"
        )
        return column.to_numpy(bool)

    def matrix(self, names: tuple[Hashable, ...], label: str, advice: str = MEND) -> Floats:
        """Several columns side by side, ``(units, len(names))``."""
        for name in names:
            if isinstance(self._column(name, label).dtype, pd.CategoricalDtype):
                raise InputError(
                    f"Column {name!r} is a category, whose codes are not amounts. Give {label} a "
                    "0/1 column for each level but one, as pandas.get_dummies makes them."
                )
        columns = [self.numbers(name, label, advice) for name in names]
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

    def refuse(self, where: Mask, problem: str, advice: str = MEND) -> None:
        if where.any():
            raise InputError(f"{problem} in {self.rows(where)}. {advice}")

    def _column(self, name: Hashable, label: str) -> "pd.Series[Any]":
        if isinstance(name, list | tuple) and not self.frame.columns.isin([tuple(name)]).any():
            raise InputError(
                f"The {label} must be one column, not {name!r}. To combine several, make a new "
                f"one: frame[{list(name)!r}].astype(str).agg('-'.join, axis=1)."
            )
        one_of(name, label, list(self.frame.columns))
        if sum(column == name for column in self.frame.columns) > 1:
            raise InputError(f"The frame has more than one column called {name!r}. Rename one.")
        return self.frame[name]


def column_names(names: Any) -> tuple[Hashable, ...]:
    """One column's name, or several, as a tuple."""
    return (names,) if isinstance(names, str) or not np.iterable(names) else tuple(names)
