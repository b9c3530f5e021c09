"""The explorers of microdata and design."""

import numpy as np
from numpy.testing import assert_allclose

from ..looking import artist, plotted, run_code


def up_to_the_edge(explorer, gid, values, axis):
    """Markers that would be off the plot are drawn on its edge."""
    low, high = artist(explorer.figure, gid).axes.viewLim.get_points()[:, axis]
    assert_allclose(plotted(explorer, gid)[axis], np.clip(values, low, high))


def direct_and_synthetic(explorer):
    code = run_code(explorer)
    study = code["study"]
    for name in ("direct", "synthetic"):
        up_to_the_edge(explorer, name, study.variance[name] ** 0.5, axis=0)
        up_to_the_edge(explorer, name, study.bias[name].abs(), axis=1)
    for name in ("raw", "smoothed"):
        up_to_the_edge(explorer, name, code[name].standard_error, axis=1)
    assert f"{code['raw'].unsampled.sum()} counties have no sampled school" in explorer.summary


def composite_rules(explorer):
    code, rule = run_code(explorer), explorer.values["rule"]
    study, reported = code["study"], code["study"].reported_mse[rule]
    up_to_the_edge(explorer, "weights", code["ideal"], axis=0)
    up_to_the_edge(explorer, "weights", study.weight[rule], axis=1)
    up_to_the_edge(explorer, "errors", study.rmse[rule], axis=0)
    up_to_the_edge(explorer, "errors", reported.where(reported >= 0) ** 0.5, axis=1)
    assert plotted(explorer, "negative").shape[1] == (reported < 0).sum()
    up_to_the_edge(explorer, "relative", study.summary().relative_mse[1:], axis=0)
    for row, ratio in enumerate(study.summary().relative_mse[1:]):
        assert artist(explorer.figure, f"number {row}").get_text() == f"{ratio:.2f}"
    assert f"{study.summary().relative_mse[rule]:.2f} of the direct" in explorer.summary


def allocation(explorer):
    code = run_code(explorer)
    for name, values in code["frontier"].area_mse.items():
        assert_allclose(plotted(explorer, name), [code["frontier"].national_mse, values])
    assert_allclose(plotted(explorer, "points").T, code["points"].drop(columns="k"))
    assert_allclose(plotted(explorer, "sizes")[1, 1::3], code["n"])
    saves = "plan" in code and code["plan"].total < explorer.values["total"]
    assert saves == ("% smaller" in explorer.summary)
    if saves:
        assert (
            f"{1 - code['plan'].total / explorer.values['total']:.0%} smaller" in explorer.summary
        )
