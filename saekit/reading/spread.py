"""Sampling variances from whichever measure of precision a table has."""

import re
from collections.abc import Mapping

import numpy as np

from ..core.arrays import Floats
from ..core.checks import one_of
from ..core.errors import InputError
from ..core.result import normal_reach
from .figures import Figures
from .headers import LIMITS, PRECISION, SPREADS, level_in
from .layouts import CENSUS, usual_level
from .numbers import EXACT, OPEN_ENDED
from .table import Table

ByRole = Mapping[str, Figures]

LOPSIDED = 1.5  # one arm of an interval over the other
# How many standard errors each measure can come to, with room for rounding and any usual level.
AGREEMENT = {"se": (0.95, 1.05), "margin": (0.9, 4.5), "lower": (0.9, 4.5)}
PERCENT = re.compile("%|percent", re.IGNORECASE)
SCALE = re.compile(r"[(\[](?!.*per ).*?(?:(thousand|000)|(million)|(billion))", re.IGNORECASE)
UNIT = re.compile(r"[(\[].*([$€£]|dollars|euros|pounds|persons|people|number)", re.IGNORECASE)


def read_variance(
    table: Table, figures: ByRole, level: float | None, cv_unit: str | None
) -> tuple[list[str], Floats]:
    """The roles of the columns that are used, and the variances."""
    role = next(role for role in PRECISION if role in figures)
    used, estimate = [role] if role in SPREADS else [*LIMITS], figures["estimate"]
    read = figures[role]
    values = read.values if role in SPREADS else _half_width(table, figures)
    values = np.where(read.marked(EXACT), 0, _unrounded(table, read.title, values, figures))
    table.refuse(values < 0, f"Column {read.title!r} is negative", f"No {PRECISION[role]} can be.")
    marked = read.in_percent or bool(PERCENT.search(read.title) and not level_in(read.title))
    if role == "cv":
        scale = _cv_scale(table, read, marked, cv_unit)
        return used, (estimate.values * values / scale) ** 2
    _check_units(table, role, estimate, read, marked)
    if role in ("variance", "se"):
        _check_agreement(table, figures, role, variance := values ** (1 + (role == "se")))
        return used, variance
    share = _level(table, [figures[own] for own in used], estimate.title, level)
    z = normal_reach(share)
    what = "margin of error is" if role == "margin" else "interval reaches, on each side,"
    table.remarks.append(f"A {100 * share:g}% {what} {z:.3f} standard errors.")
    return used, (values / z) ** 2


def _check_units(table: Table, role: str, estimate: Figures, read: Figures, marked: bool) -> None:
    start, titles = f"{table.name}: {read.title!r} is", (estimate.title, read.title)
    if role == "variance" and read.in_percent:
        raise InputError(f"{start} a variance in percent. Write it as a plain number.")
    if estimate.in_percent and not read.in_percent and table.separator is None:
        raise InputError(f"{start} not shown in percent, as the estimates are. Format both alike.")
    if marked and role != "lower" and not (estimate.in_percent or PERCENT.search(estimate.title)):
        cure = "If it is relative to them, name it as `cv`. If not, take the percent sign off."
        raise InputError(f"{start} in percent, but the estimates are not. {cure}")
    ours, theirs = (found and found.lastindex for found in map(SCALE.search, titles))
    if ours != theirs and (theirs or UNIT.search(read.title)):
        raise InputError(f"{start} not in the units of {estimate.title!r}. Put both on one scale.")


def _check_agreement(table: Table, figures: ByRole, role: str, variance: Floats) -> None:
    """Several measures of precision must tell one story."""
    for other in sorted((AGREEMENT.keys() & figures.keys()) - {role}):
        reach, (least, most) = figures[other].values, AGREEMENT[other]
        reach = figures["estimate"].values - reach if other == "lower" else reach
        known = (reach > 0) & (variance > 0)
        if known.any() and not least < np.median(reach[known] / variance[known] ** 0.5) < most:
            both = f"{figures[role].title!r} and {figures[other].title!r} disagree"
            raise InputError(f"{table.name}: {both}. Choose with `{role}` or `{other}`.")


def _unrounded(table: Table, title: str, values: Floats, figures: ByRole) -> Floats:
    """Beside errors such as 0.1, one of 0.0 is most likely very small, and not missing."""
    estimate = figures["estimate"].values
    zero = (values == 0) & ~np.isin(estimate, (0, 1, 100)) & ~np.isnan(estimate)
    if "size" in figures and zero.any():
        zero &= figures["size"].values > np.nanmedian(figures["size"].values)
    if figures.keys() & {"n", "clusters", "freedom"} or not zero.any() or not (values > 0).any():
        return values  # sample sizes settle it
    unit = min(10 ** np.floor(np.log10(least := values[values > 0].min()) + 1e-9), 1)
    if least > 9.5 * unit or np.nanmax(np.abs(values / unit - np.round(values / unit))) > 1e-6:
        return values  # the column has digits to spare
    unsure = zero & (zero.sum() > np.sum((values > 0) & (values < 3.5 * unit)))
    problem = f"{title!r} is 0, which may be rounded down or may mean unknown,"
    table.refuse(unsure, problem, "Give it more digits, or put NA there.")
    table.remarks.append(f"In {title!r}, 0 is taken as {unit / 4:g} ({table.named(zero)}).")
    return np.where(zero, unit / 4, values)


def _half_width(table: Table, figures: ByRole) -> Floats:
    estimate, lower, upper = (figures[role].values for role in ("estimate", *LIMITS))
    limits = " and ".join(repr(figures[role].title) for role in LIMITS)
    table.refuse(lower > upper, f"{limits} are the wrong way round", "Check `lower` and `upper`.")
    shorter, longer = np.sort([estimate - lower, upper - estimate], axis=0)
    outside = (shorter < 0) & (2 * np.sum(shorter < 0) > np.sum(~np.isnan(shorter)))
    table.refuse(outside, f"The estimate is outside {limits}", "They must be its own limits.")
    if (lopsided := longer > LOPSIDED * shorter).any():
        where = f"far from symmetric about the estimate in {table.named(lopsided)}"
        table.remarks.append(f"The limits are {where}, so their standard error is only rough.")
    return (upper - lower) / 2


def _cv_scale(table: Table, cv: Figures, marked: bool, unit: str | None) -> int:
    one_of(unit, "`cv_unit`", ("percent", "fraction", None))
    is_large = np.any(cv.values > 1)
    if unit is None and (table.hides_percent_signs and not is_large if marked else is_large):
        cure, unit = "Set `cv_unit='percent'` or `cv_unit='fraction'`.", "percent"
        table.doubts[f"{table.name}: {cv.title!r} has no unit. {cure}"] = {}
    scale = 100 if (unit == "percent" if unit else marked) else 1
    table.remarks.append(f"In {cv.title!r}, {scale / 10:g} is a tenth of the estimate (`cv_unit`).")
    return scale


def _level(table: Table, columns: list[Figures], estimate: str, given: float | None) -> float:
    """As it was given, or as the header says, or as this layout always has it."""
    titles = " and ".join(repr(column.title) for column in columns)
    if len(stated := {*filter(None, (level_in(c.title, estimate) for c in columns))}) > 1:
        raise InputError(f"{table.name}: {titles} differ in level.")
    if given is not None and not 0.5 <= (given := given / 100 if given > 1 else given) < 1:
        raise InputError("`level` must be a confidence level such as 90 or 0.9.")
    if given or stated:
        return given or stated.pop()
    if usual := CENSUS if columns[0].marked(EXACT, OPEN_ENDED).any() else usual_level(table):
        taken = f"The level is taken as {usual[1]:.0%}, as in {usual[0]}."
        table.remarks.append(f"{taken} If not, set `level`.")
        return usual[1]
    cure = "Look it up, and set `level=95` if it is 95%. The American Community Survey's is 90%."
    table.doubts[f"{table.name} gives no confidence level for {titles}. {cure}"] = {}
    return 0.95
