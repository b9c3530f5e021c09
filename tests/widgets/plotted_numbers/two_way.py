"""The explorers of the two-way composite."""

import numpy as np
from numpy.testing import assert_allclose

import saekit as sk

from ..looking import artist, plotted, run_code


def one_town(explorer):
    at, code = explorer.values, run_code(explorer)
    half_a_column = 0.1 * at["variance"] ** 0.5
    for name, kept in (("direct", 1), ("mixed", 1 - at["b"])):
        assert_allclose(plotted(explorer, name)[0], code[name], atol=kept * half_a_column + 1e-9)
    assert len(np.unique(plotted(explorer, "direct"), axis=1).T) == at["surveys"]
    assert_allclose(plotted(explorer, "national")[0], 20 + at["gap"])
    assert_allclose(plotted(explorer, "centre")[0], 20 + at["b"] * at["gap"])

    b, mse = plotted(explorer, "MSE")
    assert_allclose(mse, (1 - b) ** 2 * at["variance"] + (b * at["gap"]) ** 2)
    assert_allclose(plotted(explorer, "b*")[0], code["b_star"])
    assert_allclose(plotted(explorer, "b")[1], np.minimum(code["curve"].mse, 9))
    assert f"{code['curve'].mse[0]:.2f}" in explorer.summary


def mse_curve(explorer):
    at, code = explorer.values, run_code(explorer)
    overlap = at["share"] * at["variance"]
    b, mse = plotted(explorer, "MSE")
    curve = sk.mse_curve(
        b,
        variance=at["variance"],
        squared_bias=at["deviation"] ** 2,
        national_variance=overlap,
        covariance=overlap,
    )
    assert_allclose(mse, curve.mse)
    assert_allclose(plotted(explorer, "variance")[1], curve.variance)
    assert_allclose(plotted(explorer, "squared bias")[1], curve.squared_bias)

    marks = np.hstack([plotted(explorer, name) for name in ("b", "b*", "b†")])
    assert_allclose(marks, [code["curve"].b, np.minimum(code["curve"].mse, 5)])
    assert abs(marks[0, 1] - b[mse.argmin()]) <= 0.005
    assert all(f"{value:.2f}" in explorer.summary for value in code["curve"].mse)

    harm_starts = artist(explorer.figure, "harm").get_xy()[0, 0]
    assert (mse[b < harm_starts] <= at["variance"] + 1e-12).all()
    assert (mse[b > harm_starts] >= at["variance"] - 1e-12).all()


def weights(explorer):
    at, code = explorer.values, run_code(explorer)
    result = code["result"]
    assert_allclose(plotted(explorer, "direct")[0], code["direct"].estimate)
    assert_allclose(plotted(explorer, "composite")[0], result.estimate)
    assert_allclose(plotted(explorer, "national")[0], result.national)
    assert_allclose(plotted(explorer, "yours by n"), [[20 / at["variance"]], result.weight[:1]])
    assert f"borrows {result.weight[0]:.0%}" in explorer.summary

    v_d, b = plotted(explorer, "weight by variance")
    v = 1 / (1 / v_d + np.sum(1 / code["direct"].variance[1:]))
    assert_allclose(b, (v_d - v) / (v_d - v + at["between_variance"]))


def mini_simulation(explorer):
    study = run_code(explorer)["study"]
    assert study.replications == explorer.values["surveys"]
    assert_allclose(plotted(explorer, "truth")[0, ::3], study.truth)
    for name, estimates in study.estimates.items():
        assert_allclose(plotted(explorer, f"{name} mse")[0], study.mse[name])
        assert_allclose(plotted(explorer, f"{name} estimates")[0], estimates.mean(axis=0))
    assert study.mse.max(axis=None) <= artist(explorer.figure, "direct mse").axes.get_xlim()[1]


def squared_bias(explorer):
    code = run_code(explorer)
    mse, negative = code["study"].mse.mean(), np.mean(code["between_variance"] < 0)
    for name in mse.index[1:]:
        assert_allclose(plotted(explorer, name)[0], mse[name] / mse["direct"])
        assert f"{mse[name] / mse['direct']:.2f}" in explorer.summary
    below, above = (
        artist(explorer.figure, side).get_xy()[:, 1].sum() for side in ("negative", "positive")
    )
    assert abs(below / (below + above) - negative) < 0.011  # the top 1% may be off the plot
    assert negative < 0.005 or f"negative in {negative:.0%}" in explorer.summary


def small_samples(explorer):
    code = run_code(explorer)
    assert_allclose(plotted(explorer, "estimates")[1], code["study"].estimates["composite"][0])
    assert_allclose(plotted(explorer, "truth")[1], code["california"].truth)
    for name in ("direct", "composite"):
        assert_allclose(plotted(explorer, f"{name} rmse")[1], code["rmse"][name])
