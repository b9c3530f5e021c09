"""The default beside the textbook methods and the unit-level model, on real populations.

The first two tables are `sk.tournament` with 400 surveys of each population and `rng=0`. Ratios are
geometric means. The direct interval is Student's, which is very wide for a sample of two, and that
explains much of the others' lead in width. Widths are root-mean-squares.

The third table has 20,000 surveys of 30 normal areas with σ₀² = 1 and known variances, where Monte
Carlo error alone gives 0.946 to 0.954. It gives the lowest and highest coverage over the areas, and
widths relative to the direct interval's.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from time import perf_counter
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.stats import t

import saekit as sk

from .measuring import median_seconds, ms, peak_megabytes, print_table

KINDS = ["direct t", "average", "each"]
SHOWN = ["composite", "fay-herriot", "default", "nested_error", "nested_error, no safeguard"]

Interval = tuple[np.ndarray, np.ndarray]


def interval_of(kind: str, direct: sk.DirectEstimates) -> SimpleNamespace:
    """An entrant whose reported MSE is its interval's squared width."""
    if kind == "direct t":
        half = t.ppf(0.975, direct.n - 1) * direct.standard_error
        low, high = direct.estimate - half, direct.estimate + half
    else:
        low, high = sk.estimate(direct).interval(coverage=kind)
    ends = low, high
    return SimpleNamespace(estimate=direct.estimate, mse=(high - low) ** 2, interval=lambda: ends)


def on_real_populations() -> None:
    entrants = {kind: partial(interval_of, kind) for kind in KINDS}
    entrants["nested_error"] = partial(sk.nested_error)
    entrants["nested_error, no safeguard"] = partial(sk.nested_error, safeguards=False)
    with ProcessPoolExecutor(2) as pool:
        play = partial(sk.tournament, entrants, replications=400, rng=0, executor=pool)
        found = {label: play(collection=label.lower()) for label in ("Unseen", "Seen")}

    def marks(result: sk.Tournament, name: str, covariate: bool) -> str:
        row = result.to_frame(covariate).loc[name, ["mse_ratio", "reported", "coverage"]]
        return ", ".join(f"{value:.2f}" for value in row)

    def widths(result: sk.Tournament, kind: str) -> str:
        table, own = result.to_frame(), result.marks.query("method == @kind and not covariate")
        width = (table["reported"][kind] / table["reported"]["direct t"]) ** 0.5
        return f"{table['coverage'][kind]:.2f}, {own['low_coverage'].mean():.2f}, {width:.2f}"

    print_table(
        ["MSE ÷ direct, reported ÷ true MSE, coverage", *found],
        (
            [f"`{name}`{', covariate' * x}", *(marks(own, name, x) for own in found.values())]
            for x in (False, True)
            for name in SHOWN
        ),
    )
    print_table(
        ["Coverage overall, in the 5th-percentile area, width ÷ direct", *found],
        ([kind, *(widths(own, kind) for own in found.values())] for kind in KINDS),
    )
    every = pd.concat([own.marks for own in found.values()]).set_index("population")
    lowest = {
        "`default`": ("default", False, "coverage"),
        "`nested_error` with a covariate": ("nested_error", True, "coverage"),
        "the each-area kind, in the 5th-percentile area": ("each", False, "low_coverage"),
    }
    for words, (name, covariate, measure) in lowest.items():
        own = every[(every["method"] == name) & (every["covariate"] == covariate)][measure]
        figures = ", ".join(f"{k} {value:.2f}" for k, value in own.nsmallest(5).items())
        print(f"Lowest coverages of {words}: {figures}.\n")


def whole_tournament() -> None:
    def james_stein(direct: sk.DirectEstimates) -> np.ndarray:
        gap = direct.estimate - direct.estimate.mean()
        return direct.estimate - min((len(gap) - 3) * direct.variance.mean() / (gap @ gap), 1) * gap

    start = perf_counter()
    sk.tournament({"James–Stein": james_stein}, progress=False)
    print(
        f"With its defaults and one function written for a single survey, a tournament takes "
        f"{perf_counter() - start:.0f} s, in one process and with the reading of its data.\n"
    )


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
        whole_tournament()
        on_real_populations()
        with_normal_errors()
        speed()
