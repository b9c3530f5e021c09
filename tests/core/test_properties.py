"""Every estimator that uses a map or a covariate respects units, order and batching."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .surveys import altered, quietly, random_map, random_survey


def rings(direct, geography, x, **options):
    return sk.ring_composite(direct, geography, **({"auxiliary": x} | options))


def noisy_rings(direct, geography, x):
    noisy = sk.DirectEstimates(x.iloc[:, 0], 0.1 * x.iloc[:, 0].var())
    return sk.ring_composite(direct, geography, auxiliary=[noisy, x.iloc[:, 1]])


ESTIMATORS = {
    "rings alone": partial(rings, auxiliary=None, rings=3),
    "rings, precision": partial(rings, rings=3),
    "rings, equal": partial(rings, variance_method="equal"),
    "rings, composite": partial(rings, variance_method="composite"),
    "rings, cross terms": partial(rings, auxiliary=None, cross_terms=True),
    "rings, noisy auxiliary": noisy_rings,
    "composed": lambda d, g, x: sk.composite(d, squared_bias="composed"),
    "reml": lambda d, g, x: sk.fay_herriot(d, covariates=x),
    "fh": lambda d, g, x: sk.fay_herriot(d, covariates=x, method="fh"),
    "hierarchical": lambda d, g, x: sk.hierarchical_composite(d, x.iloc[:, 0]),
    "spatial": lambda d, g, x: sk.spatial_eblup(d, g, covariates=x.iloc[:, 0]),
}
pytestmark = [
    pytest.mark.parametrize("name", ESTIMATORS),
    pytest.mark.parametrize("seed", range(5)),
]


def setting(seed, replications=None):
    direct = random_survey(seed, replications)
    areas = len(direct.names)
    x = pd.DataFrame(np.random.default_rng(seed + 99).normal(size=(areas, 2)), list(direct.names))
    return direct, sk.Geography.from_adjacency(random_map(seed, areas), names=direct.names), x


def same(actual, expected):
    assert_allclose(actual, expected, rtol=1e-4, atol=1e-5, equal_nan=False)


def test_results_follow_the_targets_units_and_ignore_the_auxiliaries(name, seed):
    direct, geography, x = setting(seed)
    moved = altered(direct, estimate=500 - 1e3 * direct.estimate, variance=1e6 * direct.variance)
    before = quietly(ESTIMATORS[name], direct, geography, x)
    after = quietly(ESTIMATORS[name], moved, geography, x * [1e-6, -1e5] + [0, 1e7])
    same((500 - after.estimate) / 1e3, before.estimate)
    same(after.mse / 1e6, before.mse)
    same(after.weight, before.weight)
    assert (before.mse > 0).all()


def test_results_follow_a_shuffle_of_the_areas(name, seed):
    direct, geography, x = setting(seed)
    rows = direct.to_frame().sample(frac=1, random_state=seed)
    shuffled = sk.DirectEstimates(rows.estimate, rows.variance, rows.n, rows["size"])
    before, after = (
        quietly(ESTIMATORS[name], d, geography, x).to_frame().sort_index()
        for d in (direct, shuffled)
    )
    same(after[["estimate", "rmse", "weight"]], before[["estimate", "rmse", "weight"]])
    assert after.note.equals(before.note)


def test_a_batch_equals_its_rows_one_by_one(name, seed):
    batch, geography, x = setting(seed, replications=4)
    square = {key: getattr(batch, key).reshape(2, 2, -1) for key in ("estimate", "variance", "n")}
    together = quietly(ESTIMATORS[name], altered(batch, **square), geography, x)
    for row in np.ndindex(2, 2):
        one = altered(batch, **{key: values[row] for key, values in square.items()})
        alone = quietly(ESTIMATORS[name], one, geography, x)
        for key in ("estimate", "mse", "weight", "between_variance"):
            same(getattr(together, key)[row], getattr(alone, key))
