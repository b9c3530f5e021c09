"""Published tables and unit records."""

from __future__ import annotations

from importlib.resources import files

import pandas as pd

from ..records.checks import one_of

WORKING_PAPER = (
    "a 2014 working paper of the Bureau of Economic and Business Research, University of Utah, "
    "whose authors ask not to be cited without their permission"
)


def read_table(file: str, credit: str) -> pd.DataFrame:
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
    schools = read_table("california_schools.csv", credit)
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
    return _rows(read_table("salt_lake_pumas.csv", credit), table=table, year=year)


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
    return _rows(read_table("five_districts.csv", f"Tables 1–4 of {WORKING_PAPER}"), case=case)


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
    return read_table("catalonia_enterprises.csv", "Table 1 of Costa, Satorra and Ventura (2004)")


def _rows(frame: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    for column, value in wanted.items():
        if value is not None:
            one_of(value, column, frame[column].unique().tolist())
            frame = frame[frame[column].isin([value])]
    return frame.reset_index(drop=True)
