"""Lesson 9b's explorer."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

import saekit as sk

from ..controls import count_slider, slider
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, segments
from ..picture import NotebookFigure
from ..style import HARM, INK, LOOKS, MUTED, Style
from ..touch import Drag, Marks, Touch

SURVEYS = 100
OTHER_TOWNS = 19  # few enough to fit every survey afresh while the town is dragged
COUNTRY = 1  # a seed: New draw repeats the surveys, not the country
LEFT, RIGHT, TOP = -5.5, 9.5, SURVEYS + 9
KINDS = {
    "direct": ("Direct", LOOKS["direct"].colour),
    "average": ("Average kind", LOOKS["composite"].colour),
    "each": ("Each-area kind", "#6f42c1"),
}
MISSING = {
    "direct": "the direct interval misses the truth",
    "average": "the average kind",
    "each": "the each-area kind",
}


@dataclass(frozen=True)
class Pile:
    """The town's intervals of one kind, one for each survey."""

    low: NDArray[np.float64]
    high: NDArray[np.float64]
    truth: float

    def first(self, surveys: int) -> "Pile":
        return Pile(self.low[:surveys], self.high[:surveys], self.truth)

    @property
    def missed(self) -> NDArray[np.bool_]:
        return (self.truth < self.low) | (self.high < self.truth)

    @property
    def width(self) -> float:
        return float(np.mean(self.high - self.low))


@lru_cache(maxsize=64)
def _piles(distance: float, seed: int) -> dict[str, Pile]:
    """All the surveys at once, so that showing more of them adds to the same pile."""
    others = sk.random_country(OTHER_TOWNS, between_variance=1, rng=COUNTRY)
    direct = sk.NormalPopulation([distance, *others], 1).draw(1, replications=SURVEYS, rng=seed)
    fit = sk.hierarchical_composite(direct, variances="known")
    ends = {
        "direct": (direct.estimate - 1.96, direct.estimate + 1.96),
        "average": fit.interval(),
        "each": fit.interval(coverage="each"),
    }
    return {kind: Pile(low[:, 0], high[:, 0], distance) for kind, (low, high) in ends.items()}


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


class _Column:
    """One kind of interval: its pile, the truth that it aims at, and its score."""

    def __init__(self, axes: Axes, kind: str) -> None:
        title, colour = KINDS[kind]
        self.axes, self._colour = axes, colour
        axes.set(xlim=(LEFT, RIGHT), ylim=(-1, TOP), xticks=[-4, 0, 4, 8], yticks=[])
        axes.spines["left"].set_visible(False)
        axes.set_title(title, color=colour, fontsize=13, pad=40)
        axes.plot([0, 0], [-1, SURVEYS + 2], color=MUTED, linewidth=1.2, linestyle=":")
        # The two words stand clear of the grip that the browser draws between them.
        left, right = (
            axes.transData + ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
            for inches in (-0.14, 0.14)
        )
        axes.text(0, TOP - 4, "nation", color=MUTED, ha="right", va="center", transform=left)
        stroke = {"solid_capstyle": "butt"}
        self._held = line(axes, f"{kind} held", color=colour, alpha=0.7, **stroke)
        self._missed = line(axes, f"{kind} missed", color=HARM, **stroke)
        self._crosses = line(
            axes, f"{kind} crosses", color=HARM, linestyle="none", marker="x", markeredgewidth=1.4
        )
        self._crosses.set_markersize(5)
        self._latest = line(axes, f"{kind} latest", linewidth=3.5, **stroke)
        self._truth = line(axes, f"{kind} truth", color=INK, linewidth=1.6)
        self._name = label(axes, "truth", transform=right)
        self._count = label(axes, gid=f"{kind} count", color=HARM, fontsize=13.5, fontweight="bold")
        self._width = label(axes, gid=f"{kind} width", fontsize=11)
        scores = (self._count, "Missed", 0.8, 12.5), (self._width, "Mean width", 0.96, 4.5)
        for number, words, indent, height in scores:
            look: Style = {
                "color": number.get_color(),
                "fontproperties": number.get_fontproperties(),
            }
            axes.text(LEFT, TOP + height, words, va="center", **look)
            inches = ScaledTranslation(indent, 0, axes.figure.dpi_scale_trans)
            number.set(position=(LEFT, TOP + height), transform=axes.transData + inches)

    def show(self, pile: Pile) -> None:
        missed, row = pile.missed, np.arange(1, len(pile.low) + 1)
        for strokes, which, thickness in ((self._held, ~missed, 1), (self._missed, missed, 1.9)):
            ends = ((end[which], row[which]) for end in (pile.low, pile.high))
            strokes.set_data(*segments(*ends))
            strokes.set_linewidth(thickness)
        self._crosses.set_data(np.full(missed.sum(), LEFT + 0.5), row[missed])
        self._latest.set_data([pile.low[-1], pile.high[-1]], [row[-1]] * 2)
        self._latest.set_color(HARM if missed[-1] else self._colour)
        self._truth.set_data([pile.truth] * 2, [-1, SURVEYS + 2])
        self._name.set_position((pile.truth, TOP - 4))
        self._count.set_text(f"{missed.sum()} of {len(row)}")
        self._width.set_text(f"{pile.width:.1f}")

    def touches(self, pile: Pile) -> list[Touch]:
        ends = zip(pile.low.tolist(), pile.high.tolist(), pile.missed, strict=True)
        texts = [
            f"Survey {row}\n{low:z.1f} to {high:z.1f}: {'misses' if missed else 'holds'} the truth"
            for row, (low, high, missed) in enumerate(ends, 1)
        ]
        rows = np.arange(1, len(texts) + 1)
        return [
            Drag(self.axes, "distance", x=pile.truth, anywhere=True),
            Marks(self.axes, [pile.low, pile.high], rows, [t.replace("-", "−") for t in texts]),
        ]


class Intervals(Explorer[dict[str, Pile]]):
    """One town's 95% intervals of three kinds, survey after survey, with the misses counted."""

    presets: ClassVar = {
        "One survey": {"surveys": 1},
        "Ordinary town": {"distance": 1},
        "Unusual town": {"distance": 3},
    }
    _stages: ClassVar = {
        "direct": Stage("", ("distance", "surveys")),
        "average": Stage("Add the average kind"),
        "each": Stage("Add the each-area kind"),
    }
    _height = 4.3
    _is_random = True

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "distance": slider("Town's distance from the nation, in σ₀", 0, 0, 4, 0.1, ".1f"),
            "surveys": count_slider("Surveys shown", SURVEYS, 1, SURVEYS),
        }

    def _build(self, figure: NotebookFigure) -> None:
        row = [figure.add_axes((0.085 + 0.305 * i, 0.115, 0.285, 0.69)) for i in range(len(KINDS))]
        self._columns = {kind: _Column(axes, kind) for kind, axes in zip(KINDS, row, strict=True)}
        row[0].set(yticks=[1, 25, 50, 75, 100], ylabel="Survey")
        figure.supxlabel("The town's value, in σ₀ from the nation", x=0.53, y=0.015, fontsize=10.5)

    def _arrange(self, at: Settings) -> None:
        step = 0.915 / len(at.shown)
        for place, (kind, column) in enumerate(self._columns.items()):
            box = 0.085 + step * place, 0.115, step - 0.02, 0.69
            column.axes.set(position=box, visible=kind in at.shown)

    def _compute(self, at: Settings) -> dict[str, Pile]:
        piles = _piles(at.distance, at.seed)
        return {kind: piles[kind].first(at.surveys) for kind in at.shown}

    def _draw(self, at: Settings, result: dict[str, Pile]) -> None:
        for kind, pile in result.items():
            self._columns[kind].show(pile)

    def _touches(self, at: Settings, result: dict[str, Pile]) -> list[Touch]:
        return [one for kind, pile in result.items() for one in self._columns[kind].touches(pile)]

    def _describe(self, at: Settings, result: dict[str, Pile]) -> str:
        misses = [f"{MISSING[kind]} in {pile.missed.sum()}" for kind, pile in result.items()]
        widths = [f"{pile.width:.1f}" for pile in result.values()]
        whose = "Their mean widths are" if len(result) > 1 else "Its mean width is"
        return (
            f"In {at.surveys} survey{'s' * (at.surveys > 1)}, {_listed(misses)}. {whose} "
            f"{_listed(widths)}. By chance alone, a true 95% interval holds in about 95 ± 4 of "
            "100 surveys."
        )

    def _write_code(self, at: Settings) -> str:
        return f"""
            import saekit as sk

            truth = {at.distance}  # the town is area 0
            others = sk.random_country({OTHER_TOWNS}, between_variance=1, rng={COUNTRY})
            country = sk.NormalPopulation([truth, *others], 1)  # with n = 1, v_d is 1
            direct = country.draw(1, replications={SURVEYS}, rng={at.seed})
            fit = sk.hierarchical_composite(direct, variances="known")
            intervals = {{
                "direct": (direct.estimate - 1.96, direct.estimate + 1.96),
                "average": fit.interval(),
                "each": fit.interval(coverage="each"),
            }}
            for kind, ends in intervals.items():
                low, high = (end[:{at.surveys}, 0] for end in ends)
                print(kind, ((truth < low) | (high < truth)).sum(), (high - low).mean())
        """
