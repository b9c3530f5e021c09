"""The explorers of decisions."""

import numpy as np
from numpy.testing import assert_allclose

from ..looking import artist, plotted, run_code


def policy(explorer):
    at, code = explorer.values, run_code(explorer)
    rows = zip(("direct", "composite", "policy"), code["mean"], code["sd"], strict=True)
    for name, mean, sd in rows:
        x, y = plotted(explorer, name)
        assert_allclose(x[y.argmin()], mean)  # the axis points down
        assert_allclose(np.ptp(x) / 8, max(sd, 0.02))  # a spike keeps a visible width

        tail = artist(explorer.figure, f"{name} tail").get_xy()[:, 0]
        if np.ptp(tail) > 0:
            wrong_side = -1 if at["truth"] > at["threshold"] else 1
            assert (wrong_side * (tail - at["threshold"]) > -1e-9).all()
    assert "{:.2f}, {:.2f} and {:.2f}".format(*code["expected"].total) in explorer.summary

    policy = code["results"]["policy"]
    for name, value in (("weight", policy.weight), ("focus", policy.focus)):
        assert_allclose(plotted(explorer, f"chosen {name}"), [[at["variance"]], value])
    variances, weights = plotted(explorer, "weight")
    assert_allclose(np.interp(at["variance"], variances, weights), policy.weight, atol=0.002)
    assert_allclose(plotted(explorer, "bayes")[1], variances / (variances + at["between_variance"]))


def policy_study(explorer):
    code = run_code(explorer)
    losses = code["losses"]
    for name in ("direct", "composite", "policy"):
        assert_allclose(
            plotted(explorer, f"{name} funded"), [code["study"].truth, losses.acted[name]]
        )
        for measure in ("mse", "total"):
            totals = losses.totals[measure]
            length = plotted(explorer, f"{name} {measure}")[0][1]
            assert_allclose(length * totals.max(), totals[name])
