"""Longford (2010): rings of neighbours in Catalonia. Its census is not public."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import saekit as sk

from ..datasets.simulated_catalonia import OUTLIER
from .figures import Cell, Figure, Kind, Source, Table, printed_rows
from .rules import (
    Inputs,
    Reason,
    Values,
    across_stand_ins,
    arithmetic,
    counted,
    explained,
    recomputed,
)

STAND_INS, REPLICATIONS, FRACTION = 20, 500, 1 / 200
NAMES = ["U-Comp-1", "U-Comp-2", "U-Comp-3", "B-Comp-1", "B-Comp-2"]
SUBJECTS = {
    1: "Mean household size",
    2: f"Mean household size without {OUTLIER}",
    3: "The proportion of one-person households",
}
MISPRINTS = {
    1: {"B-Comp-2 : B-Comp-1, f": Reason("A misprint: the first row gives 0.0063.", "0.0063")},
    3: {"B-Comp-2 : B-Comp-1, f": Reason("A misprint: the first row gives 0.0020.", "0.0020")},
}
ASSUMED_PROPORTIONS = Reason(
    "The source prints nothing about the proportions, so the stand-ins' are assumed. Their 1996 "
    "values are probably a better guide than the real ones."
)


def printed_table(table: int) -> dict[Cell, str]:
    """For each pair "A : B": the ratio r, the counties # that A wins, and its gain f with its s."""
    return {
        (f"{row['estimator']} : {row['against']}", measure): row[measure]
        for row in printed_rows("longford_spatial_tables.csv")
        if row["table"] == str(table)
        for measure in ("r", "#", "f", "s")
    }


def exact() -> Iterator[Table]:
    about = (
        "r and f between two composites follow from their r and f against the direct estimator. "
        "This checks the print, and runs no estimator."
    )
    for table in SUBJECTS:
        yield Table(f"Table {table} against itself", about, _against_itself(table))
    yield Table("Text", "Arithmetic on other printed figures, and the map.", list(_text()))


def _against_itself(table: int) -> list[Figure]:
    cells = {cell: text for cell, text in printed_table(table).items() if cell[1] in "rf"}
    inputs = {cell: text for cell, text in cells.items() if cell[0].endswith("direct")}
    printed = {cell: text for cell, text in cells.items() if cell not in inputs}

    def compute(x: Inputs) -> Values:
        found = {}
        for pair, measure in printed:
            a, b = (x[f"{name} : direct", measure] for name in pair.split(" : "))
            found[pair, measure] = a / b if measure == "r" else a - b
        return found

    return explained(recomputed(printed, compute, inputs), MISPRINTS.get(table, {}))


def _text() -> Iterator[Figure]:
    table = printed_table(1)
    gains = {
        "U-Comp-1 : direct": "36.6",
        "U-Comp-2 : U-Comp-1": "13.9",
        "U-Comp-3 : U-Comp-2": "1.2",
        "B-Comp-2 : B-Comp-1": "12.6",
        "B-Comp-2 : direct": "53.4",
    }
    for pair, gain in gains.items():
        label = f"§6 root-MSE saved, {pair}, %"
        yield arithmetic(label, gain, lambda r: 100 * (1 - r), table[pair, "r"])
    label, ratio = "§6 MSE saved, B-Comp-2 : direct, %", table["B-Comp-2 : direct", "r"]
    yield arithmetic(label, "78.3", lambda r: 100 * (1 - r**2), ratio)
    yield arithmetic(f"§6 fall in {OUTLIER}", "0.96", lambda then, now: then - now, "3.14", "2.18")
    label = "§6 decline of the covariance per ring"
    yield arithmetic(label, "2.3", lambda one, three: (one / three) ** 0.5, "0.0109", "0.00201")

    counties = sk.datasets.catalonia_counties()
    for county, printed in {"Val d'Aran": "2", "Montsià": "1"}.items():
        neighbours = np.sum(counties.rings_around(county, rings=2) == 1)
        yield counted((f"§6.1 neighbours of {county}", ""), printed, int(neighbours))


def six_estimators(geography: sk.Geography, census: Any, **options: Any) -> dict[str, Any]:
    estimators: dict[str, Any] = {"direct": sk.direct_only}
    for name in NAMES:
        rings, auxiliary = int(name[-1]), census if name[0] == "B" else None
        estimators[name] = partial(
            sk.ring_composite, geography=geography, rings=rings, auxiliary=auxiliary, **options
        )
    return estimators


def catalan_study(
    table: int, seed: int, more: Callable[..., dict[str, Any]] = lambda *_: {}, **options: Any
) -> sk.Study:
    """One table's study on one stand-in. `more` makes further estimators from map and census."""
    counties, frame = sk.datasets.catalonia_counties(), sk.datasets.catalonia_households(rng=seed)
    if table == 2:
        counties, frame = counties.without(OUTLIER), frame.drop(OUTLIER)
    population: sk.Population
    if table == 3:
        population = sk.BinaryPopulation(frame["single"], size=frame["size"])
        census = frame["single_1996"]
    else:
        population = sk.NormalPopulation(frame["mean"], frame["variance"], size=frame["size"])
        census = frame["mean_1996"]
    return sk.simulate(
        population,
        FRACTION * frame["size"],
        estimators=six_estimators(counties, census, **options) | more(counties, census),
        replications=REPLICATIONS,
        sample_sizes="binomial",
        variances="pooled" if table == 3 else "known",  # a known p(1 − p)/n would leak the truth
        rng=seed,
        progress=False,
    )


def stand_ins() -> Iterator[Table]:
    studies = {}
    for table, subject in SUBJECTS.items():
        studies[table] = [catalan_study(table, s, safeguards=False) for s in range(STAND_INS)]
        figures = across_stand_ins(printed_table(table), list(map(_pairs, studies[table])))
        if table == 3:
            with_census = [figure.label for figure in figures if "B-Comp" in figure.row]
            figures = explained(figures, dict.fromkeys(with_census, ASSUMED_PROPORTIONS))
        about = (
            f"{subject}: {STAND_INS} stand-ins, {REPLICATIONS} surveys of each. For A : B, r is "
            "the ratio of root-MSEs, # the counties that A wins, f its mean gain in root-MSE, and "
            "s the spread of that gain."
        )
        yield Table(f"Table {table}", about, figures)

    runs = list(map(_single_counties, studies[1], studies[2]))
    printed = dict(zip(runs[0], ("63", "1", "5", "3.45", "4", "25"), strict=True))
    about = "Root-MSEs in the studies of tables 1 and 2. The first four are U-Comp-1's."
    yield Table("Text of §6.1", about, across_stand_ins(printed, runs))


def _pairs(study: sk.Study) -> Values:
    found = sk.compare(study)
    measures = {"r": found.ratio, "#": found.wins, "f": -found.difference, "s": found.spread}
    return {
        (f"{estimator} : {against}", measure): value
        for measure, table in measures.items()
        for estimator, row in table.to_dict("index").items()
        for against, value in row.items()
    }


def _single_counties(everyone: sk.Study, without_outlier: sk.Study) -> Values:
    ratio = everyone.rmse["U-Comp-1"] / everyone.rmse["direct"]
    change = (without_outlier.rmse / everyone.rmse).dropna()
    saved = 100 * (1 - change.prod() ** (1 / len(change)))
    found = {
        f"{OUTLIER}, % above direct": 100 * (ratio[OUTLIER] - 1),
        "Vallès Occidental, % above direct": 100 * (ratio["Vallès Occidental"] - 1),
        "Val d'Aran, times below direct": 1 / ratio["Val d'Aran"],
        "Alta Ribagorça, times below direct": 1 / ratio["Alta Ribagorça"],
        "U-Comp-3, % saved without the outlier": saved["U-Comp-3"],
        "B-Comp-1, % saved without the outlier": saved["B-Comp-1"],
    }
    return {(label, ""): value for label, value in found.items()}


SOURCE = Source(
    "longford-spatial",
    "Longford (2010), Small area estimation with spatial similarity",
    tables={Kind.EXACT: exact, Kind.STAND_IN: stand_ins},
    left_out={
        "Table 4": "It defines the estimators, and has no numbers.",
        "§1.1 and §6, census summaries": (
            "The census is not public. The stand-ins are built to have its variance, ring "
            "covariances and outlier, so those prove nothing."
        ),
        "§2.1, degrees of freedom": "The approximation behind them is only cited.",
        "§6.3 and §7, empirical Bayes": (
            "Only a range over six models is printed (8% to 24% worse), with no figure for any "
            "one of them, and the criterion that chose between models is not named."
        ),
        "Figures 1-2": "Plots of single counties in the census, with no printed values.",
    },
)
