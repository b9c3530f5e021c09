"""The base of every explorer. It does the plumbing, so a subclass holds only its subject."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from textwrap import dedent
from threading import RLock
from time import perf_counter
from types import SimpleNamespace
from typing import Any, ClassVar, Generic, TypeVar, cast

import ipywidgets as widgets

from saekit import DegenerateDataWarning
from saekit.core.checks import one_of

from .controls import checked_value, in_words, is_same, is_slider
from .panel import Panel, button, close_all, is_watched, set_shown, styled
from .picture import NotebookFigure, Picture, png_bundle
from .style import kit_style
from .touch import Touch, scene_of

Result = TypeVar("Result")
Settings = SimpleNamespace


@dataclass(frozen=True)
class Stage:
    """A part of an explorer: the words on the button that brings it in, and its new controls."""

    invitation: str
    controls: tuple[str, ...] = ()


class Explorer(ABC, Generic[Result]):
    """Controls, a picture that follows them, and a sentence that says what happened.

    Parameters
    ----------
    preset
        The name of one of the explorer's `presets` to open on.
    stage
        One of the explorer's `stages`, to begin with only that much on show. A button brings in
        the next. By default everything is shown.
    **values
        Starting values for controls, by name. Reset returns to them.

    Attributes
    ----------
    controls, buttons
        The ipywidgets, by name.
    figure, image
        The matplotlib figure, and the widget that shows it.
    summary, code
        The sentence on screen, and saekit calls that give the numbers on screen.
    error
        The exception that stopped the last update, or None.
    """

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    _stages: ClassVar[Mapping[str, Stage]] = {"everything": Stage("")}  # the simplest first
    _height: ClassVar[float] = 3.6  # inches
    _is_random: ClassVar[bool] = False  # whether to offer a new draw
    _first_seed: ClassVar[int] = 1  # whose draw must be a typical one of forty
    _keeps_up: ClassVar[bool] = True  # if not, it says that it is working

    @abstractmethod
    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        """New controls. `_compute` receives their values under these names."""

    def _build(self, figure: NotebookFigure) -> None:
        """Add the axes, and any artists that will only move. By default there is `self.axes`."""
        figure.set_layout_engine("constrained")
        self.axes = figure.subplots()

    def _compute(self, at: Settings) -> Result:
        """Ask the core for the numbers. `at` has each control's value, the `seed`, and `shown`.

        `shown` holds the names of the stages that have been reached.
        """
        return cast(Result, None)

    @abstractmethod
    def _draw(self, at: Settings, result: Result) -> None:
        """Move the artists; or plot new ones, which are taken away before the next frame."""

    def _describe(self, at: Settings, result: Result) -> str:
        """Say what the picture shows, with the live numbers."""
        return "; ".join(in_words(c, getattr(at, name), name) for name, c in self.controls.items())

    def _write_code(self, at: Settings) -> str:
        """The calls that `_compute` makes, as a learner would type them."""
        return ""

    def _purpose(self) -> str:
        return purpose(type(self))

    def _arrange(self, at: Settings) -> None:
        """Show, hide and place the parts of the figure. It is called when the stage changes."""

    def _touches(self, at: Settings, result: Result) -> Iterable[Touch]:
        """What the pointer can drag, click and hover over, in the picture as it now is."""
        return ()

    def _remember(self, at: Settings) -> None:
        """Note settings that the reader really chose, and that were not just drawn ahead."""

    def __init__(
        self, preset: str | None = None, *, stage: str | None = None, **values: Any
    ) -> None:
        self.controls = self._make_controls()
        self.summary = ""
        self.error: Exception | None = None
        self._seed = self._first_seed
        self._shown = self.stages
        self._showing_code = False
        self._setting_several = False
        self._lock = RLock()
        self._epoch, self._in_hand, self._drawn_at = 0, "", dict[str, Any]()

        self._assign({**({} if preset is None else self._preset(preset)), **values})
        self._opening = self.values

        with kit_style(), _no_warnings():
            self._figure, self._is_ahead = NotebookFigure(self._height), False
            self._build(self.figure)
        # The kit's own explorers mark all that moves, so nothing else in them need be watched.
        is_the_kits = type(self).__module__.startswith(f"{__package__}.explorers.")
        self._picture = Picture(self.figure, watchful=not is_the_kits)
        self._panel = self._make_panel()
        self.image, self.widget = self._panel.image, self._panel.widget
        self._sliders = {name: c for name, c in self.controls.items() if is_slider(c)}
        for name, slider in self._sliders.items():
            styled(slider, f"saekit-control-{name}").continuous_update = self._keeps_up
        for control in self.controls.values():
            control.observe(self._on_change, "value")
        self._panel.pointer.observe(self._on_pointer, "request")
        self._panel.pointer.on_msg(self._on_player)
        one_of(stage := self.stages[-1] if stage is None else stage, "stage", self.stages)
        self._first_stage = self.stages.index(stage) + 1
        self.stage = stage

    @property
    def figure(self) -> NotebookFigure:
        """The matplotlib figure, as it is on screen."""
        with self._lock:
            if self._is_ahead:  # a drag that ends where it began changes no control
                self._picture_at(self._settings())
            return self._figure

    @property
    def stages(self) -> tuple[str, ...]:
        """The names of the stages, from the simplest to the one that shows everything."""
        return tuple(self._stages)

    @property
    def stage(self) -> str:
        """How much is on show. Set it to any of the `stages`."""
        return self._shown[-1]

    @stage.setter
    def stage(self, name: str) -> None:
        one_of(name, "stage", self.stages)
        with self._lock:
            reached = self.stages.index(name) + 1
            self._shown = self.stages[:reached]
            later = [self._stages[each] for each in self.stages[reached:]]
            hidden = {control for stage in later for control in stage.controls}
            for title, control in self.controls.items():
                set_shown(control, title not in hidden)
            for title, values in self.presets.items():
                set_shown(self.buttons[title], hidden.isdisjoint(values))
            set_shown(self._more, bool(later))
            set_shown(self._less, reached > self._first_stage)
            self._more.description = f"{later[0].invitation} ▸" if later else ""
            with kit_style():
                self._arrange(self._settings())
            self._picture.forget()
            self._update()

    @property
    def values(self) -> dict[str, Any]:
        """Each control's value, without the dust that a slider's arithmetic leaves."""
        raw = {name: control.value for name, control in self.controls.items()}
        return {name: round(v, 10) if isinstance(v, float) else v for name, v in raw.items()}

    @property
    def code(self) -> str:
        """Runnable saekit calls that give the numbers on screen."""
        return dedent(self._write_code(self._settings())).strip() + "\n"

    def set(self, /, **values: Any) -> None:
        """Move several controls, and redraw once."""
        with self._lock:
            self._assign(values)
            self._update()

    def use_preset(self, name: str) -> None:
        """Move the controls that one of the `presets` names, and no others."""
        self.set(**self._preset(name))

    def reset(self) -> None:
        """Return to the opening values and the first random draw."""
        self._seed = self._first_seed
        self.set(**self._opening)

    def close(self) -> None:
        """Remove the explorer from the page and free its widgets."""
        close_all(self.widget)

    def __repr__(self) -> str:
        begun = {} if self.stage == self.stages[-1] else {"stage": self.stage}
        values = ", ".join(f"{name}={value!r}" for name, value in (begun | self.values).items())
        return f"{type(self).__name__}({values})"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # The picture and the sentence are what a reader sees before any kernel runs.
        alt = f"{self._purpose()} {self.summary}"
        picture, metadata = png_bundle(bytes(self.image.value), alt)
        text = {"text/plain": f"{self!r}\n{self.summary}"}
        metadata["saekit"] = {}  # which tells a Jupyter server to save it as a still
        live = self.widget._repr_mimebundle_(**options) if is_watched() else {}
        return {**live, **picture, **text}, metadata

    def _make_panel(self) -> Panel:
        presets = {name: button(name, partial(self.use_preset, name)) for name in self.presets}
        tools = {"Reset": button("Reset", self.reset), "Show code": button("Show code", self._flip)}
        if self._is_random:
            tools = {"New draw": button("New draw", self._draw_anew, "primary"), **tools}
        if type(self)._write_code is Explorer._write_code:
            del tools["Show code"]
        self.buttons = presets | tools
        self._more = styled(button("", self._show_more), "saekit-more")
        self._less = button("◂ Back", self._show_less)
        for name, preset in presets.items():
            moves = (in_words(self.controls[c], value) for c, value in self.presets[name].items())
            preset.tooltip = "; ".join(moves)
        leading, trailing = [self._more, *presets.values()], [self._less, *tools.values()]
        return Panel(self._purpose(), self.controls.values(), leading, trailing)

    def _preset(self, name: str) -> dict[str, Any]:
        one_of(name, "preset", self.presets)
        return dict(self.presets[name])

    def _assign(self, values: Mapping[str, Any]) -> None:
        for name in values:
            one_of(name, "A control's name", self.controls)
        checked = {name: checked_value(name, self.controls[name], v) for name, v in values.items()}
        self._setting_several = True
        try:
            for name, value in checked.items():
                self.controls[name].value = value
        finally:
            self._setting_several = False

    def _settings(self) -> Settings:
        return Settings(**{"seed": self._seed, "shown": self._shown} | self.values)

    def _on_change(self, _: object) -> None:
        # No frames queue here: the browser holds back a control's next value, and sends only
        # its latest, until the kernel has dealt with the one before.
        with self._lock:
            if not self._setting_several:
                self._update()

    def _on_pointer(self, change: Any) -> None:
        self.set(**{change.new["control"]: change.new["value"]})

    def _on_player(self, pointer: Any, asked: dict[str, Any], _: object) -> None:
        """The browser shows a drag from frames that it asks for, and tells only where it ended."""
        if "request" not in asked:
            for slider in self._sliders.values():
                slider.continuous_update = False
            return
        with self._lock:
            start, self._in_hand, buffers = perf_counter(), asked["control"], []
            try:
                at = Settings(**vars(self._settings()) | {asked["control"]: asked["value"]})
                result, picture = self._picture_at(at)
                sentence = self._panel.marked_up(self._describe(at, result))
                scene = self._scene([*self._touches(at, result)])
                asked |= {"sentence": sentence, "scene": scene}
                buffers = [picture]
            finally:  # an error shows itself if the reader lets go there
                self._is_ahead = True
                pointer.send(asked | {"ms": 1000 * (perf_counter() - start)}, buffers)

    def _picture_at(self, at: Settings) -> tuple[Result, bytes]:
        self._is_ahead = False
        with _no_warnings():
            result = self._compute(at)
            with self._picture.afresh():
                self._draw(at, result)
        return result, self._picture.frame()

    def _scene(self, touches: list[Touch]) -> dict[str, Any]:
        return scene_of(self.figure.bbox.size, touches, self.controls) | {"epoch": self._epoch}

    def _show_more(self) -> None:
        self.stage = self.stages[min(len(self._shown), len(self.stages) - 1)]

    def _show_less(self) -> None:
        """Go back a stage. A control that is hidden again must not go on changing the picture."""
        with self._lock:
            self._assign({name: self._opening[name] for name in self._stages[self.stage].controls})
            self.stage = self.stages[max(len(self._shown) - 2, 0)]

    def _draw_anew(self) -> None:
        self._seed += 1
        self._update()

    def _flip(self) -> None:
        self._showing_code = not self._showing_code
        self.buttons["Show code"].description = "Hide code" if self._showing_code else "Show code"
        self._panel.list_code(self.code if self._showing_code else None)

    def _update(self) -> None:
        with self._lock:
            self._panel.show_busy(not self._keeps_up)
            now = vars(at := self._settings())
            moved = {name for name in now if not is_same(now[name], self._drawn_at.get(name))}
            self._epoch += moved != {self._in_hand}  # which empties the browser's frames
            self._drawn_at = now
            try:
                self._remember(at)
                result, self.image.value = self._picture_at(at)
                self._panel.show_busy(False)
                self.summary, self.error = self._describe(at, result), None
                self._panel.say(self.summary)
                touches = [*self._touches(at, result)]
                sliders = {name: [s.min, s.max, s.step] for name, s in self._sliders.items()}
                about = {"sliders": sliders, "values": {name: now[name] for name in sliders}}
                self._panel.pointer.show(self._scene(touches) | about, touches)
                self._panel.list_code(self.code if self._showing_code else None)
            except Exception as error:
                # ipywidgets would hide this in a log, under a picture that is out of date.
                self.summary = f"The picture could not be updated. {type(error).__name__}: {error}"
                self.error = error
                self._panel.say(self.summary, error=True)
                self._panel.show_busy(False)
                raise


def _no_warnings() -> warnings.catch_warnings[None]:
    """Sliders lead to awkward data on purpose, and the picture is there to show it."""
    return warnings.catch_warnings(action="ignore", category=DegenerateDataWarning)


def purpose(explorer: type) -> str:
    """The first line of an explorer's docstring."""
    return (explorer.__doc__ or explorer.__name__).splitlines()[0]
