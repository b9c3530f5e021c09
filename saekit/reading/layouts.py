"""Layouts that imply a confidence level, or that need rearranging into a row for each area."""

import re

import numpy as np

from ..core.errors import InputError
from .cells import Cell, require_room
from .columns import Column
from .headers import CENSUS_VARIABLE, PRECISION, meaning_of, plain
from .table import FoundTable

CENSUS = "the Census Bureau's tables", 0.90
# Headers that, all together, show who laid a table out; and the level that it always uses.
LEVELS = {
    (CENSUS_VARIABLE.pattern,): CENSUS,
    (r".*(Estimate|Margin of Error)(!!|; ).*",): CENSUS,
    (r"Label \(Grouping\)",): CENSUS,
    ("GEOID", "NAME", r"moe|.+M"): CENSUS,  # as R's tidycensus saves them
    (r"(?i)iprcat|SAE\w+_MOE",): CENSUS,  # its health insurance and poverty estimates
    ("(?i)data.value", "(?i)low.confidence.limit"): ("the CDC's tables", 0.95),
}
# The Census API gives an area's code in parts, of these widths.
CODE_PARTS = {"state": 2, "county": 3, "county subdivision": 5, "place": 5, "tract": 6}
CODE_PARTS |= {"block group": 1, "congressional district": 2, "public use microdata area": 5}
CODE_PARTS |= {"zip code tabulation area": 5}
# In a table with a row for each statistic, these describe the row and not the area.
OF_THE_ROW = re.compile(
    r"uom.*|scalar.*|vector|coordinate|(obs )?(status|flag).*|symbol|terminated|decimals|units?"
)
INTERVAL = re.compile(r"[(\[]?(-?\d[\d.,]*?%?) ?(?:[-–;]|to|, |,(?=\d+\.)) ?(-?\d[\d.,]*%?)[)\]]?")


def usual_level(table: FoundTable) -> tuple[str, float] | None:
    titles = [*table.header, *table.labels]
    for patterns, level in LEVELS.items():
        if all(any(re.fullmatch(pattern, title) for title in titles) for pattern in patterns):
            return level
    return None


def rearrange(table: FoundTable) -> None:
    if table.header[0] == "Label (Grouping)" and "!!" in "".join(table.header):
        _areas_down(table)
    if usual_level(table) == CENSUS:
        _whole_code(table)
    _split_intervals(table)
    if not any(meaning_of(title).role in PRECISION for title in table.header):
        _statistics_across(table)


def _areas_down(table: FoundTable) -> None:
    """data.census.gov's table view has columns like "Utah!!Total!!Estimate", and rows of topics."""
    records: dict[tuple[Cell, ...], dict[str, Cell]] = {}
    topics = list(zip(table.row_numbers.tolist(), table.cells(0), strict=True))
    for at, title in enumerate(table.header):
        if "!!" in title:
            area, *group, statistic = title.split("!!")
            for (row, topic), cell in zip(topics, table.cells(at), strict=True):
                if cell != "":
                    key = (area, topic, " ".join(group), str(row))
                    records.setdefault(key, {})[statistic] = cell
    rows = [int(key[-1]) for key in records]
    _replace(table, ["NAME", "Label (Grouping)", "Group", "Row"], records, rows)
    table.remarks.append("The areas run across the file, and were turned to run down.")


def _statistics_across(table: FoundTable) -> None:
    """Statistics Canada and others give an estimate and its limits a row each."""
    values = [at for at, title in enumerate(table.header) if plain(title) in ("value", "obs value")]
    for kind, column in enumerate(table.columns if len(values) == 1 else []):
        names = set(table.texts(kind, 500)) if isinstance(column, list) else set()
        statistics = [name for name in names if len(name) > 2 and _is_precision(name)]
        if statistics and len(statistics) < len(names) < 15:
            break
    else:
        return
    keys = [
        at
        for at, title in enumerate(table.header)
        if at not in (kind, *values) and not OF_THE_ROW.fullmatch(plain(title))
    ]
    records: dict[tuple[Cell, ...], dict[str, Cell]] = {}
    rows = []
    lines = zip(table.texts(kind), *map(table.cells, [*values, *keys]), strict=True)
    for row, (statistic, value, *key) in zip(table.row_numbers.tolist(), lines, strict=True):
        if not (record := records.setdefault(tuple(key), {})):
            rows.append(row)
        if statistic in record:
            raise InputError(f"{table.name}: row {row} repeats an area's {statistic!r}.")
        record[statistic] = value
    table.remarks.append(f"Each value of {table.header[kind]!r} was made a column.")
    _replace(table, [table.header[at] for at in keys], records, rows)


def _is_precision(text: str) -> bool:
    role, subject = meaning_of(text)
    return role in PRECISION and bool(
        re.search("confidence|error|variation", text, re.I) or (not subject and role == "margin")
    )


def _replace(
    table: FoundTable,
    keys: list[str],
    records: dict[tuple[Cell, ...], dict[str, Cell]],
    rows: list[int],
) -> None:
    if not records:
        raise InputError(f"{table.name} has no estimates.")
    statistics = list(dict.fromkeys(name for record in records.values() for name in record))
    require_room(len(statistics) * len(records), table.name)
    columns: list[Column] = [*map(list, zip(*records, strict=True))]
    columns += [[record.get(name, "") for record in records.values()] for name in statistics]
    table.header, table.columns = [*keys, *statistics], columns
    table.labels = [""] * len(columns)
    table.row_numbers, table.blocks = np.array(rows), np.zeros(len(rows), int)


def _whole_code(table: FoundTable) -> None:
    """Add the code that the Bureau's maps call GEOID."""
    if "GEOID" in table.header:
        return
    if "GEO_ID" in table.header:
        codes = table.texts(table.header.index("GEO_ID"))
        table.add("GEOID", [code.partition("US")[2] or code for code in codes])
        return
    parts = [
        [code.zfill(width) for code in table.texts(table.header.index(title))]
        for title, width in CODE_PARTS.items()
        if title in table.header
    ]
    if parts and all("".join(part).isdecimal() for part in parts):
        table.add("GEOID", [*map("".join, zip(*parts, strict=True))])


def _split_intervals(table: FoundTable) -> None:
    """Give each end of "59.1 to 66.9" a column."""
    for at, title in enumerate(table.header):
        if re.search(r"\bci\b|confidence|interval", plain(title)) and any(
            map(INTERVAL.fullmatch, table.texts(at, 50))
        ):
            ends = [(INTERVAL.fullmatch(text), text) for text in table.texts(at)]
            for end, word in ((1, "lower"), (2, "upper")):
                table.add(f"{title} {word}", [found[end] if found else t for found, t in ends])
