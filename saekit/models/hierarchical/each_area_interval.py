"""An interval that keeps its promise to each area, and still borrows.

It is the FAB ("frequentist, assisted by Bayes") interval of Yu and Hoff (2018). A 95% interval may
miss 5% of the time. The usual one spends half of that on each side; this one spends more on the
side where the other areas say that the truth is not. If they are wrong it is longer, but it still
holds, because the area's own sample had no say in the guess.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Mask
from ..averaging import averaged, normalised
from .grid import Areas, Grid, grids

AT_AN_END = 1e-3  # of the weight, beyond which a grid no longer spans what is plausible
RULED_OUT = 1e-10  # a chance, and so the most coverage that is lost by stopping there


def reach(lead: Floats, sureness: Floats, freedom: Floats, alpha: float) -> Floats:
    """How many standard errors s the upper end lies above θ̂_d, given a normal guess (μ, τ²).

    `lead` is (θ̂_d − μ) / s and `sureness` is s² / τ². For the lower end, turn the sign of `lead`.
    """
    from scipy.optimize.elementwise import find_root  # slow to import
    from scipy.special import ndtr, ndtri, stdtr, stdtrit

    # At the end θ = θ̂_d + q s, the tail beyond it is the share w(θ) of α: F(−q) = α w. The share
    # that makes the interval shortest, if the guess is right, has
    #     Φ⁻¹(α w) − Φ⁻¹(α (1 − w)) = 2 s (θ − μ) / τ².
    # This gives α (1 − w) from α w, and the two must add up to α.
    def excess(q: Floats, lead: Floats, sureness: Floats, freedom: Floats) -> Floats:
        tail = stdtr(freedom, -q)
        here = np.maximum(ndtri(tail), -q)  # −q serves where the tail rounds to zero
        return np.asarray(tail + ndtr(here - 2 * sureness * (lead + q)) - alpha)

    # The end is at least that of a one-sided interval, and at most the usual one's, or μ itself.
    least, usual = -ndtri(alpha), -stdtrit(freedom.min(initial=np.inf), alpha / 2)
    bracket = least - 0.01, np.maximum(usual, -lead) + 0.01
    q = find_root(excess, bracket, args=(lead, sureness, freedom), tolerances={"xatol": 1e-9}).x

    # A wild area's interval would stretch far toward μ, over values that its own sample rules out.
    far = q > -ndtri(RULED_OUT)
    q[far] = np.minimum(q[far], -stdtrit(freedom[far], min(RULED_OUT, alpha * 1e-6)))
    return np.asarray(q)


def guesses_from_the_others(areas: Areas) -> tuple[Floats, Floats]:
    """μ and τ², ``(R, D)``: what the model expects of each θ_d, without that area's own sample."""
    mean, variance, strays = _left_out(areas)

    # Without a wild area, σ0² may lie off the grid. Those few are fitted again, with no sample.
    survey, area = np.nonzero(strays & areas.sampled[:, 0, 0])
    if survey.size:
        again, each = areas[survey], np.arange(survey.size)
        others = again.sampled & (np.arange(len(areas.x)) != area[:, None, None, None])
        new_mean, new_variance, _ = _left_out(replace(again, sampled=others))
        mean[survey, area], variance[survey, area] = new_mean[each, area], new_variance[each, area]
    return mean, variance


def _left_out(areas: Areas) -> tuple[Floats, Floats, Mask]:
    parts = zip(*(_left_out_of(grid) for _, grid in grids(areas)), strict=True)
    mean, variance, strays = (np.concatenate(part)[:, 0, 0] for part in parts)
    return mean, variance, strays


def _left_out_of(grid: Grid) -> tuple[Floats, Floats, Mask]:
    # Leaving an area out takes no new fit. With h_d = w_d x_d′(X′WX)⁻¹x_d, its residual becomes
    # r_d / (1 − h_d), with the variance 1 / {w_d (1 − h_d)}.
    fit = grid.fit
    rest = np.maximum(1 - fit.w * fit.fitted_variance, 1e-12)
    residual, precision = fit.residual / rest, fit.w * rest
    fitted = fit.fitted + fit.residual - residual

    # Dividing by that residual's normal density takes the area out of the grid's weights too.
    density = (np.log(np.where(precision > 0, precision, 1)) - precision * residual**2) / 2
    weight = normalised(grid.log_weight - density)

    mean = averaged(weight, fitted)
    variance = averaged(weight, grid.between + fit.fitted_variance / rest + (fitted - mean) ** 2)
    at_ends = weight[:, :, [0, -1]].sum(axis=(1, 2), keepdims=True)
    # An area that alone fixes a coefficient cannot be left out. Its τ² is already all but infinite.
    return mean, variance, (at_ends > AT_AN_END) & (rest.max(axis=(1, 2), keepdims=True) > 1e-9)
