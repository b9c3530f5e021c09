"""The weights that minimise the MSE of a composite of rings (Longford 2010, §3 and §5)."""

import numpy as np

from ..records.arrays import Floats
from ..records.matrices import block_diagonal, solve
from .ring_bias import RingBias
from .ring_means import RingMeans

LEAST_ERROR = 1e-10  # of a standardised variable; keeps exact ones from making W singular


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
