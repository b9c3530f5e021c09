"""Whether two samples measure the same units, so that their sampling errors go together."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Integers


@dataclass(frozen=True)
class UnitRows:
    """The frame that a sample was made from, and its column of values."""

    frame: pd.DataFrame
    y: Hashable

    def places_in(self, other: "UnitRows") -> Integers | None:
        """Where each row stands in the other frame, or −1; None if they are of other units."""
        shared = [column for column in self.frame.columns.unique() if column in other.frame]
        mine, theirs = self.frame.index, other.frame.index
        # Where both frames hold both variables, the rows speak for themselves in any order.
        if self.y != other.y and {self.y, other.y} <= set(shared):
            mine, theirs = _contents(self.frame[shared]), _contents(other.frame[shared])
        if mine.equals(theirs):
            return np.arange(len(mine))
        if not theirs.is_unique:
            return None
        places = theirs.get_indexer(mine).astype(np.int64)
        return places if np.sum(places >= 0) == min(len(mine), len(theirs)) else None


def _contents(frame: pd.DataFrame) -> "pd.Index[int]":
    """A label for each row that depends only on what is in it."""
    plain = frame.apply(lambda column: column.astype(str) if column.dtype == object else column)
    code = pd.util.hash_pandas_object(plain, index=False).reset_index(drop=True)
    return pd.Index(code + code.groupby(code).cumcount().astype(np.uint64))


def on_my_rows(
    mine: UnitRows | Integers | None, theirs: UnitRows | Integers | None, *values: Floats
) -> list[Floats] | None:
    """Their unit values in the order of my rows, with NaN for a unit that they lack."""
    if isinstance(mine, np.ndarray) and isinstance(theirs, np.ndarray):  # drawn by the kit
        return list(values) if np.array_equal(mine, theirs) else None
    if not isinstance(mine, UnitRows) or not isinstance(theirs, UnitRows):
        return None
    if (places := mine.places_in(theirs)) is None:
        return None
    return [np.where(places >= 0, part[..., places], np.nan) for part in values]
