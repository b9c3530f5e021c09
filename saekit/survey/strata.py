"""The strata and clusters of a design, and sums by group over batches of units."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Integers, Mask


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


@dataclass(frozen=True)
class Clusters:
    """Units lie in pieces, and a piece is the part of one cluster that is in one area."""

    cluster: Integers  # by unit, like `piece`
    piece: Integers
    stratum_of_cluster: Integers
    left: Floats  # by cluster: 1 − its chance, or 1 if that is not known
    area_of_piece: Integers
    cells: Strata  # of the pieces

    @classmethod
    def within(cls, stratum: Integers, label: Integers, area: Integers, areas: int) -> "Clusters":
        """The same label in two strata is two clusters."""
        nested = Strata.crossing(stratum, label, int(label.max()) + 1)
        pieces, home = Strata.crossing(nested.cell, area, areas), nested.stratum_of_cell
        return cls(
            cluster=nested.cell,
            piece=pieces.cell,
            stratum_of_cluster=home,
            left=np.ones(len(home)),
            area_of_piece=pieces.area_of_cell,
            cells=Strata.crossing(home[pieces.stratum_of_cell], pieces.area_of_cell, areas),
        )

    def certain_where(self, certain: Mask) -> "Clusters":
        """With no sampling error in a stratum whose units were all certain to be drawn."""
        uncertain = np.bincount(self.stratum_of_cluster[self.cluster], ~certain) > 0
        return replace(self, left=self.left * uncertain[self.stratum_of_cluster])

    def piece_totals(self, values: Floats | Mask) -> Floats:
        return group_totals(values, self.piece, len(self.area_of_piece))
