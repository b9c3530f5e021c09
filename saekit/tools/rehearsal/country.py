"""A country that `simulate` can survey just as the user's own was."""

from collections.abc import Iterator

import numpy as np

from ...records.arrays import Floats
from ...records.direct import DirectEstimates
from ...records.seeds import Seed
from ...simulation.design import Chunk, Design
from ...simulation.parametric import NormalPopulation
from ...survey.sample import Sample
from .surveys import Surveys

BATCH = 100_000  # estimates at a time, to bound the memory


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


def plain(direct: DirectEstimates, estimate: Floats, variance: Floats) -> DirectEstimates:
    """Other values for the same areas. They are plain ones, for no `Sample` lies behind them."""
    n, size, names = direct.n, direct.size, direct.names
    return DirectEstimates(
        estimate, variance, n, size, names, freedom=direct.freedom, replace=direct.replace
    )
