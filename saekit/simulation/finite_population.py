"""A population given unit by unit."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import replace as altered

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Integers, ratio
from ..core.checks import PerArea, Seed, number, whole_number
from ..core.direct import DirectEstimates
from ..core.display import area_index
from ..core.errors import InputError
from ..core.notes import collecting
from ..core.unit_table import UnitTable, column_names
from ..safeguards.smoothing import smoothed
from ..survey.direct import hajek
from ..survey.sample import Sample, unchecked_sample
from ..survey.strata import Strata, group_totals, of_each_unit
from .design import Chunk, Design, DesignKind, SampleSizes
from .drawing_units import cell_moments, inclusion_chances, padded, positions, starts
from .population import Population, Summaries


class FinitePopulation(Population):
    """Every unit of a real or made-up population, a row each (lessons 1 and 10).

    Parameters
    ----------
    frame
        The units.
    area, y
        The columns that hold each unit's area and its value. Areas are sorted by name.
    x
        Columns of auxiliary variables, which a drawn `Sample` carries along.
    proportional_to
        The column to which a unit's chance is in proportion, under ``design="poisson"``. By
        default all chances are equal.

    Examples
    --------
    >>> units = pd.DataFrame({"town": ["A", "A", "B", "B"], "age": [20, 30, 50, 70]})
    >>> sk.FinitePopulation(units, area="town", y="age").truth
    array([25., 60.])
    """

    _kind = "finite"
    _is_finite = True
    _draws_units = True

    # By unit, grouped by area.
    _values: Floats
    _area: Integers
    _x: Floats
    _measure: Floats | None
    _counts: Integers
    _x_names: tuple[str, ...]

    def __init__(
        self,
        frame: pd.DataFrame,
        *,
        area: Hashable,
        y: Hashable,
        x: Hashable | Sequence[Hashable] = (),
        proportional_to: Hashable | None = None,
    ) -> None:
        table, x = UnitTable(frame, "A finite population"), column_names(x)
        codes, names = table.groups(area, "area")
        order, counts = np.argsort(codes, kind="stable"), np.bincount(codes).astype(np.int64)
        values = table.numbers(y, "y")[order]
        truth, squares = cell_moments(values, counts)
        self._hold(
            truth=truth,
            variance=squares / counts,
            size=counts.astype(float),
            names=names,
            _values=values,
            _area=codes[order],
            _x=table.matrix(x, "x")[order],
            _measure=None
            if proportional_to is None
            else table.positive(proportional_to, "proportional_to")[order],
            _counts=counts,
            _x_names=tuple(map(str, x)),
        )

    @property
    def x_means(self) -> pd.DataFrame:
        """Each area's mean of each `x`, as an area-level model takes its covariates."""
        index = area_index(self.names, len(self._counts))
        return pd.DataFrame(self._area_means(), index, list(self._x_names))

    def _area_means(self) -> Floats:
        return np.asarray(np.add.reduceat(self._x, starts(self._counts)) / self._counts[:, None])

    def draw_sample(
        self,
        n: PerArea,
        *,
        design: DesignKind = "stratified",
        replications: int | None = None,
        sample_sizes: SampleSizes = "fixed",
        replace: bool = False,
        rng: Seed = None,
    ) -> Sample:
        """The unit records behind `draw`, which takes the same arguments (lesson 10)."""
        plan = self._design(n, design, sample_sizes, replace, "estimated")
        count = 1 if replications is None else whole_number(replications, "replications")
        picks = [self._pick(plan, chunk) for chunk in self._chunks(plan, count, rng)]
        units, lengths = (np.concatenate(part) for part in zip(*picks, strict=True))
        rows = padded(units, lengths)
        return self._as_sample(rows[0] if replications is None else rows, plan)

    def _unstratified(self, n: PerArea, plan: Design) -> Design:
        everyone = len(self._values)
        if np.iterable(n) or plan.sample_sizes != "fixed":
            raise InputError(
                f"With design={plan.kind!r}, n is one number: the size of the whole sample."
            )
        if plan.kind == "poisson" and plan.replace:
            raise InputError(
                "Poisson sampling takes each unit at most once, so not with replacement."
            )
        size = whole_number(n, "n") if plan.kind == "simple" else n
        size = number(size, "n", 1, np.inf if plan.replace else everyone)
        measure = self._measure if plan.kind == "poisson" else None
        chances = (
            np.full(everyone, size / everyone)
            if measure is None
            else inclusion_chances(measure, size)
        )
        return altered(plan, n=np.bincount(self._area, chances).astype(float), chances=chances)

    def _stratified_units(self, n: Integers, replace: bool, rng: np.random.Generator) -> Integers:
        within_area = positions(n.ravel(), np.tile(self._counts, len(n)), replace, rng)
        return np.repeat(np.tile(starts(self._counts), len(n)), n.ravel()) + within_area

    def _sample(self, n: Integers, design: Design, rng: np.random.Generator) -> Summaries:
        return cell_moments(self._values[self._stratified_units(n, design.replace, rng)], n)

    def _units(
        self, area: int, shape: tuple[int, int], replace: bool, rng: np.random.Generator
    ) -> Floats:
        values = self._values[starts(self._counts)[area] :][: self._counts[area]]
        if replace:
            return values[rng.integers(len(values), size=shape)]
        return rng.permuted(np.tile(values[:, None], shape[1]), axis=0)[: shape[0]]

    def _pick(self, design: Design, chunk: Chunk) -> tuple[Integers, Integers]:
        """The sampled units of every replication, end to end, and how many each one has."""
        rng, count = np.random.default_rng(chunk.seed), chunk.replications
        if design.chances is None:
            n = self._sample_sizes(design, count, rng)
            return self._stratified_units(n, design.replace, rng), n.sum(axis=-1)
        if design.kind == "poisson":
            taken = rng.random((count, len(self._values))) < design.chances
            return np.nonzero(taken)[1], taken.sum(axis=-1)
        lengths = np.full(count, round(design.n.sum()))
        return positions(lengths, np.full(count, len(self._values)), design.replace, rng), lengths

    def _microdata(self, design: Design, chunk: Chunk) -> Sample:
        return self._as_sample(padded(*self._pick(design, chunk)), design)

    def _as_sample(self, units: Integers, design: Design) -> Sample:
        area, real, areas = self._area[units], units >= 0, np.arange(len(self._counts))
        stratum = areas if design.kind == "stratified" else 0 * areas
        if design.chances is None:  # each unit stands for N_d / n_d
            each = ratio(self._counts, group_totals(real, area, len(areas)), otherwise=0)
            weight = real * of_each_unit(each, area)
        else:
            weight = real / design.chances[units]
        return unchecked_sample(
            y=self._values[units],
            weight=weight,
            area=area,
            x=self._x[units],
            names=self.names,
            size=self.size,
            x_names=self._x_names,
            x_means=self._area_means(),
            replace=design.replace,
            _strata=None if design.kind == "poisson" else Strata(area, stratum, areas),
            _units=units,
        )

    def _survey(self, design: Design, chunk: Chunk, drawn: Sample | None = None) -> DirectEstimates:
        if design.chances is None and drawn is None:
            return super()._survey(design, chunk)
        sample = self._microdata(design, chunk) if drawn is None else drawn
        if design.chances is None:
            counts = sample.n.astype(np.int64)
            return self._means(counts, *cell_moments(sample.y[sample.weight > 0], counts), design)
        means = hajek(sample)
        n, variance = means.sample.n, means.variance
        if design.variances == "pooled":
            with collecting():
                variance = smoothed(means, "anova")[0]
        elif design.variances == "known" and np.ptp(design.chances) == 0:
            variance = self._true_variance(n, design.replace)
        elif design.variances == "known":
            # No exact formula: this is the large-sample one, adjusted to the size that came up.
            squares = (1 / design.chances - 1) * (self._values - self.truth[self._area]) ** 2
            variance = np.bincount(self._area, squares) / self._counts**2 * ratio(design.n, n)
        return DirectEstimates(
            means.estimate, variance, n, self.size, self.names, replace=design.replace
        )


def without_x(population: FinitePopulation) -> FinitePopulation:
    bare = copy(population)
    bare._hold(_x=population._x[:, :0], _x_names=())
    return bare
