"""The early stages of the first lessons' explorers, and what the pointer finds in them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.widgets import MiniSimulation, MseCurve, OneTown, SmallSamples, SquaredBias, Weights

from .looking import artist, plotted


def scene(explorer):
    return explorer._panel.pointer.scene


def text_at(explorer, gid, x, y):
    """What the pointer is told at a point of the axes that hold `gid`."""
    across, up = artist(explorer.figure, gid).axes.transData.transform((x, y))
    place = across, explorer.figure.bbox.height - up
    marks = scene(explorer)["marks"][0]
    points = np.array(marks["points"])
    distances = np.hypot(*(points[:, :2] - place).T)
    assert distances.min() < 2
    return marks["texts"][int(points[distances.argmin(), 2])]


def test_new_surveys_land_on_the_pile_and_leave_the_old_ones_in_their_columns():
    explorer, counts = OneTown(stage="surveys", surveys=30), []
    before = plotted(explorer, "mixed")[0]
    explorer.image.observe(lambda _: counts.append(len(plotted(explorer, "mixed")[0])), "value")
    explorer.buttons["Survey again"].click()
    explorer.buttons["50 more"].click()
    assert counts == list(range(31, 82, 2))
    assert_allclose(plotted(explorer, "mixed")[0, :30], before)

    explorer.set(surveys=197)
    explorer.buttons["50 more"].click()
    assert explorer.values["surveys"] == 200
    assert explorer.buttons["Survey again"].disabled


def test_the_curve_holds_only_the_learners_tries_until_reset():
    explorer = OneTown(stage="tries")
    for b in (0.5, 1, 0.5):
        explorer.set(b=b)
    assert_allclose(plotted(explorer, "MSE"), [[0, 0.5, 1], [4, 1 + 1.69, 6.76]])
    assert "best try, b = 0.50, gave 2.69" in explorer.summary
    explorer.buttons["Reset"].click()
    assert_allclose(plotted(explorer, "MSE"), [[0], [4]])


@pytest.mark.parametrize("stage", ["surveys", "tries"])
def test_the_best_weight_waits_to_be_asked_for(stage):
    explorer = OneTown(stage=stage)
    assert not artist(explorer.figure, "b*").get_visible()
    assert "b*" not in explorer.summary
    assert "optimal" not in explorer.code


def test_dragging_the_pile_from_the_truth_to_the_nation_takes_b_from_0_to_1():
    explorer = OneTown(stage="surveys")
    (drag,) = scene(explorer)["drags"]
    to_pixels = artist(explorer.figure, "mixed").axes.transData.transform
    pixels = to_pixels([(20, 0), (21.3, 0), (22.6, 0)])[:, 0]
    assert_allclose(np.interp(pixels, drag["pixels"], drag["values"]), [0, 0.5, 1], atol=1e-9)


def test_lesson_2_opens_on_one_bar_and_no_curve():
    explorer = MseCurve(stage="parts", b=0.25, variance=4, deviation=2, share=0)
    assert_allclose(plotted(explorer, "variance bar")[1], [0, 2.25])
    assert_allclose(plotted(explorer, "squared bias bar")[1], [2.25, 2.5])
    assert not any(artist(explorer.figure, gid).get_visible() for gid in ("MSE", "b*", "b†"))
    assert "b*" not in explorer.summary


def test_a_county_is_named_at_its_own_dash():
    schools = sk.datasets.california_schools()
    scores = schools.api_2000[schools.area == "Marin"]
    explorer = SmallSamples(stage="truth")
    x, y = plotted(explorer, "truth")
    told = text_at(explorer, "truth", x[y.argmax()], scores.mean())
    assert told == f"Marin\nTruth 813; 2 of {len(scores)} schools sampled"
    assert "miss" not in explorer.summary


def test_an_area_and_a_district_are_named_at_their_own_marks():
    # H has v_d = 10 and v = 1 / 20.85, so b = 9.95 / 11.95.
    assert text_at(Weights(), "direct", 5.6, 8) == "H\nFrom 5.6 to 9.5, with b = 0.83"
    assert len(scene(Weights(stage="yours"))["marks"][0]["texts"]) == 1

    explorer = MiniSimulation(stage="estimates", surveys=1)
    told = text_at(explorer, "truth", sk.datasets.five_districts("similar_large")["mean"][4], 4)
    assert told.startswith("District E\n")
    assert "a sample of 8\n" in told
    assert "ideal" not in told + explorer.summary


def test_the_census_is_not_mentioned_before_its_stage():
    explorer = SquaredBias(stage="methods")
    assert "census" not in explorer.summary
    assert not artist(explorer.figure, "census").get_visible()
