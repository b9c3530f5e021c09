"""Beyond the tables of Longford (2010): other options, empirical Bayes, and California.

The Catalan stand-ins are surveyed as for the source's table 1. U-Comp-H is the ring composite with
H rings, and B-Comp-H adds an earlier census. r is the geometric mean, over the counties, of an
estimator's root-MSE divided by the direct one, and figures are medians over the stand-ins, with any
range in brackets. California's come from 1,000 stratified samples of 5% of its schools, with a
pooled variance and the 1999 scores as the auxiliary.
"""

from functools import partial
from typing import Any

import pandas as pd

import saekit as sk
from saekit.reproduction.longford_spatial import NAMES, STAND_INS, catalan_study, six_estimators

from .measuring import print_table


def empirical_bayes(geography: sk.Geography, census: Any) -> dict[str, Any]:
    return {
        "Fay–Herriot": sk.fay_herriot,
        "Fay–Herriot, census": partial(sk.fay_herriot, covariates=census),
        "Spatial EBLUP": partial(sk.spatial_eblup, geography=geography),
    }


def california_study(more: Any = lambda *_: {}) -> sk.Study:
    schools = sk.datasets.california_schools()
    state = sk.FinitePopulation(schools, area="area", y="api_2000")
    census = schools.groupby("area")["api_1999"].mean()
    counties = sk.datasets.california_counties()
    estimators = six_estimators(counties, census) | more(counties, census)
    n = state.sample_sizes(0.05, minimum=2)
    return sk.simulate(state, n, estimators=estimators, variances="pooled", rng=0, progress=False)


def against_direct(studies: list[sk.Study]) -> Any:
    """r, f, s, # and the share of the MSE reported, grouped by estimator across the studies."""
    frames = (
        sk.compare(study)
        .to_frame()
        .xs("direct", level="against")
        .assign(reported=study.reported_mse.sum() / study.mse.sum())
        for study in studies
    )
    return pd.concat(frames).drop("direct").groupby(level=0, sort=False)


def span(values: Any) -> str:
    return f"{values.median():.3f} ({values.min():.2f}–{values.max():.2f})"


def main() -> None:
    seeds = range(STAND_INS)
    variants = [
        {"variance_method": "equal"},
        {"variance_method": "composite"},
        {"cross_terms": True},
    ]
    medians = [
        against_direct([catalan_study(1, s, **v) for s in seeds]).ratio.median() for v in variants
    ]
    print_table(
        ["Median r", '`"equal"`', '`"composite"`', "`cross_terms=True`"],
        ([name, *(f"{column[name]:.3f}" for column in medians)] for name in NAMES),
    )

    catalonia = against_direct([catalan_study(1, seed, empirical_bayes) for seed in seeds])
    california = against_direct([california_study(empirical_bayes)]).median()
    print_table(
        ["Estimator", "r, stand-ins", "MSE reported", "r, California", "MSE reported"],
        (
            [
                name,
                span(ours.ratio),
                f"{ours.reported.median():.0%}",
                f"{california.ratio[name]:.3f}",
                f"{california.reported[name]:.0%}",
            ]
            for name, ours in catalonia
        ),
    )
