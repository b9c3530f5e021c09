"""Maps to print: of any values, or of a result beside its direct estimates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike, NDArray

import saekit as sk
from saekit.core.checks import per_area

from .maps import colour_areas, fill_areas
from .picture import NotebookFigure
from .style import MUTED, kit_style
from .words import figures, span

CLASSES = 5
TITLES = {
    "direct": "Direct estimates",
    "estimate": "Model estimates",
    "direct cv": "Direct CVs",
    "cv": "Model CVs",
}
# Each darkens steadily, and so survives a black and white printer. What is missing is hatched.
ESTIMATES, ERRORS = "YlGnBu", "OrRd"
MISSING: dict[str, Any] = {"facecolor": "white", "hatch": "/////", "edgecolor": MUTED}


def plot_map(
    geography: sk.Geography,
    values: ArrayLike | Mapping[Any, float] | sk.Estimates | sk.DirectEstimates,
    *,
    label: str = "",
    compare: bool = False,
) -> Figure:
    """Colour each area of a map by a value, or by its estimate.

    Parameters
    ----------
    geography
        A map with outlines, such as one from GeoJSON or `Geography.grid`.
    values
        One for each area, matched by name if they have names; areas with NaN are grey. Or any
        result, whose estimates are put in five classes with about as many areas each.
    label
        The name of what is shown.
    compare
        Whether to put a result's direct estimates beside its own, with the CVs of both below. Each
        row of maps shares its classes.

    Returns
    -------
    Figure
        Its `alt` says in words what it shows. To print it, save it: ``figure.savefig("map.pdf")``.

    Examples
    --------
    >>> from saekit.widgets import plot_map
    >>> plot_map(sk.Geography.grid(2, 2), [1, 2, 3, 4]).alt
    'A map of 4 areas, coloured by values that run from 1 to 4.'
    """
    if not isinstance(geography, sk.Geography):
        raise sk.InputError(f"plot_map takes a Geography first, not {type(geography).__name__}.")
    if compare and not isinstance(values, sk.Estimates):
        raise sk.InputError("compare needs a result that has direct estimates, such as estimate's.")
    if isinstance(values, sk.Estimates | sk.DirectEstimates):
        return _of_result(geography, values, label, compare)
    with kit_style():
        figure = NotebookFigure(3.8, layout="compressed")
        areas = colour_areas(figure.subplots(), geography, values, Normalize(), "areas")
        figure.colorbar(areas, shrink=0.8).set_label(label, parse_math=False)
    shown = per_area(values, "values", geography.names, (len(geography),))
    figure.alt = f"A map of {len(geography):,} areas, coloured by values that {span(shown)}."
    figure.alt = f"{label}. {figure.alt}" if label else figure.alt
    return figure


def _of_result(geography: sk.Geography, result: Any, label: str, compare: bool) -> Figure:
    if result.estimate.ndim > 1:
        raise sk.InputError("plot_map takes the estimates of one survey, not a batch.")

    def on_map(values: NDArray[np.float64]) -> NDArray[np.float64]:
        named: Any = values
        if result.names is not None and geography.names is not None:
            named = dict(zip(result.names, values, strict=True))
            if named.keys() <= set(geography.names):  # the map may have more areas
                named = dict.fromkeys(geography.names, np.nan) | named
        return per_area(named, "the result", geography.names, (len(geography),))

    estimates, cvs = {"estimate": result.estimate}, {}
    if compare:
        estimates = {"direct": result.direct.estimate, **estimates}
        cvs = {"direct cv": 100 * direct_cv(result), "cv": 100 * result.cv}
    with kit_style():
        figure = NotebookFigure(6.4 if compare else 4.2, layout="constrained")
        grid = figure.subplots(1 + compare, 1 + compare, squeeze=False)
        rows = (estimates, label or "Estimate", ESTIMATES), (cvs, "CV, %", ERRORS)
        for panels, (row, key, colours) in zip(grid, rows, strict=False):
            _in_classes(panels, geography, {gid: on_map(v) for gid, v in row.items()}, key, colours)
        for axes, title in zip(grid.flat, TITLES.values() if compare else (), strict=False):
            axes.set_title(title, loc="center", fontsize=10.5, fontweight="bold")
    said = (f"{TITLES[gid]} {span(values)}." for gid, values in (estimates | cvs).items())
    opening = f"{'Four maps' if compare else 'A map'} of {len(geography):,} areas."
    figure.alt = " ".join([f"{label}. " * bool(label) + opening, *said])
    return figure


def direct_cv(result: sk.Estimates) -> NDArray[np.float64]:
    """The direct estimates' CVs. A sample that shows no variance has none, unless it is a count."""
    has_one = (result.direct.variance > 0) | (result.mse == 0)
    return np.asarray(np.where(has_one, result.direct.cv, np.nan))


def _in_classes(
    panels: Sequence[Axes],
    geography: sk.Geography,
    row: Mapping[str, NDArray[np.float64]],
    title: str,
    colours: str,
) -> None:
    """A row of maps, and to their right the key that they share."""
    limits = class_limits(np.concatenate([*row.values()]))
    shades = colormaps[colours](np.linspace(0.08, 0.92, len(limits) - 1))
    palette = ListedColormap(shades).with_extremes(bad="white")
    for axes, (gid, values) in zip(panels, row.items(), strict=True):
        scale = BoundaryNorm(limits, len(shades), clip=True)
        colour_areas(axes, geography, values, scale, gid).set_cmap(palette)
        if np.isnan(values).any():
            gaps = fill_areas(axes, geography, **MISSING)
            gaps.set_paths(
                [p for p, gap in zip(gaps.get_paths(), np.isnan(values), strict=True) if gap]
            )
    words = [f"{figures(low, 9)} to {figures(high, 9)}" for low, high in pairwise(limits)]
    keys = [
        Patch(facecolor=shade, edgecolor=MUTED, linewidth=0.35, label=text)
        for shade, text in zip(shades, words, strict=True)
    ][::-1]
    keys += [Patch(label="no figure", linewidth=0.35, **MISSING)] * bool(
        np.isnan([*row.values()]).any()
    )
    legend = panels[-1].legend(
        handles=keys,
        title=fill(title, 18),
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        alignment="left",
        handletextpad=0.6,
        fontsize=9.5,
    )
    legend.get_title().set_parse_math(False)


def class_limits(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Quantiles, each rounded as far as its distance from the next ones allows."""
    known = values[np.isfinite(values)]
    exact = np.unique(np.quantile(known if known.size else 0, np.linspace(0, 1, CLASSES + 1)))
    if len(exact) == 1:
        return np.array([exact[0], exact[0] + max(abs(exact[0]) / 100, 1e-9)])
    gaps = np.diff(exact)
    unit = 10 ** np.floor(np.log10(np.fmin(np.append(gaps, np.nan), np.append(np.nan, gaps)) / 2))
    steps = exact / unit
    rounded = np.concatenate([np.floor(steps[:1]), np.round(steps[1:-1]), np.ceil(steps[-1:])])
    return np.array(rounded * unit, dtype=np.float64)
