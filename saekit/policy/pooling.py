"""Auxiliary variables for the policy-related estimator. This form of P2 is the kit's own."""

import numpy as np

from ..auxiliary.variables import TOKEN_VARIANCE
from ..records.arrays import Floats, ratio, unless
from ..records.direct import DirectEstimates
from ..records.matrices import solve
from .plain_mean import PlainMoments


def pooled_with_auxiliaries(
    direct: DirectEstimates, moments: PlainMoments
) -> tuple[Floats, Floats]:
    """Read each area's auxiliaries as one more estimate of θ_d, and pool it with the direct one.

    The pooled variance v* has 1/v* = 1/v_d + β′Ω⁻¹β. With no auxiliary, this gives θ̂_d and v_d.
    """
    variables, between = moments.variables, moments.between
    scale = variables.scale[..., 0, :]
    variance = unless(direct.unsampled, np.nan, variables.variances[..., 0, :] * scale**2)
    if between.shape[-1] == 1:
        return direct.estimate, variance

    # The regression of the auxiliaries on θ_d, and what it leaves unexplained.
    beta = ratio(
        between[..., 1:, :1], between[..., :1, :1] * (between[..., :1, :1] > 1e-9), otherwise=0
    )
    residual = between[..., 1:, 1:] - beta @ between[..., :1, 1:]
    noise = variables.noise_by_area
    omega = residual[..., None, :, :] + noise[..., 1:, 1:] + TOKEN_VARIANCE * np.eye(beta.shape[-2])
    # In one survey, part of an auxiliary's error goes with the target's. Take that part out.
    shared = ratio(noise[..., 1:, :1], noise[..., :1, :1], otherwise=0)
    gaps = (variables.values - moments.mean).mT[..., None]
    signal = gaps[..., 1:, :] - shared * gaps[..., :1, :]
    omega = omega - shared * noise[..., :1, 1:]
    seen = variables.observed[..., 1:, :].mT[..., None]
    slopes = seen * (beta[..., None, :, :] - shared)
    weights = solve(np.where(seen & seen.mT, omega, np.eye(seen.shape[-2])), slopes)

    precision = np.sum(weights * slopes, axis=(-2, -1)) / scale**2
    evidence = np.sum(weights * signal, axis=(-2, -1)) / scale
    keep = 1 / (1 + variance * precision)  # the direct estimate's share
    own = keep * (direct.estimate - moments.target_mean + variance * evidence)
    return (
        moments.target_mean + unless(direct.unsampled, ratio(evidence, precision), own),
        unless(direct.unsampled, ratio(1, precision), keep * variance),
    )
