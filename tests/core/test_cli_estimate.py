import io
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose

import saekit as sk
from saekit.cli import main

COLUMNS = ["area", "direct", "direct_se", "estimate", "rmse", "weight", "cv"]
INTERVALS = ["low", "high", "each_low", "each_high"]
SURVEY, MAP = (str(sk.datasets.example_file(name)) for name in ("california", "california_map"))
ODD_NAMES = ["=1+1", "<script>alert(1)</script>", r"$\bad{$", "007", "{=A1}"]


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("area,mean,se\nC,6,1\nA,2,1\nB,4,1\n")
    return path


@pytest.fixture
def odd(table):
    pd.DataFrame({"area": ODD_NAMES, "mean": [1, 5, 2, 8, 4], "se": 1}).to_csv(table, index=False)
    return table


def run(*arguments):
    return main(["estimate", *map(str, arguments)])


def test_a_pipe_gets_csv_in_the_inputs_order_and_remarks_go_elsewhere(table):
    command = [sys.executable, "-m", "saekit", "estimate", table, "--method", "fay-herriot"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    frame = pd.read_csv(io.StringIO(done.stdout))
    assert (list(frame), list(frame.area)) == ([*COLUMNS, "note"], list("CAB"))
    assert_allclose(frame.estimate, [5.5, 2.5, 4])  # s² = 4, so σ0² = 3 and b = 1/4
    assert "'se' as the standard error" in done.stderr


def test_a_terminal_gets_aligned_columns(table, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run(table) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].split() == [*COLUMNS, *INTERVALS, "note"]
    assert len(set(map(len, lines))) == 1


@pytest.mark.parametrize(
    ("flags", "call"),
    [
        ([], sk.estimate),
        (["--kind", "total"], lambda d: sk.estimate(d, kind="total")),
        (["--auxiliary", "score_1999"], lambda d: sk.estimate(d, d.auxiliary)),
        (["--method", "composite"], sk.composite),
        (["--method", "classic"], sk.classic_composite),
        (["--method", "alternative"], sk.alternative_composite),
        (
            ["--method", "composite", "--auxiliary", "score_1999"],
            lambda d: sk.ring_composite(d, None, rings=1, auxiliary=d.auxiliary),
        ),
        (
            ["--method", "fay-herriot", "--auxiliary", "score_1999"],
            lambda d: sk.fay_herriot(d, covariates=d.auxiliary),
        ),
        (
            ["--method", "hierarchical", "--auxiliary", "score_1999"],
            lambda d: sk.hierarchical_composite(d, covariates=d.auxiliary),
        ),
        (
            ["--method", "rings", "--rings", 3, "--neighbours", MAP],
            lambda d: sk.ring_composite(d, sk.read_geography(MAP), rings=3),
        ),
        (
            ["--method", "policy", "--threshold", 620, "--penalty", 5, "--act", "below"],
            lambda d: sk.policy_estimate(d, sk.Loss(threshold=620, penalty=5, act="below")),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
def test_each_method_is_the_librarys(flags, call, capsys):
    assert run(SURVEY, *flags) == 0
    frame = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(frame)[:6] == COLUMNS[:6]
    direct = sk.read_estimates(SURVEY, auxiliary=["score_1999"] * ("--auxiliary" in flags))
    assert_allclose(frame.estimate, call(direct).estimate)


def test_names_stay_text_in_spreadsheets_and_read_back(odd):
    for suffix in (".csv", ".xlsx"):
        assert run(odd, "-o", odd.with_name(f"out{suffix}")) == 0
        back = sk.read_estimates(odd.with_name(f"out{suffix}"), estimate="direct")
        assert (list(back.names), back.estimate.tolist()) == (ODD_NAMES, [1, 5, 2, 8, 4])
    assert "\n'=1+1," in odd.with_name("out.csv").read_text()
    cells = openpyxl.load_workbook(odd.with_name("out.xlsx"))["Estimates"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in ODD_NAMES]


def test_a_report_stands_alone_and_names_stay_text(odd):
    assert run(odd, "--rehearse", "-o", odd.with_name("out.html")) == 0
    page = odd.with_name("out.html").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data"] * 5
    assert "Taken as means" in page


def test_a_report_names_its_auxiliary_and_how_its_own_method_rehearsed(tmp_path):
    flags = ["--method", "composite", "--auxiliary", "score_1999", "--rehearse"]
    assert run(SURVEY, *flags, "-o", tmp_path / "out.html") == 0
    page = BeautifulSoup((tmp_path / "out.html").read_text("utf-8"), "html.parser")
    assert "'score_1999'" in page.find(class_="headline").text
    assert "'score_1999' as an auxiliary" in page.text
    assert "away from the national line" in page.find("figcaption").text
    rehearsal = page.find("h2", string="Rehearsal")
    gain = rehearsal.find_next("th", string="composite").find_next("td").text
    assert f"uses composite, which saves {float(gain):.0%}" in rehearsal.find_next("p").text


def test_columns_that_may_be_counts_are_pointed_out_and_not_used(table, capsys):
    table.write_text("area,Respondents,mean,se,Adult pop\nA,5,2,1,90\nB,9,4,1,70\nC,7,6,1,80\n")
    assert run(table) == 0
    said = capsys.readouterr().err
    assert "'Respondents' and 'Adult pop'. To use a count, name it with --n or --size" in said
    assert "as the sample size" not in said
    assert run(table, "--n", "Respondents", "--size", "") == 0
    assert "Not used" not in capsys.readouterr().err


def test_a_report_has_a_map_where_there_is_one(tmp_path):
    assert run(SURVEY, "--neighbours", MAP, "-o", tmp_path / "out.html") == 0
    assert 'alt="Plot: map.' in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--se", "sd"], "no column 'sd' for --se"),
        (["--method", "rings"], "Give one with --neighbours"),
        (["--rings", 2], "goes with --method rings"),
        (["--method", "policy", "--threshold", 3], "both --threshold and --penalty"),
        (["--threshold", 3], "go with --method policy"),
        (["--neighbours", "absent.gal"], "Cannot read absent.gal"),
        (["--neighbours", MAP], "no key that matches"),
        (["--rehearse"], "needs 4 sampled areas"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_output_whole(table, flags, words, capsys):
    old = table.with_name("out.csv")
    old.write_text("last week's")
    assert run(table, "-o", old, *flags) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert (printed.out, printed.err.count("\n"), old.read_text()) == ("", 1, "last week's")


@pytest.mark.parametrize(
    ("name", "words"),
    [("in.csv", "is an input"), ("out.pdf", "must end in"), ("no/out.csv", "Cannot write")],
)
def test_a_bad_destination(table, name, words, capsys):
    before = table.read_text()
    assert run(table, "-o", table.parent / name) == 2
    assert words in capsys.readouterr().err
    assert (table.read_text(), list(table.parent.iterdir())) == (before, [table])


def test_a_full_disk_leaves_the_output_whole(table, monkeypatch):
    def fill_up(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    old = table.with_name("out.csv")
    old.write_text("last week's")
    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert run(table, "-o", old) == 2
    assert (old.read_text(), len(list(table.parent.iterdir()))) == ("last week's", 2)


def test_the_example_is_the_survey_that_its_source_note_describes():
    california = sk.FinitePopulation(sk.datasets.california_schools(), area="area", y="api_2000")
    drawn = california.draw(california.sample_sizes(0.1, minimum=2), variances="estimated", rng=1)
    direct = sk.read_estimates(SURVEY)
    assert direct.names == drawn.names
    assert (
        np.abs(
            [direct.estimate - drawn.estimate, direct.standard_error - drawn.standard_error]
        ).max()
        <= 0.0051
    )


def test_the_terminal_gives_the_reports_remarks(tmp_path, capsys):
    rows = "".join(f"a{d},{d % 5},1,30\n" for d in range(300))
    (path := tmp_path / "in.csv").write_text(f"area,mean,se,n\n{rows}far,30,1,30\nnone,,,\n")
    assert run(path, "--method", "composite", "-o", tmp_path / "out.html") == 0
    capsys.readouterr()
    assert run(path, "--method", "composite") == 0
    page = BeautifulSoup((tmp_path / "out.html").read_text("utf-8"), "html.parser")
    remarks = [
        item.text
        for item in page.find("h2", string="Before you use the figures").find_next("ul")("li")
    ]
    said = capsys.readouterr().err
    assert any("in area 'far', more than sampling error" in remark for remark in remarks)
    assert [remark for remark in remarks if remark not in said] == []


@pytest.mark.parametrize("example", ["california", "salt_lake", "tri_cities"])
def test_an_ordinary_table_gets_two_sentences_on_its_use_at_most(example, capsys):
    assert run(sk.datasets.example_file(example)) == 0
    _, _, said = capsys.readouterr().err.partition("Taken as means, since")
    assert 1 <= said.partition("\n")[2].count(".") <= 2


def test_a_kind_goes_with_the_default_method_and_must_fit(table, capsys):
    assert run(table, "--kind", "rate", "--method", "composite") == 2
    assert "--kind goes with --method default" in capsys.readouterr().err
    assert run(table, "--kind", "rate") == 2
    assert "outside 0 to 1 for areas 'C', 'A' and 'B'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("given", "output"), [("~/in.csv", "{}/in.csv"), ("{}/in.csv", "~/in.csv")]
)
def test_an_input_is_not_overwritten_under_another_spelling(table, given, output, monkeypatch):
    monkeypatch.setenv("HOME", str(table.parent))
    before = table.read_bytes()
    assert run(given.format(table.parent), "-o", output.format(table.parent)) == 2
    assert table.read_bytes() == before


@pytest.fixture
def awkward(table):
    table.write_text(
        "area,mean,se,n,size\nnone,,,0,50\ncounted,0.4,0,20,20\nzero,0,0,3,90\nA,0.05,0.05,20,400\n"
        "B,0.3,0.1,20,500\nC,0.5,0.15,10,300\nD,0.2,0.08,25,900\nE,0.35,0.12,15,200\n"
    )
    return table


@pytest.mark.parametrize("method", ["default", "hierarchical"])
def test_intervals_are_given_and_stay_in_range(awkward, method, capsys):
    assert run(awkward, "--method", method) == 0
    out, said = capsys.readouterr()
    frame = pd.read_csv(io.StringIO(out))
    assert list(frame) == [*COLUMNS, *INTERVALS, "note"]
    assert frame.each_low.isna().tolist() == [True] + [False] * 7
    assert_allclose(frame.loc[1, INTERVALS].astype(float), 0.4)
    assert 0 <= frame[INTERVALS].min(axis=None) < frame[INTERVALS].max(axis=None) <= 1
    assert "use the default method" not in said

    assert run(awkward, "--method", "composite") == 0
    assert "use the default method for figures to publish" in capsys.readouterr().err


def test_intervals_reach_the_workbook_and_the_report(awkward):
    book, page = awkward.with_name("out.xlsx"), awkward.with_name("out.html")
    for path in (book, page):
        assert run(awkward, "--method", "hierarchical", "-o", path) == 0
    assert list(pd.read_excel(book, engine="openpyxl")) == [*COLUMNS, *INTERVALS, "note"]
    words = BeautifulSoup(page.read_text("utf-8"), "html.parser").find("h2", string="The estimates")
    assert all(name in words.find_next("p").text for name in INTERVALS)


def test_the_headline_compares_with_the_shrunk_variances(table, capsys):
    # Areas too far apart to borrow report about their shrunk variances, however odd their own.
    rows = "".join(f"a{d},{1000 * (d % 7)},{9 if d % 3 == 0 else 0.1},2\n" for d in range(21))
    table.write_text(f"area,mean,se,n\n{rows}")
    assert run(table, "--method", "hierarchical") == 0
    assert "error is 100% of the direct one, once" in capsys.readouterr().err


def test_three_areas_are_too_few_for_the_hierarchical_method(table, capsys):
    assert run(table, "--method", "hierarchical") == 2
    assert "at least 4" in capsys.readouterr().err
