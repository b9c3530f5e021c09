"""The weights that minimise the MSE of a composite of rings (Longford 2010, §3 and §5)."""

import numpy as np

from ..records.arrays import Floats, Mask, ratio, total
from .matrices import block_diagonal, solve
from .ring_moments import RingMeans

LEAST_ERROR = 1e-10  # of a standardised variable; keeps exact ones from making W singular
FURTHEST = 1.5  # times the mean square move that the weights suppose


def best_ring_weights(
    own_variance: Floats,
    own_observed: Mask,
    ring_errors: Floats,
    bias_between: Floats | None,
    ring_present: Mask,
) -> Floats:
    """b^(0) to b^(H), ``(..., H + 1, K)``, which sum to 1 for the target and 0 for auxiliaries.

    They minimise b^(0)′V b^(0) + b′Wb, where b stacks the rings' weights. The rings are first
    pooled into one source with error P; the area then mixes itself with that, just as in the
    two-way composite. With one variable and a diagonal W, this is equation (7).

    Parameters
    ----------
    own_variance, own_observed
        V, ``(..., K, K)``, and which of its own variables the area has, ``(..., K)``.
    ring_errors
        The blocks on the diagonal of W, one for each ring: ``(..., H, K, K)``.
    bias_between
        The rest of W, ``(..., HK, HK)``, or None if there is no more to it.
    ring_present
        Which rings have anything to lend: ``(..., H)``.
    """
    variables = own_variance.shape[-1]
    identity = np.eye(variables)
    alone = ~ring_present.any(axis=-1)[..., None, None]
    present = ring_present[..., None, None]
    padding = np.where(present, LEAST_ERROR, 1) * identity
    if bias_between is None:  # each ring by itself, which is far quicker
        errors = ring_errors + padding
        precisions = present * solve(errors, np.broadcast_to(identity, errors.shape))
    else:
        errors = block_diagonal(ring_errors + padding) + bias_between
        adding_up = np.broadcast_to(present * identity, ring_errors.shape)
        precisions = solve(errors, adding_up.reshape(*errors.shape[:-1], variables))
        precisions = present * precisions.reshape(ring_errors.shape)
    pooled_precision = np.einsum("...hij->...ij", precisions) + alone * identity
    pooled_error = solve(pooled_precision, np.broadcast_to(identity, pooled_precision.shape))

    seen = own_observed[..., :, None]
    mixed = np.where(seen & seen.mT, pooled_error + own_variance, identity)
    target = identity[:, :1]
    own = np.where(alone, target, solve(mixed, seen * pooled_error[..., :1]))
    pull = np.einsum("...ij,...jk->...i", pooled_error, target - own)
    borrowed = np.einsum("...hij,...j->...hi", precisions, pull)
    return np.concatenate([own.mT, borrowed], axis=-2)


def tempered(b: Floats, means: RingMeans, lends: Mask) -> Floats:
    """The weights, held back in a survey whose estimates they would move too far.

    If the rings are as near as supposed, an area moves by b v_d in mean square. Twice that, and it
    loses as much as it gains. Equation (7) errs that way when all rings lie to one side of an area.
    """
    own = np.eye(b.shape[-2], 1) * np.eye(1, b.shape[-1])
    v = means.noise[..., 0, 0, 0]
    move = np.einsum("...hk,...hk->...", b, means.values) - means.values[..., 0, 0]
    gain = v - np.einsum("...k,...k->...", b[..., 0, :], means.noise[..., 0, 0, :])
    share = np.where(v > 0, ratio(gain, v), 1).clip(0, 1)
    # Of the mean square move, b² v_d is the area's own noise, and the rest is the rings' error.
    counts = lends * ratio(1, v, otherwise=0)
    seen = total(counts * (move**2 / FURTHEST - share * gain))
    excess = np.maximum(ratio(seen, total(counts * (1 - share) * gain), otherwise=1), 1)
    return np.asarray(own + (b - own) / (share + excess * (1 - share))[..., None, None])
