"""Exact variables with a value for each area, such as covariates, as columns of numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.checks import as_numbers, finite, per_area
from ..core.direct import DirectEstimates, rows_of, sampling_of
from ..core.errors import InputError
from ..core.names import as_names, as_text
from ..core.row_numbers import as_pandas, require_same_rows


def or_the_tables(auxiliary: Any, direct: DirectEstimates) -> Any:
    """The auxiliaries that were given, or else those that were read with the estimates."""
    return sampling_of(direct).auxiliary() if auxiliary is None else auxiliary


def area_columns(values: Any, label: str, direct: DirectEstimates) -> dict[str, Floats]:
    """Labelled columns. A category gives a 0/1 column for each of its levels but the first."""
    names, areas = direct.names, direct.estimate.shape[-1]
    checked = {}
    for title, column in _labelled(as_pandas(values), label, areas).items():
        called = label if title == label else f"{label} {title!r}"
        if names is None:
            require_same_rows(column, rows_of(direct), called)
        levels = None
        if isinstance(column, pd.Series) and isinstance(column.dtype, pd.CategoricalDtype):
            levels, column = column.cat.categories, column.cat.codes.where(column.notna())
        numbers = finite(per_area(column, called, names, (areas,)), called, names)
        if np.ptp(numbers) == 0:
            raise InputError(f"{called} is the same in every area, so adds nothing. Leave it out.")
        if levels is None:
            checked[title] = numbers
        else:
            for code in np.unique(numbers)[1:].astype(int):
                checked[f"{title} = {as_text(levels[code])}"] = (numbers == code).astype(float)
    return checked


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
