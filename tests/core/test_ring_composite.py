"""The sparse, batched ring composite against a dense, area-by-area reading of the source."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.sparse.csgraph import shortest_path

import saekit as sk

from .surveys import altered, quietly, random_map, random_survey

ROAD = sk.Geography.from_pairs([("A", "B"), ("B", "C")], names=list("ABCD"))
SURVEY = sk.DirectEstimates([1, 2, 6, 4], 1, size=[10, 10, 30, 10], names=list("ABCD"))
KNOWN = {"between_variance": 1, "ring_covariances": [0.25]}


def setting(seed, rings, variables):
    """A survey with an unsampled area, a map, auxiliaries (one noisy) and valid covariances."""
    rng, direct = np.random.default_rng(seed), random_survey(seed)
    direct = altered(direct, variance=direct.variance + 0.1)
    areas = len(direct.names)
    adjacency = random_map(seed, areas)
    values = np.column_stack([direct.estimate, rng.normal(size=(areas, variables - 1))])
    noise = np.column_stack([direct.variance, rng.uniform(0.1, 1, areas), np.zeros(areas)])
    auxiliary = [sk.DirectEstimates(values[:, 1], noise[:, 1])] if variables > 1 else []
    auxiliary += [pd.Series(column) for column in values.T[2:]]

    # Ring covariances that do not commute with Σ0, so that the order of products matters.
    root, *others = rng.normal(size=(rings, variables, variables))
    scaled = [0.08 * m @ m.T / np.linalg.norm(m, 2) ** 2 for m in others]
    covariances = [root @ (np.eye(variables) * 1.5) @ root.T, *(root @ m @ root.T for m in scaled)]
    known = np.squeeze(covariances, (1, 2)) if variables == 1 else np.array(covariances)
    options = {"auxiliary": auxiliary, "between_variance": known[0], "ring_covariances": known[1:]}
    ring = np.minimum(shortest_path(adjacency), rings).astype(int)
    geography = sk.Geography.from_adjacency(adjacency, names=direct.names)
    return direct, geography, options, ring, values, noise[:, :variables], covariances


def ring_averages(direct, ring, area):
    """A row for each ring that has a sample, with each area's share in its mean."""
    rows = {h: (ring[area] == h) * ~direct.unsampled * direct.size for h in range(ring.max() + 1)}
    return {h: row / row.sum() for h, row in rows.items() if row.any()}


def minimum(errors, variables):
    """Minimise b′·errors·b numerically, over weights that add up to the target."""
    target = np.eye(variables)[0]

    def full(free):
        return np.append(free, target - free.reshape(-1, variables).sum(axis=0))

    if len(errors) == variables:
        return target
    start = np.zeros(len(errors) - variables)
    best = minimize(lambda x: full(x) @ errors @ full(x), start, jac="3-point", tol=1e-11)
    return full(best.x)


@pytest.mark.parametrize("cross_terms", [False, True])
@pytest.mark.parametrize(("rings", "variables"), [(1, 1), (2, 1), (4, 1), (2, 2), (3, 3)])
def test_the_weights_equal_a_numerical_minimisers(rings, variables, cross_terms):
    for seed in range(3):
        direct, geography, options, ring, values, noise, known = setting(seed, rings, variables)
        result = sk.ring_composite(
            direct, geography, rings=rings, cross_terms=cross_terms, **options
        )
        gamma = sum(np.kron(ring == h, matrix) for h, matrix in enumerate(known))
        for area in range(len(ring)):
            averages = ring_averages(direct, ring, area)
            r = np.array(list(averages.values()))
            gaps = np.kron(r - np.eye(len(ring))[area], np.eye(variables))
            products = gaps @ gamma @ gaps.T
            sampling = np.diag((r**2 @ np.nan_to_num(noise)).ravel())
            own_ring_only = block_diag(*[np.ones((variables, variables))] * len(r))
            b = minimum(sampling + products * (1 if cross_terms else own_ring_only), variables)
            if 0 not in averages and variables > 1:
                continue  # it still has its own auxiliaries; see the test of that

            ours = np.column_stack([result.ring_weights[area], result.auxiliary_weights[area]])
            assert_allclose(ours[list(averages)].ravel(), b, atol=2e-5)
            assert_allclose(np.delete(ours, list(averages), axis=0), 0, atol=1e-12)
            expected = b @ (r @ np.nan_to_num(values)).ravel()
            assert result.estimate[area] == pytest.approx(expected, abs=2e-4)
            assert result.mse[area] == pytest.approx(b @ (sampling + products) @ b, rel=1e-4)


def test_a_survey_worked_by_hand():
    # For A: ring 1 is B, with U = 2(1 − ¼). The rest are C and D in shares ¾ and ¼: U = 1 + ⅝.
    inverse_errors = np.array([1, 1 / (1 + 1.5), 1 / (0.625 + 1.625)])
    weights = inverse_errors / inverse_errors.sum()
    result = sk.ring_composite(SURVEY, ROAD, **KNOWN)
    assert_allclose(result.weights_by_ring().loc["A"], weights)
    assert_allclose(result.ring_estimates[0], [1, 2, 5.5])
    assert_allclose(result.shares_in("A"), weights[[0, 1, 2, 2]] * [1, 1, 0.75, 0.25])
    assert result.shares_in("A") @ SURVEY.estimate == pytest.approx(result.estimate[0])
    assert result.mse_at("A", [[0, 0], [1, 0], weights[1:]]) == pytest.approx(
        [1, 2.5, result.mse[0]]
    )


def test_an_island_borrows_from_the_outermost_ring_alone():
    result = sk.ring_composite(SURVEY, ROAD, **KNOWN)
    assert result.ring_weights[3, 1] == 0 < result.ring_weights[3, 2]
    assert result.to_frame().note["D"] == "no sampled neighbour"
    assert result.mse_at("D", result.ring_weights[3, 1:]) == pytest.approx(result.mse[3])
    with pytest.raises(sk.InputError, match="Ring 1 has no estimate"):
        result.mse_at("D", [0.5, 0])


def test_an_unsampled_area_borrows_everything_and_lends_nothing():
    result = sk.ring_composite(altered(SURVEY, estimate=[1, np.nan, 6, 4]), ROAD, **KNOWN)
    assert (result.weight[1], result.ring_weights[0, 1], result.shares_in("C")["B"]) == (1, 0, 0)
    assert result.to_frame().note.tolist()[:2] == ["no sampled neighbour", "no sample"]
    assert result.mse_at("B", result.ring_weights[1, 1:]) == pytest.approx(result.mse[1])


def test_an_unsampled_area_is_the_limit_of_a_noisy_one_and_uses_its_own_auxiliary():
    options = {
        "auxiliary": [3, 9, 4, 5],
        "between_variance": [[1, 0.8], [0.8, 1]],
        "ring_covariances": [[[0.2, 0.1], [0.1, 0.2]]],
    }
    absent = sk.ring_composite(altered(SURVEY, estimate=[1, np.nan, 6, 4]), ROAD, **options)
    noisy = sk.ring_composite(altered(SURVEY, variance=[1, 1e7, 1, 1]), ROAD, **options)
    assert absent.estimate[1] == pytest.approx(noisy.estimate[1], rel=1e-3)
    assert absent.auxiliary_weights[1, 0, 0] > 0.5


def test_auxiliaries_that_leave_no_variance_are_warned_of():
    with pytest.warns(sk.DegenerateDataWarning, match="explain all the variation"):
        sk.ring_composite(SURVEY, ROAD, auxiliary=SURVEY.estimate)


def test_a_full_count_is_kept():
    counted = altered(SURVEY, variance=[0, 1, 1, 1], n=10)
    result = quietly(sk.ring_composite, counted, ROAD, auxiliary=[1, 3, 5, 5])
    assert (result.estimate[0], result.mse[0]) == pytest.approx((1, 0), abs=1e-9)


@pytest.mark.parametrize("auxiliary", [None, np.sin(np.arange(12))])
def test_the_ideal_mse_is_the_true_one_and_cross_terms_lower_it(auxiliary):
    grid = sk.Geography.grid(3, 4)
    truth = sk.random_country(grid, between_variance=1, similarity=0.4, rng=0)
    surveys = sk.NormalPopulation(truth, 8).draw(np.arange(2, 14), replications=8000, rng=0)
    printed, exact = (
        sk.ideal_ring_composite(surveys, grid, truth, rings=3, auxiliary=auxiliary, cross_terms=c)
        for c in (False, True)
    )
    for result in (printed, exact):
        assert_allclose(
            ((result.estimate - truth) ** 2).mean(axis=0), result.mse[0], rtol=4 * np.sqrt(2 / 8000)
        )
    assert (
        exact.mse[0] <= printed.mse[0] + 1e-9
    ).all()  # they tie if an auxiliary cancels all bias


def test_the_ideal_version_wants_the_truth_behind_a_noisy_auxiliary():
    past = altered(SURVEY, variance=1e-12)
    with pytest.raises(sk.InputError, match="auxiliary_truth"):
        sk.ideal_ring_composite(SURVEY, ROAD, [1, 3, 5, 4], auxiliary=past)
    noisy, exact = (
        sk.ideal_ring_composite(
            SURVEY, ROAD, [1, 3, 5, 4], auxiliary=x, auxiliary_truth=past.estimate
        )
        for x in (past, past.estimate)
    )
    assert_allclose(noisy.estimate, exact.estimate, rtol=0.01)


def test_a_negative_expected_squared_bias_is_floored():
    star = sk.Geography.from_pairs([(0, leaf) for leaf in range(1, 9)])
    direct = sk.DirectEstimates(np.arange(9), 1, n=5)
    result = sk.ring_composite(direct, star, between_variance=1, ring_covariances=[1])
    assert_allclose(result.ring_weights[0], [1 / 9, 8 / 9, 0])  # U = 1/8 + 1 − 2, taken as 0


def test_an_area_missing_from_a_noisy_auxiliary_is_noted_and_does_without_it():
    past = sk.DirectEstimates({"D": 5, "C": 7, "B": np.nan, "A": 0}, 0.1)
    result = quietly(sk.ring_composite, SURVEY, ROAD, auxiliary=past)
    assert "auxiliary: no sample" in result.to_frame().note["B"]
    assert result.auxiliary_weights[1, 0, 0] == 0
    assert np.isfinite(result.estimate).all()


def test_a_hopeless_replication_does_not_stop_a_study():
    tiny = sk.NormalPopulation([1, 2, 3, 4], 1, size=50, names=list("ABCD"))
    estimators = {"rings": lambda d: sk.ring_composite(d, ROAD), "fh": sk.fay_herriot}
    study = sk.simulate(tiny, 0.5, sample_sizes="binomial", estimators=estimators, rng=0)
    too_few = (tiny.draw(0.5, sample_sizes="binomial", replications=1000, rng=0).n > 0).sum(1) < 2
    assert (study.missing == too_few.sum()).all(axis=None)


def test_memory_is_far_below_one_dense_matrix():
    grid = sk.Geography.grid(100, 100)
    direct = sk.DirectEstimates(np.sin(np.arange(10_000) / 3), 0.1, names=grid.names)
    tracemalloc.start()
    sk.ring_composite(direct, grid)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000**2 / 2  # bytes: half of what a dense matrix of booleans takes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"geography": None}, "rings=2 needs a Geography"),
        ({"geography": ROAD.without("D")}, "the geography lacks 'D'"),
        ({"direct": sk.DirectEstimates([1, 2], 1)}, "4 areas, but the data have 2"),
        ({"direct": sk.DirectEstimates({"A": 1, "B": 2}, 1)}, "lack 'C' and 'D'. Give an area"),
        ({"rings": 1.5}, "rings must be a whole number"),
        ({"rings": 99}, "at most 20"),
        ({"variance_method": "reml"}, "variance_method must be one of"),
        ({"auxiliary": [1, 2]}, "a row for each of the 4 areas"),
        ({"auxiliary": [1, np.nan, 2, 3]}, "missing or infinite for area 'B'"),
        ({"auxiliary": pd.DataFrame({"x": [1] * 4})}, "'x' is the same in every area"),
        ({"auxiliary": pd.Series([1, 2, 3, 4], list("ABCE"))}, "lacks 'D'"),
        ({"between_variance": 1}, "Give both"),
        ({**KNOWN, "rings": 3}, "a list of 2"),
        ({**KNOWN, "ring_covariances": [2]}, "no ring covariance can be larger"),
        ({"direct": altered(SURVEY, variance=0)}, "no other area has one to pool"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.ring_composite(**({"direct": SURVEY, "geography": ROAD} | options))


def test_rings_too_crowded_for_memory_are_refused():
    star = sk.Geography.from_pairs([(0, leaf) for leaf in range(1, 500)])
    with pytest.raises(sk.InputError, match="Use fewer rings"):
        quietly(sk.ring_composite, sk.DirectEstimates(np.arange(500), 1), star, rings=3)
