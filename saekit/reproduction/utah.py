"""The Utah working paper (2014). Its printed figures are in `saekit.datasets`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import saekit as sk

from ..core.arrays import Floats
from .figures import Cell, Figure, Kind, Source, Table
from .rules import (
    Inputs,
    Reason,
    Values,
    arithmetic,
    counted,
    explained,
    explained_by,
    recomputed,
    simulated,
)

CASES = {1: "similar_large", 2: "dissimilar_large", 3: "similar_small", 4: "dissimilar_small"}
SAMPLING_FRACTION, PRINTED_REPLICATIONS = 0.025, 1000
REPLICATIONS, REPLICATIONS_FOR_ROUNDING = 20_000, 1000
ESTIMATORS = ("direct", "ideal", "estimated")
MEASURES = {"P5": 1, "P95": 1, "MSE": 2}  # and their decimals
# The source does not say which v_d its weights used, or what it did with a negative σ̂0².
KIT_DEFAULTS = {"variances": "known", "on_negative": "zero"}
SECOND_READING = {"variances": "estimated", "on_negative": "naive"}

YEARS = range(2008, 2012)
SALT_LAKE_COLUMNS = {
    "weight": ("printed_weight", 2),
    "composite": ("printed_composite", 2),
    "MSE": ("printed_mse", 2),
    "MSE saved, %": ("printed_reduction_pct", 0),
}
MISPRINTS = {
    6: {"2011 00506, composite": Reason("A misprint: the row's own weight gives 5.56.", "5.56")}
}


def exact() -> Iterator[Table]:
    yield Table("Table 5", "Household size in Salt Lake County.", salt_lake(5))
    about = "Multigenerational households. 2010 takes the naive squared bias, as in §3.3."
    yield Table("Table 6", about, salt_lake(6))
    about = (
        "The census means are not printed, but are the same every year. So each area's squared "
        "bias is worked back from its printed weight for 2008, and the rest follows."
    )
    yield Table("Table 7, given 2008's weights", about, salt_lake(7))
    yield Table("Text and totals", "Arithmetic on other printed figures.", list(_text()))


def salt_lake(table: int) -> list[Figure]:
    figures = [figure for year in YEARS for figure in _salt_lake_year(table, year)]
    return explained(figures, MISPRINTS.get(table, {}))


def _salt_lake_year(table: int, year: int) -> list[Figure]:
    rows = sk.datasets.salt_lake_pumas(table=table, year=year)
    areas, n = rows["area"].tolist(), rows["n"].to_numpy()
    printed = {
        (f"{year} {row['area']}", column): f"{row[name]:.{digits}f}"
        for row in rows.to_dict("records")
        for column, (name, digits) in SALT_LAKE_COLUMNS.items()
        if not np.isnan(row[name]) and (table, year, column) != (7, YEARS[0], "weight")
    }
    inputs = _as_printed(rows, year, estimate=2, variance=4)
    inputs |= _as_printed(rows[:1], year, national=2, national_variance=4)
    first = sk.datasets.salt_lake_pumas(table=table, year=YEARS[0])
    first_shares = (first["n"] / first["national_n"]).to_numpy()
    if table == 7:
        inputs |= _as_printed(first, YEARS[0], variance=4, printed_weight=2)
        inputs |= _as_printed(first[:1], YEARS[0], national_variance=4)

    def compute(x: Inputs) -> Values:
        direct = sk.DirectEstimates(_column(x, year, "estimate"), _column(x, year, "variance"), n)
        result = sk.composite(
            direct,
            squared_bias=_implied_squared_bias(x, first_shares) if table == 7 else "moments",
            national=_column(x, year, "national")[0],
            national_variance=_column(x, year, "national_variance")[0],
            on_negative="naive",
        )
        found = result.weight, result.estimate, result.mse, 100 * (1 - result.mse / direct.variance)
        return {
            (f"{year} {area}", column): value
            for column, values in zip(SALT_LAKE_COLUMNS, found, strict=True)
            for area, value in zip(areas, values, strict=True)
        }

    return recomputed(printed, compute, inputs)


def _implied_squared_bias(x: Inputs, shares: Floats) -> Floats:
    """Equation (1.2) solved for B_d², in the first year."""
    v_d, v, b = (
        _column(x, YEARS[0], name) for name in ("variance", "national_variance", "printed_weight")
    )
    return np.maximum((1 - shares) * v_d / b - (1 - 2 * shares) * v_d - v, 0)


def _text() -> Iterator[Figure]:
    rows = sk.datasets.five_districts(CASES[1]).set_index("area")
    for area, printed in {"A": "42", "B": "28"}.items():
        share = 100 * rows["n"][area] / rows["n"].sum()
        yield counted((f"§2.2 share of the sample in {area}, %", ""), printed, share)
    savings = {"ideal": ("75.6", "87.0", "84.8"), "estimated": ("63.7", "71.5", "72.3")}
    for estimator, row in savings.items():
        for area, printed in zip("CDE", row, strict=True):
            mses = (f"{rows[f'{name}_mse'][area]:.2f}" for name in (estimator, "direct"))
            label = f"§2.2 MSE saved in {area}, {estimator}, %"
            yield arithmetic(label, printed, lambda new, old: 100 * (1 - new / old), *mses)
    for table in (5, 6):
        for year in YEARS:
            pumas = sk.datasets.salt_lake_pumas(table=table, year=year)
            cell = (f"Table {table}, n in {year}", "")
            yield counted(cell, str(pumas["national_n"][0]), pumas["n"].sum())


def simulations() -> Iterator[Table]:
    for table, case in CASES.items():
        first, second = five_districts(case, **KIT_DEFAULTS), five_districts(case, **SECOND_READING)
        likeness, variance = case.split("_")
        about = (
            f"Five {likeness} districts with {variance} variances, and {REPLICATIONS:,} samples. "
            "The kit's defaults: known sampling variances, and zero for a negative between-area "
            "variance."
        )
        reason = "It agrees on the second reading, so the source's unstated choices account for it."
        yield Table(f"Table {table}", about, explained_by(first, second, reason))
        about = (
            "Sampling variances estimated from each sample, and the naive fallback of §3.3. This "
            "reading was chosen because the first did not fit, so its agreement counts for less."
        )
        composites = [figure for figure in second if not figure.row.startswith("direct")]
        yield Table(f"Table {table}, second reading", about, composites)


def five_districts(case: str, *, variances: Any, on_negative: Any) -> list[Figure]:
    rows = sk.datasets.five_districts(case)
    printed = {
        (f"{name} {measure}", row["area"]): f"{row[f'{name}_{measure.lower()}']:.{digits}f}"
        for name in ESTIMATORS
        for measure, digits in MEASURES.items()
        for row in rows.to_dict("records")
    }
    names, n = rows["area"].tolist(), rows["n"].to_numpy()

    def run(mean: Floats, sd: Floats, replications: int) -> sk.Study:
        # The source samples without replacement, which takes that fraction off each variance.
        country = sk.NormalPopulation(mean, sd**2 * (1 - SAMPLING_FRACTION), names=names)
        return sk.simulate(
            country,
            n,
            estimators={
                "direct": sk.direct_only,
                "ideal": partial(sk.ideal_composite, truth=mean),
                "estimated": partial(sk.composite, on_negative=on_negative),
            },
            variances=variances,
            replications=replications,
            keep=replications,
            rng=0,
            progress=False,
        )

    def shorter_run(x: Inputs) -> Values:  # one seed, so only the settings move the results
        mean, sd = _column(x, case, "mean"), _column(x, case, "sd")
        return _measures(run(mean, sd, REPLICATIONS_FOR_ROUNDING))

    study = run(rows["mean"].to_numpy(), rows["sd"].to_numpy(), REPLICATIONS)
    for_rounding = recomputed(printed, shorter_run, _as_printed(rows, case, mean=1, sd=1))
    return simulated(for_rounding, _measures(study), _monte_carlo_errors(study))


def _measures(study: sk.Study) -> Values:
    low, high = _quantiles(study, [0.05, 0.95])
    return _cells(study, low, high, study.mse.to_numpy().T)


def _monte_carlo_errors(study: sk.Study) -> Values:
    """The standard errors of the gap between two runs, of the source's length and of ours."""
    both_runs = 1 / PRINTED_REPLICATIONS + 1 / study.replications
    # A percentile errs as far as it moves when its level errs by a binomial standard error.
    shift = np.sqrt(0.05 * 0.95 * both_runs)
    ends = [_quantiles(study, [level - shift, level + shift]) for level in (0.05, 0.95)]
    mse = study.mse_error.to_numpy().T * np.sqrt(study.replications * both_runs)
    return _cells(study, *((above - below) / 2 for below, above in ends), mse)


def _quantiles(study: sk.Study, levels: list[float]) -> Floats:
    """``(levels, estimators, districts)``"""
    return np.asarray(np.quantile(list(study.estimates.values()), levels, axis=1))


def _cells(study: sk.Study, *measures: Floats) -> dict[Cell, float]:
    return {
        (f"{estimator} {measure}", area): value
        for measure, table in zip(MEASURES, measures, strict=True)
        for estimator, row in zip(ESTIMATORS, table, strict=True)
        for area, value in zip(study.names or (), row, strict=True)
    }


def _as_printed(rows: pd.DataFrame, group: object, **decimals: int) -> dict[Any, str]:
    """Columns of inputs, with the digits that the source gives them."""
    return {
        (group, name, position): f"{value:.{digits}f}"
        for name, digits in decimals.items()
        for position, value in enumerate(rows[name])
    }


def _column(x: Inputs, group: object, name: str) -> Floats:
    return np.array([value for key, value in x.items() if key[:2] == (group, name)])


SOURCE = Source(
    "utah",
    "Working paper of the Bureau of Economic and Business Research, University of Utah (2014)",
    tables={Kind.EXACT: exact, Kind.SIMULATION: simulations},
    left_out={
        "Table 5, two cells": "The MSE saved in 00502 and 00505 in 2011 is illegible in the scan.",
        "Tables 5-7, direct and county estimates": (
            "They are the inputs here. They come from survey microdata, by a variance method "
            "that the source does not state."
        ),
        "Table 7, weights for 2008": "The census means behind them are not printed.",
        "Figures 1-12": "Plots of the tables, MSE curves of unprinted samples, and a map.",
    },
)
