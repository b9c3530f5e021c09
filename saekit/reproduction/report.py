"""The results as text for a console."""

import textwrap
from collections.abc import Sequence

from .figures import Figure, Kind, Result, Source, Table, decimals
from .rules import RULES

WIDTH = 100
LEFT_OUT = "Not reproducible"
OPENING = "Every figure follows, and then a summary. For the summary alone, add --summary.\n\n"


def heading(kind: Kind) -> str:
    return f"{_underlined(kind.value)}{_wrapped(RULES[kind])}\n"


def table_text(result: Result) -> str:
    kind, table = result.kind, result.table
    marks = reason_marks(table)
    rows = [["figure", "printed", "ours", "range", "verdict"]]
    for figure in table.figures:
        judged = f"{verdict(figure, kind)} {marks.get(figure.reason, '')}"
        rows.append([figure.label, figure.printed, ours(figure, kind), span(figure, kind), judged])
    title = f"{result.source.name}: {table.name}\n{_wrapped(table.about)}"
    notes = "".join(_wrapped(f"{mark} {reason}") for reason, mark in marks.items())
    return f"{title}\n{_aligned(rows, numbers=(1, 2, 3))}{notes}\n"


def left_out_text(sources: Sequence[Source]) -> str:
    parts = [
        f"{source.name}: {source.title}\n"
        + "".join(_wrapped(f"- {what}: {why}") for what, why in source.left_out.items())
        for source in sources
    ]
    return _underlined(LEFT_OUT) + "\n".join(parts) + "\n"


def summary_text(results: Sequence[Result]) -> str:
    parts = [
        f"{kind.value}\n{_aligned(rows, numbers=(2, 3, 4, 5))}\n"
        for kind in Kind
        if (rows := summary_rows(results, kind))
    ]
    conclusion = f"Exact figures that differ for no known reason: {failures(results)}."
    if not results:
        conclusion = "There is nothing to recompute."
    return f"{_underlined('Summary')}{''.join(parts)}{conclusion}\n"


def summary_rows(results: Sequence[Result], kind: Kind) -> list[list[str]]:
    """A header, a row for each table of this kind, and their sum; or nothing."""
    own = [result for result in results if result.kind is kind]

    def counts(*tables: Table) -> list[str]:
        figures = [figure for table in tables for figure in table.figures]
        misfits = sum(len(table.misfits) for table in tables)
        unexplained = sum(len(table.unexplained) for table in tables)
        return [str(n) for n in (len(figures), len(figures) - misfits, misfits, unexplained)]

    rows = [[result.source.name, result.table.name, *counts(result.table)] for result in own]
    header = ["source", "table", "figures", *kind.verdicts, "unexplained"]
    return rows and [header, *rows, ["all", "", *counts(*(result.table for result in own))]]


def failures(results: Sequence[Result]) -> int:
    """Only exact figures count: chance, or an assumption of ours, can move the others."""
    return sum(len(result.table.unexplained) for result in results if result.kind is Kind.EXACT)


def reason_marks(table: Table) -> dict[str, str]:
    """A footnote mark for each reason in the table."""
    reasons = dict.fromkeys(figure.reason for figure in table.figures if figure.reason)
    return {reason: f"[{number}]" for number, reason in enumerate(reasons, 1)}


def verdict(figure: Figure, kind: Kind) -> str:
    fit, misfit = kind.verdicts
    if figure.fits:
        return fit
    return f"{misfit} by {_number(figure.gap, figure, kind)}" if kind is Kind.STAND_IN else misfit


def ours(figure: Figure, kind: Kind) -> str:
    return _number(figure.ours, figure, kind)


def span(figure: Figure, kind: Kind) -> str:
    return f"{_number(figure.low, figure, kind)} to {_number(figure.high, figure, kind)}"


def _number(value: float, figure: Figure, kind: Kind) -> str:
    """One digit more than the source prints, where that digit means something."""
    digits = decimals(figure.printed)
    if digits == 0 and value.is_integer():
        return f"{value:z.0f}"
    return f"{value:z.{digits + (kind is not Kind.STAND_IN or digits == 0)}f}"


def _aligned(rows: list[list[str]], numbers: Sequence[int]) -> str:
    """The columns of numbers are set to the right, and the others to the left."""
    sides = [">" if column in numbers else "<" for column in range(len(rows[0]))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map("{:{}{}}".format, row, sides, widths)) for row in rows)
    return "".join(f"  {line.rstrip()}\n" for line in lines)


def _wrapped(text: str) -> str:
    return textwrap.indent(textwrap.fill(text, WIDTH - 2, break_on_hyphens=False), "  ") + "\n"


def _underlined(title: str) -> str:
    return f"{title}\n{'=' * len(title)}\n"
