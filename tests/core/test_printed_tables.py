"""The kit against tables 1–6 of the Utah working paper (saekit/datasets/SOURCES.md)."""

import itertools
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

CASES = ["similar_large", "dissimilar_large", "similar_small", "dissimilar_small"]
SAMPLING_FRACTION = 0.025
PRINTED_REPLICATIONS = 1000


@pytest.fixture(scope="module")
def salt_lake():
    parts = []
    for table, year in itertools.product((5, 6), range(2008, 2012)):
        rows = sk.datasets.salt_lake_pumas(table=table, year=year)
        result = sk.composite(
            sk.DirectEstimates(rows.estimate, rows.variance, rows.n, names=rows.area),
            national=rows.national[0],
            national_variance=rows.national_variance[0],
            on_negative="naive",
        )
        ours = {"b": result.weight, "composite": result.estimate, "mse": result.mse}
        parts.append(rows.assign(**ours, between=result.between_variance))
    return pd.concat(parts).set_index(["table", "year", "area"])


def test_all_56_salt_lake_weights(salt_lake):
    assert len(salt_lake) == 56
    assert_allclose(salt_lake.b, salt_lake.printed_weight, rtol=0, atol=0.015)


def test_salt_lake_estimates_and_mses_but_for_one_misprint(salt_lake):
    assert_allclose(salt_lake.mse, salt_lake.printed_mse, rtol=0, atol=0.01)
    wrong = salt_lake[(salt_lake.composite - salt_lake.printed_composite).abs() > 0.015]
    assert wrong.index.tolist() == [(6, 2011, "00506")]
    row = wrong.iloc[0]
    by_its_own_weight = row.estimate + row.printed_weight * (row.national - row.estimate)
    assert row.composite == pytest.approx(by_its_own_weight, abs=0.005)


def test_the_one_negative_between_variance_is_in_table_6_for_2010(salt_lake):
    negative = salt_lake[salt_lake.between < 0]
    assert {(table, year) for table, year, _ in negative.index} == {(6, 2010)}
    assert_allclose(negative.between, -0.04, atol=0.005)


def exact_mses(mean, sd, n):
    """Direct and ideal MSEs from the source's formulas, without the kit."""
    v_d = sd**2 / n * (1 - SAMPLING_FRACTION)
    u = n / n.sum()
    gain = (1 - u) * v_d
    cost = (1 - 2 * u) * v_d + u**2 @ v_d + (u @ mean - mean) ** 2
    return {"direct": v_d, "ideal": v_d - gain**2 / cost}


def population_with_printed_moments(rows):
    rng = np.random.default_rng(0)
    parts = []
    for row in rows.itertuples():
        z = rng.standard_normal(round(row.n / SAMPLING_FRACTION))
        y = row.mean + row.sd * (z - z.mean()) / z.std(ddof=1)
        parts.append(pd.DataFrame({"area": row.area, "y": y}))
    return sk.FinitePopulation(pd.concat(parts), area="area", y="y")


@pytest.mark.parametrize("case", CASES)
def test_five_district_mses(case):
    rows = sk.datasets.five_districts(case)
    mean, sd, n = (rows[column].to_numpy() for column in ("mean", "sd", "n"))
    population = population_with_printed_moments(rows)
    estimators = {"direct": sk.direct_only, "ideal": partial(sk.ideal_composite, truth=mean)}
    study = sk.simulate(population, n, estimators=estimators, replications=20_000, rng=0)

    # Inputs are printed to one decimal, so each may be 0.05 away from what the source used.
    corners = np.array(list(itertools.product((-0.05, 0.05), repeat=10)))
    for name, exact in exact_mses(mean, sd, n).items():
        ours, error = study.mse[name], study.mse_error[name]
        assert (abs(ours - exact) < 4 * error).all()

        possible = [exact_mses(mean + c[:5], sd + c[5:], n)[name] for c in corners]
        slack = 0.005 + 3 * error * np.sqrt(study.replications / PRINTED_REPLICATIONS)
        gap = rows[f"{name}_mse"].to_numpy() - ours
        assert (gap > np.min(possible, axis=0) - exact - slack).all()
        assert (gap < np.max(possible, axis=0) - exact + slack).all()
