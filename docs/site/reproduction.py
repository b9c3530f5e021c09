"""The sources' tables beside the kit's: in full for the site, and counted for the manual.

python -m docs.site.reproduction rewrites the counts in docs/evidence.md.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from saekit.reproduction import report
from saekit.reproduction.figures import Figure, Kind, Result, Table
from saekit.reproduction.rules import RULES
from saekit.reproduction.sources import chosen, reproduce

EVIDENCE = Path(__file__).parents[1] / "evidence.md"
START, END = "<!-- Written by python -m docs.site.reproduction -->\n", "\n<!-- End of counts -->"
SECOND_READING = ", second reading"
SHORT_NAMES = {Kind.EXACT: "Exact", Kind.SIMULATION: "Simulation", Kind.STAND_IN: "Stand-in"}
INTRODUCTION = """\
# The sources' tables

This page sets every printed figure beside the kit's, and is computed whenever the site is built.
[Evidence](evidence.md#the-sources-tables) names the sources and says how to read the result."""


def computed(kinds: Iterable[Kind] = Kind) -> list[Result]:
    """Every source's tables of these kinds. Only the exact ones are quick."""
    return [result for kind in kinds for result in reproduce(chosen([]), kind)]


def tables_page(*, quick: bool) -> str:
    """The site's page, freshly computed. A `quick` one has only the exact tables."""
    return full_page(computed([Kind.EXACT] if quick else Kind))


def full_page(results: Sequence[Result]) -> str:
    """The site's page, as Markdown."""
    kinds = list(dict.fromkeys(result.kind for result in results))
    parts = [INTRODUCTION, "## Summary"]
    for kind in kinds:
        parts += [f"**{kind.value}.** {RULES[kind]}", _grid(report.summary_rows(results, kind))]

    left_out = [[s.name, what, why] for s in chosen([]) for what, why in s.left_out.items()]
    parts += [f"## {report.LEFT_OUT}", _grid([["source", "what", "why"], *left_out])]

    for kind in kinds:
        shown = "ours" if kind is Kind.EXACT else "ours (its range)"
        legend = f"Cells are printed / {shown}. The verdict is **{kind.verdicts[1]}** where bold"
        parts += [f"## {kind.value}", f"{legend}, and otherwise {kind.verdicts[0]}."]
        parts += [_table(result) for result in results if result.kind is kind]
    return "\n\n".join(parts) + "\n"


def counts(results: Sequence[Result]) -> str:
    """The manual's summary: a row for each kind of evidence and source."""
    groups: dict[tuple[str, str], list[Table]] = defaultdict(list)
    for result in results:
        reading = SECOND_READING if result.table.name.endswith(SECOND_READING) else ""
        groups[SHORT_NAMES[result.kind], f"`{result.source.name}`{reading}"].append(result.table)

    rows = [["Kind", "Source", "Figures", "In range", "Out of range", "Out, for no known reason"]]
    for labels, tables in groups.items():
        figures = sum(len(table.figures) for table in tables)
        misfits = sum(len(table.misfits) for table in tables)
        unexplained = sum(len(table.unexplained) for table in tables)
        rows.append([*labels, *map(str, (figures, figures - misfits, misfits, unexplained))])
    return _grid(rows)


def stored_counts() -> str:
    return EVIDENCE.read_text("utf-8").partition(START)[2].partition(END)[0].strip()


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


if __name__ == "__main__":
    before, _, rest = EVIDENCE.read_text("utf-8").partition(START)
    after = rest.partition(END)[2]
    EVIDENCE.write_text(f"{before}{START}\n{counts(computed())}\n{END}{after}", "utf-8")
