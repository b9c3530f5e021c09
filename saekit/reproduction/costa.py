"""Costa, Satorra and Ventura (2004): allocating a sample. Only its census's moments are public."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

import saekit as sk

from ..core.arrays import Floats
from ..core.notes import collecting
from ..planning.shared_draws import SameLuck
from ..planning.trials import FromDirect
from .figures import Figure, Kind, Source, Table, printed_rows
from .rules import (
    Inputs,
    Reason,
    Values,
    across_stand_ins,
    counted,
    explained,
    explained_by,
    recomputed,
)

TOTALS, SHARES = (2050, 4100, 8200, 16400), (0, 0.25, 0.5, 0.75, 1)
DESIGNS = list(product(TOTALS, SHARES[:-1]))  # the scan has lost the results for k = 1
SEEDS, REPLICATIONS = range(5), 1000
ESTIMATORS: dict[str, FromDirect] = {
    "direct": sk.direct_only,
    "classic": partial(sk.classic_composite, safeguards=False),
    "alternative": partial(sk.alternative_composite, safeguards=False),
}

# Table A.1: each county's equal part at each k, and the last row's proportional and equal parts.
APPENDIX_TOTAL, EQUAL_PARTS = 4100, (100, 74, 50, 26, 0)
APPENDIX_SUMS = ((0, 4100), (1006, 3034), (2050, 2050), (3034, 1006), (4100, 0))

# Table 3 at k = 0. The scan has moved its cells, but each of these and its opposite add up to 100.
PAIRS = (("direct", "classic"), ("direct", "alternative"), ("alternative", "classic"))
PERCENT_WON = {
    2050: ("7.32", "7.32", "65.85"),
    4100: ("14.63", "21.95", "43.90"),
    8200: ("21.95", "31.71", "31.71"),
    16400: ("21.95", "43.90", "39.02"),
}

EXAMPLE_TOTAL, EXAMPLE_SHARE = 8200, 0.35  # of §6
POINT_C = ("k at point C", "")

TRIMMED = (
    "The print is 2 or 3 short in this large county. That makes up for the rounding of the other "
    "counties to even numbers, and keeps the column's sum."
)
WRONG_SUM = Reason("A misprint: the column adds up to 1,066.", "1066")
# The values that should stand are from equation (13), with the printed equal parts.
REASONS = {
    "Baix Llobregat, proportional 0.25": Reason(TRIMMED, "90"),
    "Baix Llobregat, total 0.25": Reason(TRIMMED, "164"),
    "Vallès Oriental, proportional 0.25": Reason(TRIMMED, "52"),
    "Vallès Oriental, total 0.25": Reason(TRIMMED, "126"),
    "Barcelonès, proportional 0.5": Reason(TRIMMED, "745"),
    "Barcelonès, total 0.5": Reason(TRIMMED, "795"),
    "Baix Llobregat, proportional 0.75": Reason(TRIMMED, "256"),
    "Baix Llobregat, total 0.75": Reason(TRIMMED, "282"),
    "Barcelonès, proportional 0.75": Reason(TRIMMED, "1102"),
    "Barcelonès, total 0.75": Reason(TRIMMED, "1128"),
    "Barcelonès, proportional 1": Reason(TRIMMED, "1490"),
    "Barcelonès, total 1": Reason(TRIMMED, "1490"),
    "Vallès Occidental, proportional 1": Reason(TRIMMED, "450"),
    "Vallès Occidental, total 1": Reason(TRIMMED, "450"),
    "Garraf, total 0.75": Reason("A misprint: the row's parts are 44 and 26.", "70"),
    "Bages, proportional 1": Reason("A misprint: the row's total is 96.", "96"),
    "Sum, proportional 0.25": WRONG_SUM,
    "Sum of equal parts, total 0.75": WRONG_SUM,
    "§4 enterprises": Reason(
        "Table 1 adds up to 46 fewer. The text says that a few had no known location.", "243138"
    ),
    "§6 most added to it": Reason(
        "The text overlooks Barcelonès, whose 36% of the 2,870 shared by size is 1,043.", "1043"
    ),
}


def enterprises() -> pd.DataFrame:
    return sk.datasets.catalonia_enterprises().set_index("area")


def exact() -> Iterator[Table]:
    about = "Each county's squared bias, and the mean of Catalonia, from the sizes and means."
    yield Table("Table 1", about, squared_biases())
    about = (
        f"Sample sizes for n = {APPENDIX_TOTAL:,}, by k. The source rounds to even numbers, so a "
        "size may be 1 away. Its equal parts, 74 and 26 where (13) gives 75 and 25, are taken as "
        "inputs for the counties' rows."
    )
    yield Table("Table A.1", about, explained(allocations(), REASONS))
    yield Table("Text", "The census and the design of §6.", explained(_text(), REASONS))


def squared_biases() -> list[Figure]:
    counties = enterprises()
    printed = {(row["area"], ""): row["squared bias"] for row in printed_rows("costa_counties.csv")}
    printed["Mean of Catalonia", ""] = "9.04"

    def compute(x: Inputs) -> Values:
        means = list(x.values())
        result = sk.ideal_composite(sk.DirectEstimates(means, 1), means, shares=sizes)
        return dict(zip(printed, [*result.squared_bias, float(result.national)], strict=True))

    sizes = counties["size"].to_numpy()
    return recomputed(printed, compute, {a: f"{mean:.2f}" for a, mean in counties["mean"].items()})


def allocations() -> Iterator[Figure]:
    sizes, rows = enterprises()["size"], printed_rows("costa_counties.csv")
    for k, equal, sums in zip(SHARES, EQUAL_PARTS, APPENDIX_SUMS, strict=True):
        shared_equally = equal * len(sizes)
        n = sk.allocate(sizes, total=APPENDIX_TOTAL, k=1 - shared_equally / APPENDIX_TOTAL)
        for part, ours in {"proportional": n - equal, "total": n}.items():
            column = f"{part} {k:g}"
            for row in rows:
                yield counted((row["area"], column), row[column], ours[row["area"]], within=1)
        by_formula = (1 - k) * APPENDIX_TOTAL / len(sizes)
        yield counted(("Equal part", f"total {k:g}"), str(equal), by_formula, within=1)
        yield counted(("Sum of equal parts", f"total {k:g}"), str(sums[1]), shared_equally)
        yield counted(("Sum", f"proportional {k:g}"), str(sums[0]), n.sum() - shared_equally)
        yield counted(("Sum", f"total {k:g}"), str(APPENDIX_TOTAL), n.sum())


def _text() -> Iterator[Figure]:
    sizes = enterprises()["size"]
    yield counted(("§4 enterprises", ""), "243184", sizes.sum())
    n = sk.allocate(sizes, total=EXAMPLE_TOTAL, k=EXAMPLE_SHARE)
    equal = sk.allocate(sizes, total=round((1 - EXAMPLE_SHARE) * EXAMPLE_TOTAL), k=0).min()
    yield counted(("§6 equal part", ""), "130", equal)
    yield counted(("§6 most added to it", ""), "500", n.max() - equal)


def populations() -> dict[str, sk.Population]:
    """Two shapes with the printed sizes, means and variances."""
    counties = enterprises()
    lognormal = sk.SkewedPopulation(counties["mean"], counties["variance"], size=counties["size"])
    y = np.concatenate(list(map(_listed, counties["size"], counties["mean"], counties["variance"])))
    units = pd.DataFrame({"area": counties.index.repeat(counties["size"]), "y": y})
    return {"Lognormal": lognormal, "Finite": sk.FinitePopulation(units, area="area", y="y")}


def _listed(size: int, mean: float, variance: float) -> Floats:
    """A county's enterprises at lognormal quantiles, stretched to its mean and variance."""
    quantiles = ndtri((np.arange(size) + 0.5) / size)

    def units(spread: float) -> Floats:
        shape = np.exp(spread * quantiles)
        return np.asarray(mean * shape / shape.mean())

    return units(brentq(lambda spread: units(spread).var() - variance, 0, 10))


def point_c(population: sk.Population, seed: int) -> float:
    """NaN if the alternative composite has no gain to spend."""
    estimators = {name: ESTIMATORS[name] for name in ("direct", "alternative")}
    found = sk.frontier(
        population, total=EXAMPLE_TOTAL, estimators=estimators, replace=True, rng=seed
    )
    return float(found.points(EXAMPLE_SHARE)["k"]["C"])


def stand_ins() -> Iterator[Table]:
    settings = list(product(populations().values(), SEEDS))
    first, second = zip(*(_summaries(*setting) for setting in settings), strict=True)
    table_2 = {
        (f"n={row['n']} k={row['k']} {row['summary']}", name): row[name]
        for row in printed_rows("costa_table_2.csv")
        for name in ESTIMATORS
    }
    table_3 = {
        (f"n={total} k=0", f"{a} beats {b}"): text
        for total, row in PERCENT_WON.items()
        for (a, b), text in zip(PAIRS, row, strict=True)
    }
    for name, subject, printed in (
        ("Table 2", "Summaries of the counties' MSEs", table_2),
        ("Table 3", "The percentage of counties won", table_3),
    ):
        composites = {cell: text for cell, text in printed.items() if cell[1] != "direct"}
        ours, reread = across_stand_ins(printed, first), across_stand_ins(composites, second)
        about = (
            f"{subject}: {len(settings)} runs of {REPLICATIONS:,} surveys, half on a lognormal "
            "stand-in and half on a finite one. The national estimate weights counties by size."
        )
        reason = "It is inside on the second reading, so the national estimate may account for it."
        yield Table(name, about, explained_by(ours, reread, reason))
        about = (
            "The same surveys, shrunk toward the plain mean of the whole sample. The source does "
            "not define its national estimate. This reading was chosen because the first did not "
            "fit, so its fit counts for less."
        )
        yield Table(f"{name}, second reading", about, reread)

    runs = [{POINT_C: point_c(*setting)} for setting in settings]
    about = "How far the alternative composite lets k rise from 0.35, in the runs where it gains."
    yield Table("Text of §6", about, across_stand_ins({POINT_C: "0.65"}, runs))


def _summaries(population: sk.Population, seed: int) -> list[Values]:
    """One run of every design, under the two readings. Direct MSEs are simulated, as in print."""
    sizes = np.asarray(population.size)
    n = np.array([sk.allocate(sizes, total=total, k=k, replace=True) for total, k in DESIGNS])
    mses = [{name: np.zeros(n.shape) for name in ESTIMATORS} for _ in range(2)]
    # All the designs share their draws, which is several times faster than `simulate`.
    for surveys in SameLuck(population, True, REPLICATIONS, seed).surveys(n):
        # Without the counties' sizes, the composites weight the nation by the sample sizes.
        unsized = sk.DirectEstimates(surveys.estimate, surveys.variance, n)
        for mse, direct in zip(mses, (surveys, unsized), strict=True):
            for name, estimator in ESTIMATORS.items():
                with collecting():
                    errors = estimator(direct).estimate - population.truth
                mse[name] += np.sum(errors**2, axis=0) / REPLICATIONS
    return [_across_counties(mse) for mse in mses]


def _across_counties(mse: dict[str, Floats]) -> Values:
    found = {}
    for design, (total, k) in enumerate(DESIGNS):
        label = f"n={total} k={k:g}"
        for name in ESTIMATORS:
            values = mse[name][design]
            found[f"{label} variance", name] = values.var(ddof=1)
            for summary in ("mean", "median", "min", "max"):
                found[f"{label} {summary}", name] = getattr(np, summary)(values)
        for a, b in PAIRS:
            found[label, f"{a} beats {b}"] = 100 * np.mean(mse[a][design] < mse[b][design])
    return found


SOURCE = Source(
    "costa",
    "Costa, Satorra and Ventura (2004), Improving both domain and total area estimation",
    tables={Kind.EXACT: exact, Kind.STAND_IN: stand_ins},
    left_out={
        "Table 1, sizes, means and variances": "They are the inputs; the census is not public.",
        "Table 2, some cells": (
            "The scan has lost the columns for k = 1, and shifted the medians beyond k = 0 and "
            "the maxima for n = 2,050."
        ),
        "Table 3, beyond k = 0": "The scan has shuffled the cells.",
        "§6, samples that stay under 150": "The text does not say which counties it means.",
        "Figures 1-5": "Plots with no printed values, but for point C.",
    },
)
