"""What the pointer finds in the explorers of lessons 12 and 13."""

from statistics import NormalDist

import pytest

import saekit as sk
from saekit.widgets import Allocation, Policy, PolicyStudy

from .looking import artist, run_code


def scene(explorer):
    return explorer._panel.pointer.scene


def ask(explorer, control, value):
    explorer._panel.pointer.request = {"control": control, "value": value}


def test_a_county_s_bar_gives_its_own_sample():
    size = sk.datasets.catalonia_enterprises().set_index("area")["size"]
    (bars,) = scene(Allocation(stage="sizes", k=0))["marks"]
    rightmost = bars["texts"][int(max(bars["points"])[2])]
    assert rightmost == f"Barcelonès\n200 interviews\n{size.max():,.0f} enterprises"  # 8,200 / 41


def test_a_click_on_the_frontier_chooses_that_design():
    explorer = Allocation(stage="frontier")
    curve = scene(explorer)["marks"][0]
    counties = sk.datasets.catalonia_enterprises()
    national = ((counties["size"] / counties["size"].sum()) ** 2 * counties["variance"] / 200).sum()
    rightmost = int(max(curve["points"])[2])
    assert curve["texts"][rightmost].startswith(f"k = 0.00\nMSE for Catalonia: {national:.3g}")
    ask(explorer, curve["control"], curve["values"][rightmost])
    assert explorer.values["k"] == 0
    assert "composite" not in explorer.summary


def test_the_threshold_and_the_truth_are_rules_to_drag_from_the_first_stage():
    explorer = Policy(stage="direct")
    rules = {drag["control"]: drag["y"] for drag in scene(explorer)["drags"]}
    assert rules == {"threshold": None, "truth": None}
    ask(explorer, "threshold", 18)
    ask(explorer, "truth", 19)
    missed = f"{NormalDist(19, 2.5**0.5).cdf(18):.0%}"
    assert artist(explorer.figure, "direct wrong").get_text() == missed
    assert missed in explorer.summary
    assert "composite" not in explorer.summary
    assert not artist(explorer.figure, "composite").get_visible()


@pytest.mark.parametrize(("threshold", "truth", "more"), [(20, 21.5, True), (14, 14.5, False)])
def test_the_composite_misses_more_only_when_the_mean_is_below_the_threshold(
    threshold, truth, more
):
    explorer, b = Policy(stage="composite", threshold=threshold, truth=truth), 2.5 / (2.5 + 6.25)
    direct = NormalDist(truth, 2.5**0.5)
    missed = ((1 - b) * direct + b * 16).cdf(threshold)
    assert artist(explorer.figure, "composite wrong").get_text() == f"{missed:.0%}"
    assert (missed > direct.cdf(threshold)) == more


def test_a_district_s_markers_give_its_own_rate_and_funding():
    explorer = PolicyStudy(stage="funding")
    (marks,), code = scene(explorer)["marks"], run_code(explorer)
    rates = code["districts"]["rate"].to_numpy()
    assert max(marks["points"])[2] == rates.argmax()
    d = abs(rates - 21).argmin()
    assert marks["texts"][d].startswith(
        f"District {d + 1}\nTrue rate {rates[d]:.2f}%, so deserving"
    )
    assert f"{code['losses'].acted['composite'].iloc[d]:.0%} (composite)" in marks["texts"][d]
