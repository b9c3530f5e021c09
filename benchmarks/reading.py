"""`read_estimates` on 100,000 rows in each format, beside the library that only loads them.

The kit also finds the layout and checks every cell, which is most of the work for a format that
loads quickly.
"""

import tempfile
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import saekit as sk

from .measuring import median_seconds, ms, print_table

ROWS = 100_000
BASELINES = {
    "plain.csv": pd.read_csv,
    "census.csv": partial(pd.read_csv, skiprows=[1]),
    "table.xlsx": partial(pd.read_excel, engine="openpyxl"),
    "table.ods": partial(pd.read_excel, engine="calamine"),
    "table.dta": pd.read_stata,
    "table.parquet": pd.read_parquet,
}
SPREADSHEET = "application/vnd.oasis.opendocument.spreadsheet"


def write_inputs(folder: Path) -> None:
    rng = np.random.default_rng(1)
    n = rng.integers(5, 200, ROWS)
    se = 10 / np.sqrt(n)
    names = [f"Tract {at}" for at in range(ROWS)]
    table = pd.DataFrame({"area": names, "mean": rng.normal(50, np.hypot(se, 2)), "se": se, "n": n})
    table = table.round(4)
    table.to_csv(folder / "plain.csv", index=False)
    table.to_excel(folder / "table.xlsx", index=False)
    table.to_stata(folder / "table.dta", write_index=False)
    table.to_parquet(folder / "table.parquet")
    write_ods(table, folder / "table.ods")

    lines = ["GEO_ID,NAME,B19013_001E,B19013_001M", "Geography,Name,Estimate!!I,Margin of Error!!I"]
    for at, (name, mean, error, _) in enumerate(table.itertuples(index=False)):
        figures = f"{1000 * mean:.0f},{1645 * error:.0f}" if at % 50 else "-,**"
        lines.append(f"1400000US{at:011d},{name},{figures}")
    (folder / "census.csv").write_text("\n".join(lines))


def write_ods(table: pd.DataFrame, path: Path) -> None:
    """None of the kit's dependencies writes this format."""

    def cell(value: object) -> str:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    records = [table.columns, *table.itertuples(index=False)]
    rows = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in records)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", SPREADSHEET, zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Data">{rows}</table:table>')


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for name, load in BASELINES.items():
            tasks = (partial(read, Path(folder, name)) for read in (sk.read_estimates, load))
            ours, theirs = median_seconds(*tasks, rounds=3)
            rows.append([f"`{name}`", ms(ours), ms(theirs), f"{ours / theirs:.1f}"])
    print_table([f"{ROWS:,} areas", "`read_estimates`", "pandas", "Ratio"], rows)
