"""Populations given by a distribution in each area. Their units are drawn independently."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.arrays import Floats, Integers, compact, ratio
from ..core.checks import (
    PerArea,
    finite,
    in_order,
    names_among,
    not_negative,
    per_area,
    positive,
    refuse,
)
from ..core.errors import InputError
from ..core.names import Names
from .design import Design
from .drawing_units import cell_moments
from .population import Population, Summaries


class _MeanAndVariance(Population):
    def __init__(
        self,
        mean: PerArea,
        variance: PerArea,
        *,
        size: PerArea | None = None,
        names: Iterable[Any] | None = None,
    ) -> None:
        names = names_among(names, mean=mean, variance=variance, size=size)
        truth = _true_values(mean, "mean", names)
        self._check_mean(truth, names)
        variance = per_area(variance, "variance", names, truth.shape)
        not_negative(variance, "variance", names)
        self._hold(truth=truth, variance=variance, size=_sizes(size, names, truth), names=names)

    def _check_mean(self, mean: Floats, names: Names | None) -> None:
        """Any finite mean will do, unless a distribution says otherwise."""


class NormalPopulation(_MeanAndVariance):
    """Normal units, with a `mean` and a within-area `variance` for each area (lesson 4).

    `size` is needed only for sampling fractions and binomial sample sizes, and by estimators
    that weight by population.
    """

    _kind = "normal"

    def _sample(self, n: Integers, design: Design, rng: np.random.Generator) -> Summaries:
        # The means come first, so that a seed gives the same luck at every sample size.
        mean = self.truth + np.sqrt(ratio(self.variance, compact(n))) * rng.standard_normal(n.shape)
        if design.variances == "known":
            return mean, np.array(np.nan)  # the sums of squares are costly, and would go unused
        chi_squared = 2 * rng.standard_gamma(np.maximum(n - 1, 0) / 2)
        return mean, self.variance * chi_squared

    def _units(
        self, area: int, shape: tuple[int, int], replace: bool, rng: np.random.Generator
    ) -> Floats:
        return rng.normal(self.truth[area], np.sqrt(self.variance[area]), shape)


class SkewedPopulation(_MeanAndVariance):
    """Lognormal units, like incomes or firm sizes, with the arguments of `NormalPopulation`.

    The means must be positive. The larger an area's variance beside its squared mean, the longer
    its right tail.
    """

    _kind = "skewed"
    _draws_units = True

    def _check_mean(self, mean: Floats, names: Names | None) -> None:
        positive(mean, "The mean of a skewed population", names)

    def _sample(self, n: Integers, design: Design, rng: np.random.Generator) -> Summaries:
        log_variance = np.log1p(self.variance / self.truth**2)
        area = np.repeat(np.tile(np.arange(n.shape[1]), len(n)), n.ravel())
        noise = np.sqrt(log_variance)[area] * rng.standard_normal(len(area))
        return cell_moments(self.truth[area] * np.exp(noise - log_variance[area] / 2), n)

    def _units(
        self, area: int, shape: tuple[int, int], replace: bool, rng: np.random.Generator
    ) -> Floats:
        log_variance = np.log1p(self.variance[area] / self.truth[area] ** 2)
        logs = rng.normal(-log_variance / 2, np.sqrt(log_variance), shape)
        return np.asarray(self.truth[area] * np.exp(logs))  # quicker than rng.lognormal


class BinaryPopulation(Population):
    """Yes-or-no units, with a true `proportion` of yes for each area.

    `size` and `names` are as in `NormalPopulation`.
    """

    _kind = "binary"

    def __init__(
        self,
        proportion: PerArea,
        *,
        size: PerArea | None = None,
        names: Iterable[Any] | None = None,
    ) -> None:
        names = names_among(names, proportion=proportion, size=size)
        p = _true_values(proportion, "proportion", names)
        refuse((p < 0) | (p > 1), names, "proportion is outside 0 to 1", "Write 35% as 0.35.")
        self._hold(truth=p, variance=p * (1 - p), size=_sizes(size, names, p), names=names)

    def _sample(self, n: Integers, design: Design, rng: np.random.Generator) -> Summaries:
        yes = rng.binomial(n, self.truth)
        return ratio(yes, n), ratio(yes * (n - yes), n, otherwise=0)

    def _units(
        self, area: int, shape: tuple[int, int], replace: bool, rng: np.random.Generator
    ) -> Floats:
        return np.where(rng.random(shape) < self.truth[area], 1.0, 0.0)


def _true_values(values: PerArea, label: str, names: Names | None) -> Floats:
    truth = in_order(values, label, names)
    if truth.ndim != 1 or truth.size == 0:
        raise InputError(f"{label} must be a list with one value for each area.")
    if names is not None and len(names) != len(truth):
        raise InputError(f"There are {len(names)} names for {len(truth)} values of {label}.")
    return finite(truth, label, names)


def _sizes(size: PerArea | None, names: Names | None, truth: Floats) -> Floats | None:
    if size is None:
        return None
    sizes = positive(per_area(size, "size", names, truth.shape), "size", names)
    refuse(sizes != np.round(sizes), names, "size is not a whole number", "Round it.")
    return sizes
