"""The variance of an area's weighted total, under the design that drew the sample."""

import numpy as np

from ..records.arrays import Floats, ratio
from ..records.events import Event
from .sample import Sample
from .strata import group_totals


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


def _without_dust(spread: Floats, squares: Floats) -> Floats:
    return np.where(spread > 1e-13 * squares, spread, 0)


def unsampled_share(sample: Sample) -> Floats:
    """1 − π for each unit: the finite-population correction of Poisson sampling."""
    if sample.replace:
        return np.ones(1)
    return 1 - 1 / np.maximum(sample.weight, 1)


def lonely_strata(sample: Sample) -> list[Event]:
    """A note for the areas whose variance rests in part on a stratum with one unit or cluster."""
    strata = sample._strata if sample._clusters is None else sample._clusters.cells
    if strata is None or sample._joint is not None:
        return []
    n, left = sample._stratum_sizes
    lonely = ((n == 1) & (left > 0))[..., strata.stratum_of_cell]
    where = group_totals(lonely, strata.area_of_cell, len(sample.names)) * sample.n > 0
    kind = "unit" if sample._clusters is None else "cluster"
    return [Event(f"stratum of one {kind}", where, severity="note")]
