"""In lessons 6 to 11, what the pointer says and chooses belongs to the area beneath it."""

import io
import re

import numpy as np
import pytest

import saekit as sk
from saekit.widgets import (
    Auxiliary,
    CompositeRules,
    DirectAndSynthetic,
    Intervals,
    ReportedError,
    Rings,
    SpatialStudy,
)
from saekit.widgets.maps import centres, rim

from .looking import artist, pixels, run_code

COUNTIES = sk.datasets.catalonia_counties()


def scene(explorer):
    return explorer._panel.pointer.scene


def pixel(explorer, gid, point):
    x, y = artist(explorer.figure, gid).axes.transData.transform(point)
    return np.array([x, explorer.figure.bbox.height - y])


def tip_at(explorer, gid, point):
    place = pixel(explorer, gid, point)
    distance, text = min(
        (np.hypot(*(place - (x, y))), group["texts"][int(area)])
        for group in scene(explorer)["marks"]
        for x, y, area in group["points"]
    )
    assert distance < 1
    return text


def test_a_lone_neighbour_lends_all_of_ring_1():
    explorer = Rings("One neighbour")
    weight = run_code(explorer)["result"].weights_by_ring().loc["Montsià", "ring 1"]
    (found,) = scene(explorer)["maps"]
    tips = dict(zip(found["values"], found["texts"], strict=True))
    assert list(tips) == list(COUNTIES.names)
    assert tips["Baix Ebre"] == f"Baix Ebre\nIn ring 1\n{weight:.1%} of Montsià's estimate"
    assert sum("In the rest" in tip for tip in tips.values()) == 39


def test_a_rim_leaves_out_the_shared_border():
    x, y = rim(sk.Geography.grid(2, 2), [True, True, False, False])
    assert np.nansum(np.hypot(np.diff(x), np.diff(y))) == pytest.approx(6)


@pytest.mark.parametrize("stage", ["truth", "contest"])
def test_a_moving_map_gives_each_county_the_colour_that_matplotlib_would(stage):
    explorer, saved = SpatialStudy(), io.BytesIO()
    explorer.stage = stage
    explorer.figure.savefig(saved, format="png", dpi=explorer.figure.dpi)
    x, y = np.array([pixel(explorer, "truth", at) for at in centres(COUNTIES)]).astype(int).T
    fast, slow = pixels(bytes(explorer.image.value)), pixels(saved.getvalue())
    assert np.abs(fast[y, x] - slow[y, x]).max() <= 12  # a centre can lie on a border


def test_any_of_the_four_maps_chooses_a_county():
    explorer = SpatialStudy("Outlier")
    assert len(scene(explorer)["maps"]) == 4
    for found in scene(explorer)["maps"]:
        tips = dict(zip(found["values"], found["texts"], strict=True))
        assert found["control"] == "county"
        assert tips["Pla de l'Estany"].startswith("Pla de l'Estany\nTruth: 2.18\n")
    explorer._panel.pointer.request = {"control": "county", "value": "Pla de l'Estany"}
    assert artist(explorer.figure, "truth value").get_text() == "Pla de l'Estany: 2.18"


def test_the_watched_area_is_dragged_by_its_own_dot():
    explorer = Auxiliary("One has changed")
    code = run_code(explorer)
    dot = code["past"][code["watched"]], code["truth"][code["watched"]]
    (drag,) = scene(explorer)["drags"]
    assert [drag["x"], drag["y"]] == pytest.approx(pixel(explorer, "areas", dot))
    tip = tip_at(explorer, "areas", dot)
    assert tip.startswith(f"Area {code['watched'] + 1}\n")
    assert tip.endswith(f"{code['ratios'].auxiliary['watched']:.2f} with the past")


def test_the_most_unusual_area_tells_its_coverage_only_when_that_is_shown():
    explorer = ReportedError()
    study = run_code(explorer)["study"]
    area = abs(study.truth).argmax()
    held = study.coverage.composite.iloc[area]
    tip = tip_at(explorer, "composite coverage", (abs(study.truth[area]), held))
    assert re.match(rf"Area {area + 1}\n.*\ncomposite: .* holds {held:.0%}\n", tip)
    explorer.stage = "reported"
    assert not re.search("true|holds", "".join(scene(explorer)["marks"][0]["texts"]))


def test_the_truth_can_be_dragged_in_every_column_on_show():
    for columns, stage in enumerate(("direct", "average", "each"), 1):
        drags = scene(Intervals(stage=stage))["drags"]
        assert [drag["control"] for drag in drags] == ["distance"] * columns


def test_the_overall_mean_is_most_biased_for_the_highest_scoring_county():
    schools = sk.datasets.california_schools()
    gap = schools.query("area == 'Marin'").api_2000.mean() - schools.api_2000.mean()
    explorer = DirectAndSynthetic()
    top = max(artist(explorer.figure, "synthetic").get_xydata(), key=lambda point: point[1])
    tip = tip_at(explorer, "synthetic", top)
    assert tip.startswith("Marin\n")
    assert float(tip.split()[-1]) == pytest.approx(gap, abs=2)
    assert any(
        "Los Angeles" in t and "of 1,440 " in t for t in scene(explorer)["marks"][1]["texts"]
    )


def test_a_bar_chooses_its_rule_and_a_marker_names_its_county():
    explorer = CompositeRules()
    code, rule = run_code(explorer), explorer.values["rule"]
    bars = scene(explorer)["marks"][1]
    assert bars["values"] == [text.split("\n")[0] for text in bars["texts"]] == list(code["rules"])
    ratio = code["study"].summary().relative_mse["self-adapting"]
    assert tip_at(explorer, "relative", (ratio, 4)).startswith(f"self-adapting\n{ratio:.2f}")
    point = code["ideal"]["Marin"], code["study"].weight[rule]["Marin"]
    assert tip_at(explorer, "weights", point).startswith("Marin\n")
