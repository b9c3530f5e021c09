"""The two halves of `Allocation`'s picture."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

import saekit as sk

from ..marks import clearest, label, line, segments, spread_out
from ..style import INK, LOOKS
from ..touch import Marks
from ..words import figures

# What the axes show at n = 8,200. They halve or double with it, in jumps.
NATIONAL_RANGE = (0.3, 38)
RANGES = {"median": (1, 11), "mean": (1.2, 45), "max": (3, 1500)}
BESIDE = np.array([(0, 25), (-18, 18), (18, 18), (-25, 0), (25, 0), (-18, -18)])  # pixels
BOTTOM, HEIGHT = 0.135, 0.785
FLOOR = 0.7  # where a bar starts, on its logarithmic axis


class Frontiers:
    """The counties' MSE against the nation's as k varies, and the points A, B and C."""

    def __init__(self, figure: Figure) -> None:
        self.axes = axes = figure.add_axes((0.11, BOTTOM, 0.52, HEIGHT), xscale="log", yscale="log")
        _name(axes, "From k = 1 (left) to k = 0 (right)", "MSE for Catalonia", (1, 2, 5))
        axes.yaxis.set_label_coords(-0.135, 0.5)
        self._curves = {
            name: line(axes, name, **LOOKS[name].points(5, linestyle="-", markevery=5))
            for name in ("direct", "classic", "alternative")
        }
        self._names = {name: label(axes, name, color=LOOKS[name].colour) for name in self._curves}
        ring = {"marker": "o", "markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.5}
        self._points = line(axes, "points", color=INK, linestyle="none", **ring)
        self._letters = [label(axes, letter, ha="center", fontweight="bold") for letter in "ABC"]
        self.arrange(composites=True)

    def arrange(self, *, composites: bool) -> None:
        self._shown = list(self._curves) if composites else ["direct"]
        for name, curve in self._curves.items():
            for artist in (curve, self._names[name]):
                artist.set_visible(name in self._shown)

    def draw(self, frontier: sk.Frontier, points: pd.DataFrame, total: int, summary: str) -> None:
        scale = 2.0 ** np.round(np.log2(8200 / total))
        low, high = scale * np.array(RANGES[summary]) * (1 if scale < 2 else 0.7, 1)
        self.axes.set(xlim=scale * np.array(NATIONAL_RANGE), ylim=(low, high))
        self.axes.yaxis.label.set_text(f"{summary.capitalize()} MSE of the counties")
        for name, curve in self._curves.items():
            curve.set_data(frontier.national_mse, frontier.area_mse[name])
        ends = np.log([frontier.area_mse[name][0] for name in self._shown])
        gap = 0.06 * np.log(high / low)
        ends = spread_out(ends, gap, np.log(low) + gap, np.log(high) - gap)
        for name, end in zip(self._shown, np.exp(ends), strict=True):
            self._names[name].set_position((1.18 * frontier.national_mse[0], end))

        x, y = points[["national_mse", "area_mse"]].to_numpy(copy=True).T
        x[len(self._shown) :] = np.nan  # B and C come with the composites
        self._points.set_data(x, y)
        margin = (high / low) ** 0.1  # keeps a letter in sight
        self._place_letters(x, y.clip(low * margin, high / margin))

    def _place_letters(self, x: np.ndarray, y: np.ndarray) -> None:
        """Put each letter beside its point: A and B on their outer sides, if there is room."""
        scale, outward = self.axes.transData, 1 if y[1] <= y[0] else -1
        taken = [*(self._curves[name] for name in self._shown), self._points]
        for letter, point, up in zip(
            self._letters, np.transpose([x, y]), (outward, -outward, -1), strict=True
        ):
            letter.set_visible(bool(np.isfinite(point).all()))
            if letter.get_visible():
                around = scale.transform(point) + BESIDE * (1, up)
                place = clearest(letter, scale.inverted().transform(around), taken)
                letter.set_position(place)
                taken.append(Line2D(place[:1], place[1:]))

    def designs(self, frontier: sk.Frontier, summary: str) -> Marks:
        """A click on a curve chooses the k that gives that point."""
        mse = np.array([frontier.area_mse[name] for name in self._shown])
        texts = [
            f"k = {k:.2f}\nMSE for Catalonia: {figures(national)}"
            + "".join(
                f"\nCounties' {summary}, {name}: {figures(value)}"
                for name, value in zip(self._shown, values, strict=True)
            )
            for k, national, values in zip(frontier.k, frontier.national_mse, mse.T, strict=True)
        ]
        return Marks(
            self.axes, frontier.national_mse, mse, texts, ("k", frontier.k.round(2).tolist())
        )


class SampleSizes:
    """A bar for each county's sample, with the smallest and the largest county named."""

    def __init__(self, figure: Figure, size: "pd.Series[int]") -> None:
        self._size, self._rank = size, size.rank(method="first").to_numpy()
        self.axes = axes = figure.add_axes((0, 0, 1, 1), yscale="log")
        axes.set(xlim=(0, len(size) + 1), ylim=(FLOOR, 15000), xticks=[])
        _name(axes, "Sample sizes $n_d$", "Counties, small to large", (1,))
        self._bars = line(axes, "sizes", color=LOOKS["direct"].colour, solid_capstyle="butt")
        self._ends = [label(axes, ha=side, fontsize=10) for side in ("left", "right")]
        self.arrange(alone=False)

    def arrange(self, *, alone: bool) -> None:
        left = 0.11 if alone else 0.725
        self.axes.set_position((left, BOTTOM, 0.985 - left, HEIGHT))
        self._bars.set_linewidth(8.5 * (0.985 - left))
        self._under_name = self._rank <= (10 if alone else 33)

    def draw(self, n: "pd.Series[int]") -> None:
        counts = n.to_numpy()
        self._bars.set_data(*segments((self._rank, FLOOR), (self._rank, counts)))
        tops = np.log([counts[self._under_name].max(), counts.max()]) + 0.4
        heights = np.exp(spread_out(tops, 0.6 if self._under_name.mean() > 0.5 else 0, 0, 99))
        places = int(self._rank.argmin()), int(self._rank.argmax())
        for text, d, x, y in zip(self._ends, places, (0.8, len(n) + 0.4), heights, strict=True):
            text.set(text=f"{n.index[d]} {counts[d]:,}", position=(x, y))

    def counties(self, n: "pd.Series[int]") -> Marks:
        texts = [
            f"{name}\n{count:,} interviews\n{size:,.0f} enterprises"
            for name, count, size in zip(n.index, n, self._size, strict=True)
        ]
        return Marks(self.axes, self._rank, np.geomspace(n.clip(lower=1), 1, 12), texts)


def _name(axes: Axes, title: str, xlabel: str, ticks: tuple[int, ...]) -> None:
    # Left to place its own words, matplotlib would slow each change of scale.
    axes.set_title(title, y=1)
    axes.set_xlabel(xlabel)
    axes.xaxis.set_label_coords(0.5, -0.09)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_locator(LogLocator(subs=ticks))
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_locator(LogLocator(subs=()))
