"""Record an explorer, so that a page can move it with no kernel.

A recording is a list of takes. A take is the explorer at one stage: a picture of a preset, or
a sweep from the lesson's values in which one control is moved or one button is pressed repeatedly.
"""

import ast
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from saekit.widgets import EXPLORERS, Explorer
from saekit.widgets.explorer import purpose
from saekit.widgets.words import as_html

from .album import Album
from .controls import choices, is_shown, is_slider, label_of, movable, readout_of, stops

MAIN_STOPS, OTHER_STOPS, FEWEST_STOPS, QUICK_STOPS = 21, 11, 6, 3
PRESSES = 10
GROWTH = 1.15  # an allowance for pictures that grow busier along a sweep


@dataclass(frozen=True)
class Call:
    """An explorer's class, and the arguments that open it as a lesson does."""

    explorer: type[Explorer[Any]]
    stage: str | None = None
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Frame:
    """A picture's file and alt text, its sentence as HTML, and the moved control's value."""

    picture: str
    alt: str
    sentence: str
    value: Any
    readout: str


@dataclass
class Take:
    """`control` is what the page's slider stands for; `held` has the others' labels and values.

    `opening` is kept apart from `stops`, since a picture may show the values tried before it.
    """

    stage: str
    invitation: str
    control: str
    label: str
    held: list[tuple[str, str]]
    opening: Frame
    button: str | None = None
    preset: str | None = None
    stops: list[Frame] = field(default_factory=list)


Posed = tuple[Take, Explorer[Any]]


def call_in(text: str) -> Call | None:
    """Read an output's plain text. It is None unless the text starts with an explorer's repr."""
    written = text.partition("\n")[0]
    name, bracket, _ = written.partition("(")
    if name not in EXPLORERS or not bracket:
        return None
    try:
        call = ast.parse(written, mode="eval").body
        if not isinstance(call, ast.Call) or call.args or not all(k.arg for k in call.keywords):
            raise ValueError("It is not a call with named arguments.")
        values = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError) as error:
        raise SystemExit(f"{written} cannot be recorded. It must name plain values.") from error
    return Call(EXPLORERS[name], values.pop("stage", None), values)


def record(call: Call, folder: Path, *, room: int) -> list[Take]:
    """Write about `room` bytes of pictures at most to `folder`. The lesson's own take is first."""
    album = Album(folder)
    with ExitStack() as stack:

        def pose(stage: str | None, moved: str | None = None) -> Posed:
            # Each sweep has an explorer of its own, so that none shows the traces of another.
            explorer = stack.enter_context(closing(call.explorer(stage=stage, **call.values)))
            return _take(explorer, album, moved), explorer

        _, guide = pose(call.stage)
        main, presets = [], list[Take]()
        for stage in _stages_ahead(guide):
            main.append(pose(stage))
            guide.stage = stage
            presets += _presets(guide, album)

        # A lesson talks about a control at the stage that brings it in.
        others, met = list[Posed](), set[str]()
        for take, explorer in main:
            new = [name for name in movable(explorer) if name not in {*met, take.control}]
            others += [pose(take.stage, name) for name in new]
            met |= {*new, take.control}
        _sweep_within(room, main, others, album)
        return [take for take, _ in main + others] + presets


def sketch(call: Call, folder: Path) -> list[Take]:
    """A quick recording: a few stops, a picture of each later stage, and one of a preset."""
    album = Album(folder)
    with closing(call.explorer(stage=call.stage, **call.values)) as explorer:
        takes = [_take(explorer, album)]
        _sweep([(takes[0], explorer)], QUICK_STOPS, album)
        explorer.reset()
        for stage in _stages_ahead(explorer)[1:]:
            explorer.stage = stage
            takes.append(_take(explorer, album))
        return [*takes, *islice(_presets(explorer, album), 1)]


def _stages_ahead(explorer: Explorer[Any]) -> tuple[str, ...]:
    return explorer.stages[explorer.stages.index(explorer.stage) :]


def _presets(explorer: Explorer[Any], album: Album) -> Iterator[Take]:
    for preset in explorer.presets:
        if is_shown(explorer.buttons[preset]):
            explorer.use_preset(preset)
            yield replace(_take(explorer, album), preset=preset)


def _sweep_within(room: int, main: list[Posed], others: list[Posed], album: Album) -> None:
    """Share out the room, favouring the take that a reader meets first, and then the stages."""

    def sweep(group: list[Posed], rivals: list[Posed], favour: float, most: int) -> None:
        if group:
            per_stop = GROWTH * sum(album.sizes[take.opening.picture] for take, _ in group + rivals)
            share = int(favour * (room - sum(album.sizes.values())) / per_stop)
            _sweep(group, min(max(share, FEWEST_STOPS), most), album)

    sliders = [(t, e) for t, e in others if not t.button and is_slider(e.controls[t.control])]
    _sweep([each for each in others if each not in sliders], FEWEST_STOPS, album)
    sweep(main[:1], main[1:] + sliders, min(3, len(main + sliders)), MAIN_STOPS)
    sweep(main[1:], sliders, 1.3 if sliders else 1, MAIN_STOPS)
    sweep(sliders, [], 1, OTHER_STOPS)


def _sweep(takes: Sequence[Posed], about: int, album: Album) -> None:
    """Record `about` stops of a slider, every choice of a menu, or some presses of a button."""
    for take, explorer in takes:
        if take.button:
            while len(take.stops) < PRESSES and not explorer.buttons[take.button].disabled:
                explorer.buttons[take.button].click()
                take.stops.append(_frame(explorer, take.control, album))
        else:
            control = explorer.controls[take.control]
            for value in stops(control, about) if is_slider(control) else choices(control):
                explorer.set(**{take.control: value})
                take.stops.append(_frame(explorer, take.control, album))


def _take(explorer: Explorer[Any], album: Album, moved: str | None = None) -> Take:
    """Begin a take of a control or a button, by default of the main control."""
    shown = {name: control for name, control in explorer.controls.items() if is_shown(control)}
    name = moved if moved in shown else movable(explorer)[0]
    return Take(
        stage=explorer.stage,
        invitation=explorer._stages[explorer.stage].invitation,
        control=name,
        label=label_of(shown.pop(name)),
        held=[(label_of(control), as_html(readout_of(control))) for control in shown.values()],
        opening=_frame(explorer, name, album),
        button=moved if moved in explorer.buttons else None,
    )


def _frame(explorer: Explorer[Any], control: str, album: Album) -> Frame:
    if explorer.error:  # ipywidgets swallows an error that follows a click
        raise explorer.error
    return Frame(
        picture=album.add(bytes(explorer.image.value)),
        alt=f"{purpose(type(explorer))} {explorer.summary}",
        sentence=as_html(explorer.summary),
        value=explorer.values[control],
        readout=readout_of(explorer.controls[control]),
    )
