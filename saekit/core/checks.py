"""The one validator: it turns what users pass into clean arrays, or says why it cannot."""

from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .arrays import Floats, Mask
from .errors import InputError
from .names import (
    CheckedNames,
    Names,
    areas_where,
    as_names,
    names_carried_by,
    positions_of,
    suggestion,
)
from .row_numbers import holds_codes, require_same_rows, shared_rows

PerArea: TypeAlias = ArrayLike | Mapping[Any, float]
"""A number for each area: a list or array in order, or a Series or dict matched by name."""
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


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
    if names is not None and own_names is None and isinstance(values, pd.Series | pd.DataFrame):
        index = values.index if isinstance(values, pd.Series) else values.columns
        rows = getattr(names, "rows", None)
        if holds_codes(index, names, rows):
            own_names = as_names(index, f"The index of {label}")
        else:
            require_same_rows(values, rows, label)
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
    carried = (names_carried_by(values, label) for label, values in columns.items())
    found = next(filter(None, carried), None) if names is None else as_names(names)
    rows = shared_rows({"names": names, **columns}, found)
    if found is None or rows is None or getattr(found, "rows", None) is not None:
        return found
    with_rows = CheckedNames(found)
    with_rows.rows = rows
    return with_rows


def refuse(where: Mask, names: Names | None, problem: str, advice: str = "") -> None:
    """Raise an error naming the areas at which `where` is true, if there are any."""
    if np.count_nonzero(where):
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
    if (not isinstance(value, str) and np.ndim(value)) or value not in list(options):
        hint = suggestion(str(value), map(str, options))
        allowed = ", ".join(map(repr, options))
        raise InputError(f"{label} must be one of {allowed}, not {value!r}{hint}.")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number, 0 or more, or a NumPy Generator, not {rng!r}."
        ) from None
