"""The one validator: it turns what users pass into clean arrays, or says why it cannot."""

from collections.abc import Collection, Mapping
from itertools import pairwise
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import Floats, Mask
from .names import (
    Names,
    areas_where,
    as_names,
    is_row_numbers,
    names_carried_by,
    positions_of,
    suggestion,
)

PerArea: TypeAlias = ArrayLike | Mapping[Any, float]
"""A number for each area: a list or array in order, or a Series or dict matched by name."""


def as_numbers(values: Any, label: str, names: Names | None = None) -> Floats:
    """A fresh array of floats, with NaN for every kind of missing value."""
    if isinstance(values, Mapping):
        values = list(values.values())
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{label} has rows of different lengths.") from None
    if array.dtype.kind in "fiub":
        masked = isinstance(values, np.ma.MaskedArray)
        return np.where(values.mask, np.nan, array) if masked else array.astype(float)
    numbers = np.full(array.shape, np.nan)
    for place, value in np.ndenumerate(np.asarray(values, object)):
        try:
            if isinstance(value, str):  # even "007", which is more likely a code than a count
                raise TypeError
            numbers[place] = np.nan if pd.isna(value) else float(value)
        except (TypeError, ValueError):
            where = f" at position {place[-1]}" if place else ""
            if names is not None and array.shape[-1:] == (len(names),):
                where = f" for area {names[place[-1]]!r}"
            raise InputError(f"{label} must hold numbers, but has {value!r}{where}.") from None
    return numbers


def in_order(values: Any, label: str, names: Names | None) -> Floats:
    """Numbers in the order of `names`, whenever both sides have names."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1 < len(values):
        column = values.columns[0]
        raise InputError(f"{label} is a one-column table. Pass the column: frame[{column!r}].")
    own_names = names_carried_by(values, label)
    numbers = as_numbers(values, label, own_names or names)
    if own_names is None or names is None:
        return numbers
    return numbers[..., positions_of(names, own_names, label)]


def per_area(values: Any, label: str, names: Names | None, shape: tuple[int, ...]) -> Floats:
    """One number for each area, spread to `shape`. A single number serves every area."""
    numbers = in_order(values, label, names)
    if numbers.ndim and numbers.shape[-1] != shape[-1]:
        raise InputError(
            f"{label} has {numbers.shape[-1]} values, but there are {shape[-1]} areas."
        )
    return spread(numbers, label, shape)


def spread(numbers: Floats, label: str, shape: tuple[int, ...]) -> Floats:
    try:
        return np.broadcast_to(numbers, shape)
    except ValueError:
        raise InputError(
            f"{label} has shape {numbers.shape}, which does not fit {shape}."
        ) from None


def names_among(names: Any, **columns: Any) -> Names | None:
    """The names given outright, or else those on the first column that carries any."""
    _refuse_shuffled_rows({"names": names, **columns})
    if names is not None:
        return as_names(names)
    carried = (names_carried_by(values, label) for label, values in columns.items())
    return next((found for found in carried if found is not None), None)


def _refuse_shuffled_rows(columns: Mapping[str, Any]) -> None:
    """Unnamed Series pair up by position, which is wrong if only one of them was sorted."""
    numbered = {
        label: values.index
        for label, values in columns.items()
        if isinstance(values, pd.Series) and is_row_numbers(values.index)
    }
    for (label, rows), (other, other_rows) in pairwise(numbered.items()):
        if not rows.equals(other_rows) and set(rows) == set(other_rows):
            raise InputError(
                f"{label} and {other} have the same rows in different orders. Take both from the "
                "same sorted frame, or index them by area name."
            )


def refuse(where: Mask, names: Names | None, problem: str, advice: str = "") -> None:
    """Raise an error naming the areas at which `where` is true, if there are any."""
    if where.any():
        place = f" for {areas_where(where, names)}" if where.ndim else ""
        raise InputError(f"{problem}{place}. {advice}".strip())


def finite(numbers: Floats, label: str, names: Names | None = None) -> Floats:
    refuse(~np.isfinite(numbers), names, f"{label} is missing or infinite", "Give a number.")
    return numbers


def not_negative(numbers: Floats, label: str, names: Names | None = None) -> Floats:
    finite(numbers, label, names)
    refuse(numbers < 0, names, f"{label} is negative", "It must be zero or more.")
    return numbers


def positive(numbers: Floats, label: str, names: Names | None = None) -> Floats:
    finite(numbers, label, names)
    refuse(numbers <= 0, names, f"{label} is zero or negative", "It must be above zero.")
    return numbers


def number(value: Any, label: str, low: float = -np.inf, high: float = np.inf) -> float:
    """A single finite number within limits."""
    if isinstance(value, Real) and np.isfinite(float(value)) and low <= float(value) <= high:
        return float(value)
    limits = f" from {low:g} to {high:g}" if high < np.inf else f", {low:g} or more"
    raise InputError(f"{label} must be a number{limits if low > -np.inf else ''}, not {value!r}.")


def whole_number(value: Any, label: str, least: int = 1) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        amount = float(value)
        if amount.is_integer() and amount >= least:
            return int(amount)
    raise InputError(f"{label} must be a whole number, {least} or more, not {value!r}.")


def one_of(value: Any, label: str, options: Collection[Any]) -> None:
    if np.ndim(value) or value not in list(options):
        hint = suggestion(str(value), map(str, options))
        allowed = ", ".join(map(repr, options))
        raise InputError(f"{label} must be one of {allowed}, not {value!r}{hint}.")


def area_columns(values: Any, label: str, names: Names | None, areas: int) -> dict[str, Floats]:
    """Exact area-level variables, ``(D,)`` or ``(D, K)``, as labelled columns."""
    if isinstance(values, list | tuple) and all(isinstance(v, pd.Series) for v in values):
        titles = as_names([v.name or f"{label} {k}" for k, v in enumerate(values)], label)
        columns = dict(zip(titles, values, strict=True))
    elif isinstance(values, pd.DataFrame):
        titles = as_names(values.columns, f"The columns of {label}")
        columns = dict(zip(titles, (column for _, column in values.items()), strict=True))
    elif isinstance(values, pd.Series | Mapping):
        columns = {str(getattr(values, "name", None) or label): values}
    else:
        array = as_numbers(values, label)
        if array.ndim not in (1, 2) or len(array) != areas:
            raise InputError(
                f"{label} must have a row for each of the {areas} areas, not shape {array.shape}."
            )
        table = pd.DataFrame(array)
        columns = {label if array.ndim == 1 else f"{label} {k}": table[k] for k in table}

    checked = {}
    for title, column in columns.items():
        called = label if title == label else f"{label} {title!r}"
        checked[title] = finite(per_area(column, called, names, (areas,)), called, names)
        if np.ptp(checked[title]) == 0:
            raise InputError(f"{called} is the same in every area, so adds nothing. Leave it out.")
    return checked
