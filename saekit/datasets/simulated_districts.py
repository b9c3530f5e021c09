"""A simulated country that stands in for the unpublished one in Longford's paper on policy."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats, rounded_to_total
from ..core.checks import Seed, generator

# Printed in its §4 and §5.1. Rates are percentages, and labour forces millions.
DISTRICTS, DESERVING, THRESHOLD = 60, 22, 20.0
RATES, MEAN_RATE, BETWEEN_VARIANCE, NATIONAL_RATE = (7.9, 26.3), 16.8, 27.05, 17.3
FORCES, TOTAL_FORCE, DESERVING_FORCE = (0.30, 2.30), 58.9, 23.23
SAMPLES, TOTAL_SAMPLE = (113, 567), 17_500
SMALLER_LAST_YEAR = (0.017, 0.031)

# Not printed, so assumed.
LAST_YEAR_SCALE, LAST_YEAR_NOISE = 0.95, 1.5


def sixty_districts(*, rng: Seed = None) -> pd.DataFrame:
    """Unemployment in a simulated country of 60 districts (lesson 13). It is not real data.

    Each seed gives another country with the source's printed summaries, such as 22 districts above
    20%. Results differ between them, so report a range over several.

    Parameters
    ----------
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    DataFrame
        Indexed by district: the true `rate` in percent, the `variance` of one respondent's answer
        on that scale, the `labour_force` in millions and the sample size `n`; and each of these
        for `_last_year`.

    Examples
    --------
    >>> districts = sk.datasets.sixty_districts(rng=1)
    >>> len(districts), int((districts["rate"] > 20).sum())
    (60, 22)
    """
    random = generator(rng)
    deserving = np.arange(DISTRICTS) >= DISTRICTS - DESERVING
    low = np.where(deserving, THRESHOLD + 0.05, RATES[0])
    high = np.where(deserving, RATES[1], THRESHOLD - 0.05)
    high[0], low[-1] = RATES
    ones = np.ones(DISTRICTS)
    targets = DISTRICTS * np.array([MEAN_RATE, BETWEEN_VARIANCE + MEAN_RATE**2])
    rate = np.sort(
        _fitted(
            random.uniform(low, high),
            low,
            high,
            lambda x: ([x.sum(), x @ x] - targets, [ones, 2 * x]),
        )
    )

    low, high = FORCES[0] * ones, FORCES[1] * ones
    capital, smallest = random.integers(3, 12), random.integers(12, 38)  # the capital does well
    low[capital], high[smallest] = FORCES[::-1]
    sums = np.array([ones, deserving, rate])
    totals = [TOTAL_FORCE, DESERVING_FORCE, NATIONAL_RATE * TOTAL_FORCE]
    force = _fitted(
        random.lognormal(-0.1, 0.42, DISTRICTS), low, high, lambda x: (sums @ x - totals, sums)
    )

    last_rate = (LAST_YEAR_SCALE * rate + random.normal(0, LAST_YEAR_NOISE, DISTRICTS)).clip(min=1)
    last_force = force * (1 - random.uniform(*SMALLER_LAST_YEAR, DISTRICTS))
    columns = _year(rate, force) | {
        f"{k}_last_year": v for k, v in _year(last_rate, last_force).items()
    }
    frame = pd.DataFrame(columns, pd.Index([f"D{d + 1:02}" for d in range(DISTRICTS)], name="area"))
    frame.attrs["credit"] = (
        "Simulated by saekit to match summaries printed in Longford, "
        "Policy-related small-area estimation"
    )
    return frame


def _year(rate: Floats, force: Floats) -> dict[str, np.ndarray]:
    low, high = (np.full(DISTRICTS, float(end)) for end in SAMPLES)
    low[force.argmax()], high[force.argmin()] = SAMPLES[::-1]
    start = TOTAL_SAMPLE * force**0.9 / np.sum(force**0.9)
    exact = _fitted(start, low, high, lambda x: ([x.sum() - TOTAL_SAMPLE], [np.ones(DISTRICTS)]))
    n = rounded_to_total(exact, TOTAL_SAMPLE, exact)
    return {"rate": rate, "variance": rate * (100 - rate), "labour_force": force, "n": n}


def _fitted(values: Floats, low: Floats, high: Floats, misses: Callable[[Floats], Any]) -> Floats:
    """Nudge values within their limits until `misses`, given with their slopes, are all zero."""
    for _ in range(500):
        values = values.clip(low, high)
        gaps, slopes = misses(values)
        if np.abs(gaps).max() < 1e-9:
            break
        values = values - np.linalg.lstsq(np.array(slopes) * (low < high), gaps)[0]
    return values
