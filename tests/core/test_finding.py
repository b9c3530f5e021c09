"""Finding the table: its sheet, its blocks, and whether there is one at all."""

import io

import openpyxl
import pandas as pd
import pytest

import saekit as sk

from .test_reading import CLEAN, ROWS, assert_is_the_table, read, workbook


def test_an_area_that_is_named_like_its_blocks_title_is_kept():
    text = "Utah\narea,mean,se\nCache,1,1\nUtah,3,1\nIdaho\narea,mean,se\nAda,1,1\n"
    assert read(text, where={"block": "Utah"}).names == ("Cache", "Utah")
    assert read(text, where={"Block": "idaho"}).names == ("Ada",)


def test_a_census_table_view_with_no_figures_is_refused():
    with pytest.raises(sk.InputError, match="No column is clearly the estimate"):
        read("Label (Grouping),A!!Estimate,A!!Margin of Error\nAGE,,\n")


def test_a_wrong_sheet_is_refused_with_the_right_ones():
    with pytest.raises(sk.InputError, match=r"\['Sheet', 'Data'\] with `sheet`"):
        read(workbook(Data=ROWS), sheet="data")


def test_a_hidden_sheet_is_offered_and_read_only_by_name():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Data=ROWS)))
    book["Data"].sheet_state = "hidden"
    book.save(file := io.BytesIO())
    with pytest.raises(sk.InputError, match=r"'Data'\] with `sheet`"):
        read(file.getvalue())
    assert_is_the_table(read(file.getvalue(), sheet="Data"))


def test_what_is_not_text_is_refused_with_the_cure():
    with pytest.raises(sk.InputError, match="Save the table as CSV"):
        read(f"{CLEAN}B,1\0.5,1,9\n", encoding="utf-8")
    for source in (5, io.TextIOWrapper(io.BytesIO(CLEAN.encode("cp1252")), "utf-8")):
        with pytest.raises(sk.InputError, match="a path or a file opened with 'rb'"):
            sk.read_estimates(source)


@pytest.mark.filterwarnings("error")
def test_joining_codes_leaves_the_given_frame_alone():
    frame = pd.DataFrame({"state": "09", "county": ["001", "003"], "mean": [1, 2], "se": 1})
    before = frame.copy()
    assert sk.read_estimates(frame).names.aliases["GEOID"] == ("09001", "09003")
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("header", "cells"), [("95% CI", "3.04-6.96"), ("se,state,county", "1,09,001")]
)
def test_a_repeated_header_is_skipped_where_columns_are_added(header, cells):
    page = f"area,mean,{header}\n{{}},5,{cells}\n"
    direct = read(page.format("A") + page.format("B"))
    assert direct.names == ("A", "B")
    assert direct.variance == pytest.approx([1, 1], abs=1e-4)


def test_a_column_of_lists_is_refused_by_its_name():
    with pytest.raises(sk.InputError, match="its column 'mean'"):
        sk.read_estimates(pd.DataFrame({"area": ["A", "B"], "mean": [[1], [2]], "se": 1}))


@pytest.mark.parametrize("below", ["", "\n,,\n"])
def test_a_header_alone_is_refused_for_having_no_rows(below):
    with pytest.raises(sk.InputError, match="no rows under its header"):
        read(f"code,income,income_se\n{below}")
