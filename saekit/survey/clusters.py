"""The first-stage units of a design, and how they cut across strata and areas."""

from dataclasses import dataclass, replace

import numpy as np

from ..records.arrays import Floats, Integers, Mask
from .strata import Strata, group_totals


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
