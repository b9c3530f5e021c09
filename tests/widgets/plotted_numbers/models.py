"""The explorers of rates, of the unit-level model, and of building a model."""

import numpy as np
from numpy.testing import assert_allclose

from ..looking import plotted, run_code


def rates(explorer):
    code = run_code(explorer)
    direct, likely = 100 * code["direct"], code["likely"]
    assert_allclose(plotted(explorer, "direct")[0], direct)
    ends = direct + 100 * code["reach"] * np.array([-1, 1])
    assert_allclose(plotted(explorer, "direct interval")[0], ends)
    assert_allclose(plotted(explorer, "estimate")[0], 100 * likely.mean())
    assert_allclose(plotted(explorer, "interval")[0] / 100, likely.interval(0.95))
    x, height = plotted(explorer, "curve")
    density = likely.pdf(x[x >= 0.1] / 100)
    assert_allclose(height[x >= 0.1], density / density.max(), atol=1e-9)
    red = plotted(explorer, "cases")[1]
    assert_allclose(np.sum(red[1::3] - red[::3]) / 0.7, code["k"] + code["M"] * code["mu"])
    assert len(plotted(explorer, "others")[0]) == 3 * (code["n"] + code["M"])
    assert f"b = {code['b']:.2f}" in explorer.summary


def unit_level(explorer):
    code, county = run_code(explorer), explorer.values["county"]
    fit, ours = code["fit"], code["corn"].query("area == @county")[["corn_pixels", "corn_hectares"]]
    place = fit.names.index(county)
    pixels = code["counties"]["corn_pixels"][place]
    assert_allclose(plotted(explorer, "ours").T, ours)
    assert_allclose(plotted(explorer, "sample")[:, 0], ours.mean())
    marks = {"own": fit.survey_regression, "synthetic": fit.synthetic, "composite": fit.estimate}
    for gid, values in marks.items():
        assert_allclose(plotted(explorer, gid)[:, 0], [pixels, values[place]])
    assert_allclose(np.interp(pixels, *plotted(explorer, "line")), fit.synthetic[place])
    assert f"borrows {fit.weight[place]:.0%}" in explorer.summary


def model_builder(explorer):
    code = run_code(explorer)
    fit, truth = code["fit"], code["california"].truth
    assert_allclose(plotted(explorer, "estimate"), [truth, fit.estimate.clip(480, 880)])
    assert_allclose(plotted(explorer, "weight"), [code["n"], fit.weight])
    assert_allclose(plotted(explorer, "residual")[1], fit.standardised_residuals.clip(-3.6, 3.6))
    for gid, squares in (("true", (fit.estimate - truth) ** 2), ("reported", fit.mse)):
        on_curve = np.interp(explorer.values["useless"], *plotted(explorer, gid))
        assert_allclose(on_curve, squares.mean() ** 0.5)
    assert f"AIC of {fit.aic:.1f}" in explorer.summary
