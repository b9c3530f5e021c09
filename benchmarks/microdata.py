"""From a DataFrame of units to modified GREG estimates, beside a pandas loop over the areas.

The last column goes from the same DataFrame to `nested_error`'s estimates and MSEs.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

import saekit as sk

from .measuring import median_seconds, ms, peak_megabytes, print_table

AREAS = 3000


def row(records: int) -> list[str]:
    rng = np.random.default_rng(0)
    names = np.array([f"{code:05}" for code in range(AREAS)])
    units = pd.DataFrame(rng.normal(size=(records, 2)), columns=["x1", "x2"])
    home = rng.integers(AREAS, size=records)
    units = units.assign(
        area=names[home],
        y=5 + units["x1"] - units["x2"] + rng.normal(size=AREAS)[home] + rng.normal(size=records),
        w=rng.uniform(5, 15, records),
    )
    size = 10 * records / AREAS
    areas = pd.DataFrame({"area": names, "size": size, "x1": 0.0, "x2": 0.0})

    def ours(method: Callable = sk.modified_greg) -> np.ndarray:
        sample = sk.Sample(units, area="area", y="y", weight="w", x=["x1", "x2"], areas=areas)
        return method(sample).estimate

    def looped() -> list[tuple[float, float]]:
        x, root = (
            np.insert(units[["x1", "x2"]].to_numpy(), 0, 1, axis=1),
            units["w"].to_numpy() ** 0.5,
        )
        beta = np.linalg.lstsq(x * root[:, None], units["y"] * root)[0]
        return [
            (
                beta[0] + (own.w * own.e).sum() / size,
                (own.w * (own.w - 1) * own.e**2).sum() / own.w.sum() ** 2,
            )
            for _, own in units.assign(e=units["y"] - x @ beta).groupby("area")
        ]

    np.testing.assert_allclose(ours(), np.array(looped())[:, 0])
    fast, slow, nested = median_seconds(ours, looped, lambda: ours(sk.nested_error), rounds=5)
    return [f"{records:,}", ms(fast), f"{peak_megabytes(ours):.0f} MB", ms(slow), ms(nested)]


def main() -> None:
    header = ["Records in 3,000 areas", "Time", "Peak memory", "pandas loop", "`nested_error`"]
    print_table(header, map(row, (100_000, 300_000, 1_000_000)))
