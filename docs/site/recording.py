"""Record an explorer, so that a page can move it with no kernel.

A recording is a list of takes. A take is the explorer at one stage, opened on the lesson's values
or on a preset, and swept along its main slider if the page has room for the pictures.
"""

import ast
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from hashlib import sha256
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from PIL import Image

from saekit.widgets import EXPLORERS, Explorer
from saekit.widgets.explorer import purpose
from saekit.widgets.words import as_html

SLIDERS = (widgets.FloatSlider, widgets.IntSlider, widgets.SelectionSlider)
STAGE_STOPS, PRESET_STOPS, FEWEST_STOPS, QUICK_STOPS = 21, 11, 6, 3
GROWTH = 1.15  # an allowance for pictures that grow busier along a sweep
MOST_COLOURS = 256
UNSEEN_ERROR = 12  # the distance between two colours, in levels of red, green and blue


@dataclass(frozen=True)
class Call:
    """An explorer's class, and the arguments that open it as a lesson does."""

    explorer: type[Explorer[Any]]
    stage: str | None = None
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Frame:
    """A picture's file and alt text, its sentence as HTML, and the main slider's value."""

    picture: str
    alt: str
    sentence: str
    value: Any
    readout: str


@dataclass
class Take:
    """One stage and preset. `held` lists the other controls' labels and values, as HTML.

    `opening` is kept apart from `stops`, since a picture may show the values tried before it.
    """

    stage: str
    invitation: str
    preset: str | None
    slider: str | None
    label: str
    held: list[tuple[str, str]]
    opening: Frame
    stops: list[Frame] = field(default_factory=list)


class Album:
    """A folder of pictures, named by their contents so that each is stored and loaded once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.sizes: dict[str, int] = {}

    def add(self, png: bytes) -> str:
        name = f"{sha256(png).hexdigest()[:12]}.webp"
        if name not in self.sizes:
            self.folder.mkdir(parents=True, exist_ok=True)
            # A chart has few colours, so a palette is both smaller and sharper than lossy coding.
            _with_palette(png).save(self.folder / name, lossless=True, method=1, quality=25)
            self.sizes[name] = (self.folder / name).stat().st_size
        return name


def _with_palette(png: bytes) -> Image.Image:
    """The picture with few colours. Pillow's own palettes tint the white and band a map's scale."""
    pixels = np.asarray(Image.open(BytesIO(png)).convert("RGBA")).view("<u4")[..., 0] & 0xFFFFFF
    codes, counts = np.unique(pixels, return_counts=True)
    colours = codes.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
    channels = np.ascontiguousarray(colours.T, np.int32)
    errors, nearest = np.full(len(codes), 3 * 255**2), np.zeros(len(codes), np.uint8)
    palette: list[int] = []
    # Add the colour that is worst served, counting by turns its area and only its error.
    while len(palette) < MOST_COLOURS and errors.max() > UNSEEN_ERROR**2:
        worst = int(np.argmax(errors if len(palette) % 2 else errors * counts))
        distances = ((channels - channels[:, [worst]]) ** 2).sum(axis=0)
        nearest[distances <= errors] = len(palette)
        errors = np.minimum(errors, distances)
        palette.append(worst)
    lookup = np.zeros(2**24, np.uint8)
    lookup[codes] = nearest
    picture = Image.fromarray(lookup[pixels])
    picture.putpalette(colours[palette].tobytes())
    return picture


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

    A `quick` recording has one preset, and a few stops in the first take only.
    """
    album = Album(folder)
    with ExitStack() as stack:
        staged: list[tuple[Take, Explorer[Any]]] = []

        def begin(stage: str | None, preset: str | None = None) -> Explorer[Any]:
            # Each take has an explorer of its own, so that none shows the traces of another.
            values = {} if preset else call.values
            explorer = stack.enter_context(closing(call.explorer(preset, stage=stage, **values)))
            staged.append((_take(explorer, preset, album), explorer))
            return explorer

        first = begin(call.stage)
        later = first.stages[first.stages.index(first.stage) + 1 :]
        offered = [
            (explorer.stage, preset)
            for explorer in [first, *map(begin, later)]
            for preset in explorer.presets
            if _is_shown(explorer.buttons[preset])
        ]
        for stage, preset in offered[:1] if quick else offered:
            begin(stage, preset)

        movable = [(take, explorer) for take, explorer in staged if take.slider]
        if quick:
            _sweep(movable[:1], QUICK_STOPS, album)
        else:
            _sweep_within(room, movable, album)
        return [take for take, _ in staged]


def stops(slider: widgets.ValueWidget, about: int) -> list[Any]:
    """Round values that a slider can take, from low to high, with its ends and its own value."""
    if hasattr(slider, "options"):
        values, origin = [value for _, value in slider.options], 0
    else:
        steps = int((slider.max - slider.min) / slider.step + 1e-9)
        values = [round(slider.min + k * slider.step, 10) for k in range(steps + 1)]
        values = sorted({*values, slider.max})
        origin = round(slider.min / slider.step)
    last = len(values) - 1
    strides = (round(n * 10**power) for power in count() for n in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
    stride = next(each for each in strides if each * (about - 1) >= last)

    own = round(slider.value, 10) if isinstance(slider.value, float) else slider.value
    place = values.index(own) if own in values else (own - slider.min) / slider.step
    kept = {0: values[0], last: values[last], place: own}
    grid = range(-origin % stride, last, stride)
    clear = {k: values[k] for k in grid if all(abs(k - other) >= stride / 2 for other in kept)}
    return [value for _, value in sorted((kept | clear).items())]


def _sweep_within(room: int, takes: Sequence[tuple[Take, Explorer[Any]]], album: Album) -> None:
    """Sweep every stage, and then the presets of as many stages as fit, the fullest first."""

    def affordable(group: Sequence[tuple[Take, Explorer[Any]]]) -> int:
        per_stop = GROWTH * sum(album.sizes[take.opening.picture] for take, _ in group)
        return int((room - sum(album.sizes.values())) / per_stop) if group else 0

    plain = [pair for pair in takes if pair[0].preset is None]
    # The take that a reader meets first is the last to be thinned.
    share = affordable(plain[:1]) // (2 if plain[1:] else 1)
    _sweep(plain[:1], min(STAGE_STOPS, max(share, FEWEST_STOPS)), album)
    _sweep(plain[1:], min(STAGE_STOPS, max(affordable(plain[1:]), FEWEST_STOPS)), album)
    for stage in reversed(dict.fromkeys(take.stage for take, _ in takes)):
        presets = [pair for pair in takes if pair[0].preset and pair[0].stage == stage]
        if (about := affordable(presets)) >= FEWEST_STOPS:
            _sweep(presets, min(PRESET_STOPS, about), album)


def _sweep(takes: Sequence[tuple[Take, Explorer[Any]]], about: int, album: Album) -> None:
    for take, explorer in takes:
        assert take.slider is not None
        for value in stops(explorer.controls[take.slider], about):
            explorer.set(**{take.slider: value})
            take.stops.append(_frame(explorer, take.slider, album))


def _take(explorer: Explorer[Any], preset: str | None, album: Album) -> Take:
    shown = {name: control for name, control in explorer.controls.items() if _is_shown(control)}
    slider = next((name for name, each in shown.items() if isinstance(each, SLIDERS)), None)
    others = (control for name, control in shown.items() if name != slider)
    return Take(
        stage=explorer.stage,
        invitation=explorer._stages[explorer.stage].invitation,
        preset=preset,
        slider=slider,
        label=_label(shown[slider]) if slider else "",
        held=[(_label(control), as_html(_readout(control))) for control in others],
        opening=_frame(explorer, slider, album),
    )


def _frame(explorer: Explorer[Any], slider: str | None, album: Album) -> Frame:
    return Frame(
        picture=album.add(bytes(explorer.image.value)),
        alt=f"{purpose(type(explorer))} {explorer.summary}",
        sentence=as_html(explorer.summary),
        value=explorer.values[slider] if slider else None,
        readout=_readout(explorer.controls[slider]) if slider else "",
    )


def _is_shown(widget: widgets.DOMWidget) -> bool:
    return bool(widget.layout.display != "none")


def _label(control: widgets.ValueWidget) -> str:
    label: str = control.description
    return label if control.description_allow_html else as_html(label)


def _readout(control: widgets.ValueWidget) -> str:
    """A control's value, as the control itself shows it."""
    if hasattr(control, "options"):
        return str(control.label)
    if isinstance(control.value, bool):
        return "yes" if control.value else "no"
    # The browser's formats are Python's, but for a ~ that trims zeros.
    style = getattr(control, "readout_format", "").replace("~", "")
    return format(control.value, style).replace("-", "−")
