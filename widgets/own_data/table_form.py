"""The form that says how to read the table."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

import saekit as sk
from saekit.own_data.offers import table_offers
from saekit.reading.headers import LIMITS, ROLES, SPREADS

from ..controls import menu
from ..panel import close_all
from .form import UNSET, Form, offer_titles, text_field

NEEDS: dict[str, tuple[str, dict[str, Any]]] = {
    "level": ("Confidence level", {**UNSET, "90%": 90, "95%": 95, "99%": 99}),
    "cv_unit": ("Unit of the cv", {**UNSET, "percent": "percent", "fraction": "fraction"}),
    "decimal": ("Decimal mark", {**UNSET, "point": ".", "comma": ","}),
    "totals": ("Rows such as Total", {**UNSET, "drop": "drop", "keep": "keep"}),
}
OPTIONAL = ("n", "size", "clusters", "freedom")
MOST_VALUES = 500  # in a menu of rows


class TableForm(Form):
    """The arguments of `read_estimates`."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.rows: dict[str, widgets.Dropdown] = {}  # by the column that each chooses from
        fields = {
            **{role: menu(words.capitalize(), UNSET) for role, words in ROLES.items()},
            "auxiliary": widgets.SelectMultiple(description="Auxiliary variables", rows=3),
            **{name: menu(label, options) for name, (label, options) in NEEDS.items()},
            "sheet": text_field("Sheet"),
            "encoding": text_field("Encoding"),
        }
        super().__init__("Change how the table is read", fields, changed)

    @property
    def options(self) -> dict[str, Any]:
        where = {title: rows.value for title, rows in self.rows.items() if rows.value is not None}
        return super().options | ({"where": where} if where else {})

    @property
    def labels(self) -> dict[str, str]:
        return super().labels | {"where": "the “Rows with” menus"}

    def _offer(self) -> None:
        headers = self._from_file(None)[0]
        for role in ROLES:
            offer_titles(self.fields[role], headers, {"none": ""} if role in OPTIONAL else {})
        if list(self.fields["auxiliary"].options) != headers:
            self.fields["auxiliary"].options = headers
        self._offer_rows({})

    def _fill(self, chosen: Mapping[str, Any]) -> None:
        super()._fill(chosen)
        self._offer_rows(chosen.get("where", {}))

    def _offer_rows(self, chosen: Mapping[str, str]) -> None:
        choices = self._from_file(self.fields["area"].value)[1]
        before, self.rows = self.rows.values(), {}
        for title, values in choices.items():
            rows = self.rows[title] = widgets.Dropdown(description=f"Rows with {title}")
            rows.options = [("any", None), *((value, value) for value in values[:MOST_VALUES])]
            rows.index = values.index(chosen[title]) + 1 if chosen.get(title) in values else 0
            rows.observe(self._on_change, "value")
        self._grid.children = [*self.rows.values(), *self.fields.values()]
        for rows in before:
            close_all(rows)

    def _from_file(self, area: str | None) -> tuple[list[str], dict[str, list[str]]]:
        sheet, encoding = (self.fields[name].value or None for name in ("sheet", "encoding"))
        with suppress(sk.InputError):  # reading the estimates will say why
            if self._file:
                return table_offers(self._file.open(), sheet, encoding, area)
        return [], {}

    def _follow(self, field: widgets.ValueWidget) -> None:
        super()._follow(field)
        if field is self.fields["area"]:
            self._offer_rows(self.options.get("where", {}))
        # Only one measure of precision can count, and the two limits make one.
        measures = [*((role,) for role in SPREADS), LIMITS]
        others = [roles for roles in measures if field not in map(self.fields.get, roles)]
        if field.value and len(others) < len(measures):
            for role in (role for roles in others for role in roles):
                self.fields[role].index = 0
