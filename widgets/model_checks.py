"""Four looks at a regression model's fit."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

import saekit as sk

from .picture import NotebookFigure
from .still_maps import direct_cv
from .style import HARM, LOOKS, MUTED, Style, drawable, kit_style, look_of
from .words import figures

BAND = "#eef1f4"
GUIDE: Style = {"color": MUTED, "linewidth": 0.8, "zorder": 1}
MOST_NAMED = 3


def plot_checks(fit: sk.Estimates, geography: sk.Geography | None = None) -> Figure:
    """Check a regression model: its residuals, their shape, how far it moves, and what it gains.

    Parameters
    ----------
    fit
        The result of `estimate`, or of another regression model, for one survey.
    geography
        A map, to say under the plots whether the residuals of neighbours are alike.

    Returns
    -------
    Figure
        The standardised residuals against the fitted values, and against normal quantiles; the
        direct estimates against the model's; and the CVs of both. Its `alt` gives the findings.

    Examples
    --------
    >>> from saekit.widgets import plot_checks
    >>> plot_checks(sk.fay_herriot(sk.DirectEstimates([2, 4, 6], variance=1))).alt.split(". ")[1]
    '0 of 3 standardised residuals are beyond ±2, where about 0 should be'
    """
    model = getattr(fit, "original", fit)  # benchmarking changes no residual
    if not isinstance(model, sk.ModelEstimates) or fit.estimate.ndim > 1:
        raise sk.InputError(
            "plot_checks takes a regression model's fit to one survey, such as estimate's when it "
            "borrows."
        )
    # Totals are modelled through their means, and the largest would squeeze the rest into a corner.
    per = getattr(model, "per", 1)
    per, unit = (per, ", a head") if np.ptp(per) else (1, "")
    fitted, direct, estimate = np.array([model.synthetic, fit.direct.estimate, fit.estimate]) / per
    z = model.standardised_residuals
    known, cvs = ~np.isnan(z), (100 * direct_cv(fit), 100 * fit.cv)
    size = float(np.clip(36 / np.sqrt(len(z)), 1.5, 5))
    dots = look_of(model).points(size, alpha=0.8)
    alike = "" if geography is None else str(sk.moran(model, geography))

    with kit_style():
        figure = NotebookFigure(5.6, layout="constrained")
        (spread, shape), (moves, gains) = figure.subplots(2, 2)
        spread.axhspan(-2, 2, color=BAND, linewidth=0)
        spread.axhline(0, **GUIDE)
        spread.plot(fitted, z, gid="residual", **dots)
        _name_the_furthest(spread, fitted, z, fit.names)
        spread.set(title="Is a pattern left?", xlabel=f"Fitted value{unit}")

        shape.plot(normal_scores(known.sum()), np.sort(z[known]), gid="normal", **dots)
        shape.axline((0, 0), slope=1, **GUIDE)
        shape.set(title="Are they normal?", xlabel="Normal quantile")
        for axes in (spread, shape):
            axes.set_ylabel("Standardised residual")

        moves.plot(estimate, direct, gid="direct", **dots)
        moves.axline([np.nanmedian(estimate)] * 2, slope=1, **GUIDE)
        moves.set(
            title="Is the model biased?", xlabel=f"Model estimate{unit}", ylabel="Direct estimate"
        )

        for cv, look, gid in zip(
            cvs, (LOOKS["direct"], look_of(model)), ("direct", "model"), strict=True
        ):
            ordered = np.sort(cv[np.isfinite(cv)])
            shares = 100 * np.arange(1, len(ordered) + 1) / len(cv)
            gains.step(ordered, shares, where="post", color=look.colour, label=gid, gid=f"{gid} cv")
        gains.legend(loc="lower right")
        gains.set(title="What is gained?", xlabel="CV, %", ylabel="Areas within that CV, %")
        # An estimate near 0 has a CV that would leave the rest no room.
        gains.set(xlim=(0, min(gains.get_xlim()[1], 100)), ylim=(0, 104))
        for axes in figure.axes:
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
        if alike:
            figure.supxlabel(alike, fontsize=10.5)

    both = np.isfinite(cvs[0] + cvs[1])
    before, after = (f"{figures(np.median(cv[both]))}%" if both.any() else "unknown" for cv in cvs)
    figure.alt = (
        f"Four checks of the {model.title}. {np.sum(np.abs(z) > 2):,} of {known.sum():,} "
        f"standardised residuals are beyond ±2, where about {0.0455 * known.sum():,.0f} should be. "
        f"Where there are both, the median CV is {before} before and {after} after. {alike}"
    ).strip()
    return figure


def normal_scores(count: int) -> list[float]:
    """Where so many ordered draws from a standard normal would lie, by Blom's rule."""
    return [NormalDist().inv_cdf((rank + 0.625) / (count + 0.25)) for rank in range(count)]


def _name_the_furthest(
    axes: Axes, x: NDArray[np.float64], z: NDArray[np.float64], names: tuple[str, ...] | None
) -> None:
    for place in np.argsort(-np.abs(np.nan_to_num(z)))[:MOST_NAMED]:
        if names is not None and abs(z[place]) > 2.5:
            side = 1 if x[place] < np.mean(axes.get_xlim()) else -1
            axes.annotate(
                drawable(names[place], place)[:20],
                (x[place], z[place]),
                (5 * side, 0),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                color=HARM,
                fontsize=9,
                parse_math=False,
            )
