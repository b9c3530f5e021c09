"""How many units to sample in each area."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Integers, rounded_to_total
from ..core.checks import PerArea, in_order, names_among, number, positive, whole_number
from ..core.display import area_index
from ..core.errors import InputError


def allocate(
    sizes: PerArea, *, total: int, k: float, minimum: int = 1, replace: bool = False
) -> pd.Series[int]:
    """Share the fraction k of a sample by population, and the rest equally.

    n_d = total × {k N_d/N + (1 − k)/D}, rounded by largest remainders so that the sum is exact.

    Parameters
    ----------
    sizes
        N_d, each area's number of units.
    total
        The size of the whole sample.
    k
        From 0, equal samples, to 1, proportional ones.
    minimum
        The least that any area gets, if it has that many units.
    replace
        Whether sampling is with replacement. If not, no area gets more than its N_d. Areas held at
        either limit are made up for by all the others, in proportion.

    Returns
    -------
    Series
        n_d, a whole number for each area.

    References
    ----------
    Lesson 12. Costa, Satorra and Ventura (2004), equation (13). The rounding and the limits are the
    kit's own.

    Examples
    --------
    Each area gets 15, and the other 45 are shared as 36, 6.75 and 2.25.

    >>> sk.allocate([800, 150, 50], total=90, k=0.5).tolist()
    [51, 22, 17]
    """
    names = names_among(None, sizes=sizes)
    size = positive(in_order(sizes, "sizes", names), "sizes", names)
    if size.ndim != 1 or not size.size:
        raise InputError("sizes must be a list with one value for each area.")
    n = shared_out(
        size,
        whole_number(total, "total"),
        number(k, "k", 0, 1),
        whole_number(minimum, "minimum", least=0),
        replace,
    )
    return pd.Series(n, area_index(names, len(n)), name="n")


def shared_out(size: Floats, total: int, k: float, minimum: int, replace: bool) -> Integers:
    most = np.full(size.shape, float(max(total, minimum))) if replace else np.floor(size)
    least = np.minimum(minimum, most)
    if total < least.sum():
        raise InputError(f"A total of {total:,} cannot give {len(size):,} areas {minimum} each.")
    if total > most.sum():
        raise InputError(
            f"A total of {total:,} exceeds the {most.sum():,.0f} units. Pass replace=True."
        )

    # n_d = n {k N_d/N + (1 − k)/D}.                                                       (13)
    share = k * size / size.sum() + (1 - k) / len(size)
    low, high = 0.0, float((most / share).max())
    exact = total * share
    if np.any((exact < least) | (exact > most)):
        for _ in range(80):  # halve the gap until the limited shares add up
            scale = (low + high) / 2
            exact = np.clip(scale * share, least, most)
            low, high = (scale, high) if exact.sum() < total else (low, scale)
    return rounded_to_total(exact, total, size)
