"""Layouts that imply a confidence level, or that need rearranging into a row for each area."""

import re
from collections.abc import Collection, Sequence

import pandas as pd

from ..core.errors import InputError
from .codes import whole_codes
from .finding import clear_body, find_header
from .headers import CENSUS_VARIABLE, PRECISION, meaning_of, plain, role_of
from .source import require_room
from .table import TOP_ROWS, Table

CENSUS = "the Census Bureau's tables", 0.90
# Headers that, all together, show who laid a table out; and the level that it always uses.
LEVELS = {
    (CENSUS_VARIABLE.pattern,): CENSUS,
    (r".*(Estimate|Margin of Error)(!!|; ).*|Label \(Grouping\)|iprcat|SAE\w+_MOE",): CENSUS,
    ("GEOID", "NAME", r"moe|.+(?-i:M)"): CENSUS,  # as R's tidycensus saves them
    ("data.value", "low.confidence.limit"): ("the CDC's tables", 0.95),
    ("county.?fips", "lower.limit"): ("the CDC's tables", 0.95),
    ("conf",): ("Nomis's tables", 0.95),
}
# In a table with a row for each statistic, these describe the row and not the area.
OF_THE_ROW = "|uom.*|scalar.*|vector|coordinate|.*(status|flag).*|symbol|terminated|decimals|units?"
INTERVAL = re.compile(r"[(\[]?(-?\d[\d.,]*?%?) ?(?:[-–;]|to|, |,(?=\d+\.)) ?(-?\d[\d.,]*%?)[)\]]?")

Record = tuple[int, tuple[str, ...], str, str]  # a row's number, its keys, a statistic, its value


def usual_level(table: Table) -> tuple[str, float] | None:
    titles = "\n".join([*table.header, *table.labels])
    fitting = (forms for forms in LEVELS if all(re.search(f"(?im)^({f})$", titles) for f in forms))
    return LEVELS.get(next(fitting, ()))


def arrange(table: Table, named: Collection[str]) -> None:
    """Find its header, and give it a column for each figure and code that the kit can use."""
    find_header(table, lambda title: bool(title and title in named) or bool(role_of(title)))
    if not any(table.samples):  # so that it is refused for its rows, and not for its columns
        clear_body(table, set())
    if table.header[0] == "Label (Grouping)" and "!!" in "".join(table.header):
        _areas_down(table)
    upper = [title.upper() for title in table.header]
    wholes = whole_codes(upper, lambda title: table.names(upper.index(title)))
    if wholes and "GEOID" not in upper:
        table.add("GEOID", wholes.popitem()[1])
    for at, title in enumerate(table.header):  # give each end of "59.1 to 66.9" a column
        is_interval = re.search(r"\bci\b|confidence|interval", plain(title))
        if is_interval and any(map(INTERVAL.fullmatch, table.samples[at])):
            ends = [(INTERVAL.fullmatch(text), text) for text in table.texts(at)]
            for end, word in ((1, "lower"), (2, "upper")):
                table.add(f"{title} {word}", [found[end] if found else t for found, t in ends])
    if not any(meaning_of(title).role in PRECISION for title in table.header):
        _statistics_across(table)


def _areas_down(table: Table) -> None:
    """data.census.gov's table view has columns like "Utah!!Total!!Estimate", and rows of topics."""
    clear_body(table, {*range(len(table.header))})
    records = [
        (row, (area, topic, " ".join(group), str(row)), statistic, cell)
        for at, title in enumerate(table.header)
        if "!!" in title
        for area, *group, statistic in [title.split("!!")]
        for row, topic, cell in zip(table.cells.index, table.texts(0), table.texts(at), strict=True)
        if cell
    ]
    _pivot(table, ["NAME", "Label (Grouping)", "Group", "Row"], records)
    table.remarks.append("The areas run across the file, and were turned to run down.")


def _statistics_across(table: Table) -> None:
    """Statistics Canada and others give an estimate and its limits a row each."""
    words = [*map(plain, table.header)]
    values = [at for at, word in enumerate(words) if word in ("value", "obs value")]
    kinds = [at for at, names in enumerate(table.samples) if values and _are_statistics({*names})]
    if len(values) == 1 and kinds:
        keys = [at for at, word in enumerate(words) if not re.fullmatch(OF_THE_ROW, word)]
        keys = [at for at in keys if at not in (kinds[0], *values)]
        clear_body(table, {kinds[0], *values, *keys})
        rows = zip(table.cells.index, *map(table.texts, [kinds[0], *values, *keys]), strict=True)
        records = [(row, tuple(key), kind, value) for row, kind, value, *key in rows]
        table.remarks.append(f"Each value of {table.header[kinds[0]]!r} was made a column.")
        _pivot(table, [table.header[at] for at in keys], records)


def _are_statistics(names: set[str]) -> bool:
    spreads = {name for name in names if re.search("(?i)confidence|error|variation|^moe$", name)}
    return len(spreads) < len(names) < 15 and any(meaning_of(n).role in PRECISION for n in spreads)


def _pivot(table: Table, keys: list[str], records: Sequence[Record]) -> None:
    areas: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
    for row, key, statistic, value in records:
        if statistic in (figures := areas.setdefault(key, (row, {}))[1]):
            raise InputError(f"{table.name}: row {row} repeats an area's {statistic!r}.")
        figures[statistic] = value
    statistics = list(dict.fromkeys(record[2] for record in records))
    require_room(table.name, cells=len(statistics) * len(areas))
    rows = [[*key, *(own.get(s, "") for s in statistics)] for key, (_, own) in areas.items()]
    table.header, places = [*keys, *statistics], range(len(keys) + len(statistics))
    table.cells = pd.DataFrame(rows, [row for row, _ in areas.values()], places, dtype=object)
    table.samples = [[row[at] for row in rows[:TOP_ROWS] if row[at]] for at in places]
    table.keep(slice(None))
    table.labels, table.blank_rows = [""] * len(places), []
