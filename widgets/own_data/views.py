"""Five views of an analysis. Each fills an empty figure, and says how to follow an area."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

import saekit as sk
from saekit.own_data.analysis import FAR, Analysis

from ..maps import border, colour_areas
from ..marks import line
from ..style import HARM, INK, MUTED, Style, look_of, looks_for
from ..touch import Touch
from ..words import figures
from .along import intervals, shrinkage
from .areas import (
    RING,
    StillMarks,
    StillOutlines,
    View,
    about,
    dots_for,
    headline,
    name_of,
    quantity,
    shortened,
)


def maps(figure: Figure, analysis: Analysis) -> View:
    geography, names = analysis.geography, analysis.direct.names or ()
    if geography is None or geography.outlines is None:
        raise sk.InputError("A map needs outlines. Give the neighbours as a GeoJSON file.")
    both = {"direct": analysis.direct.estimate, "estimate": analysis.result.estimate}
    scale = Normalize(np.nanmin([*both.values()]), np.nanmax([*both.values()]))
    panels, titles = figure.subplots(1, 2), ("Direct", f"Method: {analysis.method}")
    for axes, title, (gid, values) in zip(panels, titles, both.items(), strict=True):
        areas = colour_areas(axes, geography, dict(zip(names, values, strict=True)), scale, gid)
        axes.set_title(title, parse_math=False)
    figure.colorbar(areas, ax=panels, shrink=0.8).set_label(quantity(analysis), parse_math=False)
    outlines = [line(axes, "followed", color=HARM, linewidth=1.6) for axes in panels]

    name, mapped = headline(figure, panels[0], HARM), geography.names or ()

    def follow(place: int) -> None:
        name.set_text(f"Outlined: {name_of(analysis, place)}")
        for outline in outlines:
            outline.set_data(border(geography, mapped.index(names[place])))

    def touches() -> list[Touch]:
        said = about(analysis, analysis.table.index.get_indexer(pd.Index(mapped)))
        return [StillOutlines(axes, geography, *said) for axes in panels]

    return View(follow, touches)


def diagnostics(figure: Figure, analysis: Analysis) -> View:
    left, right = figure.subplots(1, 2, sharex=True)
    look, kind = look_of(analysis.result), "shrunk" if analysis.shrinks_variances else "direct"
    # An outlier is put on the edge, since on a scale that held it the rest would be a line.
    errors, moves, weights = analysis.working_errors, analysis.moves, analysis.result.weight
    widest, furthest = _edge(errors, 0), _edge(np.abs(moves), 2 * FAR)
    x, y = errors.clip(max=widest), moves.clip(-furthest, furthest)
    arrows = {">": errors > widest, "^": moves > furthest, "v": moves < -furthest}
    rings = []
    for axes, gid, values, edges in ((left, "weight", weights, ">"), (right, "move", y, ">^v")):
        axes.plot(x, values, gid=gid, **look.points(**dots_for(analysis)))
        for arrow in edges:
            beyond = arrows[arrow]
            axes.plot(x[beyond], values[beyond], arrow, color=HARM, markersize=10, gid=gid + arrow)
        axes.set_xlabel(f"{kind.capitalize()} standard error")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        rings.append((line(axes, **RING), values))
    left.update_datalim([(0, 0), (0, 1)])
    left.set(title="Who borrows", ylabel="Weight b")
    right.axhspan(-FAR, FAR, color="#eef1f4", linewidth=0)
    right.axhline(0, color=MUTED, linewidth=0.6)
    right.update_datalim([(0, -1.3 * FAR), (0, 1.3 * FAR)])
    right.set(title="Who moves far", ylabel=f"Move, in {kind} standard errors")
    notes = [
        _off_the_scale(analysis, errors, widest, "has a standard error of"),
        _off_the_scale(analysis, moves, furthest, "moves by"),
    ]
    if any(notes):
        figure.supxlabel("\n".join(filter(None, notes)), color=HARM, size=10.5, parse_math=False)
    name = headline(figure, left, INK)

    def follow(place: int) -> None:
        fate = "has no direct estimate" if analysis.direct.unsampled[place] else "is ringed"
        name.set_text(f"{name_of(analysis, place)} {fate}")
        for ring, values in rings:
            ring.set_data([x[place]], [values[place]])

    def touches() -> list[Touch]:
        said = about(analysis, np.arange(len(x)))
        return [StillMarks(left, x, weights, *said), StillMarks(right, x, y, *said)]

    return View(follow, touches)


def _edge(sizes: NDArray[np.float64], least: float) -> float:
    """Where a scale stops: well past nine in ten of the sizes, and not before `least`."""
    known = sizes[np.isfinite(sizes)]
    usual = np.percentile(known, 90, method="lower") if known.size else 0
    return float(max(3 * usual, least)) or np.inf


def _off_the_scale(analysis: Analysis, values: NDArray[np.float64], edge: float, verb: str) -> str:
    if not (count := np.sum(np.abs(values) > edge)):
        return ""
    worst = int(np.nanargmax(np.abs(values)))
    name = shortened(name_of(analysis, worst), 20)
    others = f" (the furthest of {count:,})" if count > 1 else ""
    return f"Off the scale: {name} {verb} {figures(values[worst])}{others}"


def rehearsal(figure: Figure, analysis: Analysis) -> View:
    table = analysis.rehearsal.to_frame()
    gain, worse, cover = figure.subplots(
        1, 3, sharey=True, width_ratios=(2, 1, 1), gridspec_kw={"wspace": 0.06}
    )
    looks = looks_for([*table.index])
    for row, (look, (name, found)) in enumerate(zip(looks, table.iterrows(), strict=True)):
        style: Style = {"color": look.colour, "solid_capstyle": "butt"}
        gain.plot([found.survey_low, found.survey_high], [row, row], linewidth=1.2, **style)
        gain.plot([found.gain_low, found.gain_high], [row, row], linewidth=9, alpha=0.35, **style)
        for axes, measure in ((gain, "gain"), (worse, "worse"), (cover, "coverage")):
            inside = max(found[measure], -1)  # a far worse method sits on the edge
            axes.plot(inside, row, gid=f"{name} {measure}", clip_on=False, **look.points(7))
    gain.set_yticks(range(len(table)), list(table.index), color=INK, parse_math=False)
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
    return View()  # it shows methods, and no areas


VIEWS: dict[str, Callable[[Figure, Analysis], View]] = {
    "shrinkage": shrinkage,
    "intervals": intervals,
    "map": maps,
    "diagnostics": diagnostics,
    "rehearsal": rehearsal,
}
