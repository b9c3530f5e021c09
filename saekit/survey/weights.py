"""Whether a survey's weights are on the population's scale, as totals and variances suppose."""

from typing import Literal, TypeAlias

import numpy as np

from ..core.arrays import Floats, Integers, Mask
from ..core.notes import warn
from ..core.unit_table import UnitTable

Fixes: TypeAlias = Literal["area", "all", "nothing"]
"""Which total weight a design leaves no luck in: each area's, the whole sample's, or none."""


def were_rescaled(weights: Floats, area: Integers, size: Floats) -> bool:
    """Files often come with weights that average 1, or count in thousands or in millionths."""
    totals = np.bincount(area, weights, len(size))
    reached = weights.sum() / size[totals > 0].sum()
    if weights.sum() > 3 * size.sum():
        return True
    if weights.mean() < 1.001:
        return bool(reached < 0.99)
    # If some areas' weights are whole, the others have lost rows, and a common factor is no cure.
    return bool(reached < 1 / 3 and np.mean((totals > 0.9 * size)[area]) < 0.1)


def warn_of_scale(
    weights: Floats, size: Floats, table: UnitTable, column: object, rescaled: bool, replace: bool
) -> None:
    said = []
    if not replace and not rescaled and np.any(light := weights < 1 - 1e-9):
        said.append(
            f"Column {column!r} is below 1 in {table.rows(light)}, but a weight is the number of "
            "units that a row stands for."
        )
    if rescaled or not 1 / 3 < weights.sum() / size.sum() < 3:
        said.append(
            f"The weights add up to {weights.sum():,.0f}, but the areas' sizes to "
            f"{size.sum():,.0f}."
        )
        said.append(
            "They are scaled to that, and variances are those of replace=True."
            if rescaled
            else "Totals, variances and weights need the two on one scale."
        )
    warn(*said)


def short_of_size(weights: Floats, reached: Floats, size: Floats, fixes: Fixes) -> Mask:
    """The areas whose total weight, `reached`, falls short of their size by more than luck."""
    sampled = reached > 0
    if fixes == "area":
        return sampled & (reached < 0.9 * size)
    whole = size[sampled].sum()
    luck = 0 if fixes == "all" else 3 * np.sqrt(np.sum(weights * (weights - 1).clip(0)))
    return np.asarray(sampled & (whole - reached.sum() > np.clip(luck, 0.1 * whole, 0.25 * whole)))
