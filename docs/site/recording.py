"""Record an explorer, so that a page can move it with no kernel.

A frame is the explorer at one stage, random draw and set of values. The recording holds every
state that the lesson's tasks pass through, and at each stage every control's sweep and each preset.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from saekit.widgets import EXPLORERS, Explorer
from saekit.widgets.controls import is_slider
from saekit.widgets.explorer import purpose

from .album import Album
from .controls import choices, described, is_shown, readout_of, stops
from .tasks import Task, arguments_of

FINE, COARSE = 21, 11  # about so many stops of a slider
FEW, MANY = 4, 10  # new draws, or presses of a button
TOOLS = ("New draw", "Reset", "Show code")


@dataclass(frozen=True)
class Call:
    """An explorer's class, and the arguments that open it as a lesson does."""

    explorer: type[Explorer[Any]]
    stage: str | None = None
    values: dict[str, Any] = field(default_factory=dict)

    def opened(self) -> closing[Explorer[Any]]:
        explorer = self.explorer(stage=self.stage, **self.values)
        # A frame must not show what the recorder tried before it.
        explorer._remember = lambda at: None  # type: ignore[method-assign]
        explorer.reset()
        return closing(explorer)


def call_in(text: str) -> Call | None:
    """Read an output's plain text. It is None unless the text starts with an explorer's repr."""
    written = text.partition("\n")[0]
    name, bracket, _ = written.partition("(")
    if name not in EXPLORERS or not bracket:
        return None
    try:
        unnamed, values = arguments_of(written)
        if unnamed:
            raise ValueError("An argument has no name.")
    except (SyntaxError, ValueError) as error:
        raise SystemExit(f"{written} cannot be recorded. It must name plain values.") from error
    return Call(EXPLORERS[name], values.pop("stage", None), values)


def record(call: Call, tasks: Sequence[Task], folder: Path, *, quick: bool) -> dict[str, Any]:
    """Write the frames to `folder`, and return what the page must know. The opening is first."""
    with call.opened() as explorer:
        recorder = Recorder(explorer, Album(folder), quick)
        recorder.keep()
        first = explorer.stages.index(explorer.stage)
        for task in tasks:
            recorder.follow(task)
        adders: dict[str, dict[str, Any]] = {}
        for stage in explorer.stages[first:]:
            explorer.reset()
            explorer.stage = stage
            adders |= recorder.survey(is_opening=stage == explorer.stages[first])
        return {
            "stages": [vars(stage) for stage in explorer._stages.values()],
            "controls": {name: described(each) for name, each in explorer.controls.items()},
            "presets": explorer.presets,
            "adders": adders,
            "frames": [[*state, *files] for state, files in recorder.frames.items()],
        }


@dataclass
class Recorder:
    """`frames` maps a stage, a draw and the values to the files of a picture and its data."""

    explorer: Explorer[Any]
    album: Album
    quick: bool  # only what the tasks need, and the ends of a few sliders
    frames: dict[tuple[int, int, tuple[Any, ...]], tuple[str, str]] = field(default_factory=dict)

    def follow(self, task: Task) -> None:
        if task.needs_a_file:
            return
        for name, _ in task.play(self.explorer):
            self.keep()
            if is_slider(self.explorer.controls.get(name)):
                self.sweep(name, FINE)
        if re.search("New draw|draw again", task.text):
            self.draw(MANY)

    def survey(self, *, is_opening: bool) -> dict[str, dict[str, Any]]:
        """Record this stage. Returns what each of the explorer's own buttons adds to the values."""
        explorer, adders = self.explorer, {}
        self.keep()
        if self.quick and not is_opening:
            return {}
        opening = explorer.values
        shown = [name for name, control in explorer.controls.items() if is_shown(control)]
        buttons = [name for name, button in explorer.buttons.items() if is_shown(button)]
        for name in shown:
            is_main = name == shown[0] or explorer._keeps_up
            self.sweep(name, FINE if is_main else COARSE)
        for name in buttons:
            if name == "New draw":
                self.draw(FEW)
            elif name in explorer.presets:
                self.visit([dict(explorer.presets[name])])
            elif name not in TOOLS:
                explorer.set(**opening)
                explorer.buttons[name].click()
                moved = {c: value for c, value in explorer.values.items() if value != opening[c]}
                adders[name] = {c: value - opening[c] for c, value in moved.items()}
                for _ in range(1 if self.quick else FEW):
                    self.keep()
                    self.sweep(shown[0], FINE if is_opening else 0)
                    explorer.buttons[name].click()
                explorer.set(**opening)
        return adders

    def sweep(self, name: str, about: int) -> None:
        control = self.explorer.controls[name]
        if is_slider(control):
            values = stops(control, 3 if self.quick else about) if about else []
        else:
            values = choices(control)[: 2 if self.quick else None]
        self.visit({name: value} for value in values)

    def draw(self, times: int) -> None:
        for _ in range(2 if self.quick else times):
            self.explorer._seed += 1
            self.keep()
        self.explorer._seed = self.explorer._first_seed

    def visit(self, changes: Iterable[dict[str, Any]]) -> None:
        before = self.explorer.values
        for change in changes:
            self.explorer._assign(before | change)
            self.keep()
        self.explorer._assign(before)

    def keep(self) -> None:
        explorer, panel = self.explorer, self.explorer._panel
        stage, draw = explorer.stages.index(explorer.stage), explorer._seed - explorer._first_seed
        if (state := (stage, draw, (*explorer.values.values(),))) in self.frames:
            return
        explorer._update()
        controls = {name: each for name, each in explorer.controls.items() if is_shown(each)}
        buttons = {name: each for name, each in explorer.buttons.items() if is_shown(each)}
        data = {
            "sentence": panel.marked_up(explorer.summary),
            "alt": f"{purpose(type(explorer))} {explorer.summary}",
            "readouts": {name: readout_of(control) for name, control in controls.items()},
            "enabled": {name: not button.disabled for name, button in buttons.items()},
            "scene": {
                part: panel.pointer.scene[part] for part in ("size", "drags", "marks", "maps")
            },
            "outlines": self.album.add_data(panel.pointer.outlines),
        }
        self.frames[state] = self.album.add(bytes(explorer.image.value)), self.album.add_data(data)
