"""Surveys of many sizes at once, on the same luck.

Each area has one long queue of units for each replication, and every allocation takes the front of
it. So two designs differ only by their sample sizes, and a comparison of them comes out smooth.
"""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from ..core.arrays import Floats, Integers, ratio
from ..core.checks import Seed, generator, whole_number
from ..core.direct import DirectEstimates
from ..simulation.population import Population, require_population

REPLICATIONS_PER_BLOCK = 100
MOST_KEPT_UNITS = 6_000_000  # 48 MB


class Queues:
    """The units that one seed gives, by block of replications and by area."""

    def __init__(self, seed: int, replace: bool) -> None:
        self.seed, self.replace = seed, replace
        self._kept: dict[tuple[int, int, int], tuple[Floats, Floats]] = {}
        self._room = MOST_KEPT_UNITS

    def front(
        self, population: Population, area: int, length: int, first: int, count: int
    ) -> tuple[Floats, Floats]:
        """The first unit of `count` replications, and `length` units measured from it.

        Measured so, identical units give a variance of exactly zero.
        """
        key = area, first, count
        origin, queue = self._kept.get(key, (np.empty(0), np.empty(0)))
        if len(queue) < length:
            more = length * count - queue.size
            rng = np.random.default_rng([self.seed, first, area])
            units = population._units(area, (length, count), self.replace, rng)
            origin, queue = units[0].copy(), units - units[0]
            if more <= self._room:
                self._kept[key], self._room = (origin, queue), self._room - more
        return origin, queue[:length]


# Drawing is most of the work, and every round of a search wants the same units. So a population
# keeps its latest seed's queues, which go when it does.
_LATEST: "WeakKeyDictionary[Population, Queues]" = WeakKeyDictionary()


class SameLuck:
    """Stratified surveys of one population, for allocations n of shape ``(designs, D)``."""

    def __init__(self, population: Population, replace: bool, replications: int, rng: Seed) -> None:
        require_population(population)
        self.population, self.size = population, population._size_for("Planning a survey")
        self.replace = replace or not population._is_finite
        self.replications = whole_number(replications, "replications")
        seed, latest = int(generator(rng).integers(2**63)), _LATEST.get(population)
        if latest is None or (latest.seed, latest.replace) != (seed, self.replace):
            latest = _LATEST[population] = Queues(seed, self.replace)
        self.queues = latest

    def true_variance(self, n: Integers) -> Floats:
        """Of each area's direct estimate."""
        return self.population._true_variance(n, self.replace)

    def surveys(self, n: Integers) -> Iterator[DirectEstimates]:
        """A block of replications of every design at a time: ``(replications, designs, D)``."""
        for first in range(0, self.replications, REPLICATIONS_PER_BLOCK):
            yield self._block(n, first, min(REPLICATIONS_PER_BLOCK, self.replications - first))

    def _block(self, n: Integers, first: int, count: int) -> DirectEstimates:
        sums, squares = np.empty((2, n.shape[1], len(n), count))
        origins = np.empty((n.shape[1], 1, count))
        for area, sizes in enumerate(n.T):
            origins[area], queue = self.queues.front(
                self.population, area, sizes.max(), first, count
            )
            ends, which = np.unique(sizes, return_inverse=True)
            for totals, values in ((sums, queue), (squares, queue**2)):
                totals[area] = np.add.reduceat(values, [0, *ends[:-1]]).cumsum(axis=0)[which]
        mean = sums.T / n
        variance = ratio(np.maximum(squares.T - n * mean**2, 0), n * (n - 1))
        if not self.replace:
            variance = np.where(n == self.size, 0, variance * (1 - n / self.size))
        return DirectEstimates(
            origins.T + mean, variance, n, self.size, self.population.names, replace=self.replace
        )
