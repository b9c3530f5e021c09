"""What a form can offer for a table."""

from ..reading.finding import clear_body
from ..reading.formats import read_cells
from ..reading.layouts import arrange
from ..reading.roles import Roles
from ..reading.selection import area_column, row_choices
from ..reading.source import Source


def table_offers(
    source: Source, sheet: str | None, encoding: str | None, area: str | None = None
) -> tuple[list[str], dict[str, list[str]]]:
    """The headers, and the columns that `where` must choose from, with their values."""
    named = {} if area is None else {"area": area}
    arrange(table := read_cells(source, sheet, encoding), named.values())
    roles, headers = Roles(table, named, set(), None), [*dict.fromkeys(filter(None, table.header))]
    if "area" not in roles.places:
        return headers, {}
    clear_body(table, taken := set(roles.places.values()))
    named_by = area_column(table, roles.places["area"], roles.namers)
    return headers, row_choices(table, named_by, taken, roles.namers)
