"""What the lessons tell a learner to find in an explorer is there to be found."""

from functools import partial

import numpy as np
import pytest

import saekit as sk
from saekit.widgets import (
    Allocation,
    Auxiliary,
    CompositeRules,
    DirectAndSynthetic,
    Intervals,
    MiniSimulation,
    MseCurve,
    OneTown,
    Policy,
    PolicyStudy,
    ReportedError,
    Rings,
    SmallSamples,
    SpatialStudy,
    SquaredBias,
    Weights,
    Workbench,
)
from tests.widgets.looking import plotted, run_code

from .built import solution
from .reading import LESSONS, cells


def test_lesson_0_a_smaller_sample_borrows_more_and_the_outlier_has_the_exercises_weight():
    assert "b* = 0.37" in OneTown().summary  # 4 / (4 + 2.6²)
    assert "b* = 0.54" in OneTown("Tiny sample").summary
    assert "b* = 0.17" in OneTown("Outlier").summary
    assert "b* = 0.17" in MseCurve("Outlier").summary  # which saved copies of the lesson use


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


def test_lesson_3_the_others_answer_an_area_by_its_share_of_the_interviews():
    def area_h(**values):
        return plotted(Weights(**values), "composite")[0, -1]

    # Precisions add up to 20.85, of which A has 10 and yours 0.25. H borrows 83%.
    assert area_h(largest=15) - area_h(largest=5) == pytest.approx(8.3 * 10 / 20.85, abs=0.02)
    assert area_h(estimate=15) - area_h(estimate=5) == pytest.approx(8.3 * 0.25 / 20.85, abs=0.01)
    assert "borrows 25%" in Weights(variance=0.7).summary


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


def test_lesson_6_who_gains_weight():
    def weights(**values):
        code = run_code(Rings(**values))
        return code["result"].weights_by_ring().loc[code["county"]], code

    change = weights(similarity=0.7)[0] - weights(similarity=0)[0]
    assert (change > 0).to_dict() == {"own": False, "ring 1": True, "the rest": False}
    assert weights()[0]["ring 1"] > weights(county="Montsià")[0]["ring 1"]
    assert weights(rings=1)[1]["result"].shares_in("Urgell").drop("Urgell").idxmax() == "Barcelonès"
    assert "lender is Barcelonès" in Rings(rings=1).summary


def test_lesson_7_similarity_pays_and_the_outlier_loses_most():
    none, strong = (
        sk.compare(run_code(SpatialStudy(name))["study"]).ratio.loc["rings", "no map"]
        for name in ("No similarity", "Strong similarity")
    )
    assert strong < 0.9 < none
    assert SpatialStudy("Outlier").summary.endswith("in Pla de l'Estany.")


def test_lesson_8_a_modest_correlation_buys_little_and_a_changed_area_loses():
    def ratios(*preset, **values):
        return run_code(Auxiliary(*preset, **values))["ratios"]

    def gain(*preset, **values):
        others = ratios(*preset, **values).loc["others"]
        return others["composite"] - others["auxiliary"]

    assert gain(correlation=0.5) < gain(correlation=0.98) / 4
    assert 0 < gain("Only a survey") < gain() / 2
    assert ratios(change=0.5).auxiliary["watched"] < 1 < ratios(change=1.25).auxiliary["watched"]


def test_lesson_9_coverage():
    def study(*preset):
        return run_code(ReportedError(*preset))["study"]

    assert "%" not in ReportedError(stage="reported").summary  # it would answer the prediction
    fixed = study()
    coverage, distance = fixed.coverage.composite.to_numpy(), abs(fixed.truth)
    assert coverage.mean() == pytest.approx(0.94, abs=0.005)
    assert coverage[distance.argmax()] < 0.5
    assert np.interp(1.6, np.sort(distance), coverage[distance.argsort()]) == pytest.approx(
        0.85, abs=0.03
    )
    assert distance.max() == pytest.approx(3, abs=0.3)
    assert np.allclose(*fixed.estimates.values())
    # Redrawn areas differ in coverage by no more than counting 1,000 surveys would explain.
    assert (study("Areas redrawn").coverage.std() < 1.5 * np.sqrt(0.93 * 0.07 / 1000)).all()
    noisy = study("Noisy survey").coverage.mean()
    assert noisy["composite"] < 0.9 < noisy["Fay–Herriot"]


def test_lesson_9b_the_unusual_town_pays_in_misses_or_in_width():
    def town(distance):
        intervals = run_code(Intervals(distance=distance))["intervals"]
        return {kind: (low[:, 0], high[:, 0]) for kind, (low, high) in intervals.items()}

    def width(ends):
        return np.mean(ends[1] - ends[0])

    near, far = town(0), town(4)
    assert width(near["average"]) < width(near["each"]) < width(near["direct"])
    assert width(town(2)["each"]) < 2 * 1.96 < width(town(3)["each"])
    low, high = far["average"]
    assert (high < 4).sum() > 20 > 2 > (low > 4).sum()
    low, high = far["each"]
    assert ((low <= 4) & (high >= 4)).sum() == pytest.approx(95, abs=4)
    assert low.mean() < far["direct"][0].mean()
    assert high.mean() < far["direct"][1].mean()


def test_lesson_9b_the_each_area_kind_holds_at_any_distance():
    code = run_code(Intervals())
    for truth in (0, 2, 4):
        country = sk.NormalPopulation([truth, *code["others"]], 1)
        fit = sk.hierarchical_composite(country.draw(1, replications=2000, rng=2))
        low, high = (end[:, 0] for end in fit.interval(coverage="each"))
        assert np.mean((low <= truth) & (truth <= high)) == pytest.approx(0.95, abs=0.015)


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
def test_lesson_9b_the_schools_and_four_areas():
    california = sk.FinitePopulation(sk.datasets.california_schools(), area="area", y="api_2000")
    n, truth = california.sample_sizes(0.05, minimum=2), california.truth
    assert (n == 2).mean() > 0.5
    direct = california.draw(n, replications=500, variances="estimated", rng=1)
    fit = sk.hierarchical_composite(direct)
    worst = (abs(fit.estimate - truth) <= 1.96 * fit.rmse).mean(axis=0).argmin()
    assert california.names[worst] == california.names[truth.argmax()] == "Marin"
    low, high = fit.interval(coverage="each")
    assert ((low <= direct.estimate) & (direct.estimate <= high)).all()

    def coverage(fit):
        return np.mean(abs(fit.estimate - truth) <= 1.96 * fit.rmse)

    unshrunk = sk.hierarchical_composite(direct, variances="known")
    assert coverage(unshrunk) == pytest.approx(coverage(sk.fay_herriot(direct)), abs=0.005)

    four = sk.NormalPopulation([-1.3, -0.4, 0.4, 1.3], 1).draw(1, replications=200, rng=1)
    low, high = sk.hierarchical_composite(four).interval(coverage="each")
    assert np.mean(high - low) == pytest.approx(2 * 1.96, rel=0.05)


def test_lesson_10_synthetic_bias_stays_and_data_reduce_it():
    def bias(*preset):
        return (
            run_code(DirectAndSynthetic(*preset))["study"].summary().squared_bias["synthetic"]
            ** 0.5
        )

    assert (bias(), bias("Half of all schools")) == pytest.approx((58, 58), abs=0.5)
    assert bias() > bias("County data") > bias("School data")
    assert "On the right" not in DirectAndSynthetic(stage="errors").summary


def test_lesson_11_the_rules():
    def study(*preset, **values):
        return run_code(CompositeRules(*preset, **values))["study"]

    low, middle, high = (study(delta=d).summary().mse["sample size, δ set"] for d in (1, 1.5, 4))
    assert middle < min(low, high)
    assert study().summary().relative_mse["self-adapting"] > 1.5
    assert study("School data").summary().relative_mse["self-adapting"] < 0.1
    assert study("Plug-in").reported_mse["plug-in"].mean() < 0
    assert study(benchmark=True).mse.mean().tolist() == pytest.approx(
        study().mse.mean().tolist(), rel=0.07
    )


def test_lesson_12_the_elbow_and_the_saving():
    usual, small = run_code(Allocation()), run_code(Allocation("Small budget"))
    table = usual["frontier"].to_frame()
    change = table.loc[0.25] / table.loc[0]
    assert change["national_mse"] == pytest.approx(0.25, abs=0.02)
    assert 1 < change["direct"] < 1.2
    assert (table["classic"] > table["direct"]).mean() > 0.5
    assert small["plan"].total / 2050 < usual["plan"].total / 8200 < 1


def test_lesson_13_the_best_mse_makes_the_worst_decisions():
    s, c, p = run_code(Policy())["expected"].total
    assert p < s < c
    s, c, p = run_code(Policy("Just undeserving"))["expected"].total
    assert p > s > c
    at_the_kink = run_code(Policy("Undecided"))["results"]["policy"]
    assert (at_the_kink.weight[0], at_the_kink.estimate[0]) == pytest.approx((1, 17))
    assert at_the_kink.action[0]

    usual = run_code(PolicyStudy())["losses"].totals
    assert usual["mse"].idxmin() == usual["total"].idxmax() == "composite"
    assert usual["mse"].idxmax() == usual["total"].idxmin() == "policy"
    informed = run_code(PolicyStudy("With last year"))["losses"].totals["total"]
    assert (
        informed["policy"] < usual["total"]["policy"] < informed["composite"] < informed["direct"]
    )


def test_lesson_14_a_lucky_variance_and_two_rehearsals():
    bench = Workbench(follow=100)
    assert "Calaveras goes from 757.5 (standard error 0.45) to 718." in bench.summary
    bench.set(method="composite")
    assert "Calaveras goes from 757.5 (standard error 0.45) to 757.5" in bench.summary
    bench.set(method="classic")
    table = bench.result.to_frame()
    assert table.weight["Calaveras"] > 0.5
    bench.set(view="diagnostics")
    far = table[abs(table.estimate - table.direct) > 2 * table.direct_se]
    assert bench.summary.endswith(f"standard errors: {len(far)}.")
    assert 0 < far.direct_se.max() < table.direct_se.median()
    bench.set(method="default", view="intervals")
    calaveras = bench.result.to_frame().loc["Calaveras"]
    assert 100 < calaveras.high - calaveras.low < calaveras.each_high - calaveras.each_low

    rehearsal = run_code(Workbench("Rehearse"))["rehearsal"]
    assert "cannot tell it apart" in rehearsal.verdict
    assert rehearsal.to_frame().coverage.idxmin() == "alternative"
    few = run_code(Workbench("Few areas", view="rehearsal"))["rehearsal"]
    assert few.to_frame().gain.max() < 0.05


def test_lesson_9_longfords_own_estimate_closes_two_thirds_of_the_gap():
    census = sk.datasets.catalonia_households(rng=1)
    country = sk.NormalPopulation(census["mean"], census["variance"], size=census["size"])
    alone = partial(sk.ring_composite, geography=None, rings=1)
    his = partial(alone, variance_method="composite")
    estimators = {"direct": sk.direct_only, "usual": alone, "his": his, "FH": sk.fay_herriot}
    n = country.sample_sizes(1 / 200)
    r = sk.compare(sk.simulate(country, n, estimators=estimators, replications=200, rng=1)).ratio
    usual, own, model = r["direct"][["usual", "his", "FH"]]
    assert (usual - own) / (usual - model) == pytest.approx(2 / 3, abs=0.1)


def solved(number, name):
    """A lesson's variables after all its cells, with one exercise solved."""
    lesson, names = next(each for each in LESSONS if each.startswith(number)), {}
    for cell in (cell for cell in cells(lesson) if cell.cell_type == "code"):
        exec(cell.source.replace('"replications": 200', '"replications": 2'), names)
        names[name] = solution(number, name)
    return names


def test_lesson_9c_your_interval_misses_every_true_zero():
    names = solved("09c", "borrowed_rate")
    (error, coverage, _), kits = names["scores"]["yours"], names["scores"]["rate composite"]
    assert error == pytest.approx(kits[0], rel=0.1)
    assert coverage < kits[1]
    assert names["table"].loc["true rate 0", "yours"] == 0


def test_lesson_11b_your_estimates_are_within_a_tenth_of_the_kits():
    table = solved("11b", "unit_composite")["table"]
    assert 0 < (table["yours"] - table["estimate"]).abs().max() < 0.1
