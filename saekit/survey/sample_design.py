"""What the design of a `Sample` says about the errors of the estimates that were made from it."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, Mask, all_within, ratio, total
from ..records.direct import DirectEstimates, Sampling, sampling_of
from .design_variance import variance_of_totals
from .same_units import on_my_rows
from .sample import Sample
from .strata import group_totals, of_each_unit


@dataclass(frozen=True)
class SampleDesign(Sampling):
    sample: Sample
    residuals: Floats  # by unit: the values whose weighted total gives the sampling error

    def per_unit_variance(self) -> Floats:
        if self.sample._clusters is None:
            return super().per_unit_variance()
        # With no area in two clusters, nothing shows how alike their units are. Suppose the worst.
        between, within = self.components(self.residuals, by_area=True)
        likeness = np.nan_to_num(ratio(between, between + within), nan=1)
        return self.variance_of_means(likeness, 1 - likeness)

    def components(self, values: Floats, *, by_area: bool) -> tuple[Floats, Floats]:
        """The variances between and within clusters: about the areas' means, or the nation's."""
        clusters, real = self.sample._clusters, self.sample.weight > 0
        assert clusters is not None
        n = clusters.piece_totals(real)
        means = ratio(clusters.piece_totals(real * values), n, otherwise=0)
        squares = total(real * (values - of_each_unit(means, clusters.piece)) ** 2)
        within = ratio(squares, total(n) - total(n > 0), otherwise=0)

        # An analysis of variance, in which each area is a group, or else the nation is the one.
        group, areas = clusters.area_of_piece * by_area, len(self.sample.names)
        size, sums, n_squared = (group_totals(x, group, areas) for x in (n, n * means, n**2))
        centres = of_each_unit(ratio(sums, size, otherwise=0), group)
        excess = total(n * (means - centres) ** 2) - (total(n > 0) - total(size > 0)) * within
        between = ratio(excess, total(size - ratio(n_squared, size, otherwise=0)))
        return np.maximum(between, 0), within

    def variance_of_means(self, between: Floats, within: Floats) -> Floats:
        """Of each area's weighted mean. The first part falls only with the number of clusters."""
        sample, clusters = self.sample, self.sample._clusters
        assert clusters is not None
        squares = clusters.piece_totals(sample.weight) ** 2
        by_cluster = group_totals(squares, clusters.area_of_piece, len(sample.names))
        by_unit = sample.area_totals(sample.weight**2)
        variance = ratio(between * by_cluster + within * by_unit, sample.estimated_size**2)
        return np.where(super().per_unit_variance() == 0, 0, variance)

    def error_correlation(self, other: DirectEstimates) -> Floats:
        """If both are of the same units: one figure for all areas, as their own are too wild."""
        independent = super().error_correlation(other)
        if not isinstance(design := sampling_of(other), SampleDesign):
            return independent
        mine, theirs = self.sample, design.sample
        place = {name: float(at) for at, name in enumerate(mine.names)}
        areas = np.array([place.get(name, -1.0) for name in theirs.names])[theirs.area]
        found = on_my_rows(mine._units, theirs._units, design.residuals, areas)
        if found is None or np.any(np.abs(found[1] - mine.area) > 0):
            return independent
        a, b = (
            ratio(r, np.sqrt(total(mine.weight * r**2)), otherwise=0)
            for r in (self.residuals, np.nan_to_num(found[0]))
        )
        importance = ratio(mine.n, mine.estimated_size, otherwise=0) ** 2
        of_a, of_b, of_sum = (
            total(importance * variance_of_totals(mine, r)) for r in (a, b, a + b)
        )
        return ratio(of_sum - of_a - of_b, 2 * np.sqrt(of_a * of_b), otherwise=0).clip(-1, 1)

    def lies_within(self, top: float) -> Mask:
        return all_within(self.sample.y, top)

    def said_to_be(self) -> str:
        return "average"


def freedom_in_clusters(sample: Sample) -> Floats | None:
    """One fewer than the number of clusters that each area's sample comes from."""
    if (clusters := sample._clusters) is None:
        return None
    drawn = clusters.piece_totals(sample.weight) > 0
    return np.maximum(group_totals(drawn, clusters.area_of_piece, len(sample.names)) - 1, 0)
