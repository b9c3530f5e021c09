import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import saekit as sk
from saekit.widgets import plot_checks, plot_estimates, plot_map, plot_pairwise, plot_study
from saekit.widgets.marks import clearest, label
from saekit.widgets.picture import NotebookFigure
from saekit.widgets.still_maps import class_limits

from .looking import artist, pixels

NOT_A_FORMULA = r"$\nope{$"


def test_estimates_are_drawn_by_sample_size_with_names_as_text():
    direct = sk.DirectEstimates([1, 9, np.nan], 1, n=[9, 4, 0], names=[NOT_A_FORMULA, "B", "C"])
    result = sk.composite(direct)
    figure = plot_estimates(result, truth={"C": 3, "B": 2, NOT_A_FORMULA: 1}, label=NOT_A_FORMULA)
    assert pixels(figure._repr_mimebundle_()[0]["image/png"]).std() > 0
    assert_allclose(artist(figure, "composite").get_ydata(), result.estimate[::-1])
    assert_allclose(artist(figure, "truth").get_ydata(), [3, 2, 1])


def test_a_study_is_drawn_with_a_look_for_each_estimator():
    estimators = {"direct": sk.direct_only, NOT_A_FORMULA: sk.composite}
    study = sk.simulate(sk.NormalPopulation([1, 2, 3], 9), [5, 5, 20], estimators=estimators, rng=0)
    figure = plot_study(study)
    assert pixels(figure._repr_mimebundle_()[0]["image/png"]).std() > 0
    assert_allclose(artist(figure, NOT_A_FORMULA).get_ydata(), study.rmse[NOT_A_FORMULA])
    assert artist(figure, "direct").get_marker() != artist(figure, NOT_A_FORMULA).get_marker()


def test_a_batch_is_refused():
    with pytest.raises(sk.InputError, match="one survey"):
        plot_estimates(sk.DirectEstimates(np.ones((2, 3)), 1))


def test_a_map_is_coloured_by_name():
    figure = plot_map(sk.Geography.grid(1, 2), {"r0c1": 5, "r0c0": np.nan}, label=NOT_A_FORMULA)
    assert pixels(figure._repr_mimebundle_()[0]["image/png"]).std() > 0
    assert artist(figure, "areas").get_array().tolist() == [None, 5]
    with pytest.raises(sk.InputError, match="outlines"):
        plot_map(sk.Geography.from_pairs([("A", "B")]), [1, 2])


def test_the_pairwise_plot_has_each_rows_errors_in_order_of_sample_size():
    estimators = {"direct": sk.direct_only, NOT_A_FORMULA: sk.composite}
    study = sk.simulate(sk.NormalPopulation([1, 2, 3], 9), [20, 9, 5], estimators=estimators, rng=0)
    figure = plot_pairwise(study)
    assert pixels(figure._repr_mimebundle_()[0]["image/png"]).std() > 0
    assert_allclose(artist(figure, "1,0").get_ydata(), study.rmse[NOT_A_FORMULA][::-1])


def test_a_plot_says_in_words_what_it_shows():
    def alt(figure):
        return figure._repr_mimebundle_()[1]["image/png"]["alt"]

    direct = sk.DirectEstimates([1, 9, np.nan], [4, 25, np.nan])
    assert "3 areas" in alt(plot_estimates(direct))
    assert "from 1 to 9. The bars (± 2 standard errors) run from 8 to 20" in alt(
        plot_estimates(direct)
    )
    assert "are all missing" in alt(plot_map(sk.Geography.grid(1, 2), [np.nan, np.nan]))


def test_a_label_takes_the_first_place_that_no_line_crosses():
    axes = NotebookFigure(3).add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1))
    word, places = label(axes, "harm", ha="center"), [(0.5, 0.5), (0.2, 0.8), (0.8, 0.2)]
    diagonal, across = axes.plot([0, 1], [0, 1], [0, 1], [0.8, 0.8])
    assert clearest(word, places, [across]) == places[0]
    assert clearest(word, places, [diagonal]) == places[1]
    assert clearest(word, places, [diagonal, across]) == places[2]


@pytest.mark.parametrize(
    ("method", "key"),
    [
        (sk.fay_herriot, ["Fay–Herriot", "95% interval: runs narrow"]),
        (sk.estimate, ["hierarchical composite", "95% interval: holds on average"]),
    ],
)
def test_a_result_is_drawn_with_its_intervals_and_its_methods_name(method, key):
    fit = method(sk.DirectEstimates([1, 9, 4, 12, 6], 2, n=[10, 20, 30, 40, 50], size=500))
    for result, prefix in ((fit, ""), (sk.benchmark(fit, national=7), "benchmarked ")):
        figure = plot_estimates(result)
        assert [t.get_text() for t in figure.legends[0].texts] == [
            "direct",
            prefix + key[0],
            key[1],
        ]
        heights = artist(figure, "interval").get_ydata()
        assert list(heights[~np.isnan(heights)]) == list(np.transpose(result.interval()).ravel())


def california_fit():
    schools = sk.datasets.california_schools()
    sample = sk.FinitePopulation(schools, area="area", y="api_2000")
    direct = sk.hajek(sample.draw_sample(400, design="simple", rng=1))
    return sk.estimate(direct, schools.groupby("area")["meals_pct"].mean())


def test_the_checks_plot_a_fits_own_numbers():
    fit, counties = california_fit(), sk.datasets.california_counties()
    figure, z = plot_checks(sk.benchmark(fit), counties), fit.standardised_residuals
    np.testing.assert_allclose(artist(figure, "residual").get_xydata().T, [fit.synthetic, z])
    theirs = stats.probplot(z[~fit.unsampled], fit=False)  # by Filliben's rule, not Blom's
    np.testing.assert_allclose(artist(figure, "normal").get_xydata().T, theirs, atol=0.05)
    np.testing.assert_allclose(artist(figure, "direct").get_ydata(), fit.direct.estimate)
    cvs = artist(figure, "model cv").get_xdata()
    np.testing.assert_allclose(cvs, 100 * np.sort(sk.benchmark(fit).cv))
    assert figure.alt.endswith(str(sk.moran(fit, counties)))
    with pytest.raises(sk.InputError, match="regression model"):
        plot_checks(fit.direct)


def test_a_result_is_mapped_by_name_on_shared_classes(tmp_path):
    fit, counties = california_fit(), sk.datasets.california_counties()
    figure = plot_map(counties, fit, compare=True, label="$5 or $6")
    table = fit.to_frame().loc[list(counties.names)]
    maps = {gid: artist(figure, gid) for gid in ("direct", "estimate", "direct cv", "cv")}
    np.testing.assert_allclose(maps["direct"].get_array().filled(np.nan), table["direct"])
    np.testing.assert_allclose(maps["cv"].get_array(), 100 * table["cv"])
    for one, other in (("direct", "estimate"), ("direct cv", "cv")):
        assert list(maps[one].norm.boundaries) == list(maps[other].norm.boundaries)
    assert maps["direct cv"].get_array().min() > 0  # one school is not an exact figure
    figure.savefig(tmp_path / "map.pdf")
    assert b"/Image" not in (tmp_path / "map.pdf").read_bytes().replace(
        b"/ImageB /ImageC /ImageI", b""
    )

    part = sk.DirectEstimates({"Yuba": 2, "Kern": 2}, 1)
    shown = artist(plot_map(counties, part), "estimate").get_array()
    assert [counties.names[at] for at in np.flatnonzero(~shown.mask)] == ["Kern", "Yuba"]
    with pytest.raises(sk.InputError, match="'Kren'"):
        plot_map(counties, sk.DirectEstimates({"Yuba": 2, "Kren": 3}, 1))


@pytest.mark.parametrize("seed", range(20))
def test_classes_rise_and_hold_every_value(seed):
    rng = np.random.default_rng(seed)
    values = rng.lognormal(0, rng.uniform(0.01, 3), 30).round(seed % 3) * 10.0 ** (seed - 9)
    limits = class_limits(values)
    assert np.all(np.diff(limits) > 0)
    assert limits[0] <= values.min() * (1 + 1e-12)
    assert values.max() <= limits[-1] * (1 + 1e-12)
