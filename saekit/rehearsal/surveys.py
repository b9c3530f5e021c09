"""Surveys like the user's, with normal errors for means, skewed for amounts, binomial for rates.

Each kind gives a function from a number of surveys to their estimates and estimated variances.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ..core.arrays import Floats, ratio
from ..core.checks import Seed
from ..core.direct import DirectEstimates, plain
from ..simulation.design import Chunk, Design
from ..simulation.distributions import NormalPopulation
from ..simulation.drawing_units import cell_moments
from ..survey.sample import Sample

Surveys: TypeAlias = Callable[[int], tuple[Floats, Floats]]

MOST_UNITS = (
    50  # drawn for an area; a larger sample's mean is given the skewness that it would have
)
BATCH = 100_000  # estimates at a time, to bound the memory


def normal_surveys(
    truth: Floats, variance: Floats, freedom: Floats | None, rng: np.random.Generator
) -> Surveys:
    """`freedom` is that of the estimated variances, or None if they are known."""

    def draw(count: int) -> tuple[Floats, Floats]:
        # Each error also comes with its sign turned, which steadies the comparison area by area.
        half = rng.standard_normal(((count + 1) // 2, len(truth)))
        estimate = truth + np.sqrt(variance) * np.concatenate([half, -half])[:count]
        return estimate, variance * _luck_of_variances(freedom, estimate.shape, rng)

    return draw


def skewed_surveys(
    truth: Floats,
    variance: Floats,
    variation: Floats,
    freedom: Floats | None,
    rng: np.random.Generator,
) -> Surveys:
    """Means of lognormal units, where one large unit raises an estimate and its variance together.

    `variation` is the coefficient of variation of each area's mean.
    """
    known, units = freedom is None, np.full(len(truth), MOST_UNITS)
    if freedom is not None:
        units = np.minimum(units, (freedom + 1).round().astype(np.int64))
    spread = np.maximum(np.nan_to_num(variation) * np.sqrt(units), 1e-3)  # that of one unit
    sd = np.repeat(np.sqrt(np.log1p(spread**2)), units)

    def draw(count: int) -> tuple[Floats, Floats]:
        values = np.exp(sd * rng.standard_normal((count, len(sd))) - sd**2 / 2)
        mean, squares = cell_moments(values.ravel(), np.tile(units, (count, 1)))
        estimate = truth + np.sqrt(variance * units) * (mean - 1) / spread
        return estimate, variance * (1 if known else ratio(squares, (units - 1) * spread**2, 0))

    return draw


def binomial_surveys(
    truth: Floats,
    n: Floats,
    units: Floats,
    freedom: Floats | None,
    known: bool,
    rng: np.random.Generator,
) -> Surveys:
    """Cases among n of the area's `units`, which may be infinite. Both are whole numbers.

    `freedom` is that of the variances, if they come from a few clusters.
    """
    finite, left = units < 1e9, 1 - n / units
    size, drawn = (np.where(finite, part, 1).astype(np.int64) for part in (units, n))
    cases = (truth * size).round().astype(np.int64)

    def draw(count: int) -> tuple[Floats, Floats]:
        shape = (count, len(truth))
        without_replacement = rng.hypergeometric(cases, size - cases, drawn, shape)
        p = (
            np.where(finite, without_replacement, rng.binomial(n.astype(np.int64), truth, shape))
            / n
        )
        if known:
            return p, left * truth * (1 - truth) / n
        return p, left * ratio(p * (1 - p), n - 1, 0) * _luck_of_variances(freedom, shape, rng)

    return draw


def _luck_of_variances(
    freedom: Floats | None, shape: tuple[int, ...], rng: np.random.Generator
) -> Floats:
    if freedom is None:
        return np.ones(1)
    return ratio(2 * rng.standard_gamma(freedom / 2, shape), freedom, otherwise=0)


class Country(NormalPopulation):
    """True values, and a way to survey them. Both are of means, which are multiplied by `per`."""

    similarity: float
    _surveys: Surveys
    _like: DirectEstimates
    _per: Floats

    def __init__(
        self, truth: Floats, similarity: float, surveys: Surveys, like: DirectEstimates, per: Floats
    ) -> None:
        self._hold(
            truth=per * truth, variance=np.zeros(len(truth)), size=like.size, names=like.names
        )
        self._hold(similarity=similarity, _surveys=surveys, _like=like, _per=per)

    def _chunks(self, design: Design, replications: int, rng: Seed) -> Iterator[Chunk]:
        step = 2 * max(1, BATCH // 2 // len(self.truth))  # even, to keep each pair together
        for first in range(0, replications, step):
            yield Chunk(first, min(step, replications - first), np.random.SeedSequence(0))

    def _survey(self, design: Design, chunk: Chunk, drawn: Sample | None = None) -> DirectEstimates:
        estimate, variance = self._surveys(chunk.replications)
        estimate = np.where(self._like.unsampled, np.nan, self._per * estimate)
        return plain(self._like, estimate, self._per**2 * variance)
