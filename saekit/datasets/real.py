"""Real data: published tables, unit records, county maps, and files to try the readers on."""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

import pandas as pd

from ..core.checks import one_of
from ..geography.geography import Geography
from ..geography.links import links_from_pairs

WORKING_PAPER = (
    "a 2014 working paper of the Bureau of Economic and Business Research, University of Utah, "
    "whose authors ask not to be cited without their permission"
)
FILES = {
    "california": "california_survey.csv",
    "california_census": "california_census.csv",
    "california_map": "california_counties.geojson",
    "california_neighbours": "california_neighbours.csv",
    "salt_lake": "salt_lake_2011.csv",
    "tri_cities": "tri_cities_income.csv",
}


def _csv(file: str, credit: str) -> pd.DataFrame:
    with (files("saekit.datasets") / file).open(encoding="utf-8") as text:
        frame = pd.read_csv(text, dtype={"area": str})
    frame.attrs["credit"] = credit
    return frame


def california_schools(*, districts: bool = False) -> pd.DataFrame:
    """All 6,194 California schools with 100 or more students: a population with a known truth.

    Parameters
    ----------
    districts
        Whether to add a last column, with the number of each school's `district`.

    Returns
    -------
    DataFrame
        Each school has its `area` (the county), `school_type` (E, M or H, for elementary, middle
        or high), `api_2000` and `api_1999` (Academic Performance Index, a test score from 200 to
        1000), `meals_pct` (students on subsidised meals), `english_learners_pct`, and `awards`
        (1 if eligible).

    Examples
    --------
    >>> schools = sk.datasets.california_schools()
    >>> len(schools), schools["area"].nunique()
    (6194, 57)
    """
    credit = (
        "California Department of Education, by way of apipop in Thomas Lumley's R package "
        "survey 4.1.1 (GPL-2 or later)"
    )
    schools = _csv("california_schools.csv", credit)
    return schools if districts else schools.drop(columns="district")


def salt_lake_pumas(*, table: int | None = None, year: int | None = None) -> pd.DataFrame:
    """Mean household size in the seven PUMAs of Salt Lake County (lesson 5).

    Parameters
    ----------
    table
        5 for all households, 6 for multigenerational ones, or 7 for all households with printed
        weights that rest on the 2010 census. By default all three.
    year
        2008 to 2011. By default all four.

    Returns
    -------
    DataFrame
        Each `area` has its `estimate`, `variance` and `n`, the county's `national`,
        `national_variance` and `national_n`, and the source's results as `printed_…` columns.

    Examples
    --------
    The seven samples add up to the county's.

    >>> pumas = sk.datasets.salt_lake_pumas(table=5, year=2008)
    >>> len(pumas), int(pumas["n"].sum()), int(pumas["national_n"][0])
    (7, 3085, 3085)
    """
    credit = f"American Community Survey estimates, as tabulated in {WORKING_PAPER}"
    return _rows(_csv("salt_lake_pumas.csv", credit), table=table, year=year)


def five_districts(case: str | None = None) -> pd.DataFrame:
    """Four simulated countries of five districts, with their printed results (lesson 4).

    Parameters
    ----------
    case
        "similar_large", "dissimilar_large", "similar_small" or "dissimilar_small": how alike the
        districts' means are, and the variance within them. By default all four.

    Returns
    -------
    DataFrame
        Each `area` has its sample size `n`, true `mean` and within-area `sd`. The other columns
        are the printed percentiles and MSEs of the direct, ideal and estimated composites.

    Examples
    --------
    >>> sk.datasets.five_districts("similar_large")["area"].tolist()
    ['A', 'B', 'C', 'D', 'E']
    """
    return _rows(_csv("five_districts.csv", f"Tables 1–4 of {WORKING_PAPER}"), case=case)


def catalonia_enterprises() -> pd.DataFrame:
    """Enterprises in the 41 counties of Catalonia in 2000 (lesson 12).

    Returns
    -------
    DataFrame
        Each `area` has its `size` (the number of enterprises), and the `mean` and `variance` of
        employees per enterprise.

    Examples
    --------
    Barcelona's county has the most enterprises.

    >>> sk.datasets.catalonia_enterprises().set_index("area")["size"].idxmax()
    'Barcelonès'
    """
    return _csv("catalonia_enterprises.csv", "Table 1 of Costa, Satorra and Ventura (2004)")


def iowa_corn() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Corn and soybeans in 12 Iowa counties in 1978, by survey and by satellite (lesson 11b).

    Returns
    -------
    segments, counties
        Each of 37 sampled segments of land has its `area`, its `corn_hectares` and `soy_hectares`,
        its `corn_pixels` and `soy_pixels`, and a `weight`, N_d/n_d. The source sets one aside as an
        `outlier`. Each county has its `size` in segments, and their mean pixels of both kinds.

    Examples
    --------
    >>> segments, counties = sk.datasets.iowa_corn()
    >>> len(segments), len(counties)
    (37, 12)
    """
    credit = "US Department of Agriculture, in table 1 of Battese, Harter and Fuller (1988)"
    segments, counties = (_csv(f"iowa_{part}.csv", credit) for part in ("segments", "counties"))
    each = counties.set_index("area")["size"] / segments["area"].value_counts()
    segments["weight"] = segments["area"].map(each)
    return segments, counties


def _rows(frame: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    for column, value in wanted.items():
        if value is not None:
            one_of(value, column, frame[column].unique().tolist())
            frame = frame[frame[column].isin([value])]
    return frame.reset_index(drop=True)


def catalonia_counties() -> Geography:
    """The 41 counties of Catalonia as they were before 2015, with 95 pairs of neighbours.

    Boundaries © Instituto Geográfico Nacional (CC BY 4.0), merged into counties and simplified.

    Returns
    -------
    Geography

    Examples
    --------
    >>> len(sk.datasets.catalonia_counties())
    41
    """
    return _counties("catalonia")


def california_counties() -> Geography:
    """The 57 counties of `california_schools`, with 131 pairs of neighbours.

    Boundaries from the US Census Bureau. Alpine County has no school in the data, and is left out.

    Returns
    -------
    Geography

    Examples
    --------
    >>> counties = sk.datasets.california_counties()
    >>> len(counties), "Alpine" in counties.names
    (57, False)
    """
    return _counties("california")


@cache
def _counties(region: str) -> Geography:
    from shapely.geometry import shape  # slow to import

    from ..geography.polygons import outlines

    features = json.loads(Path(__file__).with_name(f"{region}_counties.geojson").read_bytes())
    names = [feature["properties"]["area"] for feature in features["features"]]
    shapes = [shape(feature["geometry"]) for feature in features["features"]]
    pairs = _csv(f"{region}_neighbours.csv", credit="")
    return Geography(links_from_pairs(pairs, names), outlines(shapes))


def example_file(name: str = "california") -> Path:
    """The path of an example file (lesson 14).

    Parameters
    ----------
    name
        "california" is a simulated survey of one school in ten, with "california_census",
        "california_map" and "california_neighbours". "salt_lake" is mean household size in 2011.
        "tri_cities" is median household income in 67 census tracts of Washington State, laid out
        as data.census.gov gives it.

    Returns
    -------
    Path
        A file to give to `read_estimates` or `read_geography`.

    Examples
    --------
    >>> sk.read_estimates(sk.datasets.example_file("salt_lake")).names[:2]
    ('00501', '00502')
    """
    one_of(name, "name", FILES)
    return Path(__file__).with_name(FILES[name])
