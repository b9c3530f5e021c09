"""The first-stage units of a design, and what the likeness of their members does to a mean."""

from dataclasses import dataclass, replace

import numpy as np

from ..records.arrays import Floats, Integers, Mask, ratio, total
from .strata import Strata, group_totals, of_each_unit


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

    @property
    def in_each_stratum(self) -> Floats:
        return np.bincount(self.stratum_of_cluster).astype(float)

    def piece_totals(self, values: Floats | Mask) -> Floats:
        return group_totals(values, self.piece, len(self.area_of_piece))

    def count(self, weight: Floats, areas: int) -> Floats:
        """How many clusters each area's sample comes from."""
        return group_totals(self.piece_totals(weight) > 0, self.area_of_piece, areas)

    def components(
        self, values: Floats, real: Mask, group_of_piece: Integers, groups: int
    ) -> tuple[Floats, Floats]:
        """The variances between clusters and within them, by an analysis of variance in groups."""
        n = self.piece_totals(real)
        means = ratio(self.piece_totals(real * values), n, otherwise=0)
        squares = total(real * (values - of_each_unit(means, self.piece)) ** 2)
        within = ratio(squares, total(n) - total(n > 0), otherwise=0)

        size, sums, n_squared = (
            group_totals(x, group_of_piece, groups) for x in (n, n * means, n**2)
        )
        centres = of_each_unit(ratio(sums, size, otherwise=0), group_of_piece)
        excess = total(n * (means - centres) ** 2) - (total(n > 0) - total(size > 0)) * within
        between = ratio(excess, total(size - ratio(n_squared, size, otherwise=0)))
        return np.maximum(between, 0), within

    def variance_of_means(
        self, between: Floats, within: Floats, weight: Floats, area: Integers, areas: int
    ) -> Floats:
        """Of each area's weighted mean. The first part falls only with the number of clusters."""
        by_cluster = group_totals(self.piece_totals(weight) ** 2, self.area_of_piece, areas)
        by_unit, size = (group_totals(w, area, areas) for w in (weight**2, weight))
        return ratio(between * by_cluster + within * by_unit, size**2)
