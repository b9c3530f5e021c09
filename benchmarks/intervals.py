"""The default beside `composite` and `fay_herriot`, on real populations.

Each is surveyed 400 times by proportional samples, with the variances estimated, and figures are
geometric means. The direct interval is Student's, which is very wide for a sample of two, and that
explains much of the others' lead in width.

The third table has 20,000 surveys of 30 normal areas with σ₀² = 1 and known variances, where Monte
Carlo error alone gives 0.946 to 0.954. It gives the lowest and highest coverage over the areas, and
widths relative to the direct interval's.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import t

import saekit as sk

from .measuring import median_seconds, ms, peak_megabytes, print_table
from .populations import SETS, Real, real_populations

REPLICATIONS = 400
MEASURES = ["MSE ÷ direct", "Reported ÷ true MSE", "Coverage"]
KINDS = ["direct t", "average", "each"]

Interval = tuple[np.ndarray, np.ndarray]


def marks(real: Real) -> dict[tuple[str, str], float]:
    """Every estimator and every kind of interval, on the same surveys of one population."""
    direct = real.population.draw(real.n, variances="estimated", replications=REPLICATIONS, rng=0)
    truth, x = real.population.truth, real.covariate
    noisy = real.n.to_numpy() < real.population.size  # a full count would flatter any interval
    fit = sk.estimate(direct)
    results = {
        "`composite`": sk.composite(direct),
        "`fay_herriot`": sk.fay_herriot(direct),
        "`estimate`": fit,
        "`ring_composite`, covariate": sk.ring_composite(direct, None, rings=1, auxiliary=x),
        "`fay_herriot`, covariate": sk.fay_herriot(direct, covariates=x),
        "`estimate`, covariate": sk.estimate(direct, x),
    }
    found = {}
    for name, result in results.items():
        error = (result.estimate - truth) ** 2
        found[name, MEASURES[0]] = error.mean() / np.mean((direct.estimate - truth) ** 2)
        found[name, MEASURES[1]] = result.mse.mean() / error.mean()
        low, high = result.interval()
        found[name, MEASURES[2]] = np.mean(
            ((low <= truth + 1e-12) & (truth - 1e-12 <= high))[:, noisy]
        )

    half = t.ppf(0.975, real.n.to_numpy() - 1) * direct.standard_error
    intervals = [(direct.estimate - half, direct.estimate + half)]
    intervals += [fit.interval(coverage=kind) for kind in KINDS[1:]]
    for kind, (low, high) in zip(KINDS, intervals, strict=True):
        held = ((low <= truth + 1e-12) & (truth - 1e-12 <= high)).mean(axis=0)[noisy]
        found[kind, "all"], found[kind, "low"] = held.mean(), max(np.quantile(held, 0.05), 0.01)
        found[kind, "width"] = np.mean(high - low) / np.mean(2 * half)
    return found


def on_real_populations() -> None:
    table = pd.DataFrame(
        {
            (label, real.name): marks(real)
            for label, recipes in SETS.items()
            for real in real_populations(recipes)
        }
    ).T
    means = np.exp(np.log(table).groupby(level=0, sort=False).mean())
    names = [name for name in table.columns.unique(0) if name not in KINDS]

    def cells(row: pd.Series) -> str:
        return ", ".join(f"{value:.2f}" for value in row)

    print_table(
        [", ".join(MEASURES), *SETS],
        ([name, *(cells(means.loc[label, name]) for label in SETS)] for name in names),
    )
    print_table(
        ["Coverage overall, in the 5th-percentile area, width ÷ direct", *SETS],
        ([kind, *(cells(means.loc[label, kind]) for label in SETS)] for kind in KINDS),
    )
    for name in ("`estimate`", "`estimate`, covariate"):
        print(
            f"Lowest coverages of {name}:", table[name, "Coverage"].nsmallest(3).round(2).to_dict()
        )
    print("Lowest for each area:", table["each", "low"].nsmallest(5).round(2).to_dict(), "\n")


def with_normal_errors(surveys: int = 20_000) -> None:
    """Known variances, where the each-area kind should be exact."""
    rows, usual = [], sk.random_country(30, between_variance=1, rng=0)
    for variance, outlier in ((1, None), (4, None), (1, 3), (1, 8), (1, 1000)):
        truth = usual if outlier is None else np.append(usual[1:], outlier)
        y = np.random.default_rng(0).normal(truth, variance**0.5, (surveys, len(truth)))
        fit = sk.hierarchical_composite(sk.DirectEstimates(y, variance))
        row = [f"{variance}", "none" if outlier is None else f"{outlier:,}"]
        for kind in KINDS[1:]:
            low, high = fit.interval(coverage=kind)
            held = ((low <= truth) & (truth <= high)).mean(axis=0)
            width = np.mean(high - low) / (2 * 1.96 * variance**0.5)
            row += [f"{held.min():.3f} to {held.max():.3f}", f"{width:.2f}"]
        rows.append(row)
    header = ["v_d", "Outlier at", "Average kind covers", "Width", "Each kind covers", "Width"]
    print_table(header, rows)


def speed() -> None:
    state = sk.FinitePopulation(sk.datasets.california_schools(), area="area", y="api_2000")
    n, rng = state.sample_sizes(0.05, minimum=2), np.random.default_rng(0)
    cases = {
        "10,000 surveys of 57 areas": state.draw(
            n, variances="estimated", replications=10_000, rng=0
        )
    }
    for areas in (3_000, 30_000):
        n = rng.integers(2, 40, areas)
        country = sk.NormalPopulation(rng.normal(size=areas), 10, size=30 * n)
        cases[f"{areas:,} areas"] = country.draw(n, variances="estimated", rng=0)

    def each(direct: sk.DirectEstimates) -> Interval:
        return sk.hierarchical_composite(direct).interval(coverage="each")

    rows = []
    for name, direct in cases.items():
        tasks: list[Callable[[], object]] = [
            partial(task, direct) for task in (sk.fay_herriot, sk.hierarchical_composite, each)
        ]
        baseline, ours, with_each = median_seconds(*tasks, rounds=3)
        peaks = [f"{peak_megabytes(task):,.0f} MB" for task in tasks[1:]]
        times = ms(baseline), f"{ms(ours)} ({ours / baseline:.1f}×)"
        rows.append([name, *times, peaks[0], ms(with_each), peaks[1]])
    header = ["", "`fay_herriot`", "`hierarchical_composite`", "Memory", "With each", "Memory"]
    print_table(header, rows)


def main() -> None:
    with warnings.catch_warnings(action="ignore", category=sk.DegenerateDataWarning):
        on_real_populations()
        with_normal_errors()
        speed()
