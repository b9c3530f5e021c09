"""`python -m saekit.tools.reproduction.page docs/reproduction.md` rewrites that page's results."""

import sys
from collections.abc import Sequence
from pathlib import Path

from . import report
from .figures import Figure, Kind, Result, Source
from .rules import RULES
from .sources import chosen, reproduce

MARKER = "<!-- Everything below is written by saekit.tools.reproduction.page. -->\n"


def results_as_markdown(results: Sequence[Result], sources: Sequence[Source]) -> str:
    parts = ["## Summary"]
    for kind in Kind:
        parts += [f"**{kind.value}.** {RULES[kind]}", _grid(report.summary_rows(results, kind))]

    left_out = [[s.name, what, why] for s in sources for what, why in s.left_out.items()]
    parts += [f"## {report.LEFT_OUT}", _grid([["source", "what", "why"], *left_out])]

    for kind in Kind:
        shown = "ours" if kind is Kind.EXACT else "ours (its range)"
        legend = f"Cells are printed / {shown}. The verdict is **{kind.verdicts[1]}** where bold"
        parts += [f"## {kind.value}", f"{legend}, and otherwise {kind.verdicts[0]}."]
        parts += [_table(result) for result in results if result.kind is kind]
    return "\n" + "\n\n".join(parts) + "\n"


def _table(result: Result) -> str:
    table = result.table
    marks = report.reason_marks(table)
    columns = list(dict.fromkeys(figure.column for figure in table.figures))
    rows: dict[str, dict[str, str]] = {}
    for figure in table.figures:
        cell = f"{_cell(figure, result.kind)} {marks.get(figure.reason, '')}"
        rows.setdefault(figure.row, {})[figure.column] = cell.rstrip()

    body = [[row, *(cells.get(column, "") for column in columns)] for row, cells in rows.items()]
    grid = _grid([["", *(column or "figure" for column in columns)], *body])
    title = f"### {result.source.name}: {table.name}"
    return "\n\n".join([title, table.about, grid, *(f"{m} {why}" for why, m in marks.items())])


def _cell(figure: Figure, kind: Kind) -> str:
    text = f"{figure.printed} / {report.ours(figure, kind)}"
    if kind is not Kind.EXACT:
        text += f" ({report.span(figure, kind)})"
    return text if figure.fits else f"**{text}**"


def _grid(rows: list[list[str]]) -> str:
    header, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([header, "|" + "---|" * len(rows[0]), *body])


def rewrite(page: Path) -> None:
    introduction, sources = page.read_text("utf-8").partition(MARKER)[0], chosen([])
    results = [result for kind in Kind for result in reproduce(sources, kind)]
    page.write_text(introduction + MARKER + results_as_markdown(results, sources), "utf-8")


if __name__ == "__main__":
    rewrite(Path(sys.argv[1]))
