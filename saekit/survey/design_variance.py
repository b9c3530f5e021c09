"""The variance of an area's weighted total, and what else a sample's design says of its errors."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats, Mask, all_within, ratio, total
from ..core.direct import DirectEstimates, Sampling, sampling_of
from ..core.notes import Note
from .same_units import on_my_rows
from .sample import Sample
from .strata import Clusters, Strata, group_totals, of_each_unit


def variance_of_totals(sample: Sample, values: Floats) -> Floats:
    """Estimate the variance of Σ w_k z_k over each area's units, where z is `values`."""
    terms = sample.weight * values
    if sample._joint is not None:
        chance = 1 / sample.weight
        same_area = sample.area[:, None] == sample.area
        links = same_area * (1 - np.outer(chance, chance) / sample._joint)
        variance = sample.area_totals(terms * (terms @ links))
        return _without_dust(variance, sample.area_totals(terms**2))  # it can undershoot, too
    strata = sample._strata
    if sample._clusters is not None:  # the clusters' totals take the place of the units
        strata, terms = sample._clusters.cells, sample._clusters.piece_totals(terms)
    if strata is None:
        return sample.area_totals(terms**2 * unsampled_share(sample))

    cells = len(strata.area_of_cell)
    sums, squares = (group_totals(t, strata.cell, cells) for t in (terms, terms**2))
    n, left = (part[..., strata.stratum_of_cell] for part in sample._stratum_sizes)
    # A stratum with one unit has no mean to vary about, so its term is measured from zero.
    spread = np.where(n > 1, (squares - ratio(sums**2, n)) * ratio(n, n - 1), squares)
    return group_totals(
        left * _without_dust(spread, squares), strata.area_of_cell, len(sample.names)
    )


def variance_of_whole(sample: Sample, values: Floats) -> Floats:
    """The same for the whole sample, as if it were one area."""
    strata, clusters, area = sample._strata, sample._clusters, 0 * sample.area
    if strata is not None:
        each = np.arange(strata.stratum_of_cell.max() + 1)
        strata = Strata(strata.stratum, each, 0 * each)
    if clusters is not None:
        homes = clusters.stratum_of_cluster[clusters.cluster]
        clusters = replace(Clusters.within(homes, clusters.cluster, area, 1), left=clusters.left)
    whole = sample._with(area=area, names=("all",), _strata=strata, _clusters=clusters)
    return variance_of_totals(whole, values)


def _without_dust(spread: Floats, squares: Floats) -> Floats:
    return np.where(spread > 1e-13 * squares, spread, 0)


def unsampled_share(sample: Sample) -> Floats:
    """1 − π for each unit: the finite-population correction of Poisson sampling."""
    if sample.replace:
        return np.ones(1)
    return 1 - 1 / np.maximum(sample.weight, 1)


def lonely_strata(sample: Sample) -> list[Note]:
    """A note for the areas whose variance rests in part on a stratum with one unit or cluster."""
    strata = sample._strata if sample._clusters is None else sample._clusters.cells
    if strata is None or sample._joint is not None:
        return []
    n, left = sample._stratum_sizes
    lonely = ((n == 1) & (left > 0))[..., strata.stratum_of_cell]
    where = group_totals(lonely, strata.area_of_cell, len(sample.names)) * sample.n > 0
    kind = "unit" if sample._clusters is None else "cluster"
    return [Note(f"stratum of one {kind}", where, severity="quiet")]


@dataclass(frozen=True)
class SampleDesign(Sampling):
    sample: Sample
    residuals: Floats  # by unit: the values whose weighted total gives the sampling error
    estimator: str
    has_units = True

    def usual_smoothing(self) -> str:
        return {"hajek": "pooled", "horvitz_thompson": "gvf"}.get(self.estimator, "anova")

    def smoothed(self, method: str) -> Floats:
        sample, weight, by_area = self.sample, self.sample.weight, method == "anova"
        if sample._clusters is not None:
            values = self.residuals if by_area else sample.y
            return self.variance_of_means(*self.components(values, by_area=by_area))
        if by_area:
            real, sampled = weight > 0, ~self.direct.unsampled
            means = ratio(sample.area_totals(real * self.residuals), sample.n, otherwise=0)
            misses = self.residuals - of_each_unit(means, sample.area)
            squares = total(np.where(sampled, sample.area_totals(real * misses**2), 0))
            fitted_within = 1 + len(sample.x_names) * (self.estimator == "greg")
            freedom = total(sampled * (sample.n - fitted_within))
        else:
            mean = ratio(total(weight * sample.y), total(weight))
            squares, freedom = total(weight * residuals_from(sample, mean) ** 2), total(weight) - 1
        return self.per_unit_variance() * ratio(squares, freedom)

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


def residuals_from(sample: Sample, fitted: Floats) -> Floats:
    """y less its fit. Rounding dust becomes 0, or it would pass for a tiny but real variance."""
    residuals = sample.y - fitted
    return np.where(np.abs(residuals) > 1e-13 * np.abs(sample.y), residuals, 0)
