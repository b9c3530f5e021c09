"""A folded form of the Workbench, which remembers what was chosen for each file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from ..panel import styled
from .files import File

UNSET = {"automatic": None}


class Form(ABC):
    """Folded fields that call `changed` when one does, and remember their values for each file."""

    def __init__(
        self, title: str, fields: dict[str, widgets.ValueWidget], changed: Callable[[], None]
    ) -> None:
        self.fields, self._changed, self._is_filling = fields, changed, False
        self._file: File | None = None
        self._chosen: dict[File | None, dict[str, Any]] = {}
        for field in fields.values():
            field.observe(self._on_change, "value")
        self._grid = styled(widgets.Box(list(fields.values())), "saekit-controls")
        self.folder = widgets.Accordion([self._grid], titles=[title])

    @abstractmethod
    def _offer(self) -> None:
        """Fill the menus with what the file holds, as far as it can be read."""

    @property
    def options(self) -> dict[str, Any]:
        """The arguments that the user has set."""
        return {
            name: list(field.value) if isinstance(field.value, tuple) else field.value
            for name, field in self.fields.items()
            if field.value or (field.value == "" and isinstance(field, widgets.Dropdown))
        }

    @property
    def labels(self) -> dict[str, str]:
        """What to call each argument in advice."""
        return {name: f"the field “{field.description}”" for name, field in self.fields.items()}

    def turn_to(self, file: File | None) -> None:
        """Show what was last chosen for this file, keeping the choices for the one before."""
        if file == self._file:
            return
        self._chosen[self._file], self._file = self.options, file
        with self._filling():
            self._fill(self._chosen.get(file, {}))

    def _fill(self, chosen: Mapping[str, Any]) -> None:
        # What is typed decides how the file is opened, and so what the menus hold.
        for name, field in self.fields.items():
            if isinstance(field, widgets.Dropdown):
                field.index = 0
            else:
                blank = type(field.value)()
                field.value = blank if blank == () else chosen.get(name, blank)
        self._offer()
        for name in chosen.keys() & self.fields.keys():
            self.fields[name].value = chosen[name]

    @contextmanager
    def _filling(self) -> Iterator[None]:
        self._is_filling = True
        try:
            yield
        finally:
            self._is_filling = False

    def _on_change(self, change: Any) -> None:
        if not self._is_filling:
            with self._filling():
                self._follow(change.owner)
            self._changed()

    def _follow(self, field: widgets.ValueWidget) -> None:
        """Bring the other fields into line with one that has changed."""
        if isinstance(field, widgets.Text):
            self._offer()


def text_field(label: str) -> widgets.Text:
    return widgets.Text(description=label, continuous_update=False)


def offer_titles(
    field: widgets.Dropdown, titles: Iterable[str], more: Mapping[str, str | None] = UNSET
) -> None:
    """Offer these titles. A menu that has them already keeps its choice."""
    options = (*(UNSET | dict(more)).items(), *((title, title) for title in dict.fromkeys(titles)))
    if field.options != options:
        field.options, field.index = options, 0
