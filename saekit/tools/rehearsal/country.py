"""A country that `simulate` can survey just as the user's own was."""

from collections.abc import Iterator

import numpy as np

from ...records.arrays import Floats, ratio
from ...records.direct import DirectEstimates
from ...records.seeds import Seed
from ...simulation.design import Chunk, Design
from ...simulation.parametric import NormalPopulation
from ...survey.sample import Sample

BATCH = 100_000  # estimates at a time, to bound the memory


class Country(NormalPopulation):
    """True values with normal sampling errors. `variance` is that of an area's direct estimate."""

    similarity: float
    _like: DirectEstimates
    _freedom: Floats | None  # of the estimated variances, or None if they are known
    _rng: np.random.Generator  # the whole rehearsal draws from one

    def __init__(
        self,
        truth: Floats,
        variance: Floats,
        similarity: float,
        like: DirectEstimates,
        freedom: Floats | None,
        rng: np.random.Generator,
    ) -> None:
        self._hold(truth=truth, variance=variance, size=like.size, names=like.names)
        self._hold(similarity=similarity, _like=like, _freedom=freedom, _rng=rng)

    def _chunks(self, design: Design, replications: int, rng: Seed) -> Iterator[Chunk]:
        step = 2 * max(1, BATCH // 2 // len(self.truth))  # even, to keep each pair together
        for first in range(0, replications, step):
            yield Chunk(first, min(step, replications - first), np.random.SeedSequence(0))

    def _survey(self, design: Design, chunk: Chunk, drawn: Sample | None = None) -> DirectEstimates:
        count, areas, variance = chunk.replications, len(self.truth), self.variance
        # Each error also comes with its sign turned, which steadies the comparison area by area.
        half = self._rng.standard_normal(((count + 1) // 2, areas))
        estimate = self.truth + np.sqrt(variance) * np.concatenate([half, -half])[:count]
        if self._freedom is not None:
            chi_squared = 2 * self._rng.standard_gamma(self._freedom / 2, (count, areas))
            variance = variance * ratio(chi_squared, self._freedom, otherwise=0)
        return with_values(self._like, estimate, variance)


def with_values(direct: DirectEstimates, estimate: Floats, variance: Floats) -> DirectEstimates:
    """Other values for the same areas. They are plain ones, for no `Sample` lies behind them."""
    return DirectEstimates(
        estimate, variance, direct.n, direct.size, direct.names, replace=direct.replace
    )
