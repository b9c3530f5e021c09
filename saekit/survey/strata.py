"""Sums by group over batches of units, and the strata of a design."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..records.arrays import Floats, Integers


def group_totals(values: NDArray[np.floating | np.bool_], group: Integers, groups: int) -> Floats:
    """Sum ``(..., units)`` within the groups of each replication, giving ``(..., groups)``."""
    surveys = np.broadcast_shapes(values.shape, group.shape)[:-1]
    count = int(np.prod(surveys))
    cell = group + groups * np.arange(count).reshape(*surveys, 1)
    sums = np.bincount(cell.ravel(), np.broadcast_to(values, cell.shape).ravel(), count * groups)
    return np.asarray(sums, float).reshape(*surveys, groups)


def of_each_unit(values: Floats, group: Integers) -> Floats:
    """Hand each unit its group's value: the reverse of `group_totals`."""
    return np.take_along_axis(
        values, np.broadcast_to(group, (*values.shape[:-1], group.shape[-1])), -1
    )


@dataclass(frozen=True)
class Strata:
    """Units lie in cells, and a cell is the part of one stratum that is in one area."""

    cell: Integers  # (..., units)
    stratum_of_cell: Integers
    area_of_cell: Integers

    @classmethod
    def crossing(cls, stratum: Integers, area: Integers, areas: int) -> "Strata":
        cells, cell = np.unique(stratum * areas + area, return_inverse=True)
        return cls(cell.astype(np.int64), cells // areas, cells % areas)

    @property
    def stratum(self) -> Integers:
        return self.stratum_of_cell[self.cell]
