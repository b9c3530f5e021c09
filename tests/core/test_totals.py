"""Regions and countries among the areas are left out or named, and true areas are left alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import saekit as sk
from saekit.own_data.analysis import table_in

from .test_published_tables import TREES, read

COUNTRY_ROWS = Path(__file__).parents[1] / "files" / "country_rows.csv"
AREAS = "area,mean,se\nAlder,400,20\nBirch,440,22\nCedar,500,20\n"
AREAS += "Damson,380,38\nElm,460,23\nFir,410,25\n"
REGIONS = ["North East", "North West", "East Midlands", "London", "South East", "Wales", "Scotland"]


def test_regions_and_the_country_after_a_blank_row():
    with pytest.warns(sk.DegenerateDataWarning, match="'North East', .* and 'United Kingdom'"):
        direct = sk.read_estimates(COUNTRY_ROWS)
    assert direct.names == TREES[:5]
    assert sk.composite(direct).estimate[2] == pytest.approx(489.4, abs=0.05)
    assert len(sk.read_estimates(COUNTRY_ROWS, totals="keep").names) == 8


@pytest.mark.parametrize(
    "rows",
    [
        "North East,300,3\nUnited Kingdom,335,1\n",
        "\nMercia,300,3\nWessex,320,4\nEngland,335,1\n",
        "".join(f"{name},350,4\n" for name in REGIONS) + "Great Britain,335,1\n",
        "United States,430,2\n",
    ],
)
def test_known_names_are_left_out(rows):
    assert read(AREAS + rows).names == TREES


def test_a_state_among_its_counties():
    counties = [f"{tree} County, Utah" for tree in TREES]
    frame = pd.DataFrame({"name": ["Utah", *counties], "mean": 5, "se": 1})
    assert table_in(frame).names == tuple(counties)
    codes = ["0400000US49", *(f"0500000US4900{at}" for at in range(1, 7))]
    assert table_in(frame.assign(name=list("SABCDEF"), GEO_ID=codes)).names == tuple("ABCDEF")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Ruritania,432,9\n", "'Ruritania' in row 8 is far more precise"),
        ("Ruritania,431.7,NA\n", "'Ruritania' in row 8 is the mean"),
        ("\nUpland,300,6\nLowland,340,5\n", "'Upland' and 'Lowland' in rows 9 and 10"),
        ("United Kingdom,300,NA\n", "'United Kingdom' in row 8 is a whole country"),
    ],
)
def test_others_are_named_in_a_warning(rows, words):
    assert words in " ".join(read(AREAS + rows).remarks)


@pytest.mark.parametrize(
    "names",
    [
        REGIONS,
        ["England", "Wales", "Scotland", "Northern Ireland"],
        ["United Kingdom", "France", "Spain", "Italy", "Malta", "Latvia", "Cyprus"],
        ["London", "Paris", "Rome", "Oslo", "Riga"],
        ["E92000001", "W92000004", "S92000003", "N92000002"],
        ["E12000001", "E12000002", "E12000003", "W92000004"],
    ],
)
def test_areas_that_are_regions_or_countries_stay(names):
    se = [1, *np.linspace(1.9, 3, len(names) - 1)]
    frame = pd.DataFrame({"area": names, "mean": 50 + np.arange(len(names)), "se": se})
    assert sk.read_estimates(frame).names == tuple(names)


def test_places_whose_codes_end_in_zeros_stay():
    codes = ["44000", "00562", "00674", "53000", "02252", "06308"]
    assert table_in(pd.DataFrame({"fips": codes, "mean": 5, "se": 1})).names == tuple(codes)


def test_ordinary_surveys_seldom_raise_an_alarm():
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(100):
        se = 10 / np.sqrt(rng.lognormal(3, 1, 30))
        frame = pd.DataFrame({"area": range(30), "mean": rng.normal(50, np.hypot(se, 3)), "se": se})
        alarms += "total" in " ".join(table_in(frame).remarks)
    assert alarms <= 3
