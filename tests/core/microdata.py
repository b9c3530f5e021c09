"""Samples for the tests of survey estimators."""

from pathlib import Path

import numpy as np
import pandas as pd

import saekit as sk

# Unequal weights. Area C has one unit, and D none.
UNITS = pd.DataFrame(
    {
        "area": list("AAABBC"),
        "y": [2.0, 4, 8, 10, 20, 7],
        "x": [1.0, 2, 4, 3, 6, 2],
        "w": [2.0, 4, 4, 5, 15, 3],
        "stratum": list("stsstt"),
    },
    index=range(10, 16),
)
AREAS = pd.DataFrame({"area": list("ABCD"), "size": [8, 25, 6, 11], "x": [2.5, 5, 3, 4]})


def small(units=UNITS, **options):
    return sk.Sample(units, **({"area": "area", "y": "y", "weight": "w", "areas": AREAS} | options))


def from_r(name):
    return pd.read_csv(Path(__file__).parents[1] / "reference" / f"{name}.csv")


def r_sample(**options):
    columns = {"area": "area", "y": "y", "weight": "weight", "x": ["x1", "x2"]}
    return sk.Sample(from_r("sample"), **columns, areas=from_r("areas"), **options)


def california(**options):
    schools = sk.datasets.california_schools()
    schools["oversample"] = np.where(schools.school_type == "E", 1, 3)
    return sk.FinitePopulation(schools, area="area", y="api_2000", x="api_1999", **options)
