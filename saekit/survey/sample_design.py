"""What the design of a `Sample` says about the errors of the estimates that were made from it."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, Mask, all_within, ratio, total
from ..records.direct import DirectEstimates, Sampling, sampling_of
from .design_variance import variance_of_totals
from .same_units import on_my_rows
from .sample import Sample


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
        groups = clusters.area_of_piece * by_area
        return clusters.components(values, real, groups, len(self.sample.names))

    def variance_of_means(self, between: Floats, within: Floats) -> Floats:
        sample, counted = self.sample, super().per_unit_variance() == 0
        assert sample._clusters is not None
        areas = sample.weight, sample.area, len(sample.names)
        return np.where(counted, 0, sample._clusters.variance_of_means(between, within, *areas))

    def freedom(self) -> Floats | None:
        if (clusters := self.sample._clusters) is None:
            return super().freedom()
        return np.maximum(clusters.count(self.sample.weight, len(self.sample.names)) - 1, 0)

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
