import io
import re
from base64 import b64decode
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose

from saekit.cli import main
from saekit.methods import METHODS
from saekit.widgets import Workbench

from .looking import artist, on_page, plotted, run_code

COUNTS = Path(__file__).parents[1] / "files" / "counts.csv"
TABLE = (
    "place;rate;error;past\n<b>A</b>;2;1;1\n$x^{$;4;1;5\n=C;6;1;5,5\nD;9;1;8\nE;1;1;3\nF;7;1;4\n"
)


def upload(bench, kind, name, text):
    content = memoryview(text if isinstance(text, bytes) else text.encode())
    bench._uploads[kind]._handle_custom_msg({"name": name, "start": 0, "last": True}, [content])


def downloads(bench):
    links = re.findall(r'download="(.*?)" href=".*?base64,(.*?)"', on_page(bench.widget))
    return {
        name: b64decode(data).decode(errors="replace")
        for name, data in links
        if "tri_cities" not in name
    }


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(TABLE)
    made = Workbench()
    upload(made, "table", "mine.csv", TABLE)
    assert "the field “Estimate”" in made.summary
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


def test_the_default_is_the_commands_and_a_kind_overrules_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counts.csv").write_bytes(COUNTS.read_bytes())
    assert main(["estimate", "counts.csv", "-o", "out.csv"]) == 0
    bench = Workbench()
    upload(bench, "table", "counts.csv", COUNTS.read_bytes())
    assert downloads(bench)["estimates.csv"] == (tmp_path / "out.csv").read_text()
    bench.set(kind="mean")
    assert "Taken as means, as you said" in bench.summary
    assert_allclose(run_code(bench)["result"].estimate, bench.result.estimate)
    bench.controls["data"].value = "california"
    assert bench.values["kind"] == "automatic"


@pytest.mark.parametrize(
    "rows",
    [
        "A,3,1\n",
        "A,3,1\nB,5,1\nC,,\n",
        "A,120,30\nB,300,70\nC,450,100\nD,900,180\nE,8000,900\nF,150000,6000\nG,,\n",
        "A,40,4\nB,50,5\nC,45,3\nD,60,6\nE,52,4\nF,250+,\nG,[low],\n",
        "A,0,0\nB,0.1,0.1\nC,0.2,0.13\nD,0,0\nE,0.3,0.15\nF,,\n",
    ],
)
def test_every_view_shows_a_table_that_borrows_little_or_has_gaps(rows):
    bench = Workbench()
    upload(bench, "table", "t.csv", "area,estimate,se\n" + rows)
    for view, follow in product(("shrinkage", "intervals", "diagnostics"), (0, 100)):
        bench.set(view=view, follow=follow)
        assert bench.summary.startswith("Method default")
        assert "nan" not in bench.summary
    assert "nan" not in BeautifulSoup(bench._report(), "html.parser").text.lower().split()


def test_a_new_table_starts_without_the_last_ones_map_and_a_map_can_be_removed():
    table, pairs = "area,mean,se\n1,2,1\n2,4,1\n3,9,1\n4,5,1\n", "area,neighbour\n1,2\n2,3\n3,4\n"
    bench = Workbench(method="rings")
    for forget in (bench._remove_map.click, lambda: upload(bench, "table", "b.csv", table)):
        upload(bench, "table", "a.csv", table)
        upload(bench, "map", "pairs.csv", pairs)
        assert bench.summary.startswith("Method rings")
        forget()
        assert "needs a map" in bench.summary


def test_the_threshold_follows_the_column_of_estimates(bench):
    bench.set(method="policy")
    bench._form.fields["estimate"].value = "past"
    assert bench._extras["threshold"].value == pytest.approx(
        np.percentile([1, 5, 5.5, 8, 3, 4], 75), abs=0.01
    )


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
