"""Exact variables with a value for each area, such as covariates, as columns of numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .arrays import Floats
from .checks import as_numbers, finite, per_area
from .direct import (
    DirectEstimates,
    further_areas,
    require_direct,
    rows_of,
    sampling_of,
    with_unsampled,
)
from .errors import InputError
from .names import (
    areas_where,
    as_names,
    as_text,
    names_carried_by,
    refuse_twins,
)
from .row_numbers import as_pandas, require_same_rows


def or_the_tables(auxiliary: Any, direct: DirectEstimates) -> Any:
    """The auxiliaries that were given, or else those that were read with the estimates."""
    return sampling_of(direct).auxiliary() if auxiliary is None else auxiliary


def with_missed_areas(direct: DirectEstimates, covariates: Any) -> DirectEstimates:
    """The direct estimates, and after them any further areas that the covariates name."""
    require_direct(direct)
    if direct.names is None:
        return direct
    columns = covariates if isinstance(covariates, list | tuple) else [covariates]
    first = next(iter(columns), None)
    if isinstance(first, pd.DataFrame):  # whose areas are its rows
        first = pd.Series(0, first.index)
    more = further_areas(direct, names_carried_by(first, "covariates"), "covariates")
    return with_unsampled(direct, more) if more else direct


def area_columns(
    values: Any, label: str, direct: DirectEstimates, sampled_only: bool = False
) -> dict[str, Floats]:
    """Labelled columns. A category gives a 0/1 column for each of its levels but the first.

    With `sampled_only`, an area that has no sample needs no value, and is given another's.
    """
    names, areas = direct.names, direct.estimate.shape[-1]
    sampled = (~direct.unsampled).reshape(-1, areas).any(axis=0)
    checked = {}
    for title, column in _labelled(as_pandas(values), label, areas).items():
        called = label if title == label else f"{label} {title!r}"
        if names is None:
            require_same_rows(column, rows_of(direct), called)
        levels = None
        if isinstance(column, pd.Series) and _is_category(column):
            column = column.astype("category")
            refuse_twins(map(as_text, column.cat.categories), called)
            levels, column = column.cat.categories, column.cat.codes.where(column.notna())
        numbers = per_area(column, called, names, (areas,))
        if sampled_only:
            numbers = np.where(sampled, numbers, numbers[sampled.argmax()])
        if np.ptp(finite(numbers, called, names)) == 0:
            raise InputError(f"{called} is the same in every area, so adds nothing. Leave it out.")
        if levels is None:
            checked[title] = numbers
            continue
        for place, code in enumerate(np.unique(numbers).astype(int)):
            level, members = as_text(levels[code]), numbers == code
            if sampled.any() and not (members & sampled).any():
                raise InputError(
                    f"{called} has the level {level!r} only in {areas_where(members, names)}, with "
                    "no sample. Merge it with another level."
                )
            if place:
                checked[f"{title} = {level}"] = members.astype(float)
    return checked


def _is_category(column: "pd.Series[Any]") -> bool:
    """Text is one too, unless some of it looks like a number: then the rest may be slips."""
    if pd.api.types.infer_dtype(column) == "string":
        return not (column.str.fullmatch(r"[\d\W]*\d[\d\W]*", na=False).any())
    return isinstance(column.dtype, pd.CategoricalDtype)


def _labelled(values: Any, label: str, areas: int) -> dict[str, Any]:
    if isinstance(values, pd.Categorical):
        values = pd.Series(values)
    if isinstance(values, list | tuple) and all(isinstance(v, pd.Series) for v in values):
        titles = as_names([v.name or f"{label} {k}" for k, v in enumerate(values)], label)
        return dict(zip(titles, values, strict=True))
    if isinstance(values, pd.DataFrame):
        titles = as_names(values.columns, f"The columns of {label}")
        return dict(zip(titles, (column for _, column in values.items()), strict=True))
    if isinstance(values, pd.Series | Mapping):
        return {str(getattr(values, "name", None) or label): values}
    array = as_numbers(values, label)
    if array.ndim not in (1, 2) or len(array) != areas:
        raise InputError(
            f"{label} must have a row for each of the {areas} areas, not shape {array.shape}."
        )
    if array.ndim == 1:
        return {label: array}
    return {f"{label} {k}": column for k, column in enumerate(array.T)}
