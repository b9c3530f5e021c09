"""The form that says how to join the map to the table."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

import saekit as sk
from saekit.own_data.neighbours import map_keys

from ..controls import menu
from .form import UNSET, Form, offer_titles, text_field


class MapForm(Form):
    """The options of `map_for`."""

    def __init__(self, changed: Callable[[], None]) -> None:
        fields = {
            "map_key": menu("The map's key", UNSET),
            "map_column": menu("The table's column", UNSET),
            "map_layer": menu("Layer", UNSET),
            "map_tolerance": widgets.FloatText(description="Widest gap in a border"),
            "map_sheet": text_field("The map's sheet"),
            "map_encoding": text_field("The map's encoding"),
        }
        super().__init__("Change how the map is joined", fields, changed)

    def offer_columns(self, direct: sk.DirectEstimates) -> None:
        with self._filling():
            offer_titles(self.fields["map_column"], getattr(direct.names, "aliases", ()))

    def _fill(self, chosen: Mapping[str, Any]) -> None:
        columns = dict(self.fields["map_column"].options).values()  # the table may have changed
        super()._fill({k: v for k, v in chosen.items() if k != "map_column" or v in columns})

    def _offer(self) -> None:
        layers = {}
        typed = (self.fields[name].value or None for name in ("map_sheet", "map_encoding"))
        with suppress(sk.InputError):  # joining the map will say why
            layers = map_keys(self._file.open(), *typed) if self._file else {}
        offer_titles(self.fields["map_layer"], filter(None, layers))
        offer_titles(self.fields["map_key"], (key for keys in layers.values() for key in keys))
