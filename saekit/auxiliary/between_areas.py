"""σ0², the variance of the areas about a regression: its estimate, and how well the model fits."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Mask, ratio, total
from ..safeguards.odd_areas import median_variance
from .regression import LEAST_VARIANCE, Model

GRID_POINTS = 14
PRECISE = 1 / 20  # of the median variance


def fitted_between_variance(model: Model, method: str) -> Floats:
    """σ̂0², ``(R, 1)``: where the method's equation falls through zero, or 0 if it never does."""
    from scipy.optimize.elementwise import find_root  # slow to import

    model = replace(model, sampled=counted(model, method))

    def equation(between: Floats, rows: NDArray[Any] | None = None) -> Floats:
        fit = model.fit(between[:, None], slice(None) if rows is None else rows.astype(int))
        w, r = fit.w, fit.residual
        if method == "fh":  # Σ w_d r_d² = D − p, for the residuals r_d = θ̂_d − x_d′β̂
            return np.asarray(np.sum(w * r**2 - (w > 0), axis=-1) + len(model.terms))
        # ML: Σ w_d² r_d² = Σ w_d. REML adds x_d′(X′WX)⁻¹x_d to each r_d².
        lost_to_beta = fit.fitted_variance if method == "reml" else 0
        return np.asarray(np.sum(w**2 * (r**2 + lost_to_beta) - w, axis=-1))

    # A likelihood can have several peaks. Bracket them all on a grid, and close in on each.
    grid = _trial_values(model)
    rising = np.array([equation(point) > 0 for point in grid])
    step, rows = np.nonzero(rising[:-1] & ~rising[1:])
    brackets, peaks = (grid[step, rows], grid[step + 1, rows]), np.empty(0)
    if rows.size:
        peaks = find_root(equation, brackets, args=(rows,), tolerances={"xrtol": 1e-13}).x
    at_zero = np.flatnonzero(~rising[0])
    rows, peaks = np.append(rows, at_zero), np.append(peaks, np.zeros(len(at_zero)))

    # Take the highest. A full count gives the likelihood a spike at zero, which says nothing of the
    # other areas, so peaks are compared as if no area were far more precise than the median one.
    if len(rows) > len(model.y):
        floor = PRECISE * median_variance(model.variance * model.lends)
        model = replace(model, variance=np.maximum(model.variance, floor))
    height = model.fit(peaks[:, None], rows).log_likelihood(restricted=method == "reml")
    order = np.lexsort([-height, rows])
    return peaks[order[np.unique(rows[order], return_index=True)[1]], None]


def area_level_checks(model: Model, between: Floats | None = None) -> tuple[Floats, Floats]:
    """The Fay–Herriot model's AIC, and each residual's variance for this σ0², or else REML's."""
    # A full count would give the likelihood a spike at σ0² = 0.
    floor = PRECISE * median_variance(model.variance * model.lends)
    steady = replace(model, variance=np.where(model.variance > 0, model.variance, floor))
    height = steady.fit(fitted_between_variance(steady, "ml")).log_likelihood(restricted=False)
    fit = model.fit(fitted_between_variance(model, "reml") if between is None else between)
    return model.aic(height, 1), model.in_squared_units(ratio(1, fit.w) - fit.fitted_variance)


def counted(model: Model, method: str) -> Mask:
    """The moment equation counts every area as one, so it must do without the very noisy ones."""
    if method != "fh":
        return model.sampled
    return np.where(total(model.lends) > len(model.terms), model.lends, model.sampled)


def _trial_values(model: Model) -> Floats:
    """Values of σ0² for each survey, ``(points, R)``: 0, then upward to beyond every root."""
    variance = np.where(model.sampled & (model.variance > 0), model.variance, np.nan)
    freedom = total(model.sampled) - len(model.terms)
    high = 2 * np.fmax.reduce([*variance.T, (2 * total(model.y**2) / freedom)[:, 0]])
    low = np.fmin(np.fmin.reduce(variance, axis=-1), 1).clip(min=LEAST_VARIANCE) / 20
    return np.vstack([np.zeros(len(low)), np.geomspace(low, np.maximum(high, 1), GRID_POINTS)])
