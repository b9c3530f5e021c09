"""What the lessons tell a learner to find in an explorer is there to be found."""

import numpy as np
import pytest

from saekit.widgets import MiniSimulation, MseCurve, SmallSamples, SquaredBias, Weights
from tests.widgets.looking import plotted, run_code


def test_lesson_1_noisy_counties_want_a_larger_weight():
    explorer, misses = SmallSamples(), []
    for b in np.linspace(0, 1, 11):
        explorer.set(b=b)
        misses.append(plotted(explorer, "composite rmse")[1])
    noisy, middling, precise = np.argmin(misses, axis=0)
    assert 10 > noisy > middling > precise > 0


def test_lesson_1_prediction():
    code = run_code(SmallSamples())
    direct = code["california"].draw(code["n"], rng=0)
    share = direct.size / direct.size.sum()
    assert 6 < np.sqrt(share**2 @ direct.variance) < 7
    assert np.median(direct.standard_error) == pytest.approx(40, abs=3)
    assert direct.to_frame().standard_error["Los Angeles"] == pytest.approx(15, abs=0.5)


def test_lesson_2_the_average_weight_harms_the_outlier_alone():
    typical, outlier = (
        plotted(MseCurve(name), "b†").ravel() for name in ("Typical area", "Outlier")
    )
    assert typical[0] == outlier[0]
    assert typical[1] < MseCurve().values["variance"] < outlier[1]


def test_lesson_3_half_is_borrowed_where_the_variances_are_equal():
    for estimate in (5, 15):
        assert "borrows 49%" in Weights(variance=2, estimate=estimate).summary


def test_lesson_4_where_the_gain_is_smallest_and_where_it_turns_to_loss():
    def mse(*preset, **values):
        return run_code(MiniSimulation(*preset, **values))["study"].mse

    gains = {name: mse(name).mean() for name in MiniSimulation.presets}
    assert max(gains, key=lambda k: gains[k].composite / gains[k].direct) == "Dissimilar, precise"
    direct, ideal, estimated = gains["Dissimilar, precise"]
    assert direct - estimated < (direct - ideal) / 2
    assert mse(spread=4).query("composite > direct").index.tolist() == ["C"]
    assert mse(spread=8).query("ideal > direct").empty


def test_lesson_5_negative_estimates_and_an_ageing_census():
    def negative(**values):
        return np.mean(run_code(SquaredBias(**values))["between_variance"] < 0)

    assert 0.5 < negative(between_variance=0) < 0.65
    assert negative(areas=60) < 0.05
    for explorer, census_wins in ((SquaredBias(), True), (SquaredBias("Stale census"), False)):
        assert (plotted(explorer, "census")[0] < plotted(explorer, "moments")[0]) == census_wins
