"""Choosing rows, so that each area has one, and naming the areas."""

from collections import Counter
from collections.abc import Mapping
from math import log
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.names import CheckedNames, suggestion
from .advice import Unsettled
from .cells import as_cell, cell_text
from .headers import PRECISION, meaning_of
from .numbers import parsed
from .table import FoundTable

MOST_VALUES = 60  # in a message


def choose_rows(table: FoundTable, where: Mapping[str, Any] | None) -> None:
    if where is not None and not isinstance(where, Mapping):
        raise InputError(f"`where` must map columns to values, as {{'year': 2023}}, not {where!r}.")
    for title, wanted in (where or {}).items():
        at = table.place(title, "where")
        texts = table.texts(at)
        present, kept = list(dict.fromkeys(texts)), set()
        for value in wanted if pd.api.types.is_list_like(wanted) else [wanted]:
            if not (matches := _matching(text := cell_text(as_cell(value)), present)):
                raise InputError(
                    f"{table.name} has no row left whose {table.header[at]!r} is {text!r}"
                    f"{suggestion(text, present[:1000])}. For `where`, it has {_values(present)}."
                )
            kept |= set(matches)
        if not kept:
            raise InputError(f"`where` gives no value for {title!r}.")
        table.keep(np.array([text in kept for text in texts]))
        shown = " or ".join(map(repr, sorted(kept)))
        table.remarks.append(f"Kept the {len(table):,} rows whose {table.header[at]!r} is {shown}.")


def _matching(wanted: str, present: list[str]) -> list[str]:
    """Letter case and leading zeros matter only if they must."""
    if wanted in present:
        return [wanted]
    number = parsed(wanted, ".")
    return [
        text
        for text in present
        if text.casefold() == wanted.casefold()
        or (number is not None and parsed(text, ".") == number)
    ]


def row_choices(table: FoundTable, area: int, taken: set[int]) -> dict[str, list[str]]:
    """The fewest columns that tell an area's rows apart, each with its values."""
    groups, names = pd.factorize(np.array(table.texts(area), object))
    if (count := len(names)) == len(table):
        return {}
    most = min(max(MOST_VALUES, 2 * np.bincount(groups).max()), len(table) - (count > 1))
    candidates = {}
    for at, title in enumerate(table.header):
        if at not in taken and title and meaning_of(title).role not in PRECISION:
            codes, values = pd.factorize(np.array(table.texts(at), object))
            if 1 < len(values) <= most and table.header.count(title) == 1:
                candidates[at] = codes, values.tolist()
    chosen = []
    while count < len(table) and candidates:
        splits = {at: pd.factorize(groups * len(v) + c) for at, (c, v) in candidates.items()}
        # A year or a sex splits the rows as far as its few values can. A count needs many more.
        gain = {at: log(len(splits[at][1]) / count, len(candidates[at][1])) for at in splits}
        if gain[best := max(gain, key=lambda at: round(gain[at], 6))] == 0:
            break
        groups, count = splits[best][0], len(splits[best][1])
        chosen.append((best, candidates.pop(best)[1]))
    return {table.header[at]: values for at, values in sorted(chosen)}


def words_for(choices: Mapping[str, list[str]]) -> str:
    columns = "; and by ".join(f"{title!r}, which has {_values(v)}" for title, v in choices.items())
    return f"Their rows are told apart by {columns}. Choose with `where`."


def commonest(table: FoundTable, choices: Mapping[str, list[str]]) -> dict[str, str]:
    columns = [table.texts(table.header.index(title)) for title in choices]
    values = Counter(zip(*columns, strict=True)).most_common(1)[0][0]
    return dict(zip(choices, values, strict=True))


def _values(values: list[str]) -> str:
    more = f" and {len(values) - MOST_VALUES:,} more" * (len(values) > MOST_VALUES)
    return ", ".join(map(repr, values[:MOST_VALUES])) + more


def area_column(table: FoundTable, area: int, others: list[int]) -> int:
    """Two places may share a name. Another column, of codes perhaps, then tells more apart."""
    counts = {at: len(set(texts)) for at in [area, *others] if "" not in (texts := table.texts(at))}
    return max(counts, key=counts.__getitem__) if area in counts else area


def distinct_names(table: FoundTable, places: dict[str, int], others: list[int]) -> list[str]:
    if _tell_apart(names := table.texts(first := places["area"])):
        return names
    area = places["area"] = area_column(table, first, others)
    if area != first and _tell_apart(names := table.texts(area)):
        table.remarks.append(
            f"{table.header[first]!r} repeats, so {table.header[area]!r} names the areas."
        )
        return names
    blank = [not name for name in names]
    table.refuse(blank, "The area has no name", "Name it, or remove the row.")
    repeated = Counter(names).most_common(1)[0][0]
    rows = table.named([name == repeated for name in names])
    problem = f"{table.name}: Area {repeated!r} is repeated, in {rows}."
    if choices := row_choices(table, area, set(places.values())):
        raise Unsettled(f"{problem} {words_for(choices)}", {"where": commonest(table, choices)})
    raise InputError(
        f"{problem} Keep one row for each area, or set `area` to a column that tells them apart."
    )


def with_aliases(table: FoundTable, names: list[str], area: int, taken: set[int]) -> CheckedNames:
    checked = CheckedNames(names)
    aliases = {table.header[area]: tuple(names)}
    for at, title in enumerate(table.header):
        if at in taken or title in aliases or meaning_of(title).role in ("estimate", *PRECISION):
            continue
        first = table.texts(at, 100)
        measured = meaning_of(title).role != "area" and any(
            (parsed(text, ".") or 0) % 1 > 0 for text in first
        )
        if not measured and _tell_apart(first) and _tell_apart(texts := table.texts(at)):
            aliases[title] = tuple(texts)
    checked.aliases = aliases
    return checked


def _tell_apart(texts: list[str]) -> bool:
    distinct = set(texts)
    return len(distinct) == len(texts) and "" not in distinct
