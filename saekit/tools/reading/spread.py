"""Sampling variances from whichever measure of precision a table has."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from ...errors import InputError
from ...records.arrays import Floats
from ...records.checks import number, one_of
from .headers import SPREADS, level_in
from .table import FoundTable

AGREEMENT = 0.05  # room for rounding, between standard errors


def read_variance(
    table: FoundTable,
    places: Mapping[str, int],
    parsed: Mapping[int, tuple[Floats, bool]],
    level: float | None,
    cv_unit: str | None,
) -> tuple[str, Floats]:
    """The role of the column used, and the variances. Several columns must tell one story."""
    estimate, in_percent = parsed[places["estimate"]]
    found = {}
    roles = [role for role in SPREADS if role in places]
    if {"variance", "se"} & set(roles):
        roles = [role for role in roles if role in ("variance", "se")]
    for role in roles:
        title = table.header[places[role]]
        values, signed = parsed[places[role]]
        table.refuse(values < 0, f"Column {title!r} is negative", f"No {SPREADS[role]} can be.")
        if role == "variance" and signed:
            raise InputError(
                f"{table.name}: {title!r} is a variance in percent, whose unit is unclear. "
                "Write it, and the estimates, as plain numbers."
            )
        if role != "cv" and in_percent and not signed and table.delimiter is None:
            raise InputError(
                f"{table.name}: the estimates are shown as percentages, but {title!r} is not, so "
                "their units are unclear. Format both alike."
            )
        marked = signed or "%" in title or "percent" in title.casefold()
        relative = signed or (marked and level_in(title) is None)
        if role != "cv" and relative and not in_percent and not _is_percentage(table, places):
            raise InputError(
                f"{table.name}: {title!r} is in percent, but the estimates are not marked so. "
                "If it is relative to them, name it as `cv`. If not, take the percent sign off."
            )
        if role == "cv":
            values = np.abs(estimate) * values / _cv_scale(table, title, values, marked, cv_unit)
        if role == "margin":
            values = values / _quantile(table, title, level)
        found[role] = values if role == "variance" else values**2

    (first, variance), *others = found.items()
    for role, other in others:
        table.refuse(
            ~np.isclose(np.sqrt(variance), np.sqrt(other), rtol=AGREEMENT, atol=0, equal_nan=True),
            f"{table.titles([places[first], places[role]])} disagree",
            f"Choose one with `{first}` or `{role}`.",
        )
    if in_percent and (variance > 0).any():
        at = np.argmax(variance > 0)
        table.remarks.append(
            f"Percentages are read as points: row {table.rows[at][0]} is {estimate[at]:g}, with a "
            f"standard error of {np.sqrt(variance[at]):.3g} points."
        )
    return first, variance


def _is_percentage(table: FoundTable, places: Mapping[str, int]) -> bool:
    title = table.header[places["estimate"]].casefold()
    return "%" in title or "percent" in title


def _cv_scale(table: FoundTable, title: str, cv: Floats, marked: bool, unit: str | None) -> int:
    if unit is None and not marked and np.any(cv > 1):
        raise InputError(
            f"{table.name}: {title!r} could hold percentages or fractions. "
            "Set `cv_unit` to 'percent' or 'fraction'."
        )
    if unit is None:
        unit = "percent" if marked else "fraction"
    one_of(unit, "`cv_unit`", ("percent", "fraction"))
    scale = 100 if unit == "percent" else 1
    table.remarks.append(f"In {title!r}, {scale / 10:g} means a tenth of the estimate (`cv_unit`).")
    return scale


def _quantile(table: FoundTable, title: str, level: float | None) -> float:
    """How many standard errors make a margin of error."""
    level = level_in(title) if level is None else number(level, "`level`")
    if level is None:
        raise InputError(
            f"{table.name}: {title!r} does not say its confidence level. Set `level`, such as 95, "
            "or 90 for the American Community Survey."
        )
    share = level / 100 if level > 1 else level
    if not 0.5 <= share < 1:
        raise InputError(f"`level` must be a confidence level such as 90 or 0.9, not {level:g}.")
    z = NormalDist().inv_cdf((1 + share) / 2)
    table.remarks.append(f"A {100 * share:g}% margin of error is {z:.3f} standard errors.")
    return z
