"""Survey estimators on the real California, and how allocation depends on a stand-in's shape.

Bias is measured in 2,000 Poisson samples of 900 schools, for counties that expect ten or more;
Monte Carlo error is 0.022 a county. mse_u is measured in 500 stratified 10% samples, and the
composites in 500 simple random samples of 600, where the direct estimator is scored only where it
has a sample.

For allocation, n is the total sample and k the fraction that is proportional. The direct and
national MSEs are exact. The others are medians over five seeds of 1,000 replications.
"""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import saekit as sk
from saekit.reproduction.costa import SEEDS, SHARES, TOTALS, point_c, populations

from .measuring import print_table

PAIRS = {
    "No auxiliary data": ("api_1999", sk.hajek, sk.overall_mean),
    "Area-level: meals": ("meals_pct", sk.hajek, sk.regression_synthetic),
    "Unit-level: 1999 score": ("api_1999", sk.modified_greg, sk.greg_synthetic),
}


def california(x: str = "api_1999") -> sk.FinitePopulation:
    """Under Poisson sampling, middle and high schools are three times as likely as the rest."""
    schools = sk.datasets.california_schools()
    schools["chance"] = np.where(schools["school_type"] == "E", 1, 3)
    return sk.FinitePopulation(schools, area="area", y="api_2000", x=x, proportional_to="chance")


def bias_of_direct_estimators() -> dict[str, tuple[float, float]]:
    """Mean and largest bias ÷ sd, in Poisson samples of 900, where n_d averages 10 or more."""
    estimators = {f.__name__: f for f in (sk.hajek, sk.horvitz_thompson, sk.greg, sk.modified_greg)}
    study = sk.simulate(
        california(),
        900,
        design="poisson",
        estimators=estimators,
        replications=2000,
        rng=0,
        progress=False,
    )
    relative = (study.bias / study.variance**0.5)[study.n >= 10]
    return {str(name): (column.mean(), column.abs().max()) for name, column in relative.items()}


def bias_of_mse_u() -> dict[str, tuple[float, float]]:
    """In stratified 10% samples: mean mse_u over the true MSE, and how often it is negative."""
    found = {}
    for name, (x, direct, synthetic) in PAIRS.items():
        state = california(x)
        samples = state.draw_sample(state.sample_sizes(0.1, minimum=2), replications=500, rng=0)
        with warnings.catch_warnings(action="ignore", category=sk.DegenerateDataWarning):
            mse_u = sk.estimate_mse(samples, synthetic, direct=direct, replicates=50).unbiased
        true = np.mean((synthetic(samples).estimate - state.truth) ** 2)
        found[name] = (float(np.nanmean(mse_u) / true), float(np.mean(mse_u < 0)))
    return found


def composite_table(replications: int = 500) -> pd.DataFrame:
    """Average MSE over the direct estimator's, in simple random samples of 600."""
    columns = {}
    for name, (x, direct, synthetic) in PAIRS.items():
        pair: dict[str, Any] = {"direct": direct, "synthetic": synthetic, "replicates": 50}
        estimators = {
            "direct": direct,
            "synthetic": synthetic,
            "plug-in": partial(sk.plug_in, **pair),
            "Purcell–Kish": partial(sk.purcell_kish, **pair),
            "sample-size-dependent, δ = 1": partial(sk.sample_size_dependent, **pair),
            "sample-size-dependent, δ chosen": partial(
                sk.sample_size_dependent, delta="auto", **pair
            ),
            "self-adapting": partial(sk.self_adapting, **pair),
            "self-adapting, benchmarked": lambda sample, p=pair: sk.benchmark(
                sk.self_adapting(sample, **p)
            ),
            "classic": lambda sample, d=direct: sk.classic_composite(d(sample)),
            "alternative": lambda sample, d=direct: sk.alternative_composite(d(sample)),
            "`composite`, smoothed variances": lambda sample, d=direct: sk.composite(
                sk.smooth_variances(d(sample))
            ),
        }
        study = sk.simulate(
            california(x),
            600,
            design="simple",
            estimators=estimators,
            replications=replications,
            rng=0,
            progress=False,
        )
        columns[f"{name} (direct MSE {study.mse['direct'].mean():,.0f})"] = study.summary()[
            "relative_mse"
        ]
    return pd.DataFrame(columns)


def catalan_enterprises() -> None:
    shapes = populations()
    rows = []
    for total in TOTALS:
        options: dict[str, Any] = {"total": total, "k": SHARES, "summary": "mean", "replace": True}
        endless, finite = (
            pd.concat(sk.frontier(population, rng=seed, **options).to_frame() for seed in SEEDS)
            .groupby("k")
            .median()
            for population in shapes.values()
        )
        for k in SHARES:
            found = [endless.loc[k].iloc[1:], finite.loc[k].iloc[2:]]
            cells = [" / ".join(f"{value:.2f}" for value in part) for part in found]
            rows.append([f"{total:,}", f"{k:g}", f"{endless.national_mse[k]:.2f}", *cells])
    print_table(["n", "k", "National MSE", "Lognormal stand-in", "Finite stand-in"], rows)
    print_table(
        ["Stand-in", "k at point C, by seed"],
        (
            [name, ", ".join(f"{point_c(shape, seed):.2f}" for seed in SEEDS)]
            for name, shape in shapes.items()
        ),
    )


def main() -> None:
    print_table(
        ["Estimator", "Bias ÷ standard deviation, mean", "Largest"],
        (
            [f"`{name}`", f"{mean:z.3f}", f"{most:.3f}"]
            for name, (mean, most) in bias_of_direct_estimators().items()
        ),
    )
    print_table(
        ["Synthetic estimator from", "Mean mse_u ÷ true MSE", "mse_u negative"],
        (
            [name, f"{ratio:.3f}", f"{negative:.0%}"]
            for name, (ratio, negative) in bias_of_mse_u().items()
        ),
    )
    table = composite_table()
    print_table(
        ["MSE ÷ direct", *table],
        ([str(name), *row.map("{:.2f}".format)] for name, row in table.iterrows()),
    )
    catalan_enterprises()
