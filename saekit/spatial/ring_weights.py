"""The weights that minimise the MSE of a composite of rings (Longford 2010, §3 and §5)."""

import numpy as np

from ..core.arrays import Floats, Mask, dot, ratio, total
from ..core.matrices import block_diagonal, solve
from .auxiliary_line import credit
from .ring_bias import RingBias
from .ring_means import RingMeans

LEAST_ERROR = 1e-10  # of a standardised variable; keeps exact ones from making W singular
FURTHEST = 1.5  # times the mean square move that the weights suppose
SURE = 3  # standard errors, for a trend to be believed


def best_ring_weights(means: RingMeans, bias: RingBias, cross_terms: bool) -> Floats:
    """b^(0) to b^(H), ``(..., D, H + 1, K)``, which sum to 1 for the target and 0 for auxiliaries.

    With one variable, each is in proportion to 1 / (v^(h) + U^(h)), and U^(0) is 0: equation (7).
    It is worked in two steps, which allow for an area that has no sample or no error. With K
    variables, each number is a K × K matrix, and the same steps give the solution of §5.
    """
    v_d, v_h = means.noise[..., 0, :, :], means.noise[..., 1:, :, :]
    one = np.eye(v_d.shape[-1])
    target, present = one[:, :1], means.lenders.present[..., None, None]
    v_h = v_h + np.where(present, LEAST_ERROR, 1) * one + bias.token * (one - target * one)

    # Each ring's precision is 1 / (v^(h) + U^(h)). An empty ring has none.
    if cross_terms:  # then the rings' errors form one matrix, with Δ_g Δ_h off its diagonal
        errors = block_diagonal(v_h) + bias.products
        ones = np.broadcast_to(present * one, v_h.shape).reshape(*errors.shape[:-1], len(one))
        precisions = present * solve(errors, ones).reshape(v_h.shape)
    else:
        errors = v_h + bias.each
        precisions = present * solve(errors, np.broadcast_to(one, errors.shape))

    # Step 1: taken together, the rings are one source with the error P = 1 / Σ precisions.
    alone = ~present.any(axis=-3)
    together = np.einsum("...hij->...ij", precisions) + alone * one
    P = solve(together, np.broadcast_to(one, together.shape))

    # Step 2: the area keeps b^(0) = P / (P + v_d), just as in the two-way composite.
    seen = means.variables.observed.mT[..., None]
    own = solve(np.where(seen & seen.mT, P + v_d, one), seen * P[..., :1])
    own = np.where(alone, target, own)

    # The rings share the rest by their precisions: b^(h) = precision × P × (1 − b^(0)).
    rest = np.einsum("...ij,...jk->...i", P, target - own)
    return np.concatenate([own.mT, np.einsum("...hij,...j->...hi", precisions, rest)], axis=-2)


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
