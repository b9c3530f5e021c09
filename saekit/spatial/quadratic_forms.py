"""How noisy is an estimate of σ0²? (Longford 2010, appendix B and equation 12.)

Each estimate is a weighted spread Σ u_d (θ̂_d − Σ q_j θ̂_j)², which is a quadratic form θ̂′Gθ̂ with
G = diag(u) − uq′ − qu′ + (Σu) qq′. The functions here use that shape and never build G.
"""

import numpy as np

from ..records.arrays import Floats, dot, total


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
