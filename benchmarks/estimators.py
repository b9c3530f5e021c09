"""Fay–Herriot beside samplics, and ring composites beside a loop and a dense matrix."""

import warnings

import numpy as np

import saekit as sk
from saekit.reproduction.longford_spatial import REPLICATIONS, catalan_study, six_estimators

from .measuring import median_seconds, ms, peak_megabytes, print_table

BATCH, LOOPED = 2000, 20


def reml_beside_samplics() -> None:
    from samplics.sae import EblupAreaModel

    schools = sk.datasets.california_schools()
    state = sk.FinitePopulation(schools, area="area", y="api_2000")
    x = schools.groupby("area")["english_learners_pct"].mean().to_numpy()[:, None]
    surveys = state.draw(
        state.sample_sizes(0.1, minimum=2), replications=BATCH, variances="pooled", rng=0
    )

    def looped() -> np.ndarray:
        area, estimates = np.arange(len(x)), []
        for y, error in zip(surveys.estimate[:LOOPED], surveys.standard_error, strict=False):
            model = EblupAreaModel()
            model.fit(yhat=y, X=x, area=area, error_std=error, re_std_start=30)
            model.predict(X=x, area=area)
            estimates.append(list(model.area_est.values()))
        return np.array(estimates)

    def batched() -> np.ndarray:
        return sk.fay_herriot(surveys, covariates=x).estimate

    gap = np.abs(batched()[:LOOPED] / looped() - 1).max()
    ours, theirs = np.divide(median_seconds(batched, looped, rounds=3), [BATCH, LOOPED])
    print_table(
        ["REML, 57 areas, one covariate", "saekit", "samplics", "Faster", "Estimates differ by"],
        [
            [
                "Per replication",
                f"{ours * 1e6:.0f} µs",
                ms(theirs),
                f"{theirs / ours:,.0f}×",
                f"{gap:.0e}",
            ]
        ],
    )


def table_1() -> None:
    frame, counties = sk.datasets.catalonia_households(rng=0), sk.datasets.catalonia_counties()
    country = sk.NormalPopulation(frame["mean"], frame["variance"], size=frame["size"])
    estimators = six_estimators(counties, frame["mean_1996"]).values()

    def looped() -> None:
        for seed in range(REPLICATIONS):
            direct = country.draw(frame["size"] / 200, sample_sizes="binomial", rng=seed)
            for estimator in estimators:
                estimator(direct)

    batch, loop = median_seconds(lambda: catalan_study(1, 0), looped, rounds=3)
    print_table(
        ["Table 1's six estimators", "Batched", "Looped", "Faster"],
        [["500 replications", ms(batch), ms(loop), f"{loop / batch:.0f}×"]],
    )


def large_map(rows: int, columns: int) -> list[str]:
    grid = sk.Geography.grid(rows, columns)
    # Diagonals give each area six neighbours, and triangles, as on a real map.
    diagonals = [
        (f"r{r}c{c}", f"r{r + 1}c{c + 1}") for r in range(rows - 1) for c in range(columns - 1)
    ]
    pairs = [*map(tuple, grid.pairs.to_numpy()), *diagonals]
    truth = sk.random_country(grid, between_variance=1, similarity=0.4, rng=0)
    direct = sk.NormalPopulation(truth, 20, names=grid.names).draw(10, rng=1)

    def from_scratch() -> object:
        return sk.ring_composite(direct, sk.Geography.from_pairs(pairs), rings=2)

    (seconds,), dense = median_seconds(from_scratch, rounds=3), 8 * len(grid) ** 2 / 1e6
    return [
        f"{len(grid):,}",
        ms(seconds),
        f"{peak_megabytes(from_scratch):.0f} MB",
        f"{dense:,.0f} MB",
    ]


def dense_model(rows: int, columns: int) -> list[str]:
    grid = sk.Geography.grid(rows, columns)
    truth = sk.random_country(grid, between_variance=1, similarity=0.3, rng=0)
    direct = sk.NormalPopulation(truth, 1).draw(1, rng=1)
    times = median_seconds(
        lambda: sk.spatial_eblup(direct, grid), lambda: sk.ring_composite(direct, grid), rounds=3
    )
    return [f"{len(grid)}", *map(ms, times)]


def main() -> None:
    warnings.simplefilter("ignore")
    reml_beside_samplics()
    table_1()
    header = ["Areas, H = 2", "Pairs to estimates", "Peak memory", "One dense D × D matrix"]
    print_table(header, [large_map(50, 60), large_map(150, 200)])
    print_table(
        ["Areas, one survey", "`spatial_eblup`", "`ring_composite`"],
        [dense_model(6, 7), dense_model(20, 25)],
    )
