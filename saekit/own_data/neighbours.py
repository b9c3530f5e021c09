"""The map of an analysis, as the command and the Workbench read it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..core.direct import DirectEstimates
from ..core.errors import InputError
from ..geography.geography import Geography
from ..reading.source import Source

# Beside a table's options, a map's need names of their own. These are `read_geography`'s for them.
MAP_OPTIONS = {
    "map_key": "name",
    "map_column": "column",
    "map_layer": "layer",
    "map_tolerance": "tolerance",
    "map_sheet": "sheet",
    "map_encoding": "encoding",
}


def map_for(direct: DirectEstimates, source: Source, **options: Any) -> tuple[Geography, list[str]]:
    """A map that has just these areas, and any remarks on reading it.

    The options are those of `MAP_OPTIONS`, and so are the ones that messages name in backticks.
    """
    from ..reading.maps.reading import read_map  # loads shapely

    given = {MAP_OPTIONS[option]: value for option, value in options.items() if value is not None}
    with _naming_options():
        geography, choices, warnings = read_map(source, direct.names, **given)
    return geography, [*map(_with_options, choices + warnings)]


def map_keys(
    source: Source, map_sheet: str | None = None, map_encoding: str | None = None
) -> dict[str, list[str]]:
    """The keys that a form can offer, for each layer. A format with no layers has one, ""."""
    from ..reading.maps.reading import keys_by_layer

    with _naming_options():
        return keys_by_layer(source, map_sheet, map_encoding)


def _with_options(message: str) -> str:
    options = {argument: option for option, argument in MAP_OPTIONS.items()}
    return re.sub(r"`(\w+)`", lambda found: f"`{options.get(found[1], found[1])}`", message)


@contextmanager
def _naming_options() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_with_options(str(error))) from None
