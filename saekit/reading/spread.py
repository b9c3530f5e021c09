"""Sampling variances from whichever measure of precision a table has."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from ..core.arrays import Floats
from ..core.checks import number, one_of
from ..core.errors import InputError
from .advice import Unsettled
from .figures import Figures
from .headers import PRECISION, SPREADS, level_in
from .layouts import CENSUS, usual_level
from .marks import EXACT, OPEN_ENDED
from .table import FoundTable

LOPSIDED = 1.5  # one arm of an interval over the other
AGREEMENT = 0.05  # room for rounding, between standard errors


def read_variance(
    table: FoundTable,
    places: Mapping[str, int],
    figures: Mapping[str, Figures],
    level: float | None,
    cv_unit: str | None,
) -> tuple[list[str], Floats]:
    """The roles of the columns used, and the variances. Several columns must tell one story."""
    estimate, in_percent = figures["estimate"].values, figures["estimate"].in_percent
    found = {}
    roles = [role for role in [*SPREADS, "upper"] if role in places]
    if {"variance", "se"} & set(roles):
        roles = [role for role in roles if role in ("variance", "se")]
    for role in roles:
        title = table.header[places[role]]
        values, signed = figures[role].values, figures[role].in_percent
        if role == "upper":
            values = _half_width(table, places, figures)
        values = _unrounded(table, title, values, figures)
        values = np.where(figures[role].marked(EXACT), 0, values)
        table.refuse(values < 0, f"Column {title!r} is negative", f"No {PRECISION[role]} can be.")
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
        if (
            role not in ("cv", "upper")
            and relative
            and not in_percent
            and not _is_percentage(table, places)
        ):
            raise InputError(
                f"{table.name}: {title!r} is in percent, but the estimates are not marked so. "
                "If it is relative to them, name it as `cv`. If not, take the percent sign off."
            )
        if role == "cv":
            values = np.abs(estimate) * values / _cv_scale(table, title, values, marked, cv_unit)
        if role in ("margin", "upper"):
            share = _level(table, places, role, figures[role], level)
            z = NormalDist().inv_cdf((1 + share) / 2)
            what = "margin of error is" if role == "margin" else "interval reaches, on each side,"
            table.remarks.append(f"A {100 * share:g}% {what} {z:.3f} standard errors.")
            values = values / z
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
            f"Percentages are read as points: row {table.row_numbers[at]} is {estimate[at]:g}, "
            f"with a standard error of {np.sqrt(variance[at]):.3g} points."
        )
    return ["lower", "upper"] if first == "upper" else [first], variance


def _unrounded(
    table: FoundTable, title: str, values: Floats, figures: Mapping[str, Figures]
) -> Floats:
    """Beside errors such as 0.1, one of 0.0 is most likely very small, and not missing.

    Sample sizes would settle it, and so does an estimate of 0, which has no variance to show.
    """
    zero = (values == 0) & ~np.isin(figures["estimate"].values, (0, 1, 100))
    zero &= ~np.isnan(figures["estimate"].values)
    if "size" in figures:
        zero &= figures["size"].values > np.nanmedian(figures["size"].values)
    if figures.keys() & {"n", "clusters", "freedom"} or not zero.any() or not (values > 0).any():
        return values
    least = values[values > 0].min()
    unit = min(10 ** np.floor(np.log10(least) + 1e-9), 1)
    if least > 9.5 * unit or np.nanmax(np.abs(values / unit - np.round(values / unit))) > 1e-6:
        return values  # the column has digits to spare
    problem = f"{title!r} is 0, which may be rounded down or may mean unknown,"
    table.refuse(
        zero & (zero.sum() > np.sum((values > 0) & (values < 3.5 * unit))),
        problem,
        "Give it more digits, or put NA there.",
    )
    table.remarks.append(
        f"In {title!r}, 0 is taken as rounded from {unit / 4:g} ({table.named(zero)})."
    )
    return np.where(zero, unit / 4, values)


def _half_width(
    table: FoundTable, places: Mapping[str, int], figures: Mapping[str, Figures]
) -> Floats:
    estimate, lower, upper = (figures[role].values for role in ("estimate", "lower", "upper"))
    limits = table.titles([places["lower"], places["upper"]])
    table.refuse(lower > upper, f"{limits} are the wrong way round", "Check `lower` and `upper`.")
    below, above = estimate - lower, upper - estimate
    shorter, longer = np.minimum(below, above), np.maximum(below, above)
    if 2 * np.sum(shorter < 0) > np.sum(~np.isnan(shorter)):
        advice = "They must be its own limits, in the same units."
        table.refuse(shorter < 0, f"The estimate is outside {limits}", advice)
    if (lopsided := longer > LOPSIDED * shorter).any():
        table.remarks.append(
            f"The limits are far from symmetric about the estimate in {table.named(lopsided)}, "
            "so a standard error from their width is only rough."
        )
    return (upper - lower) / 2


def _is_percentage(table: FoundTable, places: Mapping[str, int]) -> bool:
    title = table.header[places["estimate"]].casefold()
    return "%" in title or "percent" in title


def _cv_scale(table: FoundTable, title: str, cv: Floats, marked: bool, unit: str | None) -> int:
    unsigned = table.hides_percent_signs and not np.any(cv > 1)
    if unit is None and (unsigned if marked else np.any(cv > 1)):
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


def _level(
    table: FoundTable, places: Mapping[str, int], role: str, read: Figures, given: float | None
) -> float:
    """As it was given, or as the header says, or as this layout always has it."""
    title, estimate = table.header[places[role]], table.header[places["estimate"]]
    ends = [role] if role == "margin" else ["lower", "upper"]
    stated = {level_in(table.header[places[end]], estimate) for end in ends} - {None}
    if len(stated) > 1:
        raise InputError(f"{table.name}: {table.titles(places[e] for e in ends)} differ in level.")
    if given is not None:
        level = number(given, "`level`")
        if not 0.5 <= (share := level / 100 if level > 1 else level) < 1:
            raise InputError(
                f"`level` must be a confidence level such as 90 or 0.9, not {level:g}."
            )
        if any(abs(share - other) > 1e-9 for other in filter(None, stated)):
            table.remarks.append(f"{title!r} states another level than `level`, which is used.")
        return share
    if stated:
        return stated.pop() or 0.0
    if usual := CENSUS if read.marks.keys() & {EXACT, OPEN_ENDED} else usual_level(table):
        table.remarks.append(
            f"The level is taken as {usual[1]:.0%}, as in {usual[0]}. If not, set `level`."
        )
        return usual[1]
    raise Unsettled(
        f"{table.name}: {title!r} does not say its confidence level. Set `level`, such as 95, "
        "or 90 for the American Community Survey.",
        {"level": 95},
    )
