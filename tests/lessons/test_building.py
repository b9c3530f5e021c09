"""What lessons 6 to 9b derive is true, and what the learner builds there does as promised."""

import numpy as np
import pytest

import saekit as sk
from saekit.lessons import check

from .built import mistyped, solution


@pytest.fixture(scope="module")
def census():
    return sk.datasets.catalonia_households(rng=1)


@pytest.fixture(scope="module")
def surveys(census):
    country = sk.NormalPopulation(census["mean"], census["variance"], size=census["size"])
    return country.draw(country.sample_sizes(1 / 200), replications=200, rng=1)


@pytest.mark.filterwarnings("ignore:.*Pla de l'Estany:saekit.DegenerateDataWarning")
def test_two_rings_tie_with_the_kit_in_catalonia(census, surveys):
    counties = sk.datasets.catalonia_counties()
    near = np.array([counties.rings_around(name)[census.index] == 1 for name in census.index])
    kit = sk.ring_composite(surveys, counties, between_variance=0.0244, ring_covariances=[0.0109])
    built = solution("06", "two_rings")
    assert built(surveys.estimate, surveys.variance, surveys.size, near, 0.0244, 0.0109) == (
        pytest.approx(kit.estimate)
    )


@pytest.mark.filterwarnings("ignore:.*Pla de l'Estany:saekit.DegenerateDataWarning")
def test_fay_herriot_ties_with_the_kit_in_catalonia(surveys):
    built = solution("09", "fay_herriot")(surveys.estimate, surveys.variance)
    assert built == pytest.approx(sk.fay_herriot(surveys).estimate, abs=1e-6)


def test_the_built_interval_holds_however_wrong_the_guess():
    truth = np.array([0, 2, 6])
    y = truth + 2 * np.random.default_rng(1).normal(size=(4000, 3))
    low, high = solution("09b", "each_area_interval")(y, s=2, mu=0, tau=1.5)
    assert ((low < truth) & (truth < high)).mean(axis=0) == pytest.approx([0.95] * 3, abs=0.012)
    assert np.mean(high - low, axis=0)[0] < 2 * 1.96 * 2


@pytest.mark.parametrize(
    ("number", "name", "right", "wrong", "words"),
    [
        ("06", "two_rings", "(q**2).T", "q**2", "transpose"),
        ("06", "two_rings", "2 * gamma_h", "2 * gamma", "outer ring"),
        ("06", "two_rings", "sum / total_weight", "sum", "sum to 1"),
        ("06", "two_rings", "1 / (ring_variance + U)", "...", "Replace the three dots"),
        ("09", "fay_herriot", "average(y, w)", "y.mean(axis=-1, keepdims=True)", "plain mean"),
        ("09", "fay_herriot", " + 1 / total_weight", "", "maximum likelihood"),
        ("09", "fay_herriot", "w**2), 0)", "w**2), -np.inf)", "below zero"),
        ("09b", "each_area_interval", "(theta - mu)", "(y - mu)", "candidate"),
        ("09b", "each_area_interval", "(y - theta)", "(theta - y)", "wrong way"),
        ("09b", "each_area_interval", "2 * m - z", "m - z", "mirror image"),
    ],
)
def test_a_slip_typed_into_the_solution_is_named(number, name, right, wrong, words):
    assert words in check(name, mistyped(number, name, right, wrong)).message


def test_u_is_the_mean_squared_gap_to_a_ring():
    # County 0 has the neighbours 1 and 2, which border each other.
    covariances = np.full((3, 3), 0.4) + 0.6 * np.eye(3)
    theta = np.random.default_rng(1).multivariate_normal(np.zeros(3), covariances, 200_000)
    q = np.array([0.25, 0.75])
    triangle = sk.Geography.from_adjacency(1 - np.eye(3))
    direct = sk.DirectEstimates([0, 1, 2], 1, size=[100, 100, 300])
    fit = sk.ring_composite(direct, triangle, between_variance=1, ring_covariances=[0.4])
    gap = np.mean((theta[:, 1:] @ q - theta[:, 0]) ** 2)
    assert fit.bias_products[0, 0, 0] == pytest.approx(gap, rel=0.01)


def test_the_large_counties_are_more_alike_than_the_small(census):
    assert np.cov(census["mean"], aweights=census["size"], ddof=0) < 0.6 * census["mean"].var()


def test_one_seed_picks_the_same_schools_for_two_variables():
    schools = sk.datasets.california_schools().assign(twice=lambda s: 2 * s["api_2000"])
    once, twice = (
        sk.FinitePopulation(schools, area="area", y=y).draw(2, replications=5, rng=1).estimate
        for y in ("api_2000", "twice")
    )
    assert twice == pytest.approx(2 * once)
