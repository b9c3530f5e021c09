"""The two views that set the areas side by side: shrinkage and intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from saekit.own_data.analysis import Analysis

from ..marks import key, label, line, segments, spread_out
from ..style import FAINT, INK, LOOKS, MUTED, Style, look_of
from ..words import figures
from .areas import (
    RING,
    Places,
    View,
    by_precision,
    dots_for,
    marks,
    name_of,
    quantity,
    shortened,
)

MOST_BARS, MOST_NAMED = 200, 20
LETTERS_ACROSS = 60  # how many fit along the axis, at a size that can be read


def shrinkage(figure: Figure, analysis: Analysis) -> View:
    axes, order, look = figure.subplots(), by_precision(analysis), look_of(analysis.result)
    x, dots = np.arange(len(order)), dots_for(analysis)
    start, end = analysis.direct.estimate[order], analysis.result.estimate[order]
    if len(x) <= MOST_BARS:
        axes.plot(*segments((x, start), (x, end)), color=look.colour, alpha=0.35)
    else:
        dots["alpha"] /= 2
        _envelope(axes, start, color=INK, linestyle="--", label="middle 90%, direct")
        _envelope(axes, end, color=look.colour, label=f"middle 90%, {look.label}")
    axes.plot(x, start, gid="direct", **LOOKS["direct"].points(**dots))
    axes.plot(x, end, gid="estimate", **look.points(**dots))
    title = f"{len(x):,} areas, from the least precise to the most"
    view = _along_areas(axes, analysis, order, x, title, [end, start])
    key(
        figure,
        [LOOKS["direct"], look],
        *axes.get_legend_handles_labels()[0],
        loc="outside upper center",
    )
    return view


def intervals(figure: Figure, analysis: Analysis) -> View:
    axes, result, look = figure.subplots(), analysis.result, look_of(analysis.result)
    everyone = np.argsort(result.estimate, kind="stable")
    places, title = np.arange(len(everyone)), "Areas, from the lowest to the highest"
    if len(everyone) > MOST_BARS:  # more bars than this would merge into a smear
        places = np.linspace(0, len(everyone) - 1, MOST_BARS // 2).round().astype(int)
        title = f"{len(places)} of the {len(everyone):,} areas, evenly from lowest to highest"
    order = everyone[places]
    x, width = np.arange(len(order)), float(np.clip(330 / len(order), 1.5, 12))
    wide, narrow = _bars(analysis)
    for gid, (name, low, high), colour, linewidth in (
        ("wide", wide, FAINT, width),
        ("narrow", narrow, look.colour, width / 3),
    ):
        bars = segments((x, low[order]), (x, high[order]))
        style: Style = {"color": colour, "linewidth": linewidth, "solid_capstyle": "butt"}
        axes.plot(*bars, gid=gid, label=name, **style)
    if "too few areas to bound its error" in result.flags:  # that bar would flatten the others
        ends = np.array([*wide[1:], *narrow[1:]])[:, ~result.direct.unsampled]
        axes.set_ylim(ends.min() - np.ptp(ends) / 4, ends.max() + np.ptp(ends) / 4)
    if analysis.intervals_hold:
        dots = LOOKS["direct"].points(min(width * 0.7, 7), markerfacecolor="white")
        axes.plot(x, result.direct.estimate[order], gid="direct", label="direct estimate", **dots)
    axes.plot(x, result.estimate[order], gid="estimate", **look.points(min(width * 0.7, 7)))
    middle = result.estimate[order]
    heights = [middle, result.direct.estimate[order]] if analysis.intervals_hold else [middle]
    with np.errstate(invalid="ignore"):  # a bar may have no end
        heights += [
            middle + f * (end[order] - middle) for end in (*wide[1:], *narrow[1:]) for f in (0.5, 1)
        ]
    view = _along_areas(
        axes,
        analysis,
        everyone,
        places,
        title,
        np.nan_to_num(heights, nan=np.nan, posinf=np.nan, neginf=np.nan),
    )
    figure.legend(loc="outside upper center", ncols=3)
    return view


def _bars(analysis: Analysis) -> list[tuple[str, NDArray[np.float64], NDArray[np.float64]]]:
    """The name and the two ends of the wide bars, and then of the narrow ones."""
    if analysis.intervals_hold:
        ends = analysis.table[["each_low", "each_high", "low", "high"]].to_numpy().T
        return [("95% for each area", ends[0], ends[1]), ("95% on average", ends[2], ends[3])]
    result = analysis.result
    return [
        (name, middle - 2 * error, middle + 2 * error)
        for name, middle, error in (
            ("direct ± 2 standard errors", result.direct.estimate, analysis.direct_errors),
            ("± 2 reported errors, which runs narrow", result.estimate, result.rmse),
        )
    ]


def _envelope(axes: Axes, values: NDArray[np.float64], **style: Any) -> None:
    """Lines between which nine in ten of the points lie, stretch by stretch."""
    places = np.flatnonzero(~np.isnan(values))
    stretches = np.array_split(places, min(max(len(places) // 200, 3), 15, len(places)))
    x = [stretch.mean() for stretch in stretches]
    low, high = np.transpose([np.percentile(values[stretch], [5, 95]) for stretch in stretches])
    axes.plot([*x, np.nan, *x], [*low, np.nan, *high], zorder=4, **style)


def _along_areas(
    axes: Axes, analysis: Analysis, order: Places, shown: Places, title: str, heights: ArrayLike
) -> View:
    """Label an axis of areas. Of all the areas in `order`, it has those in the places `shown`.

    Each of those can be touched at its `heights`.
    """
    names, x = [name_of(analysis, d) for d in order[shown]], np.arange(len(shown))
    axes.set_xticks([])
    if len(names) * (max(map(len, names)) + 1) <= LETTERS_ACROSS:
        axes.set_xticks(x, names, parse_math=False)
    elif len(names) <= MOST_NAMED:
        short = [shortened(name, 18) for name in names]
        axes.set_xticks(x, short, parse_math=False, rotation=40, ha="right", rotation_mode="anchor")
    margin = max(0.8, 0.015 * len(shown))
    axes.set(xlim=(-margin, len(shown) - 1 + margin), xlabel=title)
    axes.set_ylabel(quantity(analysis), parse_math=False)
    _mark_levels(axes, analysis)

    axes.set_title(" ")  # keeps room for the name
    name = label(axes, gid="name", fontweight="bold", in_layout=False)
    name.set_transform(axes.get_xaxis_transform())
    guide = line(axes, color=MUTED, linewidth=0.8, linestyle=":")
    ring = line(axes, **RING)
    bar = line(axes, color=INK, linewidth=1.5, visible=len(shown) < len(order))
    _, low, high = _bars(analysis)[1]
    across, top = np.interp(np.argsort(order), shown, x), axes.get_ylim()[1]
    axes.set_autoscale_on(False)

    def follow(place: int) -> None:
        at, estimate = across[place], analysis.result.estimate[place]
        ring.set_data([at], [estimate])
        guide.set_data([at, at], [estimate, top])
        bar.set_data([at, at], [low[place], high[place]])
        side = ("left", "center", "right")[int(3 * at / len(shown))]
        name.set(text=name_of(analysis, place), position=(at, 1.04), ha=side)

    return View(follow, lambda: [marks(axes, x, heights, analysis, order[shown])])


def _mark_levels(axes: Axes, analysis: Analysis) -> None:
    """Rule the national figure and any threshold, and name them in the right margin."""
    levels = _national(analysis)
    if analysis.loss is not None:
        levels["threshold"] = float(analysis.loss.threshold)
    if not levels:
        return
    for name, level in levels.items():
        dashes = "--" if name == "threshold" else "-"
        axes.axhline(level, color=INK, linewidth=1, linestyle=dashes, gid=name, zorder=1.9)
    low, high = axes.get_ylim()
    heights = spread_out([*levels.values()], 0.14 * (high - low), low, high)
    for (name, level), height in zip(levels.items(), heights, strict=True):
        words = f"{name}\n{figures(level, 4)}"
        axes.text(1.01, height, words, va="center", transform=axes.get_yaxis_transform())


def _national(analysis: Analysis) -> dict[str, float]:
    """The one figure that the method borrows, if there is one, or else the national estimate."""
    if analysis.result.kind == "total" or not analysis.borrows:
        return {}  # totals have no figure in common
    for field, name in (("national", "national"), ("synthetic", "fitted mean"), ("mean", "mean")):
        values = np.ravel(getattr(analysis.result, field, np.nan))
        if np.allclose(values, values[0], rtol=1e-9, atol=0):
            return {name: float(values[0])}
    direct = analysis.direct
    amounts = (
        next(a for a in (direct.size, direct.n, np.ones(1)) if a is not None) * ~direct.unsampled
    )
    return {"national": float(np.average(np.nan_to_num(direct.estimate), weights=amounts))}
