"""The map of an analysis, as the command and the Workbench read it."""

from typing import Any

from ..core.direct import DirectEstimates
from ..core.errors import InputError
from ..core.notes import collecting
from ..geography.geography import Geography
from ..reading.maps.joining import keys_among
from ..reading.maps.reading import read_geography
from ..reading.source import Source
from .advice import reworded

# Beside a table's options, a map's need names of their own. These are `read_geography`'s for them.
MAP_OPTIONS = {
    "map_key": "name",
    "map_column": "column",
    "map_layer": "layer",
    "map_tolerance": "tolerance",
    "map_sheet": "sheet",
    "map_encoding": "encoding",
}
OWN_WORDS = {argument: f"`{option}`" for option, argument in MAP_OPTIONS.items()}


def map_for(direct: DirectEstimates, source: Source, **options: Any) -> tuple[Geography, list[str]]:
    """A map that has just these areas, and any remarks on reading it.

    The options are those of `MAP_OPTIONS`, and so are the ones that messages name in backticks.
    """
    given = {MAP_OPTIONS[option]: value for option, value in options.items() if value is not None}
    try:
        with collecting() as notes:
            geography = read_geography(source, names=direct.names, **given)
    except InputError as error:
        raise InputError(reworded(error, OWN_WORDS)) from None
    return geography, [reworded(note.remark, OWN_WORDS) for note in notes]


def map_keys(
    source: Source, map_sheet: str | None = None, map_encoding: str | None = None
) -> dict[str, list[str]]:
    """The keys that a form can offer, for each layer. A format with no layers has one, ""."""
    from ..reading.maps.opening import open_map  # loads shapely

    layers = open_map(source, (), map_sheet, map_encoding)
    return {name: [key.title for key in keys_among(own.keys)] for name, own in layers.items()}
