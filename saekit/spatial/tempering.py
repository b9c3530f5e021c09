"""Hold the weights back where the survey shows the rings to be further off than supposed."""

import numpy as np

from ..records.arrays import Floats, Mask, dot, ratio, total
from .line import credit
from .ring_means import RingMeans

FURTHEST = 1.5  # times the mean square move that the weights suppose
SURE = 3  # standard errors, for a trend to be believed


def tempered(weights: Floats, means: RingMeans) -> Floats:
    """The weights on the rings 0 to H, with more left on the area itself where that is needed.

    Taken together the rings have some error P, and the area gives them b = v_d / (v_d + P). Three
    checks can raise P. Each is on the whole survey, so an area's own luck hardly changes its b.
    """
    v = means.noise[..., 0, 0, 0]
    move = np.einsum("...hk,...hk->...", weights, means.values) - means.values[..., 0, 0]
    gain = v - np.einsum("...k,...k->...", weights[..., 0, :], means.noise[..., 0, 0, :])
    b = np.where(v > 0, ratio(gain, v), 1).clip(0, 1)
    precision = ratio(1, v, otherwise=0) * means.variables.lends

    # P becomes multiple × P + squared_bias, so b becomes v_d / (v_d + that).
    multiple = _understatement(move**2 * precision, b, precision > 0)
    squared_bias = np.maximum(_trend(move, b, v, precision) ** 2, _widening(move, b, precision) * v)
    held = b + multiple * (1 - b) + b * squared_bias * precision  # the old b over the new
    own = np.eye(weights.shape[-2], 1) * np.eye(1, weights.shape[-1])
    return np.asarray(own + (weights - own) / held[..., None, None])


def _understatement(squared_moves: Floats, b: Floats, used: Mask) -> Floats:
    """How many times too small P is. Equation (7) makes it so when all rings lie to one side.

    In standard errors, the mean square move should be b: b² from the area's own noise, and
    b(1 − b) from P. At twice that, an area loses as much by borrowing as it gains.
    """
    from_rings = total(squared_moves) / FURTHEST - dot(used * b, b)
    return np.maximum(ratio(from_rings, dot(used * b, 1 - b), otherwise=1), 1)


def _widening(move: Floats, b: Floats, precision: Floats) -> Floats:
    """κ, if noisy areas lie further out on both sides, by κ v_d in mean square."""
    b = b * (precision > 0)
    excess, information = total(move**2 * precision - b), dot(b, b)
    return credit(excess.clip(0) ** 2, SURE**2 * 2 * information) * ratio(excess, information, 0)


def _trend(move: Floats, b: Floats, v: Floats, precision: Floats) -> Floats:
    """The part of each area's gap from its rings that its standard error foretells.

    Errors often grow with the values. The noisiest areas then lie furthest out, and would borrow
    most just where borrowing suits least.
    """
    weight = b * precision  # 1 / (v_d + P)
    share = ratio(weight, total(weight), otherwise=0)
    error = np.sqrt(v) - dot(share, np.sqrt(v))
    gap = ratio(move, b, otherwise=0) * (weight > 0)
    gap -= dot(share, gap)
    spread = dot(share * error, error)
    slope = ratio(dot(share * error, gap), spread * (spread > 1e-12 * dot(share, v)), otherwise=0)
    by_chance = ratio(
        dot(share, (gap - slope * error) ** 2), (total(weight > 0) - 2).clip(0), np.inf
    )
    return credit(slope**2 * spread, SURE**2 * by_chance) * slope * error
