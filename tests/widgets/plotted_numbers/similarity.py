"""The explorers of maps, auxiliaries and error bars."""

import numpy as np
from matplotlib.path import Path
from numpy.testing import assert_allclose

from ..looking import artist, plotted, run_code


def colours(explorer, gid):
    return artist(explorer.figure, gid).get_array()


def in_view(explorer, gid):
    found = artist(explorer.figure, gid)
    return all(found.axes.viewLim.contains(*point) for point in found.get_xydata())


def rings(explorer):
    at, result = explorer.values, run_code(explorer)["result"]
    weights = result.weights_by_ring().loc[at["county"]]
    assert_allclose(colours(explorer, "shares"), result.shares_in(at["county"]))
    for ring, weight in weights.items():
        x, y = artist(explorer.figure, ring).get_xy().T
        assert_allclose(np.ptp(y[x == at["similarity"]]), weight)
        assert f"{weight:.0%}" in explorer.summary
    shares = result.shares_in(at["county"])
    for rank, name in enumerate([at["county"], *shares.drop(at["county"]).nlargest(2).index]):
        assert artist(explorer.figure, f"name {rank}").get_text() == f"{name} {shares[name]:.0%}"

    borrowed = weights.to_numpy()[1:]
    least = result.mse_at(at["county"], borrowed)
    if at["rings"] == 1:
        b, relative = plotted(explorer, "mse")
        assert_allclose(relative * at["variance"], result.mse_at(at["county"], b[:, None]))
        return
    assert_allclose(plotted(explorer, "weights").ravel(), borrowed[:2])
    trials = np.tile(borrowed, (200, 1))
    trials[:, :2] = np.random.default_rng(0).random((200, 2))
    multiple = result.mse_at(at["county"], trials) / least
    inside = Path(artist(explorer.figure, "within 2").get_xy()).contains_points(trials[:, :2])
    assert inside[multiple < 1.95].all()
    assert not inside[multiple > 2.05].any()


def spatial_study(explorer):
    study = run_code(explorer)["study"]
    assert_allclose(colours(explorer, "truth"), study.truth)
    for name in ("direct", "rings"):
        assert_allclose(colours(explorer, name), study.estimates[name][0])
        assert (
            artist(explorer.figure, name).get_clim() == artist(explorer.figure, "truth").get_clim()
        )
    assert_allclose(
        colours(explorer, "ratio"), study.rmse.rings / study.rmse[explorer.values["rival"]]
    )
    county = explorer.values["county"]
    truth = study.to_frame().truth.xs(county, level="area").iloc[0]
    assert artist(explorer.figure, "truth value").get_text() == f"{county}: {truth:.2f}"
    assert f"win in {(study.mse.rings < study.mse.direct).sum()} of 41" in explorer.summary


def auxiliary(explorer):
    code = run_code(explorer)
    assert_allclose(plotted(explorer, "areas"), [code["past"], code["truth"]])
    assert in_view(explorer, "areas")
    for name in ("composite", "auxiliary"):
        assert_allclose(plotted(explorer, name)[0], code["ratios"][name])
        assert all(f"{ratio:.2f}" in explorer.summary for ratio in code["ratios"][name])
        assert in_view(explorer, name)


def reported_error(explorer):
    study, v_d = run_code(explorer)["study"], explorer.values["variance"]
    for name, rows in study.to_frame().sort_values("truth", key=abs).groupby("estimator"):
        expected = {
            "true": np.sqrt(rows.mse / v_d),
            "reported": np.sqrt(rows.reported_mse / v_d),
            "coverage": rows.coverage,
        }
        for measure, values in expected.items():
            assert_allclose(plotted(explorer, f"{name} {measure}"), [abs(rows.truth), values])
            assert in_view(explorer, f"{name} {measure}")
