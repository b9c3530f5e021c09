"""Direct estimates from a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Mask
from ..core.checks import number, one_of
from ..core.direct import DirectEstimates, Sampling, no_sample
from ..core.errors import InputError
from ..core.names import areas_where
from ..core.notes import warn
from ..core.unit_table import column_names
from .figures import area_notes, decimal_for, read_figures, refuse_stray_letters
from .headers import PRECISION, ROLES, kind_in
from .marks import EXACT
from .opening import open_table
from .refusal import require_roles
from .roles import Roles
from .selection import choose_rows, distinct_names, with_aliases
from .source import Source
from .spread import read_variance
from .suspects import likely_totals, refuse_likely_totals, suspected_totals
from .table import FoundTable
from .totals import drop_totals, labelled_totals, named_totals, summed

MOST_AREAS = 250_000


@dataclass(frozen=True)
class TableSampling(Sampling):
    direct: TableEstimates

    def per_unit_variance(self) -> Floats:
        """An exact figure is like a full count, so no pooled variance stands in for its zero."""
        return np.where(self.direct.flags.get(EXACT.note, False), 0, super().per_unit_variance())

    def said_to_be(self) -> str | None:
        return self.direct._said_to_be

    def bounds(self) -> Floats | None:
        return self.direct._bounds

    def auxiliary(self) -> pd.DataFrame | None:
        return self.direct.auxiliary


class TableEstimates(DirectEstimates):
    """`DirectEstimates` that say how they were read.

    Attributes
    ----------
    columns
        The header that was taken for each of `read_estimates`' column arguments.
    remarks
        What was assumed or left out, in sentences.
    auxiliary
        The auxiliary columns that were asked for, with a row for each area; or None. Every
        estimator that takes auxiliaries uses them, unless it is given others.
    """

    columns: Mapping[str, str] = {}
    remarks: tuple[str, ...] = ()
    auxiliary: pd.DataFrame | None = None
    _said_to_be: str | None = None
    _bounds: Floats | None = None

    def _sampling(self) -> Sampling:
        return TableSampling(self)

    def _caption(self) -> str:
        return " ".join([f"{super()._caption()}.", *self.remarks])


def read_estimates(
    source: Source | pd.DataFrame,
    *,
    area: str | None = None,
    estimate: str | None = None,
    variance: str | None = None,
    se: str | None = None,
    cv: str | None = None,
    margin: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    n: str | None = None,
    size: str | None = None,
    clusters: str | None = None,
    freedom: str | None = None,
    auxiliary: str | Sequence[str] = (),
    where: Mapping[str, Any] | None = None,
    level: float | None = None,
    cv_unit: Literal["percent", "fraction"] | None = None,
    totals: Literal["drop", "keep"] | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> TableEstimates:
    """Read direct estimates from a text file, workbook, Stata or parquet file (lesson 14).

    Parameters
    ----------
    source
        A path, an open file or a DataFrame, with a row for each area.
    area, estimate, variance, se, cv, margin, lower, upper, n, size
        Column names, where the headers are not the usual ones. Name at most one of the variance,
        standard error, coefficient of variation, margin of error and pair of confidence limits.
        "" ignores `n` or `size`.
    clusters, freedom
        The column of each area's number of sampled clusters, or of its variance's degrees of
        freedom. Without either, those are n − 1.
    auxiliary
        Further columns of numbers, for the estimators to borrow from.
    where
        The rows to read, as ``{"year": 2023}``. A list of values keeps the rows with any of them.
    level, cv_unit
        The confidence level of a margin or of limits, and the unit of a coefficient of variation.
    totals
        By default a row that is clearly a total is left out, with a warning, and one that is
        likely to be stops the read. "drop" leaves out both, and "keep" takes every row as an area.
    decimal, sheet, encoding
        Needed only where the file leaves them open.

    Returns
    -------
    DirectEstimates
        Its `columns` and `remarks` say how the table was read, and what was assumed or left out.

    Examples
    --------
    >>> from io import StringIO
    >>> sk.read_estimates(StringIO("Code;Mean;SE\\n007;2,5;0,5\\n008;3,1;0,1")).names
    ('007', '008')
    """
    one_of(totals, "`totals`", ("drop", "keep", None))
    titles = (area, estimate, variance, se, cv, margin, lower, upper, n, size, clusters, freedom)
    named = {role: title for role, title in zip(ROLES, titles, strict=True) if title is not None}
    level = None if level is None else number(level, "`level`")
    table = open_table(source, sheet, encoding, named.values())
    choose_rows(table, where)
    extras = [table.place(str(title), "auxiliary") for title in column_names(auxiliary)]
    roles = Roles(table, named, set(extras), level)
    require_roles(roles, level)
    places, warnings = roles.places, list[str]()
    numeric = {role: at for role, at in places.items() if role != "area"}
    taken = {*numeric.values(), *extras}
    if totals != "keep":
        warnings += drop_totals(
            table, places["area"], labelled_totals(table, places["area"], taken)
        )
    names = distinct_names(table, places, [] if "area" in named else roles.namers)
    if len(names) > MOST_AREAS:
        raise InputError(f"{table.name} is over the limit of {MOST_AREAS:,} areas.")

    mark = decimal_for(table, sorted(taken), decimal)
    figures = {role: read_figures(table, at, mark) for role, at in numeric.items()}
    refuse_stray_letters(table, places["estimate"], figures)
    flags = area_notes(figures)
    spreads, variances = read_variance(table, places, figures, level, cv_unit)
    values = {role: read.values for role, read in figures.items()} | {"variance": variances}
    values["bound"] = np.full(len(names), np.nan)
    values["bound"][list(figures["estimate"].bounds)] = list(figures["estimate"].bounds.values())
    if totals != "keep" and (wide := _totals(table, names, values, totals == "drop")).any():
        warnings += drop_totals(table, places["area"], wide)
        names = [name for name, dropped in zip(names, wide, strict=True) if not dropped]
        values = {role: column[~wide] for role, column in values.items()}
        flags = {note: found[~wide] for note, found in flags.items()}
    _check_counts(table, values)
    if totals != "keep":
        warnings += suspected_totals(table, names, values)
    auxiliaries = {table.header[at]: read_figures(table, at, mark).values for at in extras}
    for title, column in auxiliaries.items():
        table.refuse(np.isnan(column), f"{title!r} is missing", "Every area needs it.")

    result = TableEstimates(
        values["estimate"],
        values["variance"],
        n=values.get("n"),
        size=values.get("size"),
        freedom=values.get("freedom", values["clusters"] - 1 if "clusters" in values else None),
        names=with_aliases(table, names, places["area"], taken),
        flags={note: found for note, found in flags.items() if found.any()},
    )
    unused = PRECISION.keys() - spreads
    used = {role: table.header[places[role]] for role in ROLES if role in places.keys() - unused}
    parts = [f"{title!r} as the {ROLES[role]}" for role, title in used.items()]
    parts += [f"{title!r} as an auxiliary" for title in auxiliaries]
    remarks = [f"Columns: {', '.join(parts)}.", *roles.overlooked_counts()]
    if used.get("n") == "N" and "n" not in named:
        remarks.append("'N' is taken for the sample size. If it is the population, set `size`.")
    remarks += table.remarks
    if (unsampled := no_sample(result).where).any():
        remarks.append(
            f"Taken as unsampled, with no estimate: {areas_where(unsampled, result.names)}."
        )
    if (beyond := ~np.isnan(values["bound"])).any():
        remarks.append(
            f"Only a bound is known for {areas_where(beyond, result.names)}, so nothing is "
            "borrowed there, and the bound stands as the estimate."
        )
        vars(result).update(_bounds=values["bound"])
    frame = pd.DataFrame(auxiliaries, pd.Index(names, name="area")) if extras else None
    header = f"{table.labels[places['estimate']]} {used['estimate']}"
    said = "percent" if figures["estimate"].in_percent else kind_in(header)
    vars(result).update(
        columns=used, remarks=(*remarks, *warnings), auxiliary=frame, _said_to_be=said
    )
    for warning in warnings:
        warn(warning)
    return result


def _totals(table: FoundTable, names: list[str], values: dict[str, Floats], told: bool) -> Mask:
    """The rows that are totals by their figures: the proven, and if we are `told`, the likely."""
    found = named_totals(table, names, values) | (summed(values, "n") & summed(values, "size"))
    likely = np.zeros(len(names), bool) if found.any() else likely_totals(names, values)
    if not told:
        refuse_likely_totals(table, names, likely)
    return found | likely


def _check_counts(table: FoundTable, values: dict[str, Floats]) -> None:
    sampled = ~np.isnan(values["estimate"])
    if not sampled.any():
        raise InputError(f"{table.name} has no estimates.")
    advice = "Mend it, or set `{}` to '' to do without the column."
    if "n" in values:
        wrong = (sampled & ~(values["n"] >= 1)) | (values["n"] < 0)
        table.refuse(wrong, "The sample size is missing or below 1", advice.format("n"))
    for role, least in (("clusters", 1), ("freedom", 0)):
        if role in values:
            problem = f"The {ROLES[role]} is missing or below {least}"
            table.refuse(sampled & ~(values[role] >= least), problem, advice.format(role))
    if "size" in values:
        problem = "The population is missing, zero or smaller than the sample"
        wrong = ~(values["size"] > 0) | (values["size"] < values.get("n", 0))
        table.refuse(wrong, problem, advice.format("size"))
