"""Direct estimates from a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.checks import number, one_of
from ..core.direct import DirectEstimates, no_sample
from ..core.errors import InputError, Unsettled
from ..core.names import areas_where
from ..core.notes import warn
from ..core.unit_table import column_names
from ..safeguards.kind_of_table import kind_in
from .figures import area_notes, decimal_for, read_covariate, read_figures, read_groups
from .finding import clear_body
from .formats import read_cells
from .headers import PRECISION, ROLES
from .layouts import arrange
from .roles import Roles
from .selection import area_column, choose_rows, first_choice, with_aliases
from .source import Source, require_room
from .spread import read_variance
from .table import Table
from .totals import Totals


class TableEstimates(DirectEstimates):
    """`DirectEstimates` that say how they were read.

    Attributes
    ----------
    columns, remarks
        The header that was taken for each role, and sentences on what was assumed or left out.
    auxiliary
        The auxiliary columns, or None. An estimator that can use them does, unless given others.
    regions
        Each area's region, for `benchmark`; or None.
    """

    columns: Mapping[str, str] = {}
    remarks: tuple[str, ...] = ()
    auxiliary: pd.DataFrame | None = None
    regions: pd.Series[Any] | None = None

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
    regions: str | None = None,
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
    auxiliary, regions
        Further columns of numbers or of categories, for the estimators to borrow from; and a column
        that names each area's region.
    where
        The rows to read, as ``{"year": 2023}``. A list of values keeps the rows with any of them.
    level, cv_unit
        The confidence level of a margin or of limits, and the unit of a coefficient of variation.
    totals
        By default a row that is proven to be a total is left out, with a warning, and a doubtful
        one stops the read. "drop" leaves out both, and "keep" neither.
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
    options = {name: value for name, value in locals().items() if value is not None}
    if not isinstance(options.setdefault("where", {}), Mapping):
        raise InputError(f"`where` must map columns to values, as {{'year': 2023}}, not {where!r}.")
    one_of(totals, "`totals`", ("drop", "keep", None))
    table = read_cells(source, sheet, encoding)
    try:
        result = _read(table, options)
    except InputError as error:  # after a guess, it may be only the guess's fault
        if not table.doubts:
            raise
        table.doubts[str(error) if isinstance(error, Unsettled) else ""] = {}
    if doubts := table.doubts:
        answers = {name: value for answer in doubts.values() for name, value in answer.items()}
        raise Unsettled("\n".join(filter(None, doubts)), answers if all(doubts.values()) else {})
    warn(*table.warnings)
    return result


def _read(table: Table, options: Mapping[str, Any]) -> TableEstimates:
    named = {role: str(options[role]) for role in ROLES if role in options}
    level = number(options["level"], "`level`") if "level" in options else None
    arrange(table, named.values())
    extras = [table.place(str(title), "auxiliary") for title in column_names(options["auxiliary"])]
    regions = [table.place(str(options["regions"]), "regions")] if "regions" in options else []
    places = (roles := Roles(table, named, {*extras, *regions}, level)).complete()
    clear_body(table, taken := {*places.values(), *extras})
    where = options["where"]
    while where is not None:
        choose_rows(table, where)
        totals = Totals(table, places["area"], options.get("totals"))
        area = area_column(table, totals.area, roles.namers)
        where = first_choice(table, area, taken, roles.namers, where)
    names, places["area"] = table.names(area), area
    require_room(table.name, areas=len(names))

    mark = decimal_for(table, sorted(taken - {totals.area}), options.get("decimal"))
    figures = {role: read_figures(table, at, mark) for role, at in places.items() if role != "area"}
    spreads, variance = read_variance(table, figures, level, options.get("cv_unit"))
    notes = area_notes(table, estimate := figures["estimate"], figures[spreads[0]])
    if np.isnan(estimate.values).all():
        raise InputError(f"{table.name} has no estimates.")
    values = {role: read.values for role, read in figures.items()} | {"variance": variance}
    stay = totals.settle(names, values)
    names, values = table.names(area), {role: own[stay] for role, own in values.items()}
    _check_counts(table, values)
    auxiliaries = {table.header[at]: read_covariate(table, at, mark) for at in extras}

    result = TableEstimates(
        values["estimate"],
        values["variance"],
        n=values.get("n"),
        size=values.get("size"),
        freedom=values.get("freedom", values["clusters"] - 1 if "clusters" in values else None),
        names=with_aliases(table, names, places["area"], taken - {totals.area}),
        flags={note: where[stay] for note, where in notes.items() if where[stay].any()},
    )
    shown = places.keys() - (PRECISION.keys() - spreads)
    used = {role: table.header[places[role]] for role in ROLES if role in shown}
    parts = [f"{title!r} as the {ROLES[role]}" for role, title in used.items()]
    parts += [f"{title!r} as an auxiliary" for title in auxiliaries]
    remarks = [f"Columns: {', '.join(parts)}.", *roles.remarks(), *table.remarks]
    if (gaps := no_sample(result).where).any():
        remarks.append(f"Taken as unsampled, with no estimate: {areas_where(gaps, result.names)}.")
    header = f"{table.labels[places['estimate']]} {estimate.title}"
    vars(result).update(
        columns=used,
        remarks=(*remarks, *table.warnings),
        auxiliary=pd.DataFrame(auxiliaries, pd.Index(names, name="area")) if extras else None,
        regions=pd.Series(read_groups(table, regions[0]), names) if regions else None,
        _said_to_be="percent" if estimate.in_percent else kind_in(header),
        _bounds=None if np.isnan(estimate.bounds).all() else estimate.bounds[stay],
    )
    return result


def _check_counts(table: Table, values: dict[str, Floats]) -> None:
    sampled = ~np.isnan(values["estimate"])
    advice = "Mend it, or set `{}` to '' to do without the column."
    for role, least in (("n", 1), ("clusters", 1), ("freedom", 0)):
        wrong = role in values and (sampled & ~(values[role] >= least)) | (values[role] < 0)
        table.refuse(wrong, f"The {ROLES[role]} is missing or below {least}", advice.format(role))
    if "size" in values:
        wrong = ~(values["size"] > 0) | (values["size"] < values.get("n", 0))
        problem = "The population is missing, zero or smaller than the sample"
        table.refuse(wrong, problem, advice.format("size"))
