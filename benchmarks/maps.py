"""Ring composites on real maps with real values, which come in the package libpysal.

Each of 34 variables on seven maps is taken as the truth, and surveyed 200 times with normal errors
of known variance. The standard errors are equal, or go as 1/√population, or as the value, so a cell
covers 102 cases. From the first column to the last, their median is 0.05, 0.2, 0.5 and 1 times the
standard deviation of the true values. A cell gives the geometric mean and the worst case. The
safeguards' constants were chosen with these maps in view.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import saekit as sk

from .measuring import print_table

REPLICATIONS = 200
# A typical area's standard error, over the standard deviation of the true values.
PRECISIONS = {"very precise": 0.05, "precise": 0.2, "middling": 0.5, "noisy": 1.0}
# Standard errors are equal, go with 1/√population, or go with the true value.
PATTERNS = ("equal", "by population", "by value")
# For each shapefile: the column of populations, if there is one, and those of the values.
SHAPEFILES = {
    "columbus/columbus": (None, ["HOVAL", "INC", "CRIME", "OPEN", "PLUMB", "DISCBD"]),
    "georgia/G_utm": (
        "TotPop90",
        ["PctRural", "PctBach", "PctEld", "PctFB", "PctPov", "PctBlack"],
    ),
    "mexico/mexicojoin": (None, ["PCGDP1940", "PCGDP1970", "PCGDP2000", "GR4000"]),
    "sids2/sids2": ("BIR74", ["SIDR74", "SIDR79", "NWR74", "NWR79"]),
    "stl/stl_hom": ("PO8893", ["HR7984", "HR8893", "PE77", "PE87", "RDAC80", "RDAC90"]),
    "tokyo/tokyomet262": ("eb2564", ["OCC_TEC", "OWNH", "POP65", "UNEMP"]),
    "us_income/us48": (None, ["1929", "1960", "1990", "2009"]),
}


@dataclass(frozen=True)
class RealMap:
    title: str
    geography: sk.Geography
    truth: np.ndarray
    size: np.ndarray | None
    centres: np.ndarray

    def surveys(self, precision: float, pattern: str = "by population") -> sk.DirectEstimates:
        rng, areas = np.random.default_rng(0), len(self.truth)
        # A map with no populations is given some at random.
        size = rng.lognormal(0, 1, areas) if self.size is None else self.size
        spread = {
            "equal": np.ones(areas),
            "by population": size**-0.5,
            "by value": np.abs(self.truth) + 0.05 * self.truth.std(),
        }[pattern]
        error = precision * self.truth.std() * spread / np.median(spread)
        estimate = self.truth + error * rng.standard_normal((REPLICATIONS, areas))
        return sk.DirectEstimates(estimate, error**2, size=self.size, names=self.geography.names)

    def mse(self, result: Any) -> float:
        return float(np.mean((result.estimate - self.truth) ** 2))

    @property
    def smooth_auxiliaries(self) -> dict[str, np.ndarray]:
        east, north = (self.centres - np.median(self.centres, axis=0)).T
        quarter = 2 * (east > 0) + (north > 0)
        return {
            "latitude": north,
            "distance from the middle": np.hypot(east, north),
            "both coordinates": self.centres,
            "the four quarters": quarter[:, None] == np.arange(1, 4),
        }


@cache
def real_maps() -> list[RealMap]:
    return [found for path in SHAPEFILES for found in _maps_in(path)]


def _maps_in(path: str) -> Iterator[RealMap]:
    import geopandas

    folder = Path(find_spec("libpysal").origin).parent / "examples"
    frame = geopandas.read_file(folder / f"{path}.shp")
    if path.startswith("tokyo"):
        values = pd.read_csv(folder / "tokyo/Tokyomortality.csv")
        frame = frame.merge(values, left_on="AreaID", right_on="IDnum0", validate="1:1")
    if path.startswith("us_income"):
        values = pd.read_csv(folder / "us_income/usjoin.csv")
        frame = frame.merge(values, left_on="STATE_NAME", right_on="Name", validate="1:1")
    frame["place"] = [f"area {row}" for row in range(len(frame))]
    geography = sk.read_geography(frame[["place", "geometry"]], name="place")
    centres = frame.geometry.representative_point().get_coordinates().to_numpy()
    size, columns = SHAPEFILES[path]
    for column in columns:
        yield RealMap(
            f"{path.partition('/')[0]}, {column}",
            geography,
            frame[column].to_numpy(float),
            None if size is None else frame[size].to_numpy(float),
            centres,
        )


def relative_mse(
    found: RealMap, precision: float, pattern: str = "by population", **options: Any
) -> float:
    """The ring composite's MSE over the direct one."""
    surveys = found.surveys(precision, pattern)
    return found.mse(sk.ring_composite(surveys, found.geography, **options)) / found.mse(surveys)


def cost_of_auxiliary(found: RealMap, precision: float, name: str, pattern: str) -> float:
    """The MSE with a smooth auxiliary, over that with none."""
    run = partial(relative_mse, found, precision, pattern)
    return run(auxiliary=found.smooth_auxiliaries[name]) / run()


def _summary(ratios: list[float]) -> str:
    return f"{np.exp(np.mean(np.log(ratios))):.2f}, worst {max(ratios):.2f}"


def main() -> None:
    warnings.simplefilter("ignore", sk.DegenerateDataWarning)
    maps = real_maps()
    cases = list(product(maps, PATTERNS))
    variants = {"": {}, ", `safeguards=False`": {"safeguards": False}}
    print_table(
        ["MSE ÷ direct", *map(str.capitalize, PRECISIONS)],
        (
            [
                f"{rings} rings{words}",
                *(
                    _summary([relative_mse(m, p, s, rings=rings, **options) for m, s in cases])
                    for p in PRECISIONS.values()
                ),
            ]
            for words, options in variants.items()
            for rings in (2, 3)
        ),
    )
    print_table(
        ["MSE with the auxiliary ÷ without, 2 rings", *map(str.capitalize, PRECISIONS)],
        (
            [
                name.capitalize(),
                *(
                    _summary([cost_of_auxiliary(m, p, name, s) for m, s in cases])
                    for p in PRECISIONS.values()
                ),
            ]
            for name in maps[0].smooth_auxiliaries
        ),
    )
