"""Seeded properties that every estimator must have, whatever the data."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .surveys import altered, quietly, random_map

SEEDS = range(8)


class Case:
    """A survey with a map, three exact auxiliaries, a noisy one, and a threshold."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        areas = rng.integers(14, 30)
        names = [f"{d:03}" for d in range(areas)]
        x = rng.normal(size=(areas, 3))
        truth = 10 + x @ rng.normal(0, 0.7, 3) + rng.normal(0, rng.uniform(0.5, 2), areas)
        n = rng.integers(4, 60, areas)
        variance = rng.uniform(10, 40, areas) / n
        counts = {"n": n, "size": rng.integers(200, 5000, areas)} if seed % 2 else {}
        self.direct = sk.DirectEstimates(
            rng.normal(truth, np.sqrt(variance)), variance, names=names, **counts
        )
        self.x = pd.DataFrame(x, names, list("pqr"))
        self.past = sk.DirectEstimates(
            rng.normal(truth, 1.2), rng.uniform(0.3, 1, areas), names=names
        )
        self.map = sk.Geography.from_adjacency(random_map(seed, areas), names=names)
        self.threshold = 11

    def run(self, name):
        result = quietly(ESTIMATORS[name], self).to_frame().sort_index()
        return result[["estimate", "rmse", "weight"]]

    def add_area(self, estimate, variance):
        """An island, with far-out auxiliaries, that is last by name."""

        def with_it(direct, **values):
            frame = direct.to_frame().drop(columns="standard_error")
            frame.loc["new"] = {"n": 5, "size": 900, **values}
            return sk.DirectEstimates(**frame)

        self.direct = with_it(self.direct, estimate=estimate, variance=variance)
        self.past = with_it(self.past, estimate=12, variance=0.5)
        self.x.loc["new"] = [3, -3, 2]
        self.map = sk.Geography.from_pairs(self.map.pairs, names=self.direct.names)

    def change_first(self, **values):
        frame = self.direct.to_frame().drop(columns="standard_error")
        for column, value in values.items():
            if column in frame:
                frame.loc["000", column] = value
        self.direct = sk.DirectEstimates(**frame)


def rings(case, auxiliary=lambda case: None, **options):
    return sk.ring_composite(case.direct, case.map, auxiliary=auxiliary(case), **options)


def policy(case, **options):
    return sk.policy_estimate(case.direct, sk.Loss(threshold=case.threshold, penalty=4), **options)


def mixed(case):
    return [case.x.iloc[:, 0], case.past, case.x.iloc[:, 1], case.x.iloc[:, 2]]


ALONE = {
    "composite": lambda c: sk.composite(c.direct),
    "naive": lambda c: sk.composite(c.direct, squared_bias="naive"),
    "unbiased": lambda c: sk.composite(c.direct, squared_bias="unbiased", on_negative="naive"),
    "composed": lambda c: sk.composite(c.direct, squared_bias="composed"),
    "classic": lambda c: sk.classic_composite(c.direct),
    "alternative": lambda c: sk.alternative_composite(c.direct),
    "plain": lambda c: sk.plain_mean_composite(c.direct),
    "policy": policy,
    "1 ring": partial(rings, rings=1),
    "2 rings": rings,
    "3 rings": partial(rings, rings=3),
    "equal": partial(rings, variance_method="equal"),
    "by (12)": partial(rings, variance_method="composite"),
    "cross terms": partial(rings, rings=3, cross_terms=True),
    "reml": lambda c: sk.fay_herriot(c.direct),
    "hierarchical": lambda c: sk.hierarchical_composite(c.direct),
}
WITH_X = {
    "1 ring, x": partial(rings, auxiliary=lambda c: c.x, rings=1),
    "3 rings, x": partial(rings, auxiliary=lambda c: c.x, rings=3),
    "2 rings, mixed": partial(rings, auxiliary=mixed),
    "plain, x": lambda c: sk.plain_mean_composite(c.direct, auxiliary=c.x),
    "plain, mixed": lambda c: sk.plain_mean_composite(c.direct, auxiliary=mixed(c)),
    "policy, x": lambda c: policy(c, auxiliary=c.x),
    "policy, mixed": lambda c: policy(c, auxiliary=mixed(c)),
    "reml, x": lambda c: sk.fay_herriot(c.direct, covariates=c.x),
    "ml, x": lambda c: sk.fay_herriot(c.direct, covariates=c.x, method="ml"),
    "fh, x": lambda c: sk.fay_herriot(c.direct, covariates=c.x, method="fh"),
    "hierarchical, x": lambda c: sk.hierarchical_composite(c.direct, c.x, variances="known"),
    "spatial, x": lambda c: sk.spatial_eblup(c.direct, c.map, covariates=c.x),
    "synthetic, x": lambda c: sk.regression_synthetic(c.direct, covariates=c.x),
}
ESTIMATORS = ALONE | WITH_X
every = pytest.mark.parametrize("name", ESTIMATORS)


@cache
def untouched(name, seed):
    return Case(seed).run(name)


def same(actual, expected, atol=1e-4):
    assert_allclose(actual, expected, rtol=1e-4, atol=atol, equal_nan=False)


@every
def test_the_order_of_rows_changes_nothing(name):
    for seed in SEEDS:
        case = Case(seed)
        before, rows = untouched(name, seed), case.direct.to_frame().drop(columns="standard_error")
        case.direct = sk.DirectEstimates(**rows.sample(frac=1, random_state=seed))
        case.x = case.x.sample(frac=1, random_state=seed + 1)
        same(case.run(name), before)


@every
@pytest.mark.parametrize("unit", [1e-9, 1e7])
def test_units_change_nothing(name, unit):
    for seed in SEEDS:
        case = Case(seed)
        before, direct, past = untouched(name, seed), case.direct, case.past
        case.direct = altered(
            direct, estimate=unit * (direct.estimate + 500), variance=unit**2 * direct.variance
        )
        case.past = altered(past, estimate=-past.estimate / unit, variance=past.variance / unit**2)
        case.threshold, case.x = unit * (case.threshold + 500), case.x * [unit, 1, -1 / unit]
        same(case.run(name) / [unit, unit, 1] - [500, 0, 0], before)


@pytest.mark.parametrize("name", WITH_X)
def test_a_linear_recoding_or_another_order_of_the_auxiliaries_changes_nothing(name):
    for seed in SEEDS:
        case, rng = Case(seed), np.random.default_rng(seed)
        if seed % 2:  # the noisy auxiliary has a gap
            case.past = altered(case.past, estimate=[np.nan, *case.past.estimate[1:]])
        before, x = case.run(name), case.x
        for case.x in (x[["r", "p", "q"]], x @ rng.normal(size=(3, 3)) + rng.normal(0, 99, 3)):
            same(case.run(name), before)


@every
@pytest.mark.parametrize("area", [(np.nan, np.nan), (10, 1e12), (-3e9, 1e20)])
def test_an_area_with_no_information_changes_nothing(name, area):
    for seed in SEEDS:
        case = Case(seed)
        case.add_area(*area)
        after = case.run(name)
        same(after.drop("new"), untouched(name, seed))
        assert abs(after.estimate["new"] - 10) < 20


# Two composites do not believe a variance from a few units, nor a synthetic one its estimate.
@pytest.mark.parametrize(
    "name", sorted(set(ESTIMATORS) - {"classic", "hierarchical", "synthetic, x"})
)
@pytest.mark.parametrize("variance", [1e-5, 1e-12])
def test_a_precise_area_stays_put(name, variance):
    for seed in SEEDS:
        case = Case(seed)
        case.change_first(estimate=14, variance=variance)
        assert abs(case.run(name).estimate["000"] - 14) < 2 * variance**0.5 + 1e-7


ODD = {
    "precise": {"variance": 1e-9},
    "huge": {"variance": 1e-5, "n": 1e6, "size": 1e8},
    "noisy": {"variance": 1e4, "estimate": 90},
    "wild": {"estimate": 1e4},
}


@pytest.mark.parametrize("name", sorted(set(ESTIMATORS) - {"synthetic, x"}))
@pytest.mark.parametrize("odd", ODD)
def test_one_odd_area_does_not_spoil_the_others(name, odd):
    for seed in SEEDS:
        case = Case(seed)
        case.change_first(**ODD[odd])
        move = (case.run(name).estimate - case.direct.estimate) / case.direct.standard_error
        # No borrowing at all is safe. Noise alone would justify a mean square of up to 1.
        assert np.mean(move[1:] ** 2) < 1.5


@pytest.mark.parametrize("kernel", ["absolute", "linear", "quadratic"])
@pytest.mark.parametrize("act", ["above", "below"])
def test_a_dearer_miss_never_withdraws_an_action(kernel, act):
    for seed in SEEDS:
        case = Case(seed)
        options = [{}, {"auxiliary": mixed(case)}, {"mean": 10, "between_variance": 0.1}][seed % 3]
        losses = [
            sk.Loss(threshold=8 + seed / 2, penalty=penalty, kernel=kernel, act=act)
            for penalty in np.geomspace(0.01, 1e6, 17)
        ]
        results = [quietly(sk.policy_estimate, case.direct, loss, **options) for loss in losses]
        actions = np.array([result.action for result in results])
        assert (actions[1:] >= actions[:-1]).all()
        assert (actions == [losses[0].acts(result.estimate) for result in results]).all()
        assert not any(result.undecided.any() for result in results)
