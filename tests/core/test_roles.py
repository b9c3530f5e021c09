"""Which column plays which role, where the headers leave room for doubt."""

import io

import pytest

import saekit as sk
from saekit.own_data.offers import table_offers

from .test_published_tables import read


def test_the_area_is_not_also_taken_for_the_estimate():
    with pytest.raises(sk.InputError, match="No column is clearly the estimate"):
        read("county,county_se\nA,1\nB,2\n")


@pytest.mark.parametrize(
    ("header", "cells", "names"),
    [
        (",county", ("a,A", "b,B"), "AB"),
        (",state", ("a,A", "b,B"), "ab"),
        (",state", ("1,A", "2,B"), "AB"),
        (",year", ("1,2023", "2,2023"), "12"),
    ],
)
def test_row_names_give_way_to_a_better_column(header, cells, names):
    rows = "".join(f"{start},5,1\n" for start in cells)
    assert read(f"{header},mean,se\n{rows}").names == tuple(names)


@pytest.mark.parametrize("options", [{"se": "a", "cv": "b"}, {"se": "a", "lower": "b"}])
def test_only_one_measure_of_precision_may_be_named(options):
    with pytest.raises(sk.InputError, match="Name only one of"):
        read("area,mean,a,b\nA,5,1,1\n", **options)


def test_blocks_are_offered_where_two_columns_name_the_areas():
    header = "state,county,mean,se\n"
    text = f"Men\n{header}AL,Lee,1,1\nAR,Lee,2,1\nAL,Dale,2,1\nWomen\n{header}TX,Lee,1,1\n"
    with pytest.raises(sk.InputError, match="'block', which has 'Men' and 'Women'"):
        read(text)


def test_an_estimate_does_not_take_the_precision_of_another():
    with pytest.raises(sk.InputError, match="a standard error of the estimate"):
        read("area,pay,se,rent\nA,50,2,10\n", estimate="rent")
    between = read("area,cases,lower,rate,upper\nA,7,3.04,5,6.96\n", estimate="rate", level=95)
    assert between.variance == pytest.approx([1], abs=1e-4)
    text = "area,pay,cv,rent,se\nA,50,0.1,10,2\n"
    assert read(text, estimate="pay").variance == pytest.approx([5**2])
    assert read(text, estimate="rent").variance == pytest.approx([2**2])


def test_a_state_is_not_offered_as_a_choice_beside_the_year():
    places = ("AL,Lee", "AR,Lee", "AL,Dale", "AR,Dale", "AL,Coosa")
    rows = "".join(f"{place},{year},5,1\n" for year in (2020, 2021) for place in places)
    with pytest.raises(sk.InputError, match=r"Try adding: where=\{'year': '2020'\}$"):
        read(text := f"state,county,year,mean,se\n{rows}")
    assert len(read(text, where={"year": 2020}).names) == len(places)
    assert table_offers(io.StringIO(text), None, None)[1] == {"year": ["2020", "2021"]}
