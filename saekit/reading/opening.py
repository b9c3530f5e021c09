"""Open a table of estimates, and say what a form can offer for it."""

from collections.abc import Iterable

import pandas as pd

from .grid import read_columns
from .headers import role_of
from .layouts import rearrange
from .roles import Roles
from .selection import area_column, row_choices
from .source import Source
from .table import FoundTable


def open_table(
    source: Source | pd.DataFrame, sheet: str | None, encoding: str | None, named: Iterable[str]
) -> FoundTable:
    titles = set(map(str, named)) - {""}
    table = FoundTable(
        read_columns(source, sheet, encoding), lambda title: title in titles or bool(role_of(title))
    )
    rearrange(table)
    return table


def table_headers(source: Source, sheet: str | None, encoding: str | None) -> list[str]:
    """The columns that a form can offer."""
    return list(dict.fromkeys(filter(None, open_table(source, sheet, encoding, ()).header)))


def table_choices(
    source: Source, sheet: str | None, encoding: str | None, area: str | None = None
) -> dict[str, list[str]]:
    """The columns that `where` must choose from, with their values. Empty if no area repeats."""
    named = {} if area is None else {"area": area}
    table = open_table(source, sheet, encoding, named.values())
    roles = Roles(table, named, set(), None)
    if "area" not in roles.places:
        return {}
    place = area_column(table, roles.places["area"], [] if named else roles.namers)
    return row_choices(table, place, set(roles.places.values()))
