"""Direct estimates from a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from ...errors import InputError
from ...records.arrays import Floats
from ...records.checks import one_of
from ...records.direct import DirectEstimates
from ...records.events import warn
from ...records.names import areas_where
from ...records.unit_table import column_names
from .cells import cell_text
from .grid import read_grid
from .headers import SPREADS, TOTAL, assign_columns, role_of
from .source import Source
from .spread import read_variance
from .table import FoundTable, first_text

MOST_AREAS = 250_000
LARGEST = 1e60  # squared variances must not overflow
ROLES = {
    "area": "area",
    "estimate": "estimate",
    **SPREADS,
    "n": "sample size",
    "size": "population",
}


class TableEstimates(DirectEstimates):
    """`DirectEstimates` that say how they were read.

    Attributes
    ----------
    columns
        The header that was taken for each of `read_estimates`' column arguments.
    remarks
        What was assumed or left out, in sentences.
    auxiliary
        The auxiliary columns that were asked for, with a row for each area; or None.
    """

    columns: Mapping[str, str] = {}
    remarks: tuple[str, ...] = ()
    auxiliary: pd.DataFrame | None = None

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
    n: str | None = None,
    size: str | None = None,
    auxiliary: str | Sequence[str] = (),
    level: float | None = None,
    cv_unit: Literal["percent", "fraction"] | None = None,
    totals: Literal["drop", "keep"] = "drop",
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> TableEstimates:
    """Read direct estimates from a CSV, TSV or xlsx file, or a DataFrame (lesson 14).

    Parameters
    ----------
    source
        A path, an open file or a DataFrame, with a row for each area.
    area, estimate, variance, se, cv, margin, n, size
        Column names, where the headers are not the usual ones. Name at most one of the variance,
        standard error, coefficient of variation and margin of error. "" ignores `n` or `size`.
    auxiliary
        Further columns of numbers to keep, as `.auxiliary`.
    level, cv_unit
        The confidence level of a margin of error, and the unit of a coefficient of variation.
    totals
        Whether a row called "Total" or the like is dropped, with a warning, or kept as an area.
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
    one_of(totals, "`totals`", ("drop", "keep"))
    given = dict(zip(ROLES, (area, estimate, variance, se, cv, margin, n, size), strict=True))
    named = {role: title for role, title in given.items() if title is not None}
    table = FoundTable(
        read_grid(source, sheet, encoding),
        lambda title: title != "" and (title in named.values() or role_of(title) is not None),
    )
    if len(table.rows) > MOST_AREAS:
        raise InputError(f"{table.name} is over the limit of {MOST_AREAS:,} areas.")
    extras = [table.place(str(title), "auxiliary") for title in column_names(auxiliary)]
    places = assign_columns(table, named, set(extras))
    cautions = _drop_totals(table, places["area"]) if totals == "drop" else []
    names = _names(table, places["area"])

    numeric = [at for role, at in places.items() if role != "area"] + extras
    mark = table.decimal(numeric, decimal)
    parsed = {at: table.numbers(at, mark) for at in numeric}
    read = {at: column for at, (column, _) in parsed.items()}
    for at, column in read.items():
        table.refuse(np.abs(column) > LARGEST, f"{table.titles([at])} is too large", "Rescale it.")
    values = {role: read[at] for role, at in places.items() if role != "area"}
    spread, variances = read_variance(table, places, parsed, level, cv_unit)
    _check_counts(table, values)
    for at in extras:
        table.refuse(np.isnan(read[at]), f"{table.titles([at])} is missing", "Every area needs it.")
    if totals == "drop":
        cautions += _hidden_totals(table, names, values)

    result = TableEstimates(
        values["estimate"], variances, values.get("n"), values.get("size"), names
    )
    used = {
        r: table.header[places[r]] for r in ROLES if r in places and r not in {*SPREADS} - {spread}
    }
    remarks = [
        f"Columns: {', '.join(f'{title!r} as the {ROLES[r]}' for r, title in used.items())}."
    ]
    if result.unsampled.any():
        table.remarks.append(
            f"No estimate, so no sample, for {areas_where(result.unsampled, result.names)}."
        )
    frame = pd.DataFrame(
        {table.header[at]: read[at] for at in extras}, pd.Index(names, name="area")
    )
    vars(result).update(
        columns=used,
        remarks=(*remarks, *table.remarks, *cautions),
        auxiliary=frame if extras else None,
    )
    for caution in cautions:
        warn(caution)
    return result


def table_headers(source: Source, sheet: str | None, encoding: str | None) -> list[str]:
    """The columns that a form can offer."""
    table = FoundTable(read_grid(source, sheet, encoding), lambda title: bool(role_of(title)))
    return list(dict.fromkeys(filter(None, table.header)))


def _drop_totals(table: FoundTable, place: int) -> list[str]:
    def label(cells: list[str | float]) -> str:  # "Total" may stand in a column of its own
        own = cells[place] if place < len(cells) else ""
        return cell_text(own) if own != "" else first_text(cells)

    is_total = [bool(TOTAL.fullmatch(label(cells))) for _, cells in table.rows]
    if not any(is_total):
        return []
    rows, first = table.named(is_total), label(table.rows[is_total.index(True)][1])
    table.rows = [row for row, dropped in zip(table.rows, is_total, strict=True) if not dropped]
    if not table.rows:
        raise InputError(
            f"{table.name} has only totals. If they are areas, set `totals` to 'keep'."
        )
    return [f"Left out {rows} ({first!r}) as a total. If it is an area, set `totals` to 'keep'."]


def _hidden_totals(table: FoundTable, names: list[str], values: dict[str, Floats]) -> list[str]:
    """A total can go by the country's name. Its counts give it away."""
    counts = [values[role] for role in ("n", "size") if role in values]
    if not counts or len(names) < 4:
        return []
    suspect = np.all([2 * count == np.nansum(count) for count in counts], axis=0)
    return [
        f"{names[at]!r} in row {table.rows[at][0]} is as large as all the other areas together. "
        "If it is their total, remove it."
        for at in np.flatnonzero(suspect)
    ]


def _names(table: FoundTable, place: int) -> list[str]:
    names = [cell_text(cell) for cell in table.cells(place)]
    table.refuse(
        [not name for name in names], "The area has no name", "Name it, or remove the row."
    )
    repeated, count = Counter(names).most_common(1)[0]
    table.refuse(
        [count > 1 and name == repeated for name in names],
        f"Area {repeated!r} is repeated,",
        "Keep one row for each area, or set `area` to a column that tells them apart.",
    )
    return names


def _check_counts(table: FoundTable, values: dict[str, Floats]) -> None:
    sampled = ~np.isnan(values["estimate"])
    if not sampled.any():
        raise InputError(f"{table.name} has no estimates.")
    advice = "Mend it, or set `{}` to '' to do without the column."
    if "n" in values:
        wrong = (sampled & ~(values["n"] >= 1)) | (values["n"] < 0)
        table.refuse(wrong, "The sample size is missing or below 1", advice.format("n"))
    if "size" in values:
        problem = "The population is missing, zero or smaller than the sample"
        wrong = ~(values["size"] > 0) | (values["size"] < values.get("n", 0))
        table.refuse(wrong, problem, advice.format("size"))
