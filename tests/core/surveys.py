"""Seeded random surveys for property tests."""

import warnings

import numpy as np

import saekit as sk

SEEDS = range(20)


def random_survey(seed, replications=None, awkward=True):
    """Unequal areas. If awkward, one has no sample and one has a variance of zero."""
    rng = np.random.default_rng(seed)
    areas = rng.integers(6, 15)
    shape = (areas,) if replications is None else (replications, areas)
    n = rng.integers(2, 60, shape).astype(float)
    variance = rng.uniform(5, 50, shape) / n
    estimate = rng.normal(10, rng.uniform(0.1, 3), areas) + rng.normal(0, np.sqrt(variance))
    if awkward:
        for row in np.ndindex(shape[:-1]):
            empty, flat = rng.choice(areas, 2, replace=False)
            estimate[(*row, empty)], n[(*row, empty)], variance[(*row, flat)] = np.nan, 0, 0
    size = rng.integers(100, 5000, areas)
    return sk.DirectEstimates(estimate, variance, n, size, [f"{d:03}" for d in range(areas)])


def altered(direct, **changes):
    return sk.DirectEstimates(**(vars(direct) | changes))


def quietly(estimator, *args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sk.DegenerateDataWarning)
        return estimator(*args, **options)


def random_map(seed, areas):
    """An adjacency matrix, sparse enough to have islands and separate parts now and then."""
    upper = np.triu(np.random.default_rng(seed).random((areas, areas)) < 2.8 / areas, 1)
    return (upper | upper.T).astype(float)
