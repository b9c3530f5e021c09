"""The gains of Longford (2010), on simulated stand-ins and on the real California."""

import numpy as np
import pytest

import saekit as sk
from benchmarks.studies import against_direct, california_study
from saekit.datasets.simulated_catalonia import OUTLIER
from saekit.reproduction.longford_spatial import NAMES, catalan_study, printed_table


@pytest.mark.parametrize("seed", range(20))
def test_a_stand_in_has_the_printed_summaries(seed):
    frame, counties = sk.datasets.catalonia_households(rng=seed), sk.datasets.catalonia_counties()
    ring = np.array([counties.rings_around(name, rings=4) for name in frame.index])
    mean = frame["mean"].to_numpy()
    found = [
        mean.var() - np.mean(np.subtract.outer(mean, mean)[ring == h] ** 2) / 2 for h in range(4)
    ]
    assert found == pytest.approx([0.0244, 0.0109, 0.00458, 0.00201])
    assert frame.loc[OUTLIER, ["mean", "mean_1996"]].tolist() == pytest.approx([2.18, 3.14])
    assert (frame.mean_1996 - frame["mean"]).drop(OUTLIER).between(0.10, 0.34).all()
    assert "Simulated" in frame.attrs["credit"]


def test_table_1_over_twenty_stand_ins():
    ratios = against_direct([catalan_study(1, seed) for seed in range(20)]).ratio
    limits = {"U-Comp-1": 0.67, "U-Comp-2": 0.59, "B-Comp-1": 0.52, "B-Comp-2": 0.49}
    for name, limit in limits.items():
        assert ratios.median()[name] <= limit
    assert ratios.max()["U-Comp-2"] < 0.65


def test_table_2_is_near_the_printed_ratios():
    ratios = against_direct([catalan_study(2, seed) for seed in range(5)]).ratio
    printed = [float(printed_table(2)[f"{name} : direct", "r"]) for name in NAMES]
    assert ratios.median().tolist() == pytest.approx(printed, abs=0.1)


def test_proportions_gain_too_and_no_weight_explodes():
    # Without a token variance, this stand-in gets a proportion of 8.6 from B-Comp-2.
    study = catalan_study(3, seed=16)
    assert (sk.compare(study).ratio["direct"].drop("direct") < 0.75).all()
    assert np.abs(study.estimates["B-Comp-2"] - study.truth).max() < 0.5


def test_california():
    ratio = sk.compare(california_study()).ratio["direct"]
    # The manual quotes these. Monte Carlo error is under 0.01.
    assert ratio[["U-Comp-2", "B-Comp-1"]].tolist() == pytest.approx([0.83, 0.27], abs=0.02)
