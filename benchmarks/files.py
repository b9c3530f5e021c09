"""`saekit estimate` from start to exit, beside a process that only copies the table with pandas."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import saekit as sk

from .measuring import median_seconds, print_table

COPY = {
    ".csv": "import pandas as p; p.read_csv('in.csv').to_csv('copy.csv')",
    ".xlsx": "import pandas as p; p.read_excel('in.xlsx').to_excel('copy.xlsx')",
}
RUNS = [
    "in.csv -o out.csv",
    "in.csv -o out.csv --method rings --neighbours pairs.csv",
    "in.csv -o out.csv --method fay-herriot",
    "in.csv -o out.html",
    "in.xlsx -o out.xlsx",
]


def write_inputs(folder: Path, rows: int, columns: int) -> None:
    grid, rng = sk.Geography.grid(rows, columns), np.random.default_rng(1)
    n = rng.integers(5, 200, len(grid))
    se = 10 / np.sqrt(n)
    table = pd.DataFrame(
        {"area": grid.names, "mean": rng.normal(50, np.hypot(se, 2)), "se": se, "n": n}
    )
    table.round(4).to_csv(folder / "in.csv", index=False)
    table.round(4).to_excel(folder / "in.xlsx", index=False)
    grid.pairs.to_csv(folder / "pairs.csv", index=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder), 150, 200)

        def python(*arguments: str) -> None:
            subprocess.run(
                [sys.executable, *arguments], cwd=folder, check=True, capture_output=True
            )

        rows = []
        for run in RUNS:
            ours = partial(python, "-m", "saekit", "estimate", *run.split())
            copy = partial(python, "-c", COPY[Path(run.split()[0]).suffix])
            rows.append([f"`{run}`", *(f"{s:.1f} s" for s in median_seconds(ours, copy, rounds=3))])
    print_table(["30,000 areas", "`saekit estimate`", "A copy by pandas"], rows)
