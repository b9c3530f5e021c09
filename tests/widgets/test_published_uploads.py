"""Published tables and maps, from upload to report. tests/files/README.md has their values."""

import re
import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.widgets import Workbench

from .looking import on_page, run_code
from .test_workbench import downloads, upload

FILES = Path(__file__).parents[1] / "files"
B, B_ERRORS = [63.0, 71.5, 68.2, 77.9, 74.4, 66.1], [2, 1.5, 3, 1, 2.5, 2]

pytestmark = pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where the Workbench's code looks for the files
    return Workbench()


def send(bench, kind, name):
    shutil.copy(FILES / name, name)
    upload(bench, kind, name, (FILES / name).read_bytes())


def assert_reads_b(bench):
    direct = run_code(bench)["direct"]
    assert_allclose(direct.estimate, B)
    assert_allclose(direct.variance**0.5, B_ERRORS, atol=1e-3)
    assert_allclose(sk.estimate(direct).estimate, bench.result.estimate)


def test_repeated_areas_bring_a_menu_whose_choice_is_remembered(bench):
    send(bench, "table", "several_years.csv")
    assert "“Rows with” menus" in bench.summary
    assert [shown for shown, _ in bench._form.rows["year"].options] == ["any", "2022", "2023"]
    bench._form.rows["year"].value = "2023"
    assert_reads_b(bench)
    bench.set(data="salt_lake")
    assert not bench._form.rows
    bench.set(data="upload")
    assert_reads_b(bench)


def test_limits_ask_for_their_level_and_give_way_to_another_measure(bench):
    send(bench, "table", "limits_only.csv")
    assert "the field “Confidence level”" in bench.summary
    fields = bench._form.fields
    fields["level"].value = 95
    fields["margin"].value = "Confidence interval lower"
    assert "the field “Lower" in bench.summary
    fields["lower"].value, fields["upper"].value = (
        f"Confidence interval {end}" for end in ("lower", "upper")
    )
    assert set(bench._form.options) == {"level", "lower", "upper"}
    assert_reads_b(bench)


@pytest.mark.parametrize("name", ["shapefile.zip", "map.gpkg", "topo.json", "county_adjacency.txt"])
def test_a_map_is_joined_and_its_key_can_be_chosen(bench, name):
    send(bench, "table", "base.csv")
    send(bench, "map", name)
    bench.set(method="rings")
    assert len(run_code(bench)["geography"].pairs) == 7  # in a grid of 2 × 3
    key = bench._map_form.fields["map_key"]
    key.value = next(title for title, _ in key.options if "ID" in title.upper())
    assert f"name={key.value!r}" in bench.code
    assert_allclose(run_code(bench)["result"].estimate, bench.result.estimate)


def test_no_advice_names_a_python_argument(bench):
    for table in (
        "spaces.txt",
        "places.csv",
        "two_row_header.xlsx",
        "acs_download.csv",
        "base.csv",
    ):
        send(bench, "table", table)
        assert "`" not in bench.summary
        assert "<code>" not in bench._notes.value
    send(bench, "map", "row_numbers.gal")
    assert "order never counts" in bench._notes.value


def test_a_census_table_goes_from_upload_to_report(bench):
    assert 'download="tri_cities' in on_page(bench.widget)
    send(bench, "table", "acs_download.csv")
    assert "report.html" not in downloads(bench)
    bench._downloads.report_button.click()
    report = downloads(bench)["report.html"]
    for words in (
        "Estimates from acs_download.csv",
        "top-coded",
        "in one survey like yours",
        "Alder",
    ):
        assert words in report
    bench.set(method="classic")
    assert "report.html" not in downloads(bench)  # it would be out of date


NAMES = ["Doña Ana", "Hawai`i and O`ahu", "Zone A_d", "`level`", "北京市", "=1+1"]
CODED = "name,fips,mean,se\n" + "".join(
    f"{name},0900{at + 1},{B[at]},{B_ERRORS[at]}\n" for at, name in enumerate(NAMES)
)


@pytest.mark.parametrize("areas", [3, 6])
def test_the_script_writes_the_table_on_screen_which_excel_can_open(bench, areas):
    Path("mine.csv").write_text("".join(CODED.splitlines(True)[: areas + 1]), "utf-8")
    upload(bench, "table", "mine.csv", Path("mine.csv").read_bytes())
    exec(downloads(bench)["estimates.py"], {})
    written = Path("mine_estimates.csv").read_text("utf-8")
    assert written == downloads(bench)["estimates.csv"]
    assert written.startswith("\ufeffarea,")
    assert written.splitlines()[1].startswith("Doña Ana,63.0,")
    assert written.splitlines()[1].endswith(",09001")
    assert sk.read_estimates("mine_estimates.csv", estimate="direct").names == (*NAMES[:areas],)


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("view", ["shrinkage", "intervals", "diagnostics"])
def test_names_stay_text(bench, view):
    upload(bench, "table", "mine.csv", CODED)
    seen = set()
    for follow in range(0, 101, 20):
        bench.set(view=view, follow=follow)
        assert bench.error is None
        seen |= {name for name in NAMES if name in bench._panel.status.value}
    assert seen == {*NAMES}
    upload(bench, "table", "twice.csv", CODED.replace("fips", "x") + "`level`,09003,1,1\n")
    assert "'`level`' is repeated" in bench.summary


def test_a_report_states_every_setting(bench):
    send(bench, "table", "base.csv")
    send(bench, "map", "plain.geojson")
    bench._extras["rings"].value, bench._extras["penalty"].value = 3, 7
    bench._extras["act"].value = "below"
    for method, words in (("rings", "rings is 3"), ("policy", "due below .* costs 7 times")):
        bench.set(method=method)
        assert re.search(words, bench._report())


def test_advice_on_a_map_says_what_is_wrong(bench):
    send(bench, "table", "plain.geojson")
    assert "the button “Upload neighbours”" in bench.summary
    upload(bench, "table", "mine.csv", "fips,mean,se\n09001,1,1\n09003,2,1\n09999,3,1\n")
    send(bench, "map", "plain.geojson")
    for change in ({"method": "rings"}, {"method": "default", "view": "map"}):
        bench.set(**change)
        assert "'09999'" in bench.summary


def test_a_suppressed_area_is_said_to_be(bench):
    upload(bench, "table", "mine.csv", f"{CODED}Hidden,09009,[c],[c]\n")
    assert "Hidden is suppressed" in bench.summary
