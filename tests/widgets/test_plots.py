import numpy as np
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.widgets import plot_estimates, plot_map, plot_pairwise, plot_study
from saekit.widgets.marks import clearest, label
from saekit.widgets.picture import NotebookFigure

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
