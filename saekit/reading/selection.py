"""Choosing rows, so that each area has one, and naming the areas."""

from collections import Counter
from collections.abc import Mapping
from math import log
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.names import CheckedNames, plain_name, quoted
from ..core.unit_table import column_names
from .finding import BLOCK
from .headers import PRECISION, is_code, meaning_of
from .numbers import has_fractions
from .table import Table, cell_text

MOST_VALUES = 60  # in a message
MOST_KEYS = 20  # columns that are searched for what tells rows apart


def choose_rows(table: Table, where: Mapping[str, Any]) -> None:
    for title, wanted in where.items():
        present, kept = dict.fromkeys(texts := table.names(table.place(title, "where"))), set[str]()
        # Letter case and leading zeros matter only if they must.
        for value in map(cell_text, column_names(wanted) or [""]):
            if not (alike := {text for text in present if plain_name(text) == plain_name(value)}):
                lack = f"{table.name} has no row left whose {title!r} is {value!r}."
                raise InputError(f"{lack} For `where`, it has {quoted(present, MOST_VALUES)}.")
            kept |= {value} & alike or alike
        table.keep([text in kept for text in texts])
        shown = " or ".join(map(repr, sorted(kept)))
        table.remarks.append(f"Kept the {len(table):,} rows whose {title!r} is {shown}.")


def row_choices(
    table: Table, area: int, taken: set[int], namers: list[int]
) -> dict[str, list[str]]:
    """The fewest columns that tell an area's rows apart, each with its values."""
    groups, names = pd.factorize(np.array(table.names(area), object))
    most = min(max(MOST_VALUES, 2 * np.bincount(groups).max()), len(table) - (len(names) > 1))
    keys = sorted(_keys(table, taken), key=lambda at: len({*table.samples[at]}))
    table.load(keys := sorted(keys[: MOST_KEYS * (len(names) < len(table))]))
    columns = {at: pd.factorize(np.array(table.names(at), object)) for at in keys}
    columns = {at: found for at, found in columns.items() if 1 < len(found[1]) <= most}
    chosen, count = {table.header.index(BLOCK)} if table.has_blocks else set(), len(names)
    while count < len(table) and columns:
        splits = {at: pd.factorize(groups * len(v) + c) for at, (c, v) in columns.items()}
        # A year or a sex splits the rows as far as its few values can. A count needs many more.
        gain = {at: log(len(splits[at][1]) / count, len(columns[at][1])) for at in splits}
        if gain[best := max(gain, key=lambda at: round(gain[at], 6))] == 0:
            break
        groups, count, chosen = splits[best][0], len(splits[best][1]), {*chosen, best}
    # A state tells two counties of one name apart, but to choose one would lose the other.
    offered = sorted(chosen.difference(namers) or chosen)
    return {table.header[at]: [*dict.fromkeys(table.names(at))] for at in offered}


def area_column(table: Table, area: int, others: list[int]) -> int:
    """Two places may share a name. Another column, of codes perhaps, then tells more apart."""
    if len(others) < 2 or _tell_apart(names := table.names(area)) or "" in names:
        return area
    counts = {at: len(set(texts)) for at in [area, *others] if "" not in (texts := table.names(at))}
    best = max(counts, key=counts.__getitem__)
    for wider in (at for at in others if counts[best] < len(table) and at != best):
        if _tell_apart(both := [*map("{}, {}".format, table.names(best), table.names(wider))]):
            table.add(f"{table.header[best]}, {table.header[wider]}", both)  # as in Lake, Ohio
            return len(table.header) - 1
    return best


def first_choice(table: Table, area: int, taken: set[int], namers: list[int], where: Any) -> Any:
    """If the areas repeat, a `where` that would leave a row for each. A doubt offers it."""
    is_one_block = not table.has_blocks or BLOCK in map(plain_name, map(str, where))
    if _tell_apart(names := table.names(area)) and is_one_block:
        return None
    table.refuse([not name for name in names], "The area has no name", "Name it, or remove it.")
    repeated = Counter(names).most_common(1)[0][0]
    problem = f"Area {repeated!r} is repeated, in {table.named([n == repeated for n in names])}."
    problem = "It has several blocks, one above another." if table.has_blocks else problem
    choices = {t: v for t, v in row_choices(table, area, taken, namers).items() if v[1:]}
    if not choices:
        raise InputError(f"{table.name}: {problem} Keep one row, or set `area` to another column.")
    told = "; and by ".join(f"{t!r}, which has {quoted(choices[t], MOST_VALUES)}" for t in choices)
    rows = Counter(zip(*(table.names(table.header.index(t)) for t in choices), strict=True))
    ((values, count),) = rows.most_common(1)
    where = {**where, **dict(zip(choices, values, strict=True))}
    advice = f"The rows are told apart by {told}. Choose with `where`."
    # A column such as a count tells rows apart too, but each of its values leaves few areas.
    answer = {"where": where} if 2 * count > len({*names}) else {}
    table.doubts[f"{table.name}: {problem} {advice}"] = answer
    return where


def with_aliases(table: Table, names: list[str], area: int, taken: set[int]) -> CheckedNames:
    """The names, with the other columns that tell the areas apart, for a map or the results."""
    keys = _keys(table, {area, *taken})
    keys = [at for at in keys if at in table.cells or is_code(table.header[at])][:MOST_KEYS]
    others = {table.header[at]: tuple(own) for at in keys if _tell_apart(own := table.names(at))}
    checked = CheckedNames(names)
    checked.aliases = {table.header[area]: tuple(names), **others}
    return checked


def _keys(table: Table, taken: set[int]) -> list[int]:
    """The columns that may describe a row, as a year or a code does, and do not measure it."""
    titles = {at: t for at, t in enumerate(table.header) if t and table.header.count(t) == 1}
    keys = [at for at in titles if meaning_of(titles[at]).role not in ("estimate", *PRECISION)]
    keys = [at for at in keys if is_code(titles[at]) or not has_fractions(table.samples[at])]
    return [at for at in keys if at not in taken]


def _tell_apart(texts: list[str]) -> bool:
    return len(distinct := set(texts)) == len(texts) and "" not in distinct
