"""In every state on the tour, the plotted numbers are the core's, and `.code` gives them too."""

import numpy as np
from matplotlib.path import Path
from numpy.testing import assert_allclose

import saekit as sk
from saekit.widgets import Auxiliary, ReportedError, Rings, SpatialStudy

from .looking import artist, plotted, run_code, tour


def colours(explorer, gid):
    return artist(explorer.figure, gid).get_array()


def in_view(explorer, gid):
    found = artist(explorer.figure, gid)
    return all(found.axes.viewLim.contains(*point) for point in found.get_xydata())


def test_rings():
    for explorer in tour(Rings()):
        at, result = explorer.values, run_code(explorer)["result"]
        weights = result.weights_by_ring().loc[at["county"]]
        assert_allclose(colours(explorer, "shares"), result.shares_in(at["county"]))
        for ring, weight in weights.items():
            assert_allclose(np.interp(at["similarity"], *plotted(explorer, ring)), weight)
            assert f"{weight:.0%}" in explorer.summary

        borrowed = weights.to_numpy()[1:]
        least = result.mse_at(at["county"], borrowed)
        if at["rings"] == 1:
            b, relative = plotted(explorer, "mse")
            assert_allclose(relative * at["variance"], result.mse_at(at["county"], b[:, None]))
            continue
        assert_allclose(plotted(explorer, "weights").ravel(), borrowed[:2])
        trials = np.tile(borrowed, (200, 1))
        trials[:, :2] = np.random.default_rng(0).random((200, 2))
        multiple = result.mse_at(at["county"], trials) / least
        inside = Path(artist(explorer.figure, "within 2").get_xy()).contains_points(trials[:, :2])
        assert inside[multiple < 1.95].all()
        assert not inside[multiple > 2.05].any()


def test_rings_can_show_every_county():
    explorer = Rings(rings=3)
    for county in sk.datasets.catalonia_counties().names:
        explorer.set(county=county)
        assert_allclose(colours(explorer, "shares").sum(), 1)


def test_spatial_study():
    for explorer in tour(SpatialStudy()):
        study = run_code(explorer)["study"]
        assert_allclose(colours(explorer, "truth"), study.truth)
        for name in ("direct", "rings"):
            assert_allclose(colours(explorer, name), study.estimates[name][0])
            assert (
                artist(explorer.figure, name).get_clim()
                == artist(explorer.figure, "truth").get_clim()
            )
        assert_allclose(
            colours(explorer, "ratio"), study.rmse.rings / study.rmse[explorer.values["rival"]]
        )
        assert f"win in {(study.mse.rings < study.mse.direct).sum()} of 41" in explorer.summary


def test_spatial_study_finds_a_country_for_any_draw():
    counties = sk.datasets.catalonia_counties()
    for seed in range(1, 60):
        for similarity in (0, 0.8):
            truth = sk.random_country(counties, between_variance=1, similarity=similarity, rng=seed)
            assert_allclose(truth.var(), 1)


def test_auxiliary():
    for explorer in tour(Auxiliary()):
        code = run_code(explorer)
        assert_allclose(plotted(explorer, "areas"), [code["past"], code["truth"]])
        assert in_view(explorer, "areas")
        for name in ("composite", "auxiliary"):
            assert_allclose(plotted(explorer, name)[0], code["ratios"][name])
            assert all(f"{ratio:.2f}" in explorer.summary for ratio in code["ratios"][name])
            assert in_view(explorer, name)


def test_reported_error():
    for explorer in tour(ReportedError()):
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
