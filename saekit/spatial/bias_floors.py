"""The kit's own estimate of each ring's squared bias, which holds up on real maps."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats, ratio, total
from ..core.matrices import diagonal_matrix, floor_at_zero, inverse, square_root, with_eigenvalues
from .area_weights import AreaWeights
from .auxiliary_line import Line, credit, slope_error
from .ring_bias import RingBias, expected_products, none_left
from .ring_means import Lenders, RingMeans
from .similarity import covariances_by_ring

OBSERVED_SHARE = 0.5  # of a ring's observed squared distance, below which U^(h) may not go
LEAST_UNSHARED = 0.1  # of a ring's squared bias, that other rings' biases can never cancel


def safe_bias(means: RingMeans, weights: AreaWeights, line: Line) -> RingBias:
    """U^(h) = max(equation (8), half the observed average of (θ̂^(h) − θ̂_d)² − v_d − v^(h)).

    It is for what the line leaves of the target, and of any noisy auxiliaries.
    """
    variables, lenders = means.variables, means.lenders
    if variables.values.shape[-2] > 1:
        return _with_noisy_auxiliaries(means, weights, line)
    fair = weights.fair_to(variables) if line.x.size else weights
    raw = covariances_by_ring(variables, lenders.rings, fair)[..., 0, 0]
    bias = _floored(raw, _observed(means, fair.spread)[..., 0, 0], lenders)
    left, explained = raw[..., :1], total(weights.spread * line.fitted**2)
    return replace(bias, notes=none_left(left + explained, left))


def _floored(raw: Floats, observed: Floats, lenders: Lenders) -> RingBias:
    """Equation (8) for one variable, with 0 ≤ γ_h ≤ σ0², and a floor under each U^(h).

    Estimated γ_h need not fit the map, and can bring U^(h) down to zero. That would say that the
    ring's mean is the area's own value, and overrule even a precise area.
    """
    used = np.minimum(np.fmax(raw, 0), np.maximum(raw[..., :1], 0))  # a ring with no pairs has NaN
    products = expected_products(lenders, used[..., None, None])[..., 0, :, 0]
    if lenders.rings.outermost == 1:
        return RingBias(products, products[..., None], used)
    by_formula = np.einsum("...hh->...h", products)
    floor = OBSERVED_SHARE * observed.clip(0)[..., None, :] * lenders.present
    each = np.maximum(by_formula, floor)
    # Nor may two rings' biases seem to cancel exactly.
    sizes = np.sqrt(each[..., None] * each[..., None, :])
    correlations = ratio(products + diagonal_matrix(each - by_formula), sizes * (sizes > 1e-7), 0)
    correlations = with_eigenvalues(
        correlations.clip(-1, 1), lambda v: np.maximum(v, LEAST_UNSHARED)
    )
    return RingBias(sizes * correlations, each[..., None, None], used)


def _observed(means: RingMeans, shares: Floats) -> Floats:
    """The average of (θ̂^(h) − θ̂_d)² − v_d − v^(h) over the areas, ``(..., H, K, K)``."""
    if means.lenders.rings.outermost == 1:  # whose U cannot fall below σ0², and needs no floor
        return np.zeros((1, *means.noise.shape[-2:]))
    gap = means.values[..., 1:, :] - means.values[..., :1, :]
    noise = means.noise[..., 1:, :, :] + means.noise[..., :1, :, :]
    weight = shares[..., None] * means.lenders.present
    sums = np.einsum("...dh,...dhij->...hij", weight, gap[..., None] * gap[..., None, :] - noise)
    return ratio(sums, np.einsum("...dh->...h", weight)[..., None, None], otherwise=0)


def _with_noisy_auxiliaries(means: RingMeans, weights: AreaWeights, line: Line) -> RingBias:
    """The target is a slope times the auxiliaries' true values, plus an unrelated part of its own.

    Each of the two has one pattern over the map. That leaves few numbers to estimate, and no way
    for an auxiliary's ring mean to seem a perfect guide to the target.
    """
    variables, lenders, u = means.variables, means.lenders, weights.spread
    count = variables.values.shape[-2] - 1
    raw = covariances_by_ring(variables, lenders.rings, weights)
    with_target, of_x = raw[..., 0, :1, 1:], raw[..., 0, 1:, 1:]

    # Their true covariance is what is seen less their noise, but not under that one's own error.
    seen = of_x + np.vecdot(u[..., None, None, :], variables.noise[..., 1:, 1:, :])
    root, unroot = square_root(seen), square_root(inverse(seen))
    least = np.sqrt(2 * total(u**2))[..., None] * np.eye(count)
    real = least + floor_at_zero(unroot @ of_x @ unroot - least)
    of_x, precision = root @ real @ root, unroot @ inverse(real) @ unroot

    def less(slope: Floats) -> Floats:
        """The weights that give the target less this slope times the auxiliaries."""
        return np.concatenate([np.ones((*slope.shape[:-1], 1)), -slope], axis=-1)

    slope = with_target @ precision
    error = slope_error((less(slope) @ variables.values)[..., 0, :], u, count)
    explained = np.vecdot(with_target @ inverse(seen), with_target)
    slope = slope * credit(explained, (count - 1) * error)[..., None]

    def along(direction: Floats, matrices: Floats) -> Floats:
        return np.asarray(np.einsum("...ij,...hij->...h", direction, matrices))

    outer = less(slope).mT @ less(slope)
    own = replace(
        variables.only(np.arange(1)),
        values=less(slope) @ variables.values,
        noise=np.einsum("...ij,...ijd->...d", outer, variables.noise)[..., None, None, :].clip(0),
    )
    fair = weights.fair_to(own)
    own_raw = covariances_by_ring(own, lenders.rings, fair)[..., 0, 0]
    own_bias = _floored(own_raw, along(outer, _observed(means, fair.spread)), lenders)

    x_raw = along(precision / count, raw[..., 1:, 1:])
    x_observed = along(precision / count, _observed(means, u)[..., 1:, 1:])
    x_bias = _floored(x_raw + 1 - x_raw[..., :1], x_observed, lenders)

    loading = np.concatenate([slope, np.broadcast_to(np.eye(count), of_x.shape)], axis=-2)
    both = own_bias.times(np.diag(np.eye(count + 1)[0])) + x_bias.times(loading @ of_x @ loading.mT)
    # With a good auxiliary, noise alone takes what is left below zero in every other survey.
    error = np.sqrt(2 * total((fair.spread * own.variances[..., 0, :]) ** 2))
    whole = raw[..., 0, 0, :1] + total(u * line.fitted**2)
    return replace(both, notes=none_left(whole, own_raw[..., :1], 2 * error))
