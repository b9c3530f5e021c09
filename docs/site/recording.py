"""Record an explorer, so that a page can move it with no kernel.

A recording is a list of takes. A take is the explorer at one stage, opened on the lesson's values
or on a preset, while one control is moved or one button is pressed again and again.
"""

import ast
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from saekit.widgets import EXPLORERS, Explorer
from saekit.widgets.explorer import purpose
from saekit.widgets.words import as_html

from .album import Album
from .controls import choices, is_shown, is_slider, label_of, movable, readout_of, stops

MAIN_STOPS, OTHER_STOPS, FEWEST_STOPS, QUICK_STOPS = 21, 11, 6, 3
PRESSES = 5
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
    """One stage, preset and moved control. `held` has the others' labels and values, as HTML.

    `opening` is kept apart from `stops`, since a picture may show the values tried before it.
    """

    stage: str
    invitation: str
    preset: str | None
    control: str
    is_button: bool
    label: str
    held: list[tuple[str, str]]
    opening: Frame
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


def record(call: Call, folder: Path, *, room: int, quick: bool = False) -> list[Take]:
    """Write about `room` bytes of pictures at most to `folder`. The lesson's own take is first.

    A `quick` recording has one preset, no control but the main one, and stops in one take only.
    """
    album = Album(folder)
    with ExitStack() as stack:

        def pose(stage: str | None, preset: str | None = None, control: str = "") -> Posed:
            # Each take has an explorer of its own, so that none shows the traces of another.
            values = {} if preset else call.values
            explorer = stack.enter_context(closing(call.explorer(preset, stage=stage, **values)))
            return _take(explorer, preset, control or movable(explorer)[0], album), explorer

        _, first = opening = pose(call.stage)
        main = [opening, *map(pose, first.stages[first.stages.index(first.stage) + 1 :])]
        offered = [
            (take.stage, preset)
            for take, explorer in main
            for preset in explorer.presets
            if is_shown(explorer.buttons[preset])
        ]
        presets = [pose(*each) for each in (offered[:1] if quick else offered)]
        if quick:
            _sweep([opening], QUICK_STOPS, album)
            return [take for take, _ in main + presets]

        # A lesson talks about a control at the stage that brings it in.
        others, met = [], set[str]()
        for take, explorer in main:
            new = [name for name in movable(explorer) if name not in {*met, take.control}]
            others += [pose(take.stage, control=name) for name in new]
            met |= {*new, take.control}
        _sweep_within(room, main, others, presets, album)
        return [take for take, _ in main + others + presets]


def _sweep_within(
    room: int, main: list[Posed], others: list[Posed], presets: list[Posed], album: Album
) -> None:
    """Share out the room, favouring the take that a reader meets first, and then the stages."""

    def affordable(group: Sequence[Posed]) -> int:
        per_stop = GROWTH * sum(album.sizes[take.opening.picture] for take, _ in group)
        return int((room - sum(album.sizes.values())) / per_stop) if group else 0

    def sweep(group: Sequence[Posed], wanted: int, most: int) -> None:
        _sweep(group, min(max(wanted, FEWEST_STOPS), most), album)

    sliders = [each for each in others if is_slider(each[1].controls.get(each[0].control))]
    _sweep([each for each in others if each not in sliders], 0, album)
    sweep(main[:1], 3 * affordable(main + sliders), MAIN_STOPS)
    sweep(main[1:], 4 * affordable(main[1:] + sliders) // 3, MAIN_STOPS)
    sweep(sliders, affordable(sliders), OTHER_STOPS)
    fullest = [each for each in presets if each[0].stage == main[-1][0].stage]
    if affordable(fullest) >= FEWEST_STOPS:
        sweep(fullest, affordable(fullest), OTHER_STOPS)


def _sweep(takes: Sequence[Posed], about: int, album: Album) -> None:
    """Record `about` stops of a slider, every choice of a menu, or a few presses of a button."""
    for take, explorer in takes:
        if take.is_button:
            take.stops.append(take.opening)
            while len(take.stops) <= PRESSES and not explorer.buttons[take.control].disabled:
                explorer.buttons[take.control].click()
                take.stops.append(_frame(explorer, take.control, album, presses=len(take.stops)))
        else:
            control = explorer.controls[take.control]
            for value in stops(control, about) if is_slider(control) else choices(control):
                explorer.set(**{take.control: value})
                take.stops.append(_frame(explorer, take.control, album))


def _take(explorer: Explorer[Any], preset: str | None, name: str, album: Album) -> Take:
    shown = {each: control for each, control in explorer.controls.items() if is_shown(control)}
    moved = shown.pop(name, None)
    return Take(
        stage=explorer.stage,
        invitation=explorer._stages[explorer.stage].invitation,
        preset=preset,
        control=name,
        is_button=moved is None,
        label=as_html(f"Presses of “{name}”") if moved is None else label_of(moved),
        # A button may move a control, as one that adds surveys does.
        held=[(label_of(each), as_html(readout_of(each))) for each in shown.values() if moved],
        opening=_frame(explorer, name, album),
    )


def _frame(explorer: Explorer[Any], name: str, album: Album, *, presses: int = 0) -> Frame:
    if explorer.error:  # ipywidgets swallows an error that follows a click
        raise explorer.error
    control = explorer.controls.get(name)
    return Frame(
        picture=album.add(bytes(explorer.image.value)),
        alt=f"{purpose(type(explorer))} {explorer.summary}",
        sentence=as_html(explorer.summary),
        value=presses if control is None else explorer.values[name],
        readout=str(presses) if control is None else readout_of(control),
    )
