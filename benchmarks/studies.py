"""Tables 1 to 3 of Longford (2010) on simulated stand-ins, and the same study of California."""

from functools import partial
from typing import Any

import pandas as pd

import saekit as sk

from .measuring import print_table

STAND_INS, REPLICATIONS, FRACTION = 20, 500, 1 / 200
OUTLIER = "Pla de l'Estany"
NAMES = ["U-Comp-1", "U-Comp-2", "U-Comp-3", "B-Comp-1", "B-Comp-2"]
# Against the direct estimator: the ratio r, the difference f, and the number of counties won.
PRINTED = {
    1: [
        (0.634, 0.546, 0.539, 0.533, 0.466),
        (0.0804, 0.0904, 0.0881, 0.0965, 0.1028),
        (39, 35, 34, 39, 39),
    ],
    2: [
        (0.603, 0.523, 0.521, 0.432, 0.451),
        (0.0874, 0.0980, 0.0956, 0.1195, 0.1135),
        (39, 35, 34, 39, 36),
    ],
    3: [
        (0.684, 0.560, 0.560, 0.590, 0.493),
        (0.0200, 0.0228, 0.0217, 0.0243, 0.0263),
        (36, 35, 35, 39, 37),
    ],
}


def six_estimators(geography: sk.Geography, census: Any, **options: Any) -> dict[str, Any]:
    estimators: dict[str, Any] = {"direct": sk.direct_only}
    for name in NAMES:
        own = {"rings": int(name[-1]), "auxiliary": census if name[0] == "B" else None}
        estimators[name] = partial(sk.ring_composite, geography=geography, **own, **options)
    return estimators


def empirical_bayes(geography: sk.Geography, census: Any) -> dict[str, Any]:
    return {
        "Fay–Herriot": sk.fay_herriot,
        "Fay–Herriot, census": partial(sk.fay_herriot, covariates=census),
        "Spatial EBLUP": partial(sk.spatial_eblup, geography=geography),
    }


def catalan_study(table: int, seed: int, more: Any = lambda *_: {}, **options: Any) -> sk.Study:
    """`more` makes further estimators from the map and the census."""
    counties, frame = sk.datasets.catalonia_counties(), sk.datasets.catalonia_households(rng=seed)
    if table == 2:
        counties, frame = counties.without(OUTLIER), frame.drop(OUTLIER)
    population: sk.Population = sk.NormalPopulation(
        frame["mean"], frame["variance"], size=frame["size"]
    )
    census = frame["mean_1996"]
    if table == 3:
        population, census = (
            sk.BinaryPopulation(frame["single"], size=frame["size"]),
            frame["single_1996"],
        )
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
    for table, printed in PRINTED.items():
        found = against_direct([catalan_study(table, seed) for seed in seeds])
        print_table(
            [f"Table {table}", "r printed", "r here", "f printed", "f here", "# printed", "# here"],
            (
                [
                    name,
                    f"{r:.3f}",
                    span(ours.ratio),
                    f"{f:.4f}",
                    f"{-ours.difference.median():.4f}",
                    str(wins),
                    f"{ours.wins.median():g}",
                ]
                for (name, ours), r, f, wins in zip(found, *printed, strict=True)
            ),
        )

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
