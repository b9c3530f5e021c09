"""A tournament in one picture."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

import saekit as sk
from saekit.methods import BUILT_IN, METHODS

from .picture import NotebookFigure
from .style import INK, MUTED, drawable, kit_style

GOOD_TO_BAD = ["#1b5a8a", "#4f95c4", "#9cc4e0", "#dbe7f0", "#f0b27a", "#b3400e"]
# Each scale's colours, the limits between them, and how far its key runs.
RATIO = ListedColormap(GOOD_TO_BAD), [0, 0.3, 0.5, 0.75, 1, 1.25, 2]
COVERAGE = ListedColormap([GOOD_TO_BAD[at] for at in (5, 4, 2)]), [0, 0.8, 0.9, 1]
PANELS = [
    ("No\ncovariate", "mse_ratio", False),
    ("With\na covariate", "mse_ratio", True),
    ("All\nareas", "coverage", False),
    ("Highest\ntenth", "top_coverage", False),
]


def plot_tournament(result: sk.Tournament) -> Figure:
    """Show where each method fails: a row for each population, and a column for each method.

    Parameters
    ----------
    result
        What `tournament` returned.

    Returns
    -------
    Figure
        Orange is worse than the direct estimates, or a coverage under 90%. A cross is a failure to
        run, and a blank is a mark that does not apply. Its `alt` names each method's worst place.

    Examples
    --------
    >>> from saekit.widgets import plot_tournament
    >>> plot_tournament(sk.tournament(collection="shipped", replications=10)).alt.split(". ")[0]
    'A grid of 4 populations and 7 methods'
    """
    if not isinstance(result, sk.Tournament):
        raise sk.InputError(f"plot_tournament takes a Tournament, not {type(result).__name__}.")
    ranking = result.to_frame()
    methods, grounds = [*ranking.index], result.marks.drop_duplicates("population")
    grounds = grounds.sort_values("kind", kind="stable")
    names, kinds = [*grounds["population"]], grounds["kind"].to_numpy()
    marks = result.marks.assign(failed=result.marks["failure"] != "")

    def grid(measure: str, covariate: bool) -> np.ndarray:
        rows = marks[marks["covariate"] == covariate]
        table = rows.pivot(index="population", columns="method", values=measure)
        return np.asarray(table.reindex(index=names, columns=methods), float)

    with kit_style():
        figure = NotebookFigure(2.5 + 0.17 * len(names), layout="constrained")
        panels, meshes = figure.subplots(1, len(PANELS), sharey=True), []
        for axes, (title, measure, covariate) in zip(panels, PANELS, strict=True):
            colours, limits = RATIO if measure == "mse_ratio" else COVERAGE
            # The direct estimates' own ratio of 1 is no loss.
            scale = BoundaryNorm(np.add(limits, 1e-9), colours.N, clip=True)
            meshes.append(
                axes.pcolormesh(
                    grid(measure, covariate),
                    cmap=colours,
                    norm=scale,
                    edgecolors="white",
                    linewidth=0.5,
                    gid=f"{measure}{' with covariate' * covariate}",
                )
            )
            row, column = np.nonzero(grid("failed", covariate) == 1)
            axes.plot(column + 0.5, row + 0.5, "x", color=INK, markersize=5, gid="failed")
            axes.hlines(np.flatnonzero(kinds[1:] != kinds[:-1]) + 1, 0, len(methods), INK, lw=1)
            labels = [drawable(name, at)[:22] for at, name in enumerate(methods)]
            axes.set_xticks(np.arange(len(methods)) + 0.5, labels, rotation=90, parse_math=False)
            axes.set_title(title, loc="center", fontsize=9.5, fontweight="normal")
            axes.tick_params(length=0, labelsize=8.5, labelcolor=INK)
            for text, name in zip(axes.get_xticklabels(), methods, strict=True):
                is_ours = name.removesuffix(BUILT_IN) in [*METHODS, "direct"]
                built_in = is_ours and name + BUILT_IN not in methods
                text.set_fontweight("normal" if built_in else "bold")
            axes.spines[:].set_visible(False)
        labels = [drawable(name, at)[:26] for at, name in enumerate(names)]
        panels[0].set_yticks(np.arange(len(names)) + 0.5, labels, parse_math=False)
        panels[0].set_ylim(len(names), 0)
        for kind in dict.fromkeys(kinds):
            panels[-1].text(
                1.04,
                np.flatnonzero(kinds == kind).mean() + 0.5,
                kind.split()[0],
                color=MUTED,
                fontsize=8.5,
                va="center",
                transform=panels[-1].get_yaxis_transform(),
            )
        keys = (0, "MSE ÷ direct", RATIO[1]), (2, "Coverage of 95% intervals", COVERAGE[1])
        for first, title, limits in keys:
            key = figure.colorbar(
                meshes[first],
                ax=panels[first : first + 2],
                location="top",
                aspect=22,
                shrink=0.9,
                ticks=limits[1:-1],
                format="{x:.3g}",
                pad=0.01,
                fraction=0.3 / figure.get_figheight(),
            )
            key.set_label(title, fontweight="bold")
    worst = "; ".join(
        f"{name} {row['worst']:.2f}, on {row['worst_population']}"
        for name, row in ranking.dropna(subset="worst").iterrows()
    )
    figure.alt = (
        f"A grid of {len(names)} populations and {len(methods)} methods. Each method's worst MSE "
        f"over the direct one: {worst}."
    )
    return figure
