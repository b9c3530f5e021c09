"""Files to try the readers, the command line and the Workbench on."""

from __future__ import annotations

from pathlib import Path

from ..records.checks import one_of

FILES = {
    "california": "california_survey.csv",
    "california_map": "california_counties.geojson",
    "california_neighbours": "california_neighbours.csv",
    "salt_lake": "salt_lake_2011.csv",
    "tri_cities": "tri_cities_income.csv",
}


def example_file(name: str = "california") -> Path:
    """The path of an example file (lesson 14).

    Parameters
    ----------
    name
        "california" is a simulated survey of one school in ten, with "california_map" and
        "california_neighbours" to go with it. "salt_lake" is mean household size in 2011.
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
