"""Rows that may be totals. A strong sign stops the read, and a weak one gives a warning."""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.names import listing
from .advice import Unsettled
from .table import FoundTable
from .totals import BRITISH, NATIONS, noise_of, summed


def likely_totals(names: list[str], values: Mapping[str, Floats]) -> Mask:
    """Rows that are the sum of the others, or have a country's name and the precision to match."""
    estimate, se = values["estimate"], np.sqrt(values["variance"])
    ends = np.isin(np.arange(len(names)), (0, len(names) - 1)) | (len(names) > 20)
    found = summed(values, "size") | (ends & (summed(values, "n") | summed(values, "estimate")))
    # A town can be called Norway. A country is as precise as all its areas together.
    countries = [at for at, name in enumerate(names) if name.lower() in NATIONS]
    for at in countries if len(countries) < 3 else []:
        others = (np.arange(len(names)) != at) & (se > 0)
        if others.sum() > 2:
            among = estimate[others].min() < estimate[at] < estimate[others].max()
            found[at] |= among and se[at] < 1.25 * np.sum(se[others] ** -2.0) ** -0.5
    for role in values.keys() & {"n", "size"}:  # a total is no smaller than its parts
        found &= ~(2 * values[role] < 0.99 * np.nansum(values[role]))
    return found


def refuse_likely_totals(table: FoundTable, names: list[str], likely: Mask) -> None:
    if likely.any():
        shown = listing([repr(names[at]) for at in np.flatnonzero(likely)])
        raise Unsettled(
            f"{table.name}: {shown} in {table.named(likely)} may be the total of the other rows. "
            "Set `totals` to 'drop' if so, or to 'keep' if it is an area.",
            {"totals": "drop"},
        )


def suspected_totals(
    table: FoundTable, names: list[str], values: Mapping[str, Floats]
) -> list[str]:
    """A total can go by any name. Its figures give it away."""
    if len(names) < 4:
        return []
    estimate, se, reasons = values["estimate"], np.sqrt(values["variance"]), dict[str, Mask]()
    counts = [values[role] for role in ("n", "size") if role in values]
    ends = np.isin(np.arange(len(names)), (0, len(names) - 1))
    precise = _too_precise(table, estimate, se)
    if all(np.nansum(count[precise]) > 0.9 * np.nansum(count[~precise]) for count in counts):
        reasons["far more precise than any other area"] = precise
    known = estimate[~np.isnan(estimate)]
    if len(known) > 5:
        averaged = np.abs(estimate - known.mean()) < 0.005 * known.std()
        least = np.sort(se[se > 0])[1:2].sum()  # among the others, if this one is the most precise
        reasons["the mean of the other areas"] = averaged & ends & ~(se >= least)
    wide = [
        name
        for name in names[:20] + names[-20:]
        if name.lower() in ("united kingdom", "united states", *BRITISH)
    ]
    if wide and len({name.lower() for name in names} & NATIONS - BRITISH) < 2:
        reasons["a whole country"] = np.isin(names, wide)
    said, seen = [], np.zeros(len(names), bool)
    for reason, where in reasons.items():
        if (where := where & ~seen).any():
            seen |= where
            one = where.sum() == 1
            said.append(
                f"{listing([repr(names[at]) for at in np.flatnonzero(where)])} in "
                f"{table.named(where)} {'is' if one else 'are each'} {reason}. "
                f"If {'it is a total, remove it' if one else 'they are totals, remove them'}."
            )
    return said


def _too_precise(table: FoundTable, estimate: Floats, se: Floats) -> Mask:
    found, usable = np.zeros(len(se), bool), se > 0
    if usable.sum() < 5:
        return found
    # A mean of the others lies among them, and is about as precise as all of them together.
    best = np.argmin(np.where(usable, se, np.inf))
    others = usable & (np.arange(len(se)) != best)
    pooled = (
        np.sum((se[best] / se[others]) ** 2) ** -0.5 if se[best] < 0.5 * se[others].min() else 0
    )
    central = abs(estimate[best] - estimate[others].mean()) < 0.5 * estimate[others].std()
    found[best] = pooled > 0.5 and central
    # Several totals stand together at the top or the foot, most often beyond a blank row.
    noise = noise_of(estimate, se)
    for rows in (np.flatnonzero(usable), np.flatnonzero(usable)[::-1]):
        worst = np.maximum.accumulate(noise[rows])[:-1]
        best_beyond = np.minimum.accumulate(noise[rows][::-1])[::-1][1:]
        gap = np.where(np.diff(table.blocks[rows]) != 0, 1.5, 4.0)
        gap[0] *= 2
        clear = np.flatnonzero((gap * worst < best_beyond)[: min(len(rows) * 2 // 5, 30)])
        if len(clear) and (clear[-1] > 0 or gap[0] < 4):
            found[rows[: clear[-1] + 1]] = True
    return found
