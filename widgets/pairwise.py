"""Every estimator against every other, area by area, after figure 1 of Longford (2010)."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

import saekit as sk

from .marks import segments
from .picture import NotebookFigure
from .style import HARM, LOOKS, kit_style
from .words import figures


def plot_pairwise(study: sk.Study) -> Figure:
    """A panel for each pair of estimators, with the areas in order of sample size.

    A dot marks the root-MSE of the row's estimator, and its line runs to the column's. Blue
    lines are areas that the row wins. The diagonal sums up each estimator's own root-MSEs.

    Parameters
    ----------
    study
        What `simulate` returned, for two or more estimators.

    Returns
    -------
    Figure
        Its `alt` says in words what it shows.

    References
    ----------
    Lesson 7. Figure 1 of Longford (2010).

    Examples
    --------
    Two estimators make a grid of two by two.

    >>> from saekit.widgets import plot_pairwise
    >>> study = sk.simulate(sk.NormalPopulation([9, 10, 11], 40), [5, 10, 20], rng=1)
    >>> len(plot_pairwise(study).axes)
    4
    """
    if not isinstance(study, sk.Study) or len(study.estimates) < 2:
        raise sk.InputError("plot_pairwise takes a study of two or more estimators.")
    names, count = list(study.estimates), len(study.estimates)
    rmse = study.rmse.to_numpy()[np.argsort(study.n, kind="stable")].T
    x = np.arange(rmse.shape[1])

    with kit_style():
        figure = NotebookFigure(min(6.4, 1.5 * count + 0.8))
        spacing = {"left": 0.085, "right": 0.99, "wspace": 0.06, "hspace": 0.06}
        grid = figure.subplots(count, count, sharex=True, sharey=True, gridspec_kw=spacing)
        figure.subplots_adjust(
            top=1 - 0.45 / figure.get_figheight(), bottom=0.4 / figure.get_figheight()
        )
        for (row, column), axes in np.ndenumerate(grid):
            mine, theirs = rmse[row], rmse[column]
            axes.tick_params(labelsize=8)
            axes.plot(
                x, mine, "o", color="#1f2328", markersize=1.3, zorder=3, gid=f"{row},{column}"
            )
            if row == column:
                axes.set_facecolor("#f1f3f5")
                text = f"{names[row]}\nmean {np.nanmean(mine):.3g}\nsd {np.nanstd(mine):.2g}"
                axes.text(
                    0.96,
                    0.94,
                    text,
                    transform=axes.transAxes,
                    ha="right",
                    va="top",
                    fontsize=8.5,
                    parse_math=False,
                )
                continue
            for wins, colour in ((mine < theirs, LOOKS["composite"].colour), (mine > theirs, HARM)):
                strokes = segments((x[wins], mine[wins]), (x[wins], theirs[wins]))
                axes.plot(*strokes, color=colour, linewidth=1, solid_capstyle="butt")
        grid[0, 0].set(xticks=[], ylim=(0, None))
        title = "Dot: the row's estimator. Line: to the column's, blue where the row is better"
        figure.suptitle(title, fontsize=10.5)
        figure.supxlabel("Areas, from the smallest sample to the largest", fontsize=10.5)
        figure.supylabel("Simulated root-MSE", fontsize=10.5, x=0.005)
    means = ", ".join(f"{name} {figures(mean)}" for name, mean in study.rmse.mean().items())
    figure.alt = (
        f"A grid that sets {count} estimators against each other, area by area. "
        f"Their mean root-MSEs are: {means}."
    )
    return figure
