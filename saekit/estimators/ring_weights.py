"""The weights that minimise the MSE of a composite of rings (Longford 2010, §3 and §5)."""

import numpy as np

from ..records.arrays import Floats, Mask
from .matrices import diagonal_matrix, solve

LEAST_ERROR = 1e-10  # of a standardised variable; keeps exact ones from making W singular


def best_ring_weights(
    own_variance: Floats, own_observed: Mask, ring_errors: Floats, ring_present: Mask
) -> Floats:
    """b^(0) to b^(H), ``(..., H + 1, K)``, which sum to 1 for the target and 0 for auxiliaries.

    They minimise b^(0)′V b^(0) + b′Wb, where b stacks the rings' weights. The rings are first
    pooled into one source with error P; the area then mixes itself with that, just as in the
    two-way composite. With one variable and a diagonal W, this is equation (7).

    Parameters
    ----------
    own_variance, own_observed
        The diagonal of V, and which of its own variables the area has: ``(..., K)``.
    ring_errors
        W, the rings' sampling variances plus their products of biases: ``(..., HK, HK)``.
    ring_present
        Which rings have anything to lend: ``(..., H)``.
    """
    rings, variables = ring_present.shape[-1], own_variance.shape[-1]
    identity = np.eye(variables)
    present = np.repeat(ring_present, variables, axis=-1)
    adding_up = np.where(present[..., None], np.tile(identity, (rings, 1)), 0.0)
    errors = ring_errors + diagonal_matrix(np.where(present, LEAST_ERROR, 1))

    alone = np.expand_dims(~ring_present.any(axis=-1), (-2, -1))
    precisions = solve(errors, adding_up)
    pooled_precision = adding_up.mT @ precisions + alone * identity
    pooled_error = solve(pooled_precision, np.broadcast_to(identity, pooled_precision.shape))

    seen = own_observed[..., :, None]
    mixed = np.where(seen & seen.mT, pooled_error + diagonal_matrix(own_variance), identity)
    target = identity[:, :1]
    own = np.where(alone, target, solve(mixed, seen * pooled_error[..., :1]))
    borrowed = precisions @ (pooled_error @ (target - own))
    stacked = np.concatenate([own, borrowed], axis=-2)
    return stacked.reshape(*stacked.shape[:-2], rings + 1, variables)
