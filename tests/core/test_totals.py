"""A total is left out on proof, a doubt stops the read, and true areas are left alone."""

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
    with pytest.raises(sk.InputError, match=r"'North East', .* and 'United Kingdom'"):
        sk.read_estimates(COUNTRY_ROWS)
    direct = table_in(COUNTRY_ROWS, totals="drop")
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
        "Canada (excluding territories),430,10\nAtlantic Region,440,13\nPrairies Region,420,15\n",
        "Ruritania,432,9\n",
        "Ruritania,431.7,NA\n",
        "\nUpland,300,6\nLowland,340,5\n",
        "United Kingdom,300,NA\n",
    ],
)
def test_a_doubt_stops_the_read_and_names_every_row(rows):
    doubtful = [row.partition(",")[0] for row in rows.splitlines() if row]
    with pytest.raises(sk.InputError, match="`totals='drop'`") as refusal:
        read(AREAS + rows)
    assert [name for name in [*TREES, *doubtful] if repr(name) in str(refusal.value)] == doubtful
    assert read(AREAS + rows, totals="drop").names == TREES
    assert read(AREAS + rows, totals="keep").names == (*TREES, *doubtful)


def coded(title, codes):
    return pd.DataFrame({title: codes, "mean": 5, "se": 1})


@pytest.mark.parametrize(
    ("title", "whole", "parts"),
    [
        ("GEO_ID", "0400000US49", "0500000US4900{}"),
        ("GEO_ID", "1400000US49035100100", "1500000US49035100100{}"),
        ("GEOID", "49035", "4903510010{}"),
        ("FIPS", "09000", "091{}0"),
        ("area", "E92000001", "E0600000{}"),
    ],
)
def test_a_code_that_holds_the_others_is_proof(title, whole, parts):
    codes = tuple(map(parts.format, range(1, 7)))
    direct = table_in(coded(title, [whole, *codes]))
    assert direct.names == codes
    assert f"('{whole}'), as its code holds" in direct.remarks[-1]


@pytest.mark.parametrize(
    ("other", "parts"),
    [
        ("0500000US49035", "1600000US490350{}"),
        ("0400000US06", "0500000US4900{}"),
        ("E12000001", "E0600000{}"),
    ],
)
def test_a_code_of_another_tier_is_only_a_doubt(other, parts):
    with pytest.raises(sk.InputError, match=rf"'{other}'\), coded as another tier"):
        table_in(coded("code", [other, *map(parts.format, range(1, 7))]))


def test_a_state_among_its_counties_is_only_a_doubt():
    with pytest.raises(sk.InputError, match=r"row 0 \('Utah'\)"):
        table_in(coded("name", ["Utah", *(f"{tree} County, Utah" for tree in TREES)]))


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


def test_ordinary_surveys_raise_no_alarm():
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(100):
        se = 10 / np.sqrt(rng.lognormal(3, 1, 30))
        frame = pd.DataFrame({"area": range(30), "mean": rng.normal(50, np.hypot(se, 3)), "se": se})
        try:
            table_in(frame)
        except sk.InputError:
            alarms += 1
    assert alarms == 0
