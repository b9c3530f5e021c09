"""The weights that minimise the MSE of a composite of rings (Longford 2010, §3 and §5)."""

import numpy as np

from ..records.arrays import Floats, Mask
from ..records.matrices import block_diagonal, solve

LEAST_ERROR = 1e-10  # of a standardised variable; keeps exact ones from making W singular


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
    alone = ~np.any(ring_present, axis=-1, keepdims=True)[..., None]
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
