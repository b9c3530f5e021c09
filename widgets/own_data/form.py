"""The Workbench's form: files to upload, and what their columns mean."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

import saekit as sk
from saekit.tools import ROLES, SPREADS, table_headers

from ..controls import menu
from ..panel import styled

UNSET = {"automatic": None}
NEEDS: dict[str, tuple[str, dict[str, Any]]] = {
    "level": ("Level of the margin", {**UNSET, "90%": 90, "95%": 95, "99%": 99}),
    "cv_unit": ("Unit of the cv", {**UNSET, "percent": "percent", "fraction": "fraction"}),
    "decimal": ("Decimal mark", {**UNSET, "point": ".", "comma": ","}),
    "totals": ("Rows such as Total", {"drop": None, "keep": "keep"}),
}


@dataclass(frozen=True)
class File:
    name: str
    data: bytes
    code: str  # how a script would refer to it

    def open(self) -> io.BytesIO:
        opened = io.BytesIO(self.data)
        opened.name = self.name
        return opened


class Form:
    """Calls `changed` when a field does, and `uploaded` with "table" or "map" and each new file."""

    def __init__(self, changed: Callable[[], None], uploaded: Callable[[str, File], None]) -> None:
        self._changed, self._filling = changed, False
        self._file: File | None = None
        self._chosen: dict[File | None, dict[str, Any]] = {}
        self.uploads = {
            "table": widgets.FileUpload(
                description="Upload a table", accept=".csv,.tsv,.txt,.xlsx"
            ),
            "map": widgets.FileUpload(description="Upload neighbours"),
        }
        for kind, upload in self.uploads.items():
            upload.observe(lambda change, kind=kind: _hand_over(change, kind, uploaded), "value")

        self.columns = {role: menu(words.capitalize(), UNSET) for role, words in ROLES.items()}
        self.fields = {
            **self.columns,
            "auxiliary": widgets.SelectMultiple(description="Auxiliary variables", rows=3),
            **{name: menu(label, options) for name, (label, options) in NEEDS.items()},
            "sheet": widgets.Text(description="Sheet", continuous_update=False),
            "encoding": widgets.Text(description="Encoding", continuous_update=False),
        }
        for field in self.fields.values():
            field.observe(self._on_change, "value")
        grid = styled(widgets.Box(list(self.fields.values())), "saekit-controls")
        self.folder = widgets.Accordion([grid], titles=["Change how the table is read"])

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `read_estimates` that the user has set."""
        values = {name: field.value for name, field in self.fields.items()}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value or (value == "" and name in self.columns)
        }

    def turn_to(self, file: File | None) -> None:
        """Show what was last chosen for this file, keeping the choices for the one before."""
        if file == self._file:
            return
        self._chosen[self._file], self._file = self.options, file
        chosen = self._chosen.get(file, {})
        self._fill({name: chosen[name] for name in ("sheet", "encoding") if name in chosen})
        self._offer_columns()
        self._fill(chosen)

    def _fill(self, chosen: dict[str, Any]) -> None:
        self._filling = True
        for name, field in self.fields.items():
            if name in chosen:
                field.value = chosen[name]
            elif isinstance(field, widgets.Dropdown):
                field.index = 0
            else:
                field.value = type(field.value)()
        self._filling = False

    def _offer_columns(self) -> None:
        file = self._file
        sheet, encoding = (self.options.get(name) for name in ("sheet", "encoding"))
        try:
            headers = [] if file is None else table_headers(file.open(), sheet, encoding)
        except sk.InputError:
            headers = []  # reading the estimates will say why
        if list(self.fields["auxiliary"].options) == headers:
            return
        self._filling = True
        for role, field in self.columns.items():
            ignore = [("none", "")] if role in ("n", "size") else []
            field.options = [*UNSET.items(), *ignore, *((title, title) for title in headers)]
            field.index = 0
        self.fields["auxiliary"].options = headers
        self._filling = False

    def _on_change(self, change: Any) -> None:
        if self._filling:
            return
        spreads = [self.columns[role] for role in SPREADS]
        if change.owner in spreads and change.new:  # only one measure of precision can count
            self._filling = True
            for other in spreads:
                other.index = other.index if other is change.owner else 0
            self._filling = False
        if change.owner in (self.fields["sheet"], self.fields["encoding"]):
            self._offer_columns()
        self._changed()


def _hand_over(change: Any, kind: str, uploaded: Callable[[str, File], None]) -> None:
    for item in change.new:
        uploaded(kind, File(item["name"], bytes(item["content"]), repr(item["name"])))
