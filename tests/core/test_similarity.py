import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import saekit as sk
from saekit.spatial.area_weights import noise_in_spread, spread, spread_covariance

GRID = sk.Geography.grid(4, 5)
RING = np.array([GRID.rings_around(name, rings=9) for name in GRID.names])
RNG = np.random.default_rng(0)
TRUTH = np.repeat([0, 0.5, 1.5, 2], 5) + RNG.normal(0, 0.5, 20)
N = RNG.integers(2, 60, 20)


def by_definition(truth, rings):
    gaps = np.subtract.outer(truth, truth)
    return [truth.var() - np.mean(gaps[h == RING] ** 2) / 2 for h in range(rings)]


def dense_form(u, q):
    centring = np.eye(len(u)) - q
    return centring.T @ np.diag(u) @ centring


def test_true_similarity_follows_its_definition():
    found, expected = sk.true_similarity(TRUTH, GRID, rings=3), by_definition(TRUTH, 3)
    assert_allclose(found.to_frame().iloc[0], expected)
    assert_allclose(found.correlations, np.divide(expected[1:], expected[0]))


def test_equations_9_and_10_are_unbiased_before_truncation():
    surveys = sk.NormalPopulation(TRUTH, 20).draw(N, replications=40_000, rng=1)
    found = sk.estimate_similarity(surveys, GRID, rings=3, variance_method="equal").to_frame()
    assert (found < 0).any().all()
    assert (abs(found.mean() - by_definition(TRUTH, 3)) < 4 * found.sem()).all()


@pytest.mark.parametrize("method", ["precision", "composite"])
def test_the_other_methods_are_steadier_when_sample_sizes_differ(method):
    surveys = sk.NormalPopulation(TRUTH, 20).draw(N, replications=4000, rng=1)
    equal, other = (
        sk.estimate_similarity(surveys, GRID, variance_method=name).between_variance - TRUTH.var()
        for name in ("equal", method)
    )
    assert np.mean(other**2) < 0.8 * np.mean(equal**2)


@pytest.mark.parametrize("method", ["precision", "composite"])
def test_the_methods_agree_when_sample_sizes_do(method):
    survey = sk.NormalPopulation(TRUTH, 20).draw(10, rng=1)
    equal, other = (
        sk.estimate_similarity(survey, GRID, variance_method=m) for m in ("equal", method)
    )
    assert_allclose(other.to_frame(), equal.to_frame())


@pytest.mark.parametrize(("within", "interior"), [(0.1, True), (0.5, True), (20, False)])
def test_the_composite_method_against_equations_11_and_12_with_dense_matrices(within, interior):
    survey = sk.NormalPopulation(TRUTH, within).draw(N, rng=2)
    y, v, equal = survey.estimate, survey.variance, np.full(20, 1 / 20)
    precise = (1 / v) / np.sum(1 / v)
    gain = v.sum() / 20**2 - 1 / np.sum(1 / v)
    c = gain / (gain + ((precise - equal) @ y) ** 2)
    q = (1 - c) * equal + c * precise
    mse = q**2 @ v + (c * (precise - equal) @ y) ** 2
    found = sk.national_mean(survey).to_frame().iloc[0]
    assert_allclose(found, [q @ y, y.mean(), precise @ y, c, mse])

    pilot = max(y.var() - v.mean() * 19 / 20, 0)
    psi = (pilot * y + v * (q @ y)) / (pilot + v)
    a, b = dense_form(equal, q), dense_form(N / N.sum(), q)

    def mse(weight):
        g = (1 - weight) * a + weight * b
        return 2 * v @ g**2 @ v + 4 * (g @ psi) ** 2 @ v + (psi @ (g - a) @ psi) ** 2

    best = minimize_scalar(mse, bounds=(0, 1), options={"xatol": 1e-10}).x
    g = (1 - best) * a + best * b
    found = sk.estimate_similarity(survey, GRID, variance_method="composite").between_variance
    assert (0.01 < best < 0.99) == interior
    assert found == pytest.approx(y @ g @ y - np.diag(g) @ v, rel=1e-6)


@pytest.mark.parametrize(("law", "kurtosis"), [("normal", 3), ("laplace", 6), ("uniform", 1.8)])
def test_the_variance_of_the_quadratic_forms_agrees_with_simulation(law, kurtosis):
    rng, shape = np.random.default_rng(3), (400_000, 6)
    unit = {
        "normal": rng.standard_normal(shape),
        "laplace": rng.laplace(0, np.sqrt(0.5), shape),
        "uniform": rng.uniform(-np.sqrt(3), np.sqrt(3), shape),
    }[law]
    truth, v = TRUTH[::3][:6], 20 / N[:6]
    u, other, q = rng.dirichlet(np.full(6, 3), 3)
    y = truth + np.sqrt(v) * unit
    forms = [np.einsum("ri,ij,rj->r", y, dense_form(w, q), y) for w in (u, other)]
    ours = [
        [spread_covariance(truth, v, a, b, q, kurtosis)[0] for b in (u, other)] for a in (u, other)
    ]
    assert_allclose(ours, np.cov(forms), rtol=0.025)
    assert_allclose(spread(truth, u, q) + noise_in_spread(v, u, q), forms[0].mean(), rtol=0.005)


def test_unsampled_areas_are_left_out_and_an_empty_ring_is_nan():
    road = sk.Geography.from_pairs([("A", "B"), ("B", "C")])
    found = sk.estimate_similarity(sk.DirectEstimates([0, np.nan, 4], 1), road, rings=3)
    assert_allclose(found.to_frame().iloc[0], [4 - 0.5, np.nan, 3.5 - (16 - 2) / 2])


@pytest.mark.parametrize("similarity", [[-0.3], [0], [0.4], [0.7], [0.5, 0.1]])
def test_a_random_country_has_exactly_the_similarity_asked_for(similarity):
    for seed in range(5):
        truth = sk.random_country(GRID, between_variance=4, similarity=similarity, mean=9, rng=seed)
        assert truth.mean() == pytest.approx(9)
        assert_allclose(
            by_definition(truth, len(similarity) + 1), 4 * np.array([1, *similarity]), atol=1e-9
        )


def test_one_seed_gives_a_like_pattern_at_nearby_similarities():
    a, b = (sk.random_country(GRID, between_variance=1, similarity=s, rng=0) for s in (0.3, 0.35))
    assert np.corrcoef(a, b)[0, 1] > 0.98


def test_a_correlated_variable():
    other = sk.correlated_with(TRUTH, correlation=0.8, rng=1)
    assert_allclose([other.mean(), other.std()], [TRUTH.mean(), TRUTH.std()])
    assert np.corrcoef(other, TRUTH)[0, 1] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("areas", "options", "message"),
    [
        (20, {"similarity": 0.5}, "needs a map"),
        (GRID, {"similarity": 0.99}, "No country on this map"),
        (GRID, {"fixed": {"r0c0": 100}}, "No country on this map"),
        (GRID, {"fixed": {"R0C0": 1}}, "did you mean 'r0c0'"),
        (sk.Geography.grid(1, 2), {"similarity": [0, 0]}, "2 rings apart"),
    ],
)
def test_an_impossible_country_is_refused(areas, options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.random_country(areas, between_variance=1, rng=0, **options)
