"""Still plots of estimates and studies. Each returns a matplotlib figure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

import saekit as sk
from saekit.core.checks import per_area

from .marks import key, name_ticks, segments
from .picture import NotebookFigure
from .style import FAINT, INK, LOOKS, Style, kit_style, look_of, looks_for
from .words import span


def plot_estimates(
    estimates: sk.DirectEstimates | sk.Estimates,
    *,
    truth: ArrayLike | Mapping[Any, float] | None = None,
    label: str = "Estimate",
    intervals: bool = True,
) -> Figure:
    """Plot one survey's areas, from the smallest sample to the largest.

    Parameters
    ----------
    estimates
        Any result. Estimates that borrow are joined to the direct ones that they came from, and
        the key names their method.
    truth
        The areas' true values, to mark with dashes.
    label
        The name of what is estimated.
    intervals
        Whether to draw the 95% intervals, whose kind the key states. Direct estimates by themselves
        get two standard errors each way.

    Returns
    -------
    Figure
        Its `alt` says in words what it shows.

    Examples
    --------
    >>> from saekit.widgets import plot_estimates
    >>> direct = sk.DirectEstimates([2, 4, 6], variance=1, n=10)
    >>> plot_estimates(direct, label="Income").alt.split(". ")[0]
    'Income in 3 areas, from the smallest sample to the largest'
    """
    if not isinstance(estimates, sk.DirectEstimates | sk.Estimates) or estimates.estimate.ndim > 1:
        raise sk.InputError(
            "plot_estimates takes the estimates of one survey, not a batch or array."
        )
    direct = estimates if isinstance(estimates, sk.DirectEstimates) else estimates.direct
    precision = -np.nan_to_num(direct.variance, nan=np.inf) if direct.n is None else direct.n
    order = np.lexsort([precision] if direct.size is None else [direct.size, precision])
    x, start = np.arange(len(order)), direct.estimate[order]
    size = float(np.clip(45 / np.sqrt(len(x)), 1.5, 7)) * 0.85

    with kit_style():
        figure = NotebookFigure(4.1 if len(x) > 12 else 3.4, layout="constrained")
        axes = figure.subplots()
        looks, extra = [LOOKS["direct"]], []
        if isinstance(estimates, sk.Estimates):
            (low, high), kind = estimates.interval(), f"95% interval: {estimates.interval_kind}"
        else:
            reach, kind = 2 * direct.standard_error, "± 2 standard errors"
            low, high = direct.estimate - reach, direct.estimate + reach
        if intervals:
            bars = segments((x, low[order]), (x, high[order]))
            extra += axes.plot(*bars, color=FAINT, lw=size / 2 + 1, label=kind, gid="interval")
        if isinstance(estimates, sk.Estimates):
            looks.append(look_of(estimates))
            end = estimates.estimate[order]
            axes.plot(*segments((x, start), (x, end)), color=looks[1].colour, alpha=0.35, lw=1)
            axes.plot(x, end, gid="composite", zorder=3, **looks[1].points(size * 0.9))
        axes.plot(x, start, gid="direct", **looks[0].points(size))
        if isinstance(estimates, sk.CompositeEstimates):
            style: Style = {"color": INK, "linewidth": 1, "linestyle": "--", "label": "national"}
            extra.append(axes.axhline(float(estimates.national), **style))
        if truth is not None:
            true = per_area(truth, "truth", direct.names, order.shape)[order]
            dash: Style = {
                "marker": "_",
                "markersize": size * 1.6,
                "markeredgewidth": 1.6,
                "zorder": 4,
            }
            extra += axes.plot(x, true, color=INK, ls="none", gid="truth", label="truth", **dash)

        name_ticks(axes, [] if direct.names is None else [direct.names[d] for d in order])
        axes.set_xlim(-0.8, len(x) - 0.2)
        ends = "least precise to the most" if direct.n is None else "smallest sample to the largest"
        axes.set_xlabel(f"Areas, from the {ends}")
        axes.set_ylabel(label, parse_math=False)
        key(figure, looks, *extra, loc="outside upper center")
    figure.alt = f"{label} in {len(x):,} areas, from the {ends}. Direct estimates {span(start)}"
    if isinstance(estimates, sk.Estimates):
        figure.alt += f"; each is joined to its {estimates.title}, and those {span(end)}"
    figure.alt += f". The bars ({kind}) {span(high - low)} in length." if intervals else "."
    return figure


def plot_study(study: sk.Study) -> Figure:
    """Plot each estimator's root-MSE in each area, against the area's sample size.

    Parameters
    ----------
    study
        What `simulate` returned.

    Returns
    -------
    Figure
        Its `alt` says in words what it shows.

    Examples
    --------
    >>> from saekit.widgets import plot_study
    >>> study = sk.simulate(sk.NormalPopulation([9, 10, 11], 40), [5, 10, 20], rng=1)
    >>> plot_study(study).alt.split(":")[0]
    'Root-MSEs in 3 areas against the sample size'
    """
    if not isinstance(study, sk.Study):
        raise sk.InputError(f"plot_study takes what simulate returns, not {type(study).__name__}.")
    rmse = study.rmse
    # Areas with the same sample size fan out a little, so that each can be seen.
    x = study.n.astype(float)
    for n in np.unique(x):
        tied = np.flatnonzero(study.n == n)
        ranks = np.argsort(np.argsort(rmse.iloc[tied, 0].to_numpy()))
        x[tied] *= 1 + min(0.35, 0.04 * len(tied)) * (ranks - ranks.mean()) / len(tied)

    with kit_style():
        figure = NotebookFigure(3.6, layout="constrained")
        axes = figure.subplots()
        axes.plot(*segments((x, rmse.min(axis=1)), (x, rmse.max(axis=1))), color=FAINT, lw=1)
        looks = looks_for([str(name) for name in rmse.columns])
        for look, (_, column) in zip(looks, rmse.items(), strict=True):
            axes.plot(x, column.to_numpy(), gid=look.label, **look.points(5))
        if study.n.min() > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
        distinct = len(np.unique(study.n)) == len(x)
        if distinct and study.names is not None and len(x) <= 8:
            ticks = [f"{n:g}\n{name}" for n, name in zip(x, study.names, strict=True)]
            axes.set_xticks(x, ticks, parse_math=False)
            axes.minorticks_off()
        axes.set_xlabel("Sample size $n_d$" + ("" if distinct else " (ties fanned out)"))
        axes.set_ylabel("Simulated root-MSE")
        axes.set_ylim(bottom=0)
        key(figure, looks, loc="outside upper center")
    ranges = "; ".join(f"for {name} they {span(column)}" for name, column in rmse.items())
    figure.alt = f"Root-MSEs in {len(x):,} areas against the sample size: {ranges}."
    return figure
