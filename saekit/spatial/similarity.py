"""How alike areas are: σ0², and the covariance γ_h of areas h rings apart (Longford 2010, §3–4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..auxiliary.variables import Variables, stack_variables
from ..core.arrays import Floats, ratio, total
from ..core.checks import PerArea, finite, in_order, names_among
from ..core.direct import DirectEstimates
from ..core.display import Table
from ..geography.geography import Geography, rings_for
from ..geography.rings import Rings
from ..safeguards.prepared import prepared
from .area_weights import AreaWeights, VarianceMethod, noise_in_spread


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Similarity(Table):
    """σ0² as `between_variance`, and γ_1 to γ_(H−1) along the last axis of `ring_covariances`.

    Estimates are not truncated, so may be negative. A ring with no pairs in it has NaN.
    """

    between_variance: Floats
    ring_covariances: Floats

    @property
    def correlations(self) -> Floats:
        """γ_h / σ0². The first is the lessons' "similarity". NaN unless σ0² is above zero."""
        return ratio(self.ring_covariances, np.maximum(self.between_variance, 0)[..., None])

    def to_frame(self) -> pd.DataFrame:
        """A row for each survey."""
        columns = {"σ₀²": np.ravel(self.between_variance)}
        for ring, values in enumerate(np.moveaxis(self.ring_covariances, -1, 0), start=1):
            columns[f"γ{ring}"] = np.ravel(values)
        return pd.DataFrame(columns)

    def _caption(self) -> str:
        return "Between-area variance, and covariances of areas that are so many rings apart"


def estimate_similarity(
    direct: DirectEstimates,
    geography: Geography | None,
    *,
    rings: int = 2,
    variance_method: VarianceMethod = "precision",
    safeguards: bool = True,
) -> Similarity:
    """Estimate σ0², and γ_h for the rings before the outermost, by moment matching.

    Areas h rings apart differ by 2(σ0² − γ_h) in mean square, once sampling noise is taken off.

    Parameters
    ----------
    direct, geography, rings
        As for `ring_composite`.
    variance_method
        "equal" counts all areas alike, as in equations (9) and (10) of Longford (2010): unbiased,
        but the noisiest areas decide. "precision" weights each by 1/(v_d + a first estimate of
        σ0²): steadier, but biased toward how alike the well-sampled areas are. "composite"
        mixes the equal and the sample-weighted estimate of σ0² by equation (12).
    safeguards
        Whether to keep one very precise or very noisy area from deciding for all.

    Returns
    -------
    Similarity

    References
    ----------
    Lesson 6. Longford (2010), equations (9), (10) and (12).

    Examples
    --------
    The estimates lie 2, 0 and 2 from their mean, and neighbours differ by 2. With next to no noise,
    σ̂0² is 8/3, and γ̂_1 is 8/3 − 2²/2.

    >>> direct = sk.DirectEstimates([2, 4, 6], variance=1e-6, names=["A", "B", "C"])
    >>> road = sk.Geography.from_pairs([("A", "B"), ("B", "C")])
    >>> sk.estimate_similarity(direct, road).to_frame().round(2)
        σ₀²    γ1
    0  2.67  0.67
    """
    survey = prepared(direct)
    layout = rings_for(geography, rings, direct.names, direct.estimate.shape[-1])
    variables = stack_variables(survey, None, None, safeguards)
    survey.needs_areas()
    survey.report()
    weights = AreaWeights.of(variables, direct.n, variance_method)
    weights = weights.fair_to(variables) if safeguards else weights
    standard = covariances_by_ring(variables, layout, weights)
    found = standard[..., 0, 0] * variables.scale[..., 0] ** 2
    return Similarity(between_variance=found[..., 0][()], ring_covariances=found[..., 1:])


def true_similarity(truth: PerArea, geography: Geography, *, rings: int = 2) -> Similarity:
    """σ0² and γ_h of true values, as a census would give them.

    Parameters
    ----------
    truth
        θ_d, each area's true value.
    geography, rings
        As for `ring_composite`.

    Returns
    -------
    Similarity

    References
    ----------
    Lesson 7. Longford (2010), equations (9) and (10) with no sampling noise.

    Examples
    --------
    Here σ0² is 8/3, and γ_1 is 8/3 − 2²/2, which is a quarter of it.

    >>> road = sk.Geography.from_pairs([("A", "B"), ("B", "C")])
    >>> sk.true_similarity({"A": 2, "B": 4, "C": 6}, road).correlations
    array([0.25])
    """
    names = names_among(None, truth=truth)
    values = finite(in_order(truth, "truth", names), "truth", names)
    census = DirectEstimates(values, 0, n=1, size=1, names=names)
    return estimate_similarity(census, geography, rings=rings, variance_method="equal")


def covariances_by_ring(variables: Variables, rings: Rings, weights: AreaWeights) -> Floats:
    """σ̂0², then γ̂_1 to γ̂_(H−1), by moment matching: ``(..., H, K, K)`` for K variables."""
    y, v = variables.values, variables.noise
    u, q = weights.spread[..., None, :], weights.mean[..., None, :]

    # σ̂0² = Σ u_d (θ̂_d − θ̂)², less what noise adds to that.                               (9)
    deviation = y - total(q * y)
    noise = noise_in_spread(v, u[..., None, :], q[..., None, :])[..., 0]
    found = [between := (u * deviation) @ deviation.mT - noise]

    # γ̂_h = σ̂0² − half the average of (θ̂_d − θ̂_j)² − v_d − v_j, over pairs h apart.      (10)
    for one, other in rings.pairs:
        weight = (weights.pairs[..., one] * weights.pairs[..., other])[..., None, :]
        gap = y[..., one] - y[..., other]
        noise = 2 * np.vecdot(weight[..., None, :], v[..., one])  # each pair comes in both orders
        found.append(between - ratio((weight * gap) @ gap.mT - noise, total(weight)) / 2)
    return np.stack(found, axis=-3)
