"""How much each area counts when σ0² and γ_h are estimated (Longford 2010, §3–4).

Each estimate is a weighted spread Σ u_d (θ̂_d − Σ q_j θ̂_j)², which is a quadratic form θ̂′Gθ̂ with
G = diag(u) − uq′ − qu′ + (Σu) qq′. Its noise (appendix B, equation 12) is found without building G.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..auxiliary.variables import Variables
from ..core.arrays import Floats, dot, ratio, total
from ..core.checks import one_of
from ..safeguards.odd_areas import fair_shares
from ..safeguards.zero_variances import precision_shares
from .national_mean import mean_ingredients

VarianceMethod: TypeAlias = Literal["precision", "equal", "composite"]


@dataclass(frozen=True)
class AreaWeights:
    """Each area's weight in the spread, in the mean that it is taken about, and in pairs."""

    spread: Floats
    mean: Floats
    pairs: Floats
    method: str

    @classmethod
    def of(cls, variables: Variables, n: Floats | None, method: str) -> "AreaWeights":
        """From the target, for every variable."""
        one_of(method, "variance_method", get_args(VarianceMethod))
        y, v, used = variables.values[..., 0, :], variables.variances[..., 0, :], variables.lends
        equal = ratio(used, total(used), otherwise=0)
        if method == "equal":
            return cls(equal, equal, equal, method)
        pilot = np.maximum(spread(y, equal, equal) - noise_in_spread(v, equal, equal), 0)
        if method == "precision":
            precise = precision_shares(v + pilot, used)
            return cls(precise, precise, precise, method)

        _, precise, mean_weight = mean_ingredients(y, v, used)
        q = equal + mean_weight * (precise - equal)
        by_sample = precise if n is None else ratio(used * n, total(used * n), otherwise=0)
        truth = y + ratio(v, v + pilot, otherwise=0) * (total(q * y) - y)  # a stand-in for it
        difference = equal - by_sample
        gain = spread_covariance(truth, v, equal, difference, q)
        cost = spread_covariance(truth, v, difference, difference, q)
        cost += spread(truth, difference, q) ** 2
        weight = np.clip(ratio(gain, cost, otherwise=0), 0, 1)
        return cls(equal - weight * difference, q, equal, method)

    def fair_to(self, variables: Variables) -> "AreaWeights":
        """These weights, unless they let a few areas decide the spread of this target."""
        if self.method == "equal":  # whose point is to be unbiased
            return self
        y, v, used = variables.values[..., 0, :], variables.variances[..., 0, :], variables.lends
        fair = fair_shares(self.spread, y, v, used)
        if fair is self.spread:
            return self
        changed = (fair != self.spread).any(axis=-1, keepdims=True)
        mean, pairs = (np.where(changed, fair, usual) for usual in (self.mean, self.pairs))
        return AreaWeights(fair, mean, pairs, self.method)


def spread(values: Floats, u: Floats, q: Floats) -> Floats:
    """θ′Gθ."""
    return total(u * (values - total(q * values)) ** 2)


def noise_in_spread(variance: Floats, u: Floats, q: Floats) -> Floats:
    """What sampling noise adds to the spread on average: Σ G_dd v_d."""
    return dot(u - 2 * u * q + total(u) * q**2, variance)


def spread_covariance(
    truth: Floats, variance: Floats, u: Floats, other_u: Floats, q: Floats, kurtosis: float = 3.0
) -> Floats:
    """The covariance of two spreads about the same mean, for symmetric sampling errors.

    It is Σ (κ − 3) A_dd B_dd v_d² + 2 Σ A_ij B_ij v_i v_j + 4 θ′AVBθ. The middle term multiplies
    A and B element by element; the source prints their matrix product.
    """

    def inner(left: Floats, right: Floats) -> Floats:
        return total(left * variance * right)

    def times_truth(weights: Floats) -> Floats:
        pulled = weights * (truth - total(q * truth))
        return pulled - q * total(pulled)

    # Write G as diag(u) − aq′ − qa′.
    a, b = (weights - total(weights) * q / 2 for weights in (u, other_u))
    diagonals = (u - 2 * a * q) * (other_u - 2 * b * q) * variance**2
    elementwise = (
        total((u * other_u - 2 * q * (u * b + other_u * a)) * variance**2)
        + 2 * inner(a, b) * inner(q, q)
        + 2 * inner(a, q) * inner(b, q)
    )
    signal = inner(times_truth(u), times_truth(other_u))
    return np.asarray((kurtosis - 3) * total(diagonals) + 2 * elementwise + 4 * signal)
