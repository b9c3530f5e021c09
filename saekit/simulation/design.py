"""How a survey is drawn, and the seeded chunks that its replications come in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from ..core.arrays import Floats
from ..core.checks import Seed, generator

DesignKind: TypeAlias = Literal["stratified", "simple", "poisson"]
Variances: TypeAlias = Literal["known", "estimated", "pooled"]
SampleSizes: TypeAlias = Literal["fixed", "binomial"]

# Changing either limit changes the draws that a seed gives.
ESTIMATES_PER_CHUNK = 2**16
UNITS_PER_CHUNK = 2**20


@dataclass(frozen=True)
class Design:
    n: Floats  # each area's sample size, or its expected one
    kind: DesignKind
    sample_sizes: SampleSizes
    replace: bool
    variances: Variances
    chances: Floats | None = None  # each unit's, unless the design is stratified


@dataclass(frozen=True)
class Chunk:
    """Some consecutive replications. With a seed of its own, it can be drawn anywhere."""

    first: int
    replications: int
    seed: np.random.SeedSequence

    def stream(self, number: int) -> "Chunk":
        """The same replications with independent random numbers, for something else to draw."""
        seed = np.random.SeedSequence(self.seed.entropy, spawn_key=(*self.seed.spawn_key, number))
        return replace(self, seed=seed)


def chunks(replications: int, areas: int, units: float, rng: Seed) -> Iterator[Chunk]:
    """Split a run by its size alone, so that the number of workers cannot affect the draws."""
    entropy = generator(rng).integers(2**63, size=2).tolist()
    length = max(1, min(ESTIMATES_PER_CHUNK // areas, int(UNITS_PER_CHUNK // max(units, 1))))
    for index, first in enumerate(range(0, replications, length)):
        seed = np.random.SeedSequence(entropy, spawn_key=(index,))
        yield Chunk(first, min(length, replications - first), seed)
