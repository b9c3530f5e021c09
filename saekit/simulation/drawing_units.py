"""Draw and summarise units for many samples at once.

A *cell* is one area in one replication. The units of all cells lie end to end in a flat array,
so cells can differ in sample size without padding or a Python loop.
"""

import numpy as np

from ..core.arrays import Floats, Integers, ratio


def starts(lengths: Integers) -> Integers:
    """Where each cell begins in the flat array."""
    return np.cumsum(lengths) - lengths


def positions(n: Integers, size: Integers, replace: bool, rng: np.random.Generator) -> Integers:
    """For each cell, `n` positions below its `size`, every possible sample equally likely.

    Without replacement, repeats are drawn again until none is left, so the work follows the sample
    size and not the population's. Where most of a cell is wanted, it is quicker to draw the units
    to leave out.
    """
    if replace:
        return rng.integers(np.repeat(size, n))
    offset = starts(size)  # gives every unit of every cell a number of its own
    mostly = 2 * n > size
    count = np.where(mostly, size - n, n)
    low, high = np.repeat(offset, count), np.repeat(offset + size, count)

    rounds: list[Integers] = []
    while low.size:
        fresh = np.sort(rng.integers(low, high))
        repeat = np.append(False, fresh[1:] == fresh[:-1])
        for earlier in rounds:
            repeat |= earlier.take(earlier.searchsorted(fresh), mode="clip") == fresh
        if not repeat.all():
            rounds.append(fresh[~repeat])
        low, high = low[repeat], high[repeat]
    drawn = np.sort(np.concatenate([low, *rounds]), kind="stable")  # quickest on sorted runs

    if mostly.any():
        whole = size[mostly]
        everyone = np.arange(whole.sum()) + np.repeat(offset[mostly] - starts(whole), whole)
        drawn = np.setxor1d(drawn, everyone, assume_unique=True)
    return drawn - np.repeat(offset, n)


def cell_moments(values: Floats, n: Integers) -> tuple[Floats, Floats]:
    """Each cell's mean (NaN if it is empty) and sum of squares about that mean."""
    count = n.ravel()
    cell = np.repeat(np.arange(count.size), count)
    # Measured from the cell's first unit, identical units give a sum of squares of exactly zero.
    origin = np.append(values, np.nan)[starts(count)]
    deviation = values - origin[cell]
    shift = ratio(np.bincount(cell, deviation, count.size), count)
    squares = np.bincount(cell, (deviation - shift[cell]) ** 2, count.size).astype(float)
    return (origin + shift).reshape(n.shape), squares.reshape(n.shape)


def padded(units: Integers, lengths: Integers) -> Integers:
    """Cut a flat array into a row for each replication, filling out the short rows with −1."""
    rows = np.full((len(lengths), max(lengths.max(), 1)), -1)
    rows[np.arange(rows.shape[1]) < lengths[:, None]] = units
    return rows


def inclusion_chances(measure: Floats, n: float) -> Floats:
    """Chances that sum to `n` and are in proportion to `measure`, except that none exceeds 1."""
    certain = np.zeros(len(measure), bool)
    while True:
        rest = ratio((n - certain.sum()) * measure, measure[~certain].sum())
        chances = np.where(certain, 1.0, rest)
        if not (chances > 1).any():
            return chances
        certain |= chances > 1
