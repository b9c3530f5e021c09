import io
import re
from base64 import b64decode
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from saekit.tools.methods import METHODS
from saekit.widgets import Workbench

from .looking import artist, on_page, plotted, run_code

TABLE = (
    "place;rate;error;past\n<b>A</b>;2;1;1\n$x^{$;4;1;5\n=C;6;1;5,5\nD;9;1;8\nE;1;1;3\nF;7;1;4\n"
)


def upload(bench, kind, name, text):
    content = memoryview(text if isinstance(text, bytes) else text.encode())
    file = {"name": name, "type": "", "size": len(content), "content": content}
    bench._uploads[kind].value = ({**file, "last_modified": datetime.now(UTC)},)


def downloads(bench):
    links = re.findall(r'download="(.*?)" href=".*?base64,(.*?)"', on_page(bench.widget))
    return {name: b64decode(data).decode() for name, data in links if "tri_cities" not in name}


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(TABLE)
    made = Workbench()
    upload(made, "table", "mine.csv", TABLE)
    assert "the field “Area”" in made.summary
    assert (made.result, downloads(made), made._form.folder.selected_index) == (None, {}, 0)
    for role, title in {
        "area": "place",
        "estimate": "rate",
        "variance": "error",
        "se": "error",
    }.items():
        made._form.fields[role].value = title
    return made


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
@pytest.mark.parametrize("auxiliary", [(), ("past",)])
def test_an_upload_gives_a_table_and_code_that_agree(bench, auxiliary, tmp_path):
    pairs = "area,neighbour\n<b>A</b>,$x^{$\n=C,D\nD,E\nE,F\n"
    (tmp_path / "pairs.csv").write_text(pairs)
    upload(bench, "map", "pairs.csv", pairs)
    bench._form.fields["auxiliary"].value = auxiliary
    for method in METHODS:
        bench.set(method=method)
        if auxiliary and method in ("classic", "alternative"):
            assert "cannot use" in bench.summary
            continue
        table = pd.read_csv(io.StringIO(downloads(bench)["estimates.csv"]))
        assert table.direct.tolist() == [2, 4, 6, 9, 1, 7]
        assert_allclose(table.estimate, run_code(bench)["result"].estimate)
        assert downloads(bench)["estimates.py"].startswith(bench.code)
    assert "<b>A" not in on_page(bench.widget)


def test_diagnostics_follow_the_textbook(bench):
    bench.set(method="fay-herriot", view="diagnostics")
    y = np.array([2, 4, 6, 9, 1, 7])
    b = 1 / y.var(ddof=1)
    assert_allclose(plotted(bench, "weight")[1], b)
    assert_allclose(plotted(bench, "move")[1], b * (y.mean() - y))


def test_what_is_missing_is_said_and_old_results_are_withdrawn(bench):
    bench.set(view="map")
    assert "needs outlines" in bench.summary
    bench.set(method="rings")
    assert "needs a map" in bench.summary
    assert not downloads(bench)
    upload(bench, "table", "bad.csv", "area,mean,se\nA,1,1\nB,x,1\n")
    assert "row 3" in bench.summary
    assert (bench.error, bench.result) == (None, None)


def test_the_choice_of_columns_survives_a_look_at_an_example(bench):
    before = bench.summary
    bench.set(data="california")
    bench.set(data="upload")
    assert bench.summary == before


@pytest.mark.parametrize("view", ["shrinkage", "intervals"])
def test_following_an_area_moves_only_the_ring(view, monkeypatch):
    bench = Workbench(view=view)
    monkeypatch.setattr(bench.figure.canvas, "draw", lambda: pytest.fail("background redrawn"))
    for follow, pick in ((100, np.argmin), (0, np.argmax)):
        bench.controls["follow"].value = follow
        estimate = bench.result.estimate[pick(bench.result.direct.variance)]
        x, y = plotted(bench, "estimate")
        assert_allclose(plotted(bench, "followed"), [x[y == estimate], [estimate]])


def test_an_area_left_out_of_thinned_intervals_can_still_be_followed():
    rows = "".join(f"a{d},{d},{9 if d == 151 else 1}\n" for d in range(301))
    bench = Workbench(view="intervals")
    upload(bench, "table", "many.csv", "area,estimate,se\n" + rows)
    (x,), (y,) = plotted(bench, "followed")
    assert y == pytest.approx(151, abs=0.02)
    assert x == pytest.approx(99 * 151 / 300, abs=0.2)


def test_an_upload_stays_until_other_data_are_chosen(bench):
    for button in ("Rehearse", "Neighbours", "Reset"):
        bench.buttons[button].click()
        assert bench.values["data"] == "upload"
    assert bench.result.direct.estimate.tolist() == [2, 4, 6, 9, 1, 7]
    bench.buttons["Few areas"].click()
    assert bench.values["data"] == "salt_lake"


def test_the_intervals_view_draws_both_kinds_and_the_sentence_gives_them():
    bench = Workbench(method="hierarchical", view="intervals", follow=100)
    fit = run_code(bench)["result"]
    order, place = np.argsort(fit.estimate), fit.names.index("Calaveras")
    for bars, coverage in (("narrow", "average"), ("wide", "each")):
        low, high = fit.interval(coverage=coverage)
        ends = np.asarray(plotted(bench, bars)[1])
        assert_allclose(ends[~np.isnan(ends)], np.column_stack([low, high])[order].ravel())
        assert f"{low[place]:.4g} to {high[place]:.4g}" in bench.summary


def test_an_unsampled_area_is_said_to_have_no_interval_of_its_own():
    rows = "".join(f"a{d},{d},1\n" for d in range(8))
    bench = Workbench(method="hierarchical", view="intervals")
    upload(bench, "table", "gap.csv", f"area,estimate,se\nnone,NA,NA\n{rows}")
    assert "none has no sample" in bench.summary
    assert bench.summary.endswith("it has none for itself alone.")


def click(bench, group, area):
    pointer = bench._panel.pointer
    count = pointer.request.get("count", 0) + 1
    pointer.request = {"control": group["control"], "value": group["values"][area], "count": count}


@pytest.mark.parametrize("view", ["shrinkage", "intervals", "diagnostics"])
def test_a_click_follows_exactly_that_one_of_3000_areas(view, monkeypatch):
    errors = np.random.default_rng(1).uniform(1, 2, 3000)
    rows = "".join(f"$a$ <i>{d}</i>,{d},{error}\n" for d, error in enumerate(errors))
    bench = Workbench(view=view)
    upload(bench, "table", "many.csv", "area,estimate,se\n" + rows)
    monkeypatch.setattr("saekit.widgets.touch.Marks.described", lambda _: pytest.fail("again"))
    for group in bench._panel.pointer.scene["marks"]:
        for *_, area in group["points"][:: len(group["points"]) // 7]:
            name, direct, *_ = group["texts"][int(area)].split("\n")
            d = int(re.search(r"\d+", name)[0])
            assert direct == f"Direct {d:,}, standard error {errors[d]:.2g}"
            click(bench, group, int(area))
            assert f"$a$ <i>{d}</i> goes from {d:,} " in bench.summary
            assert artist(bench.figure, "name").get_text().startswith(name)
    assert "<i>" not in on_page(bench.widget)
    assert bench.controls["follow"].step == pytest.approx(100 / 2999)


def test_hovering_gives_the_textbook_numbers_of_the_mark_under_the_pointer(bench):
    bench.set(method="fay-herriot")
    (group,) = bench._panel.pointer.scene["marks"]
    y = np.array([2, 4, 6, 9, 1, 7])
    b = 1 / y.var(ddof=1)
    highest = group["texts"][int(min(group["points"], key=lambda point: point[1])[2])]
    assert highest.startswith(
        f"D\nDirect 9, standard error 1\nEstimate {9 - b * (9 - y.mean()):.4g}"
    )
    assert_allclose(plotted(bench, "fitted mean")[1], y.mean())


def test_a_click_on_either_map_follows_that_county():
    bench = Workbench(view="map")
    pointer = bench._panel.pointer
    for group, paths in zip(pointer.scene["maps"], pointer.outlines, strict=True):
        corners = [np.array(re.findall(r"\d+", path), int).reshape(-1, 2) for path in paths]
        north_west = np.argmin([corner.sum(axis=1).min() for corner in corners])
        bench.reset()
        assert group["texts"][north_west].startswith("Del Norte\n")
        click(bench, group, north_west)
        assert "Del Norte goes from" in bench.summary


def test_an_outlier_sits_on_the_edge_of_the_diagnostics_and_is_named():
    bench = Workbench(method="classic", view="diagnostics")
    calaveras = bench.result.to_frame().loc["Calaveras"]
    move = (calaveras.direct - calaveras.estimate) / calaveras.direct_se
    assert move > 100
    assert np.ptp(artist(bench.figure, "move").axes.get_ylim()) < 20
    assert bench.figure.get_supxlabel() == f"Off the scale: Calaveras moves by −{move:.0f}"


def test_an_upload_brings_in_the_menu_of_tables():
    bench = Workbench(stage="methods")
    upload(bench, "table", "mine.csv", "area,estimate,se\nA,1,1\nB,2,1\nC,4,1\n")
    assert (bench.stage, bench.values["data"]) == ("tables", "upload")
