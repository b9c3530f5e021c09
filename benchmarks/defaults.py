"""What `saekit estimate FILE` gives with no options, on real populations of every kind.

Each population of the tournament is surveyed 40 times by stratified samples, proportional and then
equal, with at least two units an area. The tables' headers give no hint. Figures are geometric
means over the populations, and coverage is that of 95% intervals in areas that were not fully
counted. The last two columns are `composite` on the same surveys.
"""

import io
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import saekit as sk
from saekit.cli import main as command
from saekit.tournaments.grounds import Ground, names_in, real_ground

from .measuring import median_seconds, ms, peak_megabytes, print_table

SURVEYS = 40
# What the table holds: whether it is of yes-or-no units, whether of totals, and its other columns.
TABLES = {
    "Rates, with n and sizes": (True, False, ("n", "population")),
    "Rates, with neither": (True, False, ()),
    "Counts, with n and sizes": (True, True, ("n", "population")),
    "Counts, with sizes": (True, True, ("population",)),
    "Counts, with no sizes": (True, True, ("n",)),
    "Means, with n and sizes": (False, False, ("n", "population")),
    "Means, with n": (False, False, ("n",)),
    "Means, with sizes": (False, False, ("population",)),
    "Means, with neither": (False, False, ()),
    "Totals, with n and sizes": (False, True, ("n", "population")),
    "Totals, with sizes": (False, True, ("population",)),
    "Totals, with no sizes": (False, True, ("n",)),
}


def through_the_command(table: pd.DataFrame, folder: Path) -> np.ndarray:
    """The estimates and their limits, or NaN if the table is refused."""
    table.to_csv(folder / "in.csv", index_label="area")
    with redirect_stderr(io.StringIO()):
        if command(["estimate", str(folder / "in.csv"), "-o", str(folder / "out.csv")]):
            return np.full((3, len(table)), np.nan)
    return pd.read_csv(folder / "out.csv")[["estimate", "low", "high"]].to_numpy().T


def marks(real: Ground, n: np.ndarray, holds: str, folder: Path) -> dict[str, float]:
    population, (_, totals, columns) = real.population, TABLES[holds]
    drawn = population.draw(n, variances="estimated", replications=SURVEYS, rng=0)
    per = population.size if totals else 1
    y, se, truth = per * drawn.estimate, per * drawn.standard_error, per * population.truth
    more = {name: {"n": n, "population": population.size}[name] for name in columns}
    tables = (pd.DataFrame({"estimate": a, "se": b, **more}) for a, b in zip(y, se, strict=True))
    found = np.array([through_the_command(table, folder) for table in tables])
    read = ~np.isnan(found[:, 0, 0])
    plain = sk.composite(sk.DirectEstimates(y, se**2, more.get("n"), more.get("population")))
    half = 1.96 * plain.rmse

    noisy = n < population.size  # a full count would flatter any interval
    highest = noisy & (population.truth >= np.quantile(population.truth[noisy], 0.9))
    result = {"refused": np.sum(~read)}
    for name, (estimate, low, high) in {
        "": found[read].swapaxes(0, 1),
        "plain ": (plain.estimate, plain.estimate - half, plain.estimate + half),
    }.items():
        rounding = 1e-9 * np.abs(truth)
        held = ((low - rounding <= truth) & (truth <= high + rounding)).mean(axis=0)
        result[f"{name}mse"] = np.mean((estimate - truth) ** 2) / np.mean((y - truth) ** 2)
        result[f"{name}cover"] = held[noisy].mean()
        result[f"{name}highest"] = max(held[highest].mean(), 0.01)
    return result


def one_population(name: str) -> dict[tuple[str, str, str], dict[str, float]]:
    real = real_ground(name)
    proportional = real.n
    equal = np.minimum(max(round(proportional.mean()), 2), real.population.size)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        return {
            (holds, design, real.name): marks(real, n, holds, Path(folder))
            for holds, (yes_or_no, *_) in TABLES.items()
            if yes_or_no == (real.kind == "rates")
            for design, n in (("proportional", proportional), ("equal", equal))
        }


def accuracy(label: str, names: list[str]) -> None:
    with ProcessPoolExecutor() as pool:
        parts = list(pool.map(one_population, names))
    table = pd.DataFrame({key: row for part in parts for key, row in part.items()}).T

    def row(holds: str) -> list[str]:
        own = table.loc[holds]
        means = np.exp(np.log(own.drop(columns="refused")).groupby(level=0, sort=False).mean())
        both = {name: " / ".join(f"{value:.2f}" for value in means[name]) for name in means}
        shown = [both["mse"], f"{own['mse'].max():.2f}", both["cover"], f"{own['cover'].min():.2f}"]
        return [holds, *shown, both["highest"], both["plain mse"], both["plain cover"]]

    print(f"{label}: proportional / equal samples. {table['refused'].sum():.0f} tables refused.\n")
    header = ["The table holds", "MSE ÷ direct", "Worst", "Coverage", "Worst", "Highest tenth"]
    print_table([*header, "`composite`: MSE", "Coverage"], map(row, TABLES))
    print("Over 1.1 of the direct MSE:", table["mse"][table["mse"] > 1.1].round(2).to_dict(), "\n")


def speed() -> None:
    schools = sk.datasets.california_schools().eval("low = 1.0 * (api_2000 < 600)")
    state, rng = sk.FinitePopulation(schools, area="area", y="low"), np.random.default_rng(0)
    n = rng.integers(2, 400, 3_000)
    cases = {
        "10,000 surveys of 57 areas": state.draw(
            state.sample_sizes(0.05, minimum=2), variances="estimated", replications=10_000, rng=0
        ),
        "3,000 areas": sk.BinaryPopulation(rng.beta(2, 18, len(n)), size=30 * n).draw(
            n, variances="estimated", rng=0
        ),
    }
    rows = []
    for name, direct in cases.items():
        tasks = [partial(f, direct) for f in (sk.hierarchical_composite, sk.rate_composite)]
        baseline, ours = median_seconds(*tasks, rounds=3)
        memory = f"{peak_megabytes(tasks[1]):,.0f} MB"
        rows.append([name, ms(baseline), f"{ms(ours)} ({ours / baseline:.1f}×)", memory])
    print_table(["", "`hierarchical_composite`", "`rate_composite`", "Memory"], rows)


def main() -> None:
    with warnings.catch_warnings(action="ignore", category=sk.DegenerateDataWarning):
        speed()
    for label in ("Unseen", "Seen"):
        accuracy(label, names_in(label.lower()))
