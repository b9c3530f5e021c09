"""The sources' printed results that are not already in `saekit.datasets`.

longford_spatial_tables.csv   tables 1–3 of Longford (2010)
longford_policy_table_1.csv   table 1 of Longford, Policy-related small-area estimation
costa_counties.csv            tables 1 and A.1 of Costa, Satorra and Ventura (2004)
costa_table_2.csv             the cells of their table 2 that the scanned copy keeps in place

The figures are their authors', and the MIT licence of saekit does not cover them.
"""

import csv
from importlib.resources import files


def printed_rows(file: str) -> list[dict[str, str]]:
    """As text, so that each figure keeps its printed digits."""
    with (files("saekit.tools.reproduction") / file).open(encoding="utf-8") as text:
        return list(csv.DictReader(text))
