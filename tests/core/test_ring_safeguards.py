"""Rings do no harm on real maps, and make sound use of auxiliaries of every kind."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from benchmarks.maps import PATTERNS, PRECISIONS, cost_of_auxiliary, real_maps, relative_mse
from saekit.core.notes import collecting

from .microdata import from_r
from .surveys import altered, quietly

FILES = Path(__file__).parents[1] / "files"
GRID = sk.Geography.grid(10, 10)
ROW, COLUMN = np.divmod(np.arange(100), 10)
QUARTERS = np.eye(4)[2 * (ROW > 4) + (COLUMN > 4)]


@pytest.mark.parametrize("rings", [2, 3])
@pytest.mark.parametrize("cross_terms", [False, True])
def test_precise_estimates_stay_within_a_standard_error(rings, cross_terms):
    direct = sk.read_estimates(FILES / "rings_precise.csv")
    geography = sk.read_geography(FILES / "rings_precise_neighbours.csv", names=direct.names)
    result = sk.ring_composite(direct, geography, rings=rings, cross_terms=cross_terms)
    assert_allclose(result.estimate, direct.estimate, atol=2000)


def test_the_printed_method_can_be_asked_for_and_its_harm_is_then_warned_of():
    direct = sk.read_estimates(FILES / "rings_precise.csv")
    geography = sk.read_geography(FILES / "rings_precise_neighbours.csv", names=direct.names)
    with pytest.warns(sk.DegenerateDataWarning, match="moves by over 4.0 standard errors"):
        result = sk.ring_composite(direct, geography, safeguards=False).to_frame()
    assert result.note["Fir"] == "moved implausibly far"
    assert result.estimate["Fir"] > 300_000


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("precision", [PRECISIONS["precise"], PRECISIONS["middling"]])
@pytest.mark.parametrize(("rings", "limit"), [(2, 1.25), (3, 1.5)])
def test_no_real_map_is_made_much_worse(rings, limit, precision, pattern):
    ratios = [
        quietly(relative_mse, found, precision, pattern, rings=rings) for found in real_maps()
    ]
    assert max(ratios) <= limit
    assert np.mean(ratios) < 1


@pytest.mark.parametrize("name", ["latitude", "both coordinates", "the four quarters"])
def test_a_smooth_auxiliary_costs_little_on_any_real_map(name):
    assert (
        max(quietly(cost_of_auxiliary, found, 1.0, name, "equal") for found in real_maps()) <= 1.08
    )


def grid_surveys(seed, similarity=0.3):
    truth = np.array(sk.random_country(GRID, between_variance=1, similarity=similarity, rng=seed))
    errors = np.random.default_rng(seed).normal(size=(2, 100, 100))
    return truth, sk.DirectEstimates(truth + errors[0], 1), errors


@pytest.mark.parametrize("similarity", [0, 0.5])
def test_regions_and_noisy_smooth_auxiliaries_cost_little_on_a_grid(similarity):
    truth, direct, errors = grid_surveys(0, similarity)

    def run(auxiliary):
        result = quietly(sk.ring_composite, direct, GRID, auxiliary=auxiliary)
        return result, np.mean((result.estimate - truth) ** 2)

    (first, with_regions), none = run(QUARTERS[:, 1:]), run(None)[1]
    assert with_regions < 1.08 * none
    assert first.mse.mean() > 0.8 * with_regions
    for recoded in (QUARTERS[:, :3], QUARTERS):  # the last has a column too many
        assert_allclose(run(recoded)[0].estimate, first.estimate, atol=1e-8)
    for error in (0.01, 1):
        assert run(sk.DirectEstimates(ROW + error * errors[1], error**2))[1] < 1.08 * none


def test_with_one_ring_an_exact_auxiliary_gives_the_regression_composite():
    rng = np.random.default_rng(0)
    x = rng.normal(size=400)
    y = 2 * x + rng.normal(0, 2, 400)
    fitted = np.polyval(np.polyfit(x, y, 1), x)
    b = 1 / np.var(y - fitted)
    result = sk.ring_composite(sk.DirectEstimates(y, 1), None, rings=1, auxiliary=x)
    assert_allclose(result.estimate, y + b * (fitted - y), atol=0.01)


def test_the_weights_on_show_give_the_estimate():
    truth, direct, errors = grid_surveys(1)
    direct = altered(direct, estimate=direct.estimate[0], variance=1, n=5)
    x = [truth + errors[0, 1], truth + errors[1, 1], ROW + truth]
    auxiliary = [pd.Series(x[0]), sk.DirectEstimates(x[1], 0.5), pd.Series(x[2])]
    result = quietly(sk.ring_composite, direct, GRID, auxiliary=auxiliary)
    ring = GRID.rings_around("r3c4").to_numpy()
    means = pd.DataFrame(np.column_stack([direct.estimate, *x])).groupby(ring).mean().to_numpy()
    weights = np.column_stack([result.ring_weights[34], result.auxiliary_weights[34]])
    assert_allclose(result.ring_estimates[34], means[:, 0])
    assert result.estimate[34] == pytest.approx(np.sum(weights * means))


TAKERS = {
    "rings": lambda d, **options: sk.ring_composite(d, GRID, **options).estimate,
    "plain": lambda d, **options: sk.plain_mean_composite(d, **options).estimate,
    "policy": lambda d, **options: (
        sk.policy_estimate(d, sk.Loss(threshold=0, penalty=1), **options).pooled
    ),
}


@pytest.mark.parametrize("name", TAKERS)
def test_an_auxiliary_from_the_same_survey_helps_only_with_its_covariance(name):
    truth, direct, errors = grid_surveys(2)
    other = np.array(sk.random_country(GRID, between_variance=1, similarity=0.3, rng=9))
    x = sk.DirectEstimates(0.2 * truth + other + 0.8 * errors[0] + 0.6 * errors[1], 1)
    none, ignored, taken = (
        np.mean((quietly(TAKERS[name], direct, **options) - truth) ** 2)
        for options in ({}, {"auxiliary": x}, {"auxiliary": x, "sampling_covariance": 0.8})
    )
    assert taken < 0.97 * none
    assert taken < 0.8 * ignored


def test_known_covariances_give_the_best_linear_predictor():
    # Among very many areas, the rest stand for the known mean of 0.
    between, noise = np.array([[1, 0.3], [0.3, 2]]), np.array([[1, 0.9], [0.9, 1.5]])
    values = np.random.default_rng(0).normal(size=(20_000, 2))
    values -= values.mean(axis=0)
    direct, x = (sk.DirectEstimates(values[:, k], noise[k, k]) for k in range(2))
    best = values @ np.linalg.solve(between + noise, between[:, 0])
    for given in (0.9, np.tile(noise, (20_000, 1, 1))):
        options = {"between_variance": between, "sampling_covariance": given}
        result = sk.ring_composite(direct, None, rings=1, auxiliary=x, **options)
        assert_allclose(result.estimate, best, atol=1e-3)


def test_noisy_auxiliaries_can_be_recoded_with_their_covariances():
    truth, direct, errors = grid_surveys(3)
    direct, x = altered(direct, estimate=direct.estimate[0], variance=1), truth + errors[1, :2]
    noise, turn = np.array([[1, 0.3, 0], [0.3, 0.5, 0.1], [0, 0.1, 0.4]]), np.eye(3)
    found = []
    for turn[1:, 1:] in (np.eye(2), [[2, -1], [0.5, 3]]):
        v = turn @ noise @ turn.T
        auxiliary = list(map(sk.DirectEstimates, turn[1:, 1:] @ x, np.diag(v)[1:]))
        options = {"auxiliary": auxiliary, "sampling_covariance": v}
        found.append([quietly(taker, direct, **options) for taker in TAKERS.values()])
    assert_allclose(*found, atol=1e-6)


def test_samples_of_the_same_units_need_no_covariance():
    units, areas = from_r("sample"), from_r("areas")

    def means(y, rows):
        return sk.hajek(
            sk.Sample(rows, area="area", y=y, weight="weight", areas=areas, strata="area")
        )

    direct, x = means("y", units), means("x1", units.sample(frac=1, random_state=0))
    # The pooled correlation within areas, each counted as its sampling variance is.
    n, size = (units.groupby("area").weight.transform(f) for f in ("size", "sum"))
    gaps = units[["y", "x1"]] - units.groupby("area")[["y", "x1"]].transform("mean")
    squares = gaps.T @ gaps.mul((1 - n / size) * n / (n - 1), axis=0)
    covariance = squares.y.x1 / np.sqrt(squares.y.y * squares.x1.x1)
    covariance *= direct.standard_error * x.standard_error

    def run(auxiliary, **options):
        return quietly(sk.ring_composite, direct, None, rings=1, auxiliary=auxiliary, **options)

    assert_allclose(run(x).estimate, run(x, sampling_covariance=covariance).estimate)
    renumbered = means("x1", units.sort_values(["area", "x1"], ignore_index=True))
    assert_allclose(run(renumbered).estimate, run(x).estimate)
    assert_allclose(run(means("x1", units[1:])).estimate, run(x).estimate, atol=3)
    elsewhere = means("x1", units.assign(y=units.y + 1))
    assert_allclose(run(elsewhere).estimate, run(x, sampling_covariance=0).estimate)


@pytest.mark.parametrize(
    ("auxiliary", "covariance", "message"),
    [
        ([1, 3, 2, 5], 0.1, "goes with an auxiliary that is given as DirectEstimates"),
        (sk.DirectEstimates([1, 3, 2, 5], 1), [0, 0, 2, 0], "does not fit .* for area 'C'"),
        (sk.DirectEstimates([1, 3, 2, 5], 1), {"A": 0}, "lacks 'B'"),
        ([sk.DirectEstimates([1, 3, 2, 5], 1)] * 2, 0.1, "a 3 × 3 matrix for each area"),
    ],
)
def test_a_bad_covariance_names_its_cause(auxiliary, covariance, message):
    direct = sk.DirectEstimates([1, 2, 6, 4], 1, names=list("ABCD"))
    with pytest.raises(sk.InputError, match=message):
        sk.ring_composite(
            direct, None, rings=1, auxiliary=auxiliary, sampling_covariance=covariance
        )


def test_a_noisy_auxiliary_warns_of_errors_that_it_shares_and_seldom_otherwise():
    schools = sk.datasets.california_schools()
    now, past = (sk.FinitePopulation(schools, area="area", y=y) for y in ("api_2000", "api_1999"))
    n = now.sample_sizes(0.1, minimum=2)

    def warned(seed, other_seed):
        with collecting() as notes:
            earlier = past.draw(n, rng=other_seed)
            sk.ring_composite(now.draw(n, rng=seed), None, rings=1, auxiliary=earlier)
        return any(note.severity == "warning" for note in notes)

    assert sum(warned(seed, seed + 100) for seed in range(50)) <= 3
    assert sum(warned(seed, seed) for seed in range(50)) >= 45  # one seed picks the same schools
