"""`saekit reproduce`: its rules, its verdicts, the command, and the pages that show its results."""

import os
import re
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import saekit as sk
from docs.site import reproduction as pages
from saekit.cli import main
from saekit.reproduction import costa, longford_spatial, sources, utah
from saekit.reproduction.figures import Figure, Kind, Source, Table, decimals
from saekit.reproduction.rules import (
    Reason,
    across_stand_ins,
    arithmetic,
    explained,
    explained_by,
    simulated,
)

COMMAND = [sys.executable, "-m", "saekit", "reproduce"]
CELL = ("row", "column")


@pytest.fixture(scope="module")
def results():
    """The whole computation, which is slow. No other test repeats it."""
    return pages.computed()


@pytest.fixture(scope="module")
def tables(results):
    return {(result.source.name, result.table.name): result.table for result in results}


def figure(table, label):
    return next(found for found in table.figures if found.label == label)


def misfits(figures):
    return {found.label for found in figures if not found.fits}


def test_the_exact_range_is_what_rounding_of_the_inputs_allows():
    found = arithmetic("ratio", "0.50", lambda a, b: a / b, "1.0", "2")
    assert (found.ours, found.low, found.high) == pytest.approx((0.5, 0.95 / 2.5, 1.05 / 1.5))


@pytest.mark.parametrize(
    ("printed", "fits"),
    [("3", True), ("3.1", True), ("3.2", False), ("3.10", False), ("2.98", False), ("2.99", True)],
)
def test_a_printed_value_is_held_to_its_own_digits(printed, fits):
    assert Figure(*CELL, printed, 3.0, 2.99, 3.06).fits == fits


def test_a_value_that_could_not_be_computed_never_fits():
    assert not arithmetic("lost", "1", lambda a: a * np.nan, "1").fits


def test_a_simulated_range_adds_three_errors_to_the_rounding():
    (found,) = simulated([Figure(*CELL, "1", 5.0, 4.9, 5.2)], {CELL: 6}, {CELL: 0.1})
    assert (found.ours, found.low, found.high) == pytest.approx((6, 5.6, 6.5))


def test_stand_ins_give_their_median_and_extremes():
    (found,) = across_stand_ins({CELL: "9.5"}, [{CELL: x} for x in (1, 7, np.nan, 2)])
    assert (found.ours, found.low, found.high, found.gap, found.fits) == (2, 1, 7, 2.5, False)


def test_a_reason_covers_only_the_value_it_explains_and_changes_no_verdict():
    known = {"row, column": Reason("A misprint.", "5.56")}
    values = [Figure(*CELL, "5.50", ours, ours, ours) for ours in (5.56, 5.7, 5.5)]
    assert [(f.fits, f.reason) for f in explained(values, known)] == [
        (False, "A misprint."),
        (False, ""),
        (True, ""),
    ]
    assert [explained_by(values[:1], [other], "Why")[0].reason for other in values[1:]] == [
        "",
        "Why",
    ]


def test_every_numbered_table_is_recomputed_or_listed(tables):
    numbered = {
        "utah": "1234567",
        "longford-spatial": "1234",
        "ciginas": "",
        "costa": ["1", "2", "3", "A.1"],
        "longford-policy": "1",
    }
    assert list(sources.SOURCES) == list(numbered)
    for name, numbers in numbered.items():
        titles = [title for source, title in tables if source == name]
        titles += sources.SOURCES[name].left_out
        assert titles
        assert {f"Table {n}" for n in numbers} <= {title.split(",")[0] for title in titles}

    # Rows × columns in print, less what is listed as illegible or used as an input.
    sizes = {
        ("utah", "Table 1"): 5 * 9,
        ("utah", "Table 5"): 28 * 4 - 2,
        ("utah", "Table 6"): 28 * 4,
        ("utah", "Table 7, given 2008's weights"): 28 * 4 - 7,
        ("longford-spatial", "Table 1"): 30 * 2,
        ("costa", "Table 1"): 41 + 1,
        ("costa", "Table 2"): 4 * 5 * 12 - 4 * 9 - 12,
        ("longford-policy", "Table 1"): 4 * 9,
    }
    assert {key: len(tables[key].figures) for key in sizes} == sizes


@pytest.mark.parametrize(
    ("source", "table", "label", "printed", "by_hand"),
    [
        ("utah", "Table 6", "2011 00506, composite", "5.50", 5.41 + 0.41 * (5.78 - 5.41)),
        ("longford-spatial", "Table 1 against itself", "B-Comp-2 : B-Comp-1, f", "0.0000", 0.0063),
        ("longford-spatial", "Table 3 against itself", "B-Comp-2 : B-Comp-1, f", "0.0002", 0.0020),
        ("costa", "Table A.1", "Garraf, total 0.75", "58", 44 + 26),
        ("costa", "Table A.1", "Bages, proportional 1", "100", 4100 * 5698 / 243_138),
        ("costa", "Table A.1", "Sum, proportional 0.25", "1006", 4100 - 3034),
        ("costa", "Table A.1", "Barcelonès, proportional 0.5", "742", 2050 * 88_331 / 243_138),
        ("costa", "Text", "§6 most added to it", "500", 0.35 * 8200 * 88_331 / 243_138),
        ("longford-policy", "Text", "§4 false positives of S, %", "4.4", 1960 / 439.2),
    ],
)
def test_a_slip_in_print_is_shown_as_a_mismatch(tables, source, table, label, printed, by_hand):
    found = figure(tables[source, table], label)
    assert (found.printed, found.fits, bool(found.reason)) == (printed, False, True)
    assert replace(found, printed=f"{by_hand:.{decimals(printed)}f}").fits


def test_no_exact_figure_differs_without_a_reason(results):
    exact = [result.table for result in results if result.kind is Kind.EXACT]
    assert [found.label for table in exact for found in table.unexplained] == []


def test_the_monte_carlo_allowance_is_that_of_a_normal_mean():
    rows = sk.datasets.five_districts("similar_large")
    found = Table("", "", utah.five_districts("similar_large", **utah.KIT_DEFAULTS))
    variance, runs = 6.5**2 / 8 * 0.975, 1 / 1000 + 1 / 20_000
    assert (rows.sd[4], rows.n[4]) == (6.5, 8)

    mse = figure(found, "direct MSE, E")
    allowed = 3 * variance * np.sqrt(2 * runs) + variance * 0.1 / 6.5
    assert (mse.ours, mse.high - mse.ours) == pytest.approx((variance, allowed), rel=0.05)

    top, sd = figure(found, "direct P95, E"), np.sqrt(variance)
    allowed = 3 * sd * np.sqrt(0.05 * 0.95 * runs) / 0.1031 + 0.05 + 1.645 * sd * 0.05 / 6.5
    assert top.ours == pytest.approx(8.7 + 1.645 * sd, abs=0.12)
    assert top.high - top.ours == pytest.approx(allowed, rel=0.2)


def test_utahs_simulations_fit_with_estimated_variances_and_the_naive_fallback(tables):
    label = "estimated MSE, E"
    first, second = (figure(tables["utah", f"Table 1{x}"], label) for x in ("", ", second reading"))
    assert (first.printed, first.fits, second.fits) == ("1.46", False, True)
    # At three errors, chance alone may put one of 120 figures out.
    rereads = [tables["utah", f"Table {n}, second reading"] for n in (1, 2, 3, 4)]
    assert sum(len(table.misfits) for table in rereads) <= 2


def test_costas_medians_are_nearer_to_shrinkage_toward_the_plain_sample_mean(tables):
    for total, printed in {2050: 2.91, 4100: 1.80, 8200: 1.21, 16400: 0.72}.items():
        by_size, plain = (
            figure(tables["costa", name], f"n={total} k=0 median, classic")
            for name in ("Table 2", "Table 2, second reading")
        )
        assert by_size.low > 1.2 * printed
        assert plain.ours == pytest.approx(printed, rel=0.2)


def test_a_wrong_composite_fails_the_command(monkeypatch, capsys):
    exact_only = replace(utah.SOURCE, tables={Kind.EXACT: utah.exact})
    monkeypatch.setitem(sources.SOURCES, "utah", exact_only)
    assert main(["reproduce", "utah"]) == 0
    assert re.search(r"00506, composite +5.50 +5.56\d .* differs \[1\]", capsys.readouterr().out)

    monkeypatch.setattr(sk, "composite", partial(sk.composite, covariance=0))
    assert main(["reproduce", "utah"]) == 1
    assert re.search(r"2008 00502, weight +1.01 .* differs\n", capsys.readouterr().out)


def test_a_wrong_ideal_weight_differs_in_simulation(monkeypatch):
    monkeypatch.setattr(sk, "ideal_composite", lambda direct, truth: direct)
    found = misfits(utah.five_districts("similar_large", **utah.KIT_DEFAULTS))
    assert {f"ideal MSE, {area}" for area in "ABCDE"} <= found


def test_a_wrong_allocation_is_not_hidden_by_the_known_slips(monkeypatch):
    right = sk.allocate
    monkeypatch.setattr(sk, "allocate", lambda sizes, **options: right(sizes**0.9, **options))
    table = next(table for table in costa.exact() if table.name == "Table A.1")
    assert figure(table, "Barcelonès, total 1") in table.unexplained


def test_an_estimator_that_borrows_nothing_falls_outside_the_stand_ins(monkeypatch):
    monkeypatch.setattr(sk, "ring_composite", lambda direct, **options: direct)
    monkeypatch.setattr(longford_spatial, "STAND_INS", 2)
    found = figure(next(longford_spatial.stand_ins()), "U-Comp-2 : direct, r")
    assert (found.fits, found.gap) == (False, pytest.approx(1 - 0.546))


def test_a_wrong_printed_value_differs(monkeypatch):
    right = sk.datasets.salt_lake_pumas
    mistyped = {"printed_composite": {3.38: 3.40}}
    monkeypatch.setattr(sk.datasets, "salt_lake_pumas", lambda **k: right(**k).replace(mistyped))
    assert misfits(utah.salt_lake(5)) == {"2008 00502, composite"}


@pytest.mark.parametrize(("kind", "status"), list(zip(Kind, (1, 0, 0), strict=True)))
def test_only_an_exact_figure_can_fail_the_command(monkeypatch, kind, status):
    table = Table("Table 1", "", [Figure(*CELL, "1", 2.0, 2.0, 2.0)])
    monkeypatch.setattr(sources, "SOURCES", {"x": Source("x", "", {kind: lambda: [table]}, {})})
    assert main(["reproduce"]) == main(["reproduce", "--summary"]) == status


def test_the_output_keeps_the_kinds_apart_and_a_stand_in_never_agrees(results, monkeypatch, capsys):
    monkeypatch.setattr(sources, "reproduce", lambda _, k: [r for r in results if r.kind is k])
    assert main(["reproduce"]) == 0
    _, *parts = re.split(r"^(.+)\n=+\n", capsys.readouterr().out, flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert list(sections) == [*(kind.value for kind in Kind), "Not reproducible", "Summary"]
    verdicts = [set(re.findall(r" to \S+  (\w+)", sections[kind.value])) for kind in Kind]
    assert verdicts == [{"agrees", "differs"}, {"agrees", "differs"}, {"inside", "outside"}]
    assert "census means behind them are not printed" in sections["Not reproducible"]
    assert re.search(r"utah +Table 6 +112 +111 +1 +0\n", sections["Summary"])


def test_the_summary_can_be_had_alone_and_the_first_line_says_so(results, monkeypatch, capsys):
    monkeypatch.setattr(sources, "reproduce", lambda _, k: [r for r in results if r.kind is k])
    assert main(["reproduce"]) == 0
    everything = capsys.readouterr().out
    assert main(["reproduce", "--summary"]) == 0
    assert capsys.readouterr().out == everything[everything.index("Summary\n=") :]
    assert "--summary" in everything.splitlines()[0]


def test_an_unknown_source_lists_the_real_ones_as_the_help_does(capsys):
    assert main(["reproduce", "utah", "Kosta"]) == 2
    said = capsys.readouterr()
    assert (said.out, said.err.count("\n")) == ("", 1)
    with pytest.raises(SystemExit, match="0"):
        main(["reproduce", "--help"])
    helped = re.sub(r"\s", "", capsys.readouterr().out)
    assert all(name in said.err and name in helped for name in sources.SOURCES)


def test_an_ascii_console_and_a_source_with_no_tables():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*COMMAND, "ciginas"], capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"?iginas" in done.stdout
    assert b"No tables" in done.stdout


def test_a_closed_pipe_ends_it_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(COMMAND, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_it_is_loaded_only_when_run_and_loads_no_plotting():
    probe = (
        "import sys, saekit.cli; assert 'saekit.reproduction' not in sys.modules; "
        "import saekit.reproduction.report, saekit.reproduction.sources; "
        "assert not {'matplotlib', 'ipywidgets'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", probe], check=True)


def test_the_manuals_counts_are_up_to_date(results):
    """If not: python -m docs.site.reproduction"""
    stored, fresh = (
        [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]
        for table in (pages.stored_counts(), pages.counts(results))
    )
    for old, new in zip(stored, fresh, strict=True):
        assert old[:3] == new[:3]
        # Random draws may change with NumPy, and move a figure that is at the edge of its range.
        allowed = 0 if old[0] == "Exact" else 0.03 * int(old[2])
        assert np.array(old[3:], int) == pytest.approx(np.array(new[3:], int), abs=allowed), old


def test_the_salt_lake_headline(tables):
    salt_lake = [table for (_, name), table in tables.items() if re.match("Table [567]", name)]
    figures = [found for table in salt_lake for found in table.figures]
    claim = f"{sum(found.fits for found in figures)} of the {len(figures)} figures"
    for page in (pages.EVIDENCE, pages.EVIDENCE.parents[1] / "README.md"):
        assert claim in " ".join(page.read_text("utf-8").split())


def test_the_sites_page_shows_every_figure_and_marks_the_misfits(results):
    detail = pages.full_page(results).partition(f"## {Kind.EXACT.value}")[2]
    cells = re.findall(r"\| (\*\*)?(-?[\d.]+) / ", detail)
    figures = [found for result in results for found in result.table.figures]
    assert sorted(cells) == sorted(("" if f.fits else "**", f.printed) for f in figures)
