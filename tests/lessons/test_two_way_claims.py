"""Lessons 2 to 5: the steps of their derivations, and what they promise of a learner's racer."""

import re

import numpy as np
import pytest

import saekit as sk
from saekit.lessons import check

from .reading import cells


def run_solved(lesson, *wanted):
    """Run just the cells that hold one of these phrases; for a folded solution, its code."""
    names = {"check": check}
    for cell in cells(lesson):
        folded = re.search(r"```python\n(.*?)```", cell.source, re.S)
        code = cell.source if cell.cell_type == "code" else folded[1] if folded else ""
        if any(phrase in code for phrase in ("import saekit", *wanted)):
            exec(code, names)
    return names


@pytest.mark.parametrize("seed", range(5))
def test_the_derivations_hold_for_any_shares_and_variances(seed):
    rng = np.random.default_rng(seed)
    u, v_d, truth = rng.dirichlet(np.full(3, 0.7)), rng.lognormal(0, 2, 3), rng.normal(0, 0.5, 3)
    v, c_d, squared_gap = u**2 @ v_d, u * v_d, (u @ truth - truth) ** 2
    # These six equally likely surveys have exactly the right means, variances and covariances.
    errors = np.diag(np.sqrt(3 * v_d))
    surveys = truth + np.vstack([errors, -errors])
    gaps = (surveys @ u)[:, None] - surveys

    def mse(b):
        return np.mean((surveys + b * gaps - truth) ** 2, axis=0)

    bottom = v_d + v - 2 * c_d + squared_gap
    known = {"variance": v_d, "national_variance": v, "covariance": c_d}
    best = sk.optimal_weight(squared_bias=squared_gap, **known)
    assert mse(0.3) == pytest.approx(sk.mse_curve(0.3, squared_bias=squared_gap, **known).mse)
    assert mse(best) == pytest.approx(v_d - best * (v_d - c_d))
    assert mse(2 * best) == pytest.approx(v_d)
    assert all(bottom >= (1 - u) ** 2 * v_d + squared_gap)
    assert list(best > 1) == list(c_d > v + squared_gap)
    assert all(best * (1 - u) < 1)
    estimated = sk.between_variance(sk.DirectEstimates(surveys, v_d), shares=u)
    assert estimated.mean() == pytest.approx(u @ squared_gap)


def test_lesson_3_two_lines_match_the_kit_and_keep_up_with_it():
    names = run_solved("03_how_the_weights_respond.ipynb", "shrink(")
    direct, racers = names["direct"], names["racers"]
    own = names["shrink"](direct.estimate[:5], direct.variance[:5], 10, 2)
    assert own == pytest.approx(names["result"].estimate[:5])
    race = sk.simulate(names["california"], names["n"], estimators=racers, rng=1).summary()
    assert race.relative_mse[["saekit", "yours"]].round(2).tolist() == [0.53, 0.53]


def test_lesson_4_halfway_borrows_too_little():
    names = run_solved("04_mini_simulations.ipynb", "five_districts", "halfway")
    race = sk.simulate(names["country"], names["case"]["n"], estimators=names["racers"], rng=1)
    mse = race.mse.mean()
    assert mse["composite"] < mse["halfway"] < mse["direct"]


def test_lesson_4_the_test_often_misses_moderate_differences_and_rarely_large_ones():
    names = run_solved("04_mini_simulations.ipynb", "five_districts", "def pool_or_not")
    case, centre = names["case"], names["centre"]

    def rejected(stretch):
        country = sk.NormalPopulation(centre + stretch * (case["mean"] - centre), case["sd"] ** 2)
        direct = country.draw(case["n"], replications=4000, rng=2)
        return np.mean(names["pool_or_not"](direct) == direct.estimate)

    assert rejected(0) == pytest.approx(0.05, abs=0.01)
    assert rejected(4) < 0.5
    assert rejected(12) > 0.99


def test_lesson_5_the_learners_row_is_the_kits():
    mse = run_solved("05_estimating_the_weight.ipynb", "moments(")["study"].mse
    assert mse["yours"].tolist() == pytest.approx(mse["saekit"].tolist())
