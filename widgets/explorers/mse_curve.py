"""Lesson 2's explorer."""

from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as widgets
import numpy as np

import saekit as sk

from ..controls import slider
from ..explorer import Explorer, Settings, Stage
from ..marks import label, line, shape, spread_out
from ..picture import NotebookFigure
from ..style import HARM, INK, LOOKS, SQUARED_BIAS, VARIANCE, Style
from ..touch import Drag, Touch
from ..words import change

GRID = np.linspace(0, 1, 101)
TOP = 5.0
HARM_REACH = 0.052  # half the width of the word "harm"
HARM_LEVELS = np.arange(TOP - 0.25, 0, -0.5)
MARKS = {"b†": LOOKS["supplied"], "b*": LOOKS["ideal"]}
CAPTIONS = {"b*": "best here", "b†": "best on average"}


@dataclass(frozen=True)
class Numbers:
    curve: sk.Curve
    mse: float  # at the chosen b
    variance: float  # its part that is not squared bias
    weights: dict[str, float]  # b* and b†
    mse_at: dict[str, float]
    harm_beyond: float


class MseCurve(Explorer[Numbers]):
    """One area's MSE against the weight b, split into variance and squared bias."""

    presets: ClassVar = {
        "Tiny sample": {"variance": 4, "deviation": 0.8, "b": 0.8},
        "Big sample": {"variance": 0.3, "b": 0.5},
        "Typical area": {"variance": 2, "deviation": 1, "b": 0.5},
        "Outlier": {"deviation": 3, "b": 0.5},
    }
    _stages: ClassVar = {
        "parts": Stage("", ("b",)),
        "curve": Stage("Draw the whole curve"),
        "best": Stage("Show the best weight", ("variance", "deviation")),
        "average": Stage("Show the best on average", ("between_variance", "share")),
    }
    _height = 3.3

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        return {
            "b": slider("Weight on the nation b", 0.2, 0, 1, 0.01),
            "variance": slider("Sampling variance v_d", 2, 0.1, 4, 0.1, ".1f"),
            "deviation": slider("True deviation θ_d − θ", 1.8, -3, 3, 0.1, ".1f"),
            "between_variance": slider("Between-area variance σ₀²", 1, 0, 4, 0.1, ".1f"),
            "share": slider("Share of the sample u_d", 0.05, 0, 0.9, 0.01),
        }

    def _build(self, figure: NotebookFigure) -> None:
        axes = figure.add_axes((0.075, 0.19, 0.745, 0.67), xlim=(0, 1), ylim=(0, TOP))
        self._axes = axes
        axes.set_xticks(
            [0, 0.25, 0.5, 0.75, 1], ["0\nall direct", "0.25", "0.5", "0.75", "1\nall national"]
        )
        axes.set_xlabel("Weight $b$ on the national estimate", labelpad=-6)
        axes.set_ylabel("Mean squared error")

        self._harm = shape(axes, "harm", color="#f7e9e8", antialiased=False, zorder=0)
        self._harm_label = label(axes, "harm", color=HARM, ha="center")
        styles: dict[str, Style] = {
            "variance": {"color": VARIANCE, "linestyle": "--"},
            "squared bias": {"color": SQUARED_BIAS, "linestyle": "-."},
            "direct MSE": {"color": LOOKS["direct"].colour, "linestyle": ":", "linewidth": 1.5},
            "MSE": {"color": INK, "linewidth": 3},
        }
        self._lines = {name: line(axes, name, **style) for name, style in styles.items()}
        self._names = [label(axes, name, color=style["color"]) for name, style in styles.items()]

        self._marks = {}
        for name, look in MARKS.items():
            self._marks[name] = (
                line(
                    axes, name, **look.points(8, markeredgecolor="white", zorder=4, clip_on=False)
                ),
                line(axes, color=look.colour, linewidth=0.9, clip_on=False, zorder=1),
                label(axes, color=look.colour),
            )
        ring = {"marker": "o", "markersize": 17, "markerfacecolor": "none", "markeredgewidth": 2.2}
        self._chosen = line(axes, "b", color=LOOKS["composite"].colour, clip_on=False, **ring)
        self._parts = {
            name: (
                line(axes, f"{name} bar", color=colour, linewidth=16, solid_capstyle="butt"),
                label(axes, color=colour, fontsize=12),
            )
            for name, colour in (("variance", VARIANCE), ("squared bias", SQUARED_BIAS))
        }
        for bar, text in self._parts.values():
            bar.set(zorder=1, visible=False)
            text.set_visible(False)

    def _arrange(self, at: Settings) -> None:
        whole = "curve" in at.shown
        self._axes.set_position((0.075, 0.19, 0.745, 0.67 if "best" in at.shown else 0.77))
        for (name, drawn), text in zip(self._lines.items(), self._names, strict=True):
            drawn.set_visible(whole or name == "direct MSE")
            text.set_visible(whole or name == "direct MSE")
        for bar, text in self._parts.values():
            bar.set_visible(not whole)
            text.set_visible(not whole)
        for name, stage in (("b*", "best"), ("b†", "average")):
            for artist in self._marks[name]:
                artist.set_visible(stage in at.shown)
        self._harm.set_visible("best" in at.shown)
        self._harm_label.set_visible(False)

    def _compute(self, at: Settings) -> Numbers:
        # With units equally variable everywhere, v and c_d both come to u_d v_d.
        overlap = at.share * at.variance
        survey = {"variance": at.variance, "national_variance": overlap, "covariance": overlap}
        biases = [at.deviation**2, at.between_variance]
        ideal, average = sk.optimal_weight(squared_bias=biases, **survey)
        chosen = sk.mse_curve([at.b, ideal, average], squared_bias=biases[0], **survey)
        mse, *marked = chosen.mse
        return Numbers(
            curve=sk.mse_curve(GRID, squared_bias=biases[0], **survey),
            mse=mse,
            variance=chosen.variance[0],
            weights={"b*": ideal, "b†": average},
            mse_at=dict(zip(("b*", "b†"), marked, strict=True)),
            harm_beyond=2 * ideal,  # a parabola is symmetric about its lowest point
        )

    def _draw(self, at: Settings, result: Numbers) -> None:
        curve = result.curve
        heights = [curve.variance, curve.squared_bias, np.full(GRID.size, at.variance), curve.mse]
        for drawn, values in zip(self._lines.values(), heights, strict=True):
            drawn.set_data(GRID, values)
        ends = spread_out([height[-1] for height in heights], gap=0.4, low=0.1, high=TOP - 0.15)
        for text, end in zip(self._names, ends, strict=True):
            text.set_position((1.035, end))

        self._chosen.set_data([at.b], [min(result.mse, TOP)])
        self._chosen.set_marker("o" if result.mse <= TOP else "^")
        if "curve" not in at.shown:
            self._names[2].set_y(at.variance)
            self._draw_parts(at, result)
        if "best" in at.shown:
            self._draw_best(result)

    def _draw_parts(self, at: Settings, result: Numbers) -> None:
        """One bar: the MSE at this b, with the squared bias stacked on the variance."""
        levels = np.array([0, result.variance, result.mse])
        middles = spread_out((levels[1:] + levels[:-1]) / 2, gap=0.45, low=0.25, high=TOP - 0.2)
        # Keep the words off the dotted line.
        middles[np.abs(middles - at.variance) < 0.25] = at.variance + 0.25
        side, align = (-0.04, "right") if at.b > 0.6 else (0.04, "left")
        for row, (name, (bar, text)) in enumerate(self._parts.items()):
            low, high = levels[row : row + 2]
            bar.set_data([at.b, at.b], [low, high])
            text.set(text=f"{name} {high - low:.2f}", x=at.b + side, y=middles[row], ha=align)

    def _draw_best(self, result: Numbers) -> None:
        start = min(result.harm_beyond, 1)
        self._harm.set_xy([(start, 0.02), (1, 0.02), (1, TOP), (start, TOP)])  # clear of the axis

        # Flags fly toward the open side, the rear one higher, so no stem crosses a caption.
        leftward = sum(result.weights.values()) > 1.1
        front_first = sorted(result.weights, key=result.weights.__getitem__, reverse=not leftward)
        for name, level in zip(front_first, (TOP + 0.3, TOP + 0.74), strict=True):
            point, stem, text = self._marks[name]
            b, height = result.weights[name], min(result.mse_at[name], TOP)
            point.set_data([b], [height])
            point.set_marker(MARKS[name].marker if height < TOP else "^")
            stem.set_data([b, b], [height, level + 0.12])
            flies_left = b > 0.75 or (leftward and b > 0.38)
            text.set_text(f"{name} = {b:.2f}, {CAPTIONS[name]}")
            text.set_position((b + (-0.01 if flies_left else 0.01), level))
            text.set_horizontalalignment("right" if flies_left else "left")

        self._harm_label.set_visible(start < 0.9)
        if start < 0.9:
            self._harm_label.set_position(self._room_for_harm(start, result))

    def _room_for_harm(self, start: float, result: Numbers) -> tuple[float, float]:
        """The highest place near the zone's edge that no curve or stem passes through."""
        stem, x = result.weights["b†"], start + HARM_REACH
        if abs(stem - x) < HARM_REACH and stem < 1 - 2 * HARM_REACH:
            x = stem + HARM_REACH
        near = np.abs(GRID - x) <= HARM_REACH
        ink = np.concatenate([np.asarray(each.get_ydata())[near] for each in self._lines.values()])
        room = np.abs(HARM_LEVELS[:, None] - ink).min(axis=1)
        if abs(stem - x) < 0.99 * HARM_REACH:
            room[result.mse_at["b†"] < HARM_LEVELS] = 0
        return x, HARM_LEVELS[np.minimum(room, 0.25).argmax()]

    def _touches(self, at: Settings, result: Numbers) -> list[Touch]:
        return [Drag(self._axes, "b", at.b, result.mse, anywhere=True)]

    def _describe(self, at: Settings, result: Numbers) -> str:
        harm = (
            f"Borrowing does harm beyond b = {result.harm_beyond:.2f}."
            if result.harm_beyond < 1
            else "No weight up to 1 does harm."
        )
        ring = (
            f"At the blue ring this area borrows {at.b:.0%} from the nation, and its MSE "
            f"{change(result.mse, at.variance)}, from {at.variance:.2f} to {result.mse:.2f}."
        )
        if at.b == 0:
            ring = f"At the blue ring this area borrows nothing, and its MSE is {at.variance:.2f}."
        if "best" not in at.shown:
            bias = result.mse - result.variance
            return f"{ring} Of that, {result.variance:.2f} is variance and {bias:.2f} squared bias."
        best = f"The best weight, b* = {result.weights['b*']:.2f}, gives {result.mse_at['b*']:.2f}"
        if "average" in at.shown:
            best += f"; b† = {result.weights['b†']:.2f} gives {result.mse_at['b†']:.2f}"
        return f"{ring} {best}. {harm}"

    def _write_code(self, at: Settings) -> str:
        return f"""
            import saekit as sk

            variance, deviation, share = {at.variance}, {at.deviation}, {at.share}
            overlap = share * variance  # v and c_d, if units vary alike in every area
            survey = dict(variance=variance, national_variance=overlap, covariance=overlap)

            b_star = sk.optimal_weight(squared_bias=deviation**2, **survey)
            b_dagger = sk.optimal_weight(squared_bias={at.between_variance}, **survey)
            curve = sk.mse_curve([{at.b}, b_star, b_dagger], squared_bias=deviation**2, **survey)
            print(curve)
        """
