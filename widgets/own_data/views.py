"""Five views of an analysis. Each fills an empty figure, and returns a way to ring one area."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

import saekit as sk
from saekit.tools import FAR, Analysis

from ..maps import border, colour_areas
from ..marks import key, line, name_ticks, segments
from ..style import FAINT, HARM, INK, LOOKS, MUTED, Look, Style

Follow = Callable[[int], None]  # moves the ring to the area in this place

LONGEST_NAME, MOST_BARS = 18, 200
RING: Style = {
    "marker": "o",
    "markersize": 13,
    "fillstyle": "none",
    "color": INK,
    "gid": "followed",
}


def look_of(method: str) -> Look:
    return LOOKS["Fay–Herriot" if method == "fay-herriot" else method]


def by_precision(analysis: Analysis) -> NDArray[np.int64]:
    return np.argsort(-np.nan_to_num(analysis.direct_errors, nan=np.inf), kind="stable")


def shrinkage(figure: Figure, analysis: Analysis) -> Follow:
    axes, order, look = figure.subplots(), by_precision(analysis), look_of(analysis.method)
    x, dots = np.arange(len(order)), _dots(analysis)
    start, end = analysis.direct.estimate[order], analysis.result.estimate[order]
    if len(x) <= MOST_BARS:
        axes.plot(*segments((x, start), (x, end)), color=look.colour, alpha=0.35)
    else:
        dots["alpha"] /= 2
        _envelope(axes, start, color=INK, linestyle="--", label="middle 90%, direct")
        _envelope(axes, end, color=look.colour, label=f"middle 90%, {look.label}")
    axes.plot(x, start, gid="direct", **LOOKS["direct"].points(**dots))
    axes.plot(x, end, gid="estimate", **look.points(**dots))
    follow = _along_areas(axes, analysis, order, x, "Areas, from the least precise to the most")
    key(
        figure,
        [LOOKS["direct"], look],
        *axes.get_legend_handles_labels()[0],
        loc="outside upper center",
    )
    return follow


def intervals(figure: Figure, analysis: Analysis) -> Follow:
    axes, result, look = figure.subplots(), analysis.result, look_of(analysis.method)
    everyone = np.argsort(result.estimate, kind="stable")
    places, title = np.arange(len(everyone)), "Areas, from the lowest to the highest"
    if thinned := len(everyone) > MOST_BARS:  # more bars than this would merge into a smear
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
    if analysis.has_intervals:
        dots = LOOKS["direct"].points(min(width * 0.7, 7), markerfacecolor="white")
        axes.plot(x, result.direct.estimate[order], gid="direct", label="direct estimate", **dots)
    axes.plot(x, result.estimate[order], gid="estimate", **look.points(min(width * 0.7, 7)))
    follow = _along_areas(axes, analysis, everyone, places, title, with_bar=thinned)
    figure.legend(loc="outside upper center", ncols=3)
    return follow


def _bars(analysis: Analysis) -> list[tuple[str, NDArray[np.float64], NDArray[np.float64]]]:
    """The name and the two ends of the wide bars, and then of the narrow ones."""
    if analysis.has_intervals:
        ends = analysis.table[["each_low", "each_high", "low", "high"]].to_numpy().T
        return [("95% for each area", ends[0], ends[1]), ("95% on average", ends[2], ends[3])]
    result, label = analysis.result, look_of(analysis.method).label
    return [
        (name, middle - 2 * error, middle + 2 * error)
        for name, middle, error in (
            ("direct ± 2 standard errors", result.direct.estimate, analysis.direct_errors),
            (f"{label} ± 2 reported root-MSEs", result.estimate, result.rmse),
        )
    ]


def maps(figure: Figure, analysis: Analysis) -> Follow:
    geography, names = analysis.geography, analysis.direct.names or ()
    if geography is None or geography.outlines is None:
        raise sk.InputError("A map needs outlines. Give the neighbours as a GeoJSON file.")
    both = {"direct": analysis.direct.estimate, "estimate": analysis.result.estimate}
    scale = Normalize(np.nanmin([*both.values()]), np.nanmax([*both.values()]))
    panels, titles = figure.subplots(1, 2), ("Direct", f"Method: {analysis.method}")
    for axes, title, (gid, values) in zip(panels, titles, both.items(), strict=True):
        areas = colour_areas(axes, geography, dict(zip(names, values, strict=True)), scale, gid)
        axes.set_title(title)
    figure.colorbar(areas, ax=panels, shrink=0.8).set_label(_quantity(analysis), parse_math=False)
    outlines = [line(axes, "followed", color=HARM, linewidth=1.6) for axes in panels]

    def follow(place: int) -> None:
        for outline in outlines:
            outline.set_data(border(geography, (geography.names or ()).index(names[place])))

    return follow


def diagnostics(figure: Figure, analysis: Analysis) -> Follow:
    left, right = figure.subplots(1, 2, sharex=True)
    error, look = analysis.working_errors, look_of(analysis.method)
    kind = "shrunk" if analysis.shrinks_variances else "direct"
    rings = []
    for axes, gid, values in (
        (left, "weight", analysis.result.weight),
        (right, "move", analysis.moves),
    ):
        axes.plot(error, values, gid=gid, **look.points(**_dots(analysis)))
        axes.set_xlabel(f"{kind.capitalize()} standard error")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        rings.append((line(axes, **RING), values))
    left.update_datalim([(0, 0), (0, 1)])
    left.set(title="Who borrows", ylabel="Weight b")
    right.axhspan(-FAR, FAR, color="#eef1f4", linewidth=0)
    right.axhline(0, color=MUTED, linewidth=0.6)
    right.update_datalim([(0, -1.3 * FAR), (0, 1.3 * FAR)])
    right.set(title="Who moves far", ylabel=f"Move, in {kind} standard errors")

    def follow(place: int) -> None:
        for ring, values in rings:
            ring.set_data([error[place]], [values[place]])

    return follow


def rehearsal(figure: Figure, analysis: Analysis) -> Follow:
    table = analysis.rehearsal.to_frame()
    gain, worse, cover = figure.subplots(
        1, 3, sharey=True, width_ratios=(2, 1, 1), gridspec_kw={"wspace": 0.06}
    )
    for row, (name, found) in enumerate(table.iterrows()):
        look = look_of(str(name))
        style: Style = {"color": look.colour, "solid_capstyle": "butt"}
        gain.plot([found.survey_low, found.survey_high], [row, row], linewidth=1.2, **style)
        gain.plot([found.gain_low, found.gain_high], [row, row], linewidth=9, alpha=0.35, **style)
        for axes, measure in ((gain, "gain"), (worse, "worse"), (cover, "coverage")):
            inside = max(found[measure], -1)  # a far worse method sits on the edge
            axes.plot(inside, row, gid=f"{name} {measure}", clip_on=False, **look.points(7))
    gain.set_yticks(range(len(table)), list(table.index), color=INK)
    gain.set(
        title="MSE saved", xlabel="Band: long run. Line: one survey", ylim=(len(table) - 0.5, -0.5)
    )
    gain.set_xlim(max(min(table["survey_low"].min() - 0.05, -0.1), -1), 1)
    gain.axvline(0, color=MUTED, linewidth=0.8)
    worse.set(title="Made worse", xlabel="Share of areas", xlim=(0, 1))
    cover.set(title="Coverage", xlabel="Line: 95% claimed", xlim=(0, 1))
    cover.axvline(0.95, color=MUTED, linewidth=0.8)
    for axes in (gain, worse, cover):
        axes.xaxis.set_major_locator(MaxNLocator(4 if axes is gain else 2, steps=[1, 2.5, 5, 10]))
        axes.xaxis.set_major_formatter(lambda share, _: f"{share:z.0%}".replace("-", "−"))
        axes.grid(axis="y")
        axes.tick_params(axis="y", length=0)
    return lambda place: None  # it shows methods, and no areas


VIEWS: dict[str, Callable[[Figure, Analysis], Follow]] = {
    "shrinkage": shrinkage,
    "intervals": intervals,
    "map": maps,
    "diagnostics": diagnostics,
    "rehearsal": rehearsal,
}


def _envelope(axes: Axes, values: NDArray[np.float64], **style: Any) -> None:
    """Lines between which nine in ten of the points lie, stretch by stretch."""
    places = np.flatnonzero(~np.isnan(values))
    stretches = np.array_split(places, min(max(len(places) // 200, 3), 15, len(places)))
    x = [stretch.mean() for stretch in stretches]
    low, high = np.transpose([np.percentile(values[stretch], [5, 95]) for stretch in stretches])
    axes.plot([*x, np.nan, *x], [*low, np.nan, *high], zorder=4, **style)


def _dots(analysis: Analysis) -> Style:
    count = len(analysis.direct.estimate)
    alpha = float(np.clip(30 / np.sqrt(count), 0.15, 1))
    return {"size": float(np.clip(36 / np.sqrt(count), 1.8, 7)), "alpha": alpha}


def _quantity(analysis: Analysis) -> str:
    return _shortened(analysis.direct.columns.get("estimate", "Estimate"), 2 * LONGEST_NAME)


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 6]}…{text[-5:]}"


def _along_areas(
    axes: Axes,
    analysis: Analysis,
    order: NDArray[np.int64],
    shown: NDArray[np.int64],
    title: str,
    with_bar: bool = False,
) -> Follow:
    """Label an axis of areas. Of all the areas in `order`, it has those in the places `shown`."""
    names, result = analysis.direct.names or (), analysis.result
    name_ticks(axes, [_shortened(names[d], LONGEST_NAME) for d in order[shown]])
    if analysis.loss is not None:
        level = float(analysis.loss.threshold)
        axes.axhline(level, color=INK, linewidth=1, linestyle="--", label="threshold")
    margin = max(0.8, 0.015 * len(shown))
    axes.set(xlim=(-margin, len(shown) - 1 + margin), xlabel=title)
    axes.set_ylabel(_quantity(analysis), parse_math=False)
    ring, bar = line(axes, **RING), line(axes, color=INK, linewidth=1.5, visible=with_bar)
    _, low, high = _bars(analysis)[1]

    def follow(place: int) -> None:
        x = np.interp(np.argmax(order == place), shown, np.arange(len(shown)))
        ring.set_data([x], [result.estimate[place]])
        bar.set_data([x, x], [low[place], high[place]])

    return follow
