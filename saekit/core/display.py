"""How a record shows itself: as a DataFrame, as text, and as a table in a notebook."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .arrays import Floats, freeze
from .names import Names

MOST_ROWS = 60
SIGNIFICANT_DIGITS = 4


class Table(ABC):
    """A record that shows as a caption above a rounded table."""

    def __post_init__(self) -> None:
        freeze(self)

    def to_frame(self) -> pd.DataFrame:
        """The record as a DataFrame, unrounded."""
        return pd.DataFrame({name: np.ravel(column) for name, column in vars(self).items()})

    @abstractmethod
    def _caption(self) -> str: ...

    def _shown(self) -> pd.DataFrame:
        return self.to_frame()

    def _rounded(self) -> pd.DataFrame:
        frame = self._shown()
        if "note" in frame and not frame["note"].astype(bool).any():
            frame = frame.drop(columns="note")
        return rounded(frame)

    def __repr__(self) -> str:
        return f"{self._caption()}\n{self._rounded().to_string(max_rows=MOST_ROWS)}"

    def _repr_html_(self) -> str:
        table = self._rounded().to_html(max_rows=MOST_ROWS, border=0)
        # The classes keep MathJax away from a name with dollar signs in it.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">'
            f"<p>{escape(self._caption())}</p>{table}</div>"
        )


class AreaTable(Table):
    """A record with a row for each area. Of a batch, it shows the first survey."""

    names: Names | None

    def to_frame(self) -> pd.DataFrame:
        """The record as a DataFrame, unrounded: a row an area, or a replication and area."""
        return area_frame(self._columns(), self.names)

    @abstractmethod
    def _columns(self) -> Mapping[str, NDArray[Any]]: ...

    def _shown(self) -> pd.DataFrame:
        first = {name: first_survey(column) for name, column in self._columns().items()}
        return area_frame(first, self.names)


def summary_of(record: Table) -> str:
    """The caption that stands above a record's table."""
    return record._caption()


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy for people to read, with the numbers as text."""
    shown = frame.copy()
    for column in frame.select_dtypes("number"):
        shown[column] = frame[column].map(column_format(frame[column].to_numpy(float)))
    return shown


def column_format(values: NDArray[np.float64]) -> Callable[[float], str]:
    """A formatter that gives a whole column the same decimals, so that its digits line up."""
    sizes = np.abs(values[np.isfinite(values)])
    if (sizes == np.round(sizes)).all():
        style = ",.0f"
    elif sizes.max() < 1e-5:
        style = ".3e"
    else:
        leading_digits = int(np.floor(np.log10(sizes.max()))) + 1
        style = f"z,.{max(SIGNIFICANT_DIGITS - (leading_digits or 1), 0)}f"
    return lambda value: "–" if np.isnan(value) else format(value, style)


def area_index(names: Names | None, areas: int) -> pd.Index[Any]:
    """Unnamed areas get plain row numbers, so that they are not later mistaken for names."""
    return pd.RangeIndex(areas) if names is None else pd.Index(list(names), name="area")


def area_frame(columns: Mapping[str, NDArray[Any]], names: Names | None) -> pd.DataFrame:
    """Columns of shape ``(..., D)`` as a frame: a row an area, or a replication and area."""
    shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
    index = area_index(names, shape[-1])
    if len(shape) > 1:
        replications = pd.RangeIndex(int(np.prod(shape[:-1])))
        index = pd.MultiIndex.from_product([replications, index], names=["replication", "area"])
    flat = {name: np.broadcast_to(column, shape).flatten() for name, column in columns.items()}
    return pd.DataFrame(flat, index=index)


def note_column(flags: Mapping[str, NDArray[np.bool_]], shape: tuple[int, ...]) -> NDArray[Any]:
    """For each area, the texts of the flags that are true of it."""
    note = np.full(shape, "", dtype=object)
    for text, where in flags.items():
        flagged = np.broadcast_to(where, shape)
        note[flagged] = [f"{old}; {text}" if old else text for old in note[flagged]]
    return note


def first_survey(values: NDArray[Any]) -> NDArray[Any]:
    row: NDArray[Any] = values[(0,) * (values.ndim - 1)]
    return row


def extent(shape: tuple[int, ...]) -> str:
    """Words for how much a record holds."""
    areas = f"{shape[-1]:,} area{'' if shape[-1] == 1 else 's'}"
    if len(shape) == 1:
        return areas
    return f"{areas}, in the first of {int(np.prod(shape[:-1])):,} replications"


def in_words(terms: Sequence[str], values: Floats, errors: Floats | None = None) -> str:
    """A regression's coefficients in the first survey, with any standard errors in brackets."""
    errors = np.full(len(terms), np.nan) if errors is None else first_survey(errors)
    return ", ".join(
        f"{term} {_digits(value, 4)}" + ("" if np.isnan(error) else f" ({_digits(error, 2)})")
        for term, value, error in zip(terms, first_survey(values), errors, strict=True)
    )


def _digits(value: float, count: int) -> str:
    return np.format_float_positional(value, count, fractional=False, trim="-")
