"""Lesson 14's explorer."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk
from saekit.own_data.advice import reworded
from saekit.own_data.analysis import (
    MAP_UNUSED,
    SEED,
    TWO_KINDS,
    Analysis,
    methods_on_offer,
    table_in,
)
from saekit.own_data.export import as_workbook
from saekit.own_data.neighbours import map_for

from ..controls import menu, slider
from ..explorer import Explorer, Settings, Stage
from ..own_data.areas import View, by_precision
from ..own_data.downloads import Downloads, link
from ..own_data.files import File, Upload, example
from ..own_data.map_form import MapForm
from ..own_data.prose import bullets, sentence_on
from ..own_data.report import as_report
from ..own_data.script import script
from ..own_data.table_form import TableForm
from ..own_data.views import VIEWS
from ..panel import Panel, button, set_shown, styled
from ..picture import NotebookFigure
from ..style import MUTED, kit_style
from ..touch import Touch
from ..words import as_plain_html

DATA = {
    "California schools": "california",
    "Your upload": "upload",
    "Salt Lake, all households": "salt_lake",
}
KINDS = {
    "automatic": "automatic",
    "means or amounts": "mean",
    "rates, 0 to 1": "rate",
    "percentages": "percent",
    "counts or totals": "total",
}
MAPS = {"california": "california_map"}


@dataclass
class Outcome:
    """An analysis, or the `problem` that prevented it."""

    analysis: Analysis | None = None
    problem: str = ""
    map_problem: str = ""
    remarks: list[str] = field(default_factory=list)


class Workbench(Explorer[Outcome]):
    """Your own table: what each method does to it, and whether to trust it.

    `methods` maps names to functions of your own, as for `saekit.tournament`. They head the menu
    of methods, and join the rehearsal.
    """

    presets: ClassVar = {
        "Neighbours": {"method": "rings", "view": "map"},
        "Few areas": {
            "data": "salt_lake",
            "method": "default",
            "kind": "automatic",
            "view": "intervals",
        },
        "Rehearse": {"view": "rehearsal"},
    }
    _stages: ClassVar = {
        "methods": Stage("", ("method", "follow")),
        "views": Stage("Add other views", ("view",)),
        "tables": Stage("Add other tables", ("data", "kind")),
    }
    _height = 3.9
    _keeps_up = False

    def __init__(
        self,
        preset: str | None = None,
        *,
        stage: str | None = None,
        methods: Mapping[str, Callable[..., Any]] | None = None,
        **values: Any,
    ) -> None:
        self._methods = methods_on_offer(methods)
        self._uploaded: dict[str, File] = {}
        self._uploads = {
            kind: Upload(words, partial(self._take_upload, kind))
            for kind, words in (("table", "Upload a table"), ("map", "Upload neighbours"))
        }
        self._remove_map = button("Remove the neighbours", self._drop_map)
        self._form, self._map_form = TableForm(self._update), MapForm(self._update)
        self._settings_for = {
            "rings": {"rings": widgets.BoundedIntText(2, min=1, max=5, description="Rings H")},
            "loss": {
                "threshold": widgets.FloatText(description="Threshold T"),
                "penalty": widgets.FloatText(10, description="Penalty for a miss R"),
                "act": menu("Act when the value is", {"above T": "above", "below T": "below"}),
            },
        }
        self._extras = {k: v for group in self._settings_for.values() for k, v in group.items()}
        self._notes = styled(widgets.HTML(), "saekit-notes")
        self._downloads = Downloads(self._report, self._workbook)
        self._threshold_for: object = None
        self._outcome_for: object = None
        self._outcome = Outcome()
        super().__init__(preset, stage=stage, **values)
        for extra in self._extras.values():
            extra.observe(self._on_change, "value")

    @property
    def result(self) -> sk.Estimates | None:
        """The estimates on screen, or None."""
        return None if self._outcome.analysis is None else self._outcome.analysis.result

    def reset(self) -> None:
        """Return to the opening values, but for an uploaded table, which stays."""
        self.set(**self._keeping_upload(self._opening))

    def _keeping_upload(self, values: dict[str, Any]) -> dict[str, Any]:
        on_screen = self.values["data"] == "upload" and "table" in self._uploaded
        return {**values, "data": "upload"} if on_screen else values

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        tables = menu("Table", DATA)
        tables.observe(self._on_another_table, "value")
        return {
            "data": tables,
            "method": menu("Method", {name: name for name in self._methods}),
            "kind": menu("The table holds", KINDS),
            "view": menu("View", {name: name for name in VIEWS}),
            "follow": slider("Follow an area: from least precise, 0, to most, 100", 0, 0, 100, 1),
        }

    def _on_another_table(self, _: object) -> None:
        if not self._setting_several:  # what one table holds says nothing of the next
            self._assign({"kind": "automatic"})

    def _make_panel(self) -> Panel:
        panel = super()._make_panel()
        panel.as_html = as_plain_html  # the sentence has the user's names in it
        census = example("tri_cities")
        to_try = widgets.HTML(link("A Census table to try", census.name, "text/csv", census.data))
        buttons = [*self._uploads.values(), self._remove_map, to_try]
        uploads = styled(widgets.HBox(buttons), "saekit-buttons")
        panel.extend(
            above=[uploads],
            controls=[*self._extras.values(), *self._downloads.widgets],
            below=[self._notes, self._form.folder, self._map_form.folder],
        )
        return panel

    def _build(self, figure: NotebookFigure) -> None:
        figure.set_layout_engine("constrained")
        self._drawn_for: object = None
        self._view = View()
        self._touchable: Sequence[Touch] | None = None

    def _arrange(self, at: Settings) -> None:
        self._drawn_for = None  # drawing it again may shift the layout under the touches

    def _take_upload(self, kind: str, file: File) -> None:
        with self._lock:
            if kind == "table" and self._uploaded.get("table", file) != file:
                self._uploaded.clear()  # another table starts clean, without the last one's map
            self._uploaded[kind] = file
            self._assign({"data": "upload", **({"kind": "automatic"} if kind == "table" else {})})
            self.stage = self.stages[-1]  # with the menu that leads back to the examples

    def _drop_map(self) -> None:
        with self._lock:
            self._uploaded.pop("map", None)
            self._update()

    def _files(self, data: str) -> tuple[File | None, File | None]:
        if data == "upload":
            return self._uploaded.get("table"), self._uploaded.get("map")
        return example(data), example(MAPS[data]) if data in MAPS else None

    def _compute(self, at: Settings) -> Outcome:
        table, neighbours = self._files(at.data)
        self._form.turn_to(table)
        self._map_form.turn_to(neighbours)
        for part in (self._map_form.folder, self._remove_map):
            set_shown(part, neighbours is not None and at.data == "upload")
        method = self._methods[at.method]
        set_shown(self.controls["kind"], method.takes("kind") and "tables" in at.shown)
        for setting, group in self._settings_for.items():
            for extra in group.values():
                extra.layout.display = None if method.takes(setting) else "none"
        if self._inputs(at) != self._outcome_for:  # a change of view keeps the rehearsal
            self._outcome = Outcome()
            try:
                self._analyse(at, table, neighbours)
            except sk.InputError as error:
                self._outcome.problem = self._naming_controls(error)
            self._outcome_for = self._inputs(at)
            self._show_notes()
        return self._outcome

    def _inputs(self, at: Settings) -> object:
        extras = [extra.value for extra in self._extras.values()]
        forms = self._form.options, self._map_form.options
        return self._files(at.data), at.method, at.kind, forms, extras

    def _analyse(self, at: Settings, table: File | None, neighbours: File | None) -> None:
        if table is None:
            raise sk.InputError("Upload a table, such as CSV or xlsx, with 1 row for each area.")
        remarks, options = self._outcome.remarks, self._form.options
        try:
            direct = table_in(table.open(), **options)
        except sk.InputError:
            self._form.folder.selected_index = 0
            raise
        remarks += direct.remarks
        geography = None
        if neighbours is not None:
            self._map_form.offer_columns(direct)
            try:
                geography, said = map_for(direct, neighbours.open(), **self._map_form.options)
                remarks += said
            except sk.InputError as error:
                self._outcome.map_problem = self._naming_controls(error)
                remarks.append(f"The neighbours are not used. {error}")
                self._map_form.folder.selected_index = 0
                if self._methods[at.method].takes("geography"):
                    raise
        if self._threshold_for != (estimates := direct.estimate.tobytes()):
            self._threshold_for = estimates
            self._suggest_threshold(direct)
        kind = (
            at.kind if self._methods[at.method].takes("kind") and at.kind != "automatic" else None
        )
        settings = geography, self._extras["rings"].value, self._loss(at.method), kind
        self._outcome.analysis = Analysis.of(direct, at.method, *settings, methods=self._methods)
        self._order = by_precision(self._outcome.analysis)
        # A step is one area, so that the keyboard or a click can reach every one.
        self.controls["follow"].step = 100 / max(len(self._order) - 1, 1)

    def _suggest_threshold(self, direct: sk.DirectEstimates) -> None:
        self._setting_several = True
        self._extras["threshold"].value = float(f"{np.nanpercentile(direct.estimate, 75):.3g}")
        self._setting_several = False

    def _loss(self, method: str) -> sk.Loss | None:
        values = {name: extra.value for name, extra in self._settings_for["loss"].items()}
        return sk.Loss(**values) if self._methods[method].takes("loss") else None

    def _naming_controls(self, advice: str | sk.InputError) -> str:
        button = dict.fromkeys(["neighbours", "read_geography"], "the button “Upload neighbours”")
        return reworded(advice, self._form.labels | self._map_form.labels | button, "{0} to {1}")

    def _show_notes(self) -> None:
        analysis, remarks = self._outcome.analysis, self._outcome.remarks
        said = [*remarks, *(analysis.warnings + analysis.remarks_on_use if analysis else [])]
        # The sentence gives both kinds of interval, and nobody chose an example's map.
        needless = {TWO_KINDS, MAP_UNUSED * (self.values["data"] != "upload")}
        notes = bullets([self._naming_controls(words) for words in said if words not in needless])
        if analysis is None:
            self._downloads.withdraw()
        else:
            self._downloads.offer(analysis.csv, self._script(analysis.can_rehearse, saves=True))
        self._notes.value = notes

    def _report(self) -> str:
        table, analysis = self._files(self.values["data"])[0], self._outcome.analysis
        if table is None or analysis is None:
            return ""  # the button was pressed just as it was taken away
        self._panel.show_busy(True)
        try:
            rehearsal = analysis.rehearsal
        except sk.InputError:  # too few areas, and the report says that nothing was rehearsed
            rehearsal = None
        finally:
            self._panel.show_busy(False)
        remarks = map(self._naming_controls, self._outcome.remarks)
        return as_report(analysis, table.name, remarks, rehearsal)

    def _workbook(self) -> bytes:
        analysis, remarks = self._outcome.analysis, self._outcome.remarks
        said = [*remarks, analysis.settings, *analysis.remarks_on_use] if analysis else []
        return (
            as_workbook(analysis.result, [*map(self._naming_controls, said)]) if analysis else b""
        )

    def _draw(self, at: Settings, result: Outcome) -> None:
        if self._drawn_for != (drawn := (self._outcome_for, at.view)):
            self._draw_view(at.view, result)
            self._drawn_for = drawn
        if result.analysis is not None:
            self._view.follow(self._followed(at))

    def _followed(self, at: Settings) -> int:
        return int(self._order[round(at.follow / 100 * (len(self._order) - 1))])

    def _touches(self, at: Settings, result: Outcome) -> Sequence[Touch]:
        if self._touchable is None:
            self._touchable = self._view.touches()
        return self._touchable

    def _draw_view(self, view: str, result: Outcome) -> None:
        self._picture.forget()
        self._obstacle, self._view, self._drawn_for = result.problem, View(), None
        self._touchable = None
        with kit_style():
            self.figure.clear()
            if result.analysis is not None:
                try:
                    self._view = VIEWS[view](self.figure, result.analysis)
                except sk.InputError as error:
                    of_the_map = result.map_problem if view == "map" else ""
                    self._obstacle = of_the_map or self._naming_controls(error)
            if self._obstacle:
                self.figure.text(
                    0.5, 0.5, "Nothing to show yet: see below.", ha="center", color=MUTED
                )

    def _describe(self, at: Settings, result: Outcome) -> str:
        if self._obstacle or (analysis := result.analysis) is None:
            return self._obstacle
        if at.view == "rehearsal":
            return analysis.rehearsal.verdict
        return sentence_on(analysis, self._followed(at), at.view)

    def _write_code(self, at: Settings) -> str:
        return self._script(at.view == "rehearsal")

    def _script(self, rehearse: bool, saves: bool = False) -> str:
        table, neighbours = self._files(self.values["data"])
        if table is None or self._outcome.analysis is None:
            return 'print("There are no estimates yet.")'
        map_code = neighbours.code if neighbours and self._outcome.analysis.geography else None
        seed = SEED if rehearse else None
        options = self._form.options, self._map_form.options
        output = f"{Path(table.name).stem}_estimates.csv" if saves else None
        return script(self._outcome.analysis, table.code, map_code, *options, seed, output)
