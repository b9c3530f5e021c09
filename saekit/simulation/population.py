"""What all populations share: a known truth, and surveys drawn from it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NoReturn, get_args

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Integers, compact, freeze, ratio, total, unless
from ..core.checks import (
    PerArea,
    Seed,
    not_negative,
    number,
    one_of,
    per_area,
    refuse,
    whole_number,
)
from ..core.direct import DirectEstimates
from ..core.display import Table, area_frame, area_index, extent
from ..core.errors import InputError
from ..core.names import Names
from ..survey.sample import Sample
from .design import Chunk, Design, DesignKind, SampleSizes, Variances, chunks

Summaries = tuple[Floats, Floats]


class Population(Table):
    """A country whose areas have known true means.

    Attributes
    ----------
    truth
        θ_d, each area's true mean.
    variance
        The variance of the units within each area, not the sampling variance v_d of their mean.
    size
        N_d, each area's number of units, if it has one.
    names
        The areas' names, if they have any.
    """

    truth: Floats
    variance: Floats
    size: Floats | None
    names: Names | None

    _kind: ClassVar[str]
    _is_finite: ClassVar[bool] = False
    _draws_units: ClassVar[bool] = False

    def _hold(self, **attributes: object) -> None:
        vars(self).update(attributes)
        freeze(self)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A population cannot be changed. Make a new one to set {name}.")

    @abstractmethod
    def _sample(self, n: Integers, design: Design, rng: np.random.Generator) -> Summaries:
        """Means and sums of squares of samples whose sizes are `n`, ``(replications, D)``."""

    @abstractmethod
    def _units(
        self, area: int, shape: tuple[int, int], replace: bool, rng: np.random.Generator
    ) -> Floats:
        """A sample down each column. More rows, from the same seed, extend the same samples."""

    def _unstratified(self, n: PerArea, plan: Design) -> Design:
        raise InputError(f"design={plan.kind!r} needs a FinitePopulation, whose units are listed.")

    def _microdata(self, design: Design, chunk: Chunk) -> Sample:
        raise InputError("An estimator that takes a `sample` needs a FinitePopulation.")

    def draw(
        self,
        n: PerArea,
        *,
        design: DesignKind = "stratified",
        replications: int | None = None,
        variances: Variances = "known",
        sample_sizes: SampleSizes = "fixed",
        replace: bool = False,
        rng: Seed = None,
    ) -> DirectEstimates:
        """Take a sample, and return each area's mean (lesson 1).

        Parameters
        ----------
        n
            The sample size: one for all areas, or one each. An area may have none.
        design
            "stratified" samples each area separately. A finite population also allows "simple", a
            simple random sample of the whole, and "poisson", which takes each unit independently
            with its own chance. For these `n` is the total, and the means are `hajek`'s.
        replications
            How many surveys to draw, as a leading axis. By default one, with no such axis.
        variances
            "known" gives the true sampling variances. "estimated" takes each from the area's own
            sample. "pooled" estimates one within-area variance from all the samples.
        sample_sizes
            With "binomial", each unit is drawn with chance n/N_d, so `n` is only the average.
        replace
            Whether a finite population is sampled with replacement. The others always are.
        rng
            A seed or a NumPy Generator. With the same arguments, `simulate` sees these surveys.
        """
        plan = self._design(n, design, sample_sizes, replace, variances)
        count = 1 if replications is None else whole_number(replications, "replications")
        parts = [self._survey(plan, chunk) for chunk in self._chunks(plan, count, rng)]
        estimate, variance, sizes = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("estimate", "variance", "n")
        )
        # What all the surveys share is kept once, and estimators then work on it once.
        variance, sizes = (
            part[0] if (part == part[0]).all() else part for part in (variance, sizes)
        )
        if replications is None:
            estimate, variance, sizes = (part.ravel() for part in (estimate, variance, sizes))
        return DirectEstimates(
            estimate, variance, sizes, self.size, self.names, replace=plan.replace
        )

    def sample_sizes(self, fraction: float, *, minimum: int = 0) -> pd.Series[int]:
        """The same fraction of every area, rounded: at least `minimum`, and at most all of it."""
        size = self._size_for("A sampling fraction")
        wanted = np.round(number(fraction, "fraction", 0, 1) * size)
        n = np.minimum(np.maximum(wanted, whole_number(minimum, "minimum", least=0)), size)
        return pd.Series(n.astype(int), area_index(self.names, len(n)), name="n")

    def to_frame(self) -> pd.DataFrame:
        """Truth, within-area variance and any size, a row an area."""
        columns = {"truth": self.truth, "variance": self.variance}
        return area_frame(
            columns if self.size is None else {**columns, "size": self.size}, self.names
        )

    def _caption(self) -> str:
        return f"A {self._kind} population in {extent(self.truth.shape)}"

    def _size_for(self, purpose: str) -> Floats:
        if self.size is None:
            raise InputError(f"{purpose} needs each area's size. Give the population a size=.")
        return self.size

    def _design(
        self,
        n: PerArea,
        kind: DesignKind,
        sample_sizes: SampleSizes,
        replace: bool,
        variances: Variances,
    ) -> Design:
        one_of(kind, "design", get_args(DesignKind))
        one_of(sample_sizes, "sample_sizes", get_args(SampleSizes))
        one_of(variances, "variances", get_args(Variances))
        one_of(replace, "replace", (False, True))
        replace = replace or not self._is_finite
        if kind != "stratified":
            return self._unstratified(
                n, Design(np.empty(0), kind, sample_sizes, replace, variances)
            )
        n = not_negative(per_area(n, "n", self.names, self.truth.shape), "n", self.names)
        if not n.any():
            raise InputError("n is 0 in every area, so there is no survey to draw.")
        if sample_sizes == "fixed":
            advice = "Round it, or use population.sample_sizes(fraction) for a sampling fraction."
            refuse(n != np.round(n), self.names, "n is not a whole number", advice)
        if sample_sizes == "binomial" or not replace:
            size = self._size_for("A binomial sample size")
            advice = "n is per area; for a total, pass design='simple'. Or pass replace=True."
            refuse(n > size, self.names, "n exceeds the number of units", advice)
        return Design(n, kind, sample_sizes, replace, variances)

    def _chunks(self, design: Design, replications: int, rng: Seed) -> Iterator[Chunk]:
        units = design.n.sum() if self._draws_units else 0
        if design.kind == "poisson":
            units = self._size_for("Poisson sampling").sum()  # every unit has its coin tossed
        return chunks(replications, len(self.truth), units, rng)

    def _sample_sizes(
        self, design: Design, replications: int, rng: np.random.Generator
    ) -> Integers:
        shape = (replications, len(self.truth))
        if design.sample_sizes == "fixed":
            return np.broadcast_to(design.n.astype(np.int64), shape)
        size = self._size_for("A binomial sample size")
        return rng.binomial(size.astype(np.int64), design.n / size, shape)

    def _true_variance(self, n: Integers | Floats, replace: bool) -> Floats:
        """Of the mean of a simple random sample."""
        if replace or self.size is None:
            return ratio(self.variance, n)
        return ratio(self.variance, n) * ratio(self.size - n, self.size - 1, otherwise=0)

    def _survey(self, design: Design, chunk: Chunk, drawn: Sample | None = None) -> DirectEstimates:
        """A chunk's direct estimates. `drawn` is its `_microdata`, if that is at hand."""
        rng = np.random.default_rng(chunk.seed)
        n = self._sample_sizes(design, chunk.replications, rng)
        return self._means(n, *self._sample(n, design, rng), design)

    def _means(self, n: Integers, mean: Floats, squares: Floats, design: Design) -> DirectEstimates:
        n = compact(n)
        if design.variances == "known":
            variance = self._true_variance(n, design.replace)
        else:
            freedom = np.maximum(n - 1, 0)
            if design.variances == "pooled":
                squares, freedom = total(squares), np.sum(freedom, axis=-1, keepdims=True)
            variance = ratio(squares, freedom * n)
            if self.size is not None and not design.replace:
                variance = np.where(n == self.size, 0.0, variance * (1 - n / self.size))
        estimate = unless(n == 0, np.nan, mean)
        return DirectEstimates(estimate, variance, n, self.size, self.names, replace=design.replace)


def require_population(population: object) -> None:
    if not isinstance(population, Population):
        raise InputError(
            f"Expected a population, not {type(population).__name__}. Make one with "
            "FinitePopulation, NormalPopulation, SkewedPopulation or BinaryPopulation."
        )
