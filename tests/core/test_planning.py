import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

COUNTIES = sk.datasets.catalonia_enterprises().set_index("area")
CATALONIA = sk.SkewedPopulation(COUNTIES["mean"], COUNTIES["variance"], size=COUNTIES["size"])
TOWNS = sk.NormalPopulation(
    [0, 0.3, -0.2, 0.5, -0.4], [9, 16, 9, 4, 25], size=[5000, 900, 300, 200, 100]
)
DIRECT = {"direct": sk.direct_only}


@pytest.mark.parametrize("seed", range(40))
def test_allocations_sum_exactly_and_keep_their_limits(seed):
    rng = np.random.default_rng(seed)
    size = np.ceil(rng.lognormal(3, 1.5, rng.integers(1, 40)))
    minimum, k, replace = rng.integers(4), rng.choice([0, 1, rng.random()]), bool(seed % 2)
    least = np.full(len(size), minimum) if replace else np.minimum(minimum, size)
    total = rng.integers(max(least.sum(), 1), max(size.sum(), least.sum()) + 1)
    n = sk.allocate(size, total=total, k=k, minimum=minimum, replace=replace).to_numpy()
    assert n.sum() == total
    assert (n >= least).all()
    assert replace or (n <= size).all()
    assert (np.diff(n[np.lexsort([n, size])]) >= 0).all()

    unlimited = sk.allocate(size, total=total, k=k, minimum=0, replace=True)
    assert (abs(unlimited - total * (k * size / size.sum() + (1 - k) / len(size))) < 1).all()


def test_limits_are_made_up_by_the_other_areas():
    assert sk.allocate({"A": 3, "B": 100, "C": 50}, total=30, k=0).to_dict() == {
        "A": 3,
        "B": 14,
        "C": 13,
    }
    assert sk.allocate([1, 600, 300], total=32, k=1, minimum=2, replace=True).tolist() == [
        2,
        20,
        10,
    ]


def test_the_exact_direct_mses_of_the_catalan_study():
    found = sk.frontier(
        CATALONIA, total=4100, k=[0, 0.25, 0.5, 0.75], summary="mean", estimators=DIRECT
    )
    assert_allclose(found.area_mse["direct"], [11.18, 9.91, 11.65, 16.23], atol=0.005)
    shares = COUNTIES["size"] / 243_138
    assert found.national_mse[0] == pytest.approx(shares**2 @ COUNTIES["variance"] / 100)


@pytest.mark.parametrize(
    "population",
    [
        TOWNS,
        sk.BinaryPopulation([0.3, 0.4, 0.5, 0.35], size=[900, 300, 200, 100]),
        sk.SkewedPopulation([5, 5.5, 6, 4.8], 9, size=[900, 300, 200, 100]),
        sk.FinitePopulation(
            pd.DataFrame({"a": np.arange(300) % 7 // 2, "y": np.sin(np.arange(300))}),
            area="a",
            y="y",
        ),
    ],
    ids=lambda population: type(population).__name__,
)
def test_the_frontier_agrees_with_simulate(population):
    estimators = {
        "simulated": lambda d: d,
        **DIRECT,
        "classic": sk.classic_composite,
        "alternative": sk.alternative_composite,
    }
    options = {"estimators": estimators, "replications": 6000}
    found = sk.frontier(
        population, total=100, k=[0.2, 0.7], summary="mean", rng=0, **options
    ).to_frame()
    for k, row in found.iterrows():
        study = sk.simulate(
            population,
            sk.allocate(population.size, total=100, k=k),
            variances="estimated",
            rng=1,
            **options,
        )
        assert_allclose(row[1:], study.mse.mean(), rtol=0.06)
        assert row.simulated == pytest.approx(row.direct, rel=0.04)


def test_a_design_scores_the_same_whatever_is_tried_beside_it():
    alone, among = (
        sk.frontier(CATALONIA, total=900, k=k, replications=150, rng=2).to_frame()
        for k in (0.5, None)
    )
    assert_allclose(alone.loc[0.5], among.loc[0.5])


def test_points_a_b_and_c():
    curves = {"direct": np.array([2, 4, 8.0]), "alternative": np.array([1, 2, 6.0])}
    found = sk.Frontier(
        total=1,
        summary="mean",
        k=np.array([0, 0.5, 1]),
        national_mse=np.array([9, 5, 1.0]),
        area_mse=curves,
    )
    assert_allclose(found.points(0.25), [[0.25, 7, 3], [0.25, 7, 1.5], [0.625, 4, 3]])
    assert_allclose(found.points(1).loc["C"], [1, 1, 6])
    assert found.points(0.5, estimator="direct", against="alternative").loc["C"].isna().all()


@pytest.mark.parametrize("summary", ["median", "mean", "max"])
def test_the_smallest_sample_is_that_of_an_exhaustive_search(summary):
    shares, limits = [0, 0.25, 0.5, 0.75, 1], {"national_mse": 0.07, "area_mse": 0.4}
    plan = sk.smallest_sample(TOWNS, **limits, summary=summary, k=shares, step=10)

    def passes(total, k):
        variance = TOWNS.variance / sk.allocate(TOWNS.size, total=total, k=k, replace=True)
        return variance @ (TOWNS.size / 6500) ** 2 <= 0.07 and getattr(np, summary)(variance) <= 0.4

    assert plan.total == next(t for t in range(10, 2000, 10) if any(passes(t, k) for k in shares))
    assert passes(plan.total, plan.k)
    assert plan.n.sum() == plan.total


def test_a_composite_needs_a_smaller_sample_and_its_plan_holds_up():
    limits = {"national_mse": 0.1, "area_mse": 0.35, "summary": "mean", "rng": 0}
    plan = sk.smallest_sample(TOWNS, **limits, estimator=sk.classic_composite)
    assert plan.total < sk.smallest_sample(TOWNS, **limits).total
    estimators = {"classic": sk.classic_composite}
    check = sk.simulate(
        TOWNS, plan.n, estimators=estimators, variances="estimated", replications=5000, rng=1
    )
    assert check.mse.classic.mean() == pytest.approx(plan.area_mse, rel=0.1)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: sk.allocate([5, 5], total=11, k=0), "exceeds the 10 units"),
        (lambda: sk.allocate([5, 5], total=3, k=0, minimum=2), "cannot give 2 areas 2 each"),
        (lambda: sk.allocate([5, 5], total=4, k=35), "k must be a number from 0 to 1"),
        (lambda: sk.allocate({"A": 5, "B": 0}, total=4, k=0), "for area 'B'"),
        (lambda: sk.frontier(sk.NormalPopulation([1, 2], 1), total=9), "needs each area's size"),
        (lambda: sk.frontier(TOWNS, total=90, summary="worst"), "summary must be one of"),
        (lambda: sk.frontier(TOWNS, total=90, k=[0, 2]), "from 0 to 1"),
        (lambda: sk.frontier(TOWNS, total=90, estimators={"h": sk.hajek}), "Expected a Sample"),
        (lambda: sk.smallest_sample(TOWNS, national_mse=1e-9, area_mse=1), "up to 6,500"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(sk.InputError, match=message):
        attempt()


@pytest.mark.parametrize("room", [0, 3000, 10**6])
def test_kept_units_do_not_change_a_frontier(room, monkeypatch):
    def country():
        return sk.SkewedPopulation([5, 6, 9], [20, 30, 90], size=[50, 300, 900])

    options = {"total": 60, "replications": 130, "rng": 4}
    fresh = sk.frontier(country(), **options).to_frame()
    monkeypatch.setattr("saekit.planning.shared_draws.MOST_KEPT_UNITS", room)
    used = country()
    for before in ({"total": 30}, {"total": 200}, {"rng": 5}, {"replications": 150}):
        sk.frontier(used, **options | before)
        assert sk.frontier(used, **options).to_frame().equals(fresh)


def test_an_estimator_must_give_an_estimate_for_each_area():
    country = sk.NormalPopulation([10, 12, 11], variance=160, size=[300, 100, 200])
    with pytest.raises(sk.InputError, match="one estimate for each area"):
        sk.frontier(country, total=40, estimators={"two": lambda d: d.estimate[..., :2]})
