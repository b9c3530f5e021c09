"""Score many allocations at once, on the same luck.

Each area has one long queue of units for each replication, and every allocation takes the front
of it. So two designs differ only by their sample sizes, and a frontier comes out smooth.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..records.arrays import Floats, Integers, ratio
from ..records.checks import as_numbers, one_of, whole_number
from ..records.direct import DirectEstimates
from ..records.events import collecting
from ..records.seeds import Seed, generator
from ..simulation.population import Population, require_population
from ..two_way.composite import direct_only
from .allocation import shared_out
from .queues import queues_of

Summary: TypeAlias = Literal["median", "mean", "max"]
FromDirect: TypeAlias = Callable[[DirectEstimates], Any]

REPLICATIONS_PER_BLOCK = 100


@dataclass(frozen=True)
class Trials:
    population: Population
    size: Floats
    summary: Summary
    minimum: int
    capped: bool  # whether an area can be given no more than its size
    replace: bool  # whether its units are drawn independently, as all but a finite population's are
    replications: int
    seed: int

    @classmethod
    def of(
        cls,
        population: Population,
        summary: Summary,
        minimum: int,
        replace: bool,
        replications: int,
        rng: Seed,
    ) -> "Trials":
        require_population(population)
        one_of(summary, "summary", get_args(Summary))
        return cls(
            population,
            population._size_for("Planning a survey"),
            summary,
            whole_number(minimum, "minimum"),
            not replace,
            replace or not population._is_finite,
            whole_number(replications, "replications"),
            int(generator(rng).integers(2**63)),
        )

    def allocation(self, total: int, k: float) -> Integers:
        return shared_out(self.size, total, k, self.minimum, not self.capped)

    def national_mse(self, n: Integers) -> Floats:
        """Exact, for the mean of the direct estimates weighted by N_d/N."""
        shares = self.size / self.size.sum()
        return np.asarray(self.population._true_variance(n, self.replace) @ shares**2)

    def area_mse(self, n: Integers, estimators: Mapping[str, FromDirect]) -> dict[str, Floats]:
        """Each estimator's summary of the areas' MSEs, for allocations ``(designs, D)``."""
        sums = {name: np.zeros(n.shape) for name, f in estimators.items() if f is not direct_only}
        counts = {name: np.zeros(n.shape) for name in sums}
        for first in range(0, self.replications if sums else 0, REPLICATIONS_PER_BLOCK):
            surveys = self._surveys(n, first)
            for name in sums:
                with collecting():
                    result = estimators[name](surveys)
                errors = np.asarray(getattr(result, "estimate", result)) - self.population.truth
                sums[name] += np.nansum(errors**2, axis=0)
                counts[name] += np.sum(~np.isnan(errors), axis=0)
        exact = self.population._true_variance(n, self.replace)
        mse = {
            name: ratio(sums[name], counts[name]) if name in sums else exact for name in estimators
        }
        return {name: getattr(np, self.summary)(values, axis=-1) for name, values in mse.items()}

    def _surveys(self, n: Integers, first: int) -> DirectEstimates:
        """A block of replications of every design: ``(replications, designs, D)``."""
        population, count = self.population, min(REPLICATIONS_PER_BLOCK, self.replications - first)
        sums, squares = np.empty((2, n.shape[1], len(n), count))
        origins = np.empty((n.shape[1], 1, count))
        queues = queues_of(population, self.seed, self.replace)
        for area, sizes in enumerate(n.T):
            origins[area], queue = queues.front(population, area, sizes.max(), first, count)
            ends, which = np.unique(sizes, return_inverse=True)
            for totals, values in ((sums, queue), (squares, queue**2)):
                totals[area] = np.add.reduceat(values, [0, *ends[:-1]]).cumsum(axis=0)[which]
        mean = sums.T / n
        variance = ratio(np.maximum(squares.T - n * mean**2, 0), n * (n - 1))
        if not self.replace:
            variance = np.where(n == self.size, 0, variance * (1 - n / self.size))
        return DirectEstimates(
            origins.T + mean, variance, n, self.size, population.names, replace=self.replace
        )


def shares_to_try(k: ArrayLike | None) -> Floats:
    values = np.arange(21) / 20 if k is None else np.unique(as_numbers(k, "k"))
    if not values.size or not np.all((values >= 0) & (values <= 1)):
        raise InputError(f"k must be one or more numbers from 0 to 1, not {k!r}.")
    return values
