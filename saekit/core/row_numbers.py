"""A pandas index of whole numbers may hold area codes, or only row numbers. This tells which."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd

from .errors import InputError
from .names import Names, as_text, is_row_numbers

Rows: TypeAlias = "pd.Index[Any] | None"

CURE = "Index it by area name or, if its order is right, pass its .to_numpy()."


def as_pandas(values: Any) -> Any:
    """A polars or Arrow table as a pandas one, and anything else as it is."""
    library = type(values).__module__.partition(".")[0]
    if library == "pyarrow" and hasattr(values, "to_pandas"):
        return values.to_pandas()
    if library != "polars":
        return values
    if hasattr(values, "collect"):
        values = values.collect()
    if hasattr(values, "get_columns"):
        return pd.DataFrame({column.name: as_pandas(column) for column in values.get_columns()})
    if not hasattr(values, "to_list"):
        return values
    # Its own to_pandas() needs pyarrow.
    kind = "category" if str(values.dtype).startswith(("Categorical", "Enum")) else None
    return pd.Series(values.to_list(), name=values.name or None, dtype=kind)


def row_numbers(values: Any) -> Rows:
    """The index of a Series, if it is whole numbers with no name."""
    return values.index if isinstance(values, pd.Series) and is_row_numbers(values.index) else None


def holds_codes(index: "pd.Index[Any]", names: Names, rows: Rows) -> bool:
    """Whether the numbers are the areas' own names. `rows` are those that the names came from."""
    if index.equals(pd.RangeIndex(len(index))) or (rows is not None and set(index) == set(rows)):
        return False
    labels, codes = {as_text(label) for label in index}, {name.lstrip("0") or "0" for name in names}
    # Codes with a few mistakes are still codes, and should be refused as such.
    like_rows = index.max() <= 2 * len(index) and (
        index.is_monotonic_increasing or index.max() < len(index)
    )
    mostly = 2 * len(labels & codes) > len(labels) and not like_rows
    return bool(labels == codes or mostly)


def shared_rows(columns: Mapping[str, Any], names: Names | None) -> Rows:
    """The row numbers of columns that are to be paired by position."""
    rows = row_numbers(columns.get("names"))
    for label, values in columns.items():
        index = row_numbers(values)
        if index is None or (names is not None and holds_codes(index, names, rows)):
            continue
        if rows is None:
            rows, first = index, label
        elif label == "names":
            first = label
        elif _reordered(index, rows):
            raise InputError(
                f"{first} and {label} have the same rows in different orders. Take both from the "
                "same sorted frame, or index them by area name."
            )
    if names is not None and rows is not None and row_numbers(columns.get("names")) is None:
        labels = [as_text(label) for label in rows]
        if labels != list(names) and set(labels) == set(names):
            raise InputError(f"The index of {first} could be area codes, or row numbers. {CURE}")
    return rows


def require_same_rows(values: Any, rows: Rows, label: str) -> None:
    """Pairing by position is wrong if only one side has been sorted or shuffled."""
    if (index := row_numbers(values)) is None or (rows is not None and index.equals(rows)):
        return
    if rows is not None and _reordered(index, rows):
        raise InputError(f"{label} and the areas have the same rows in different orders. {CURE}")
    if not index.is_monotonic_increasing:
        raise InputError(f"The rows of {label} have been reordered, and it has no names. {CURE}")


def _reordered(index: "pd.Index[Any]", rows: "pd.Index[Any]") -> bool:
    return not index.equals(rows) and set(index) == set(rows)
