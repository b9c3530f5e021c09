"""Composites of an area, its rings of neighbours, and auxiliary information.

From Longford (2010), Small area estimation with spatial similarity, CSDA 54, 1151–1166.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..auxiliary.variables import as_list, stack_variables
from ..core.arrays import Floats
from ..core.checks import PerArea, finite, per_area
from ..core.columns import area_columns, or_the_tables, with_missed_areas
from ..core.direct import DirectEstimates
from ..core.errors import InputError
from ..geography.geography import Geography
from ..safeguards.prepared import prepared
from .area_weights import AreaWeights, VarianceMethod
from .auxiliary_line import Line
from .bias_floors import safe_bias
from .ring_bias import RingBias, known_bias, printed_bias
from .ring_estimates import RingEstimates, ring_result
from .ring_means import RingMeans, ring_lenders, ring_means
from .ring_weights import best_ring_weights, tempered


def ring_composite(
    direct: DirectEstimates,
    geography: Geography | None,
    *,
    rings: int = 2,
    auxiliary: Any = None,
    variance_method: VarianceMethod = "precision",
    cross_terms: bool = False,
    between_variance: ArrayLike | None = None,
    ring_covariances: ArrayLike | None = None,
    sampling_covariance: Any = None,
    safeguards: bool = True,
) -> RingEstimates:
    """Mix each area's direct estimate with those of the rings around it.

    A ring's weight is in proportion to 1 / (its sampling variance + its expected squared bias).
    The source calls this U-Comp-H, and with one auxiliary B-Comp-H.

    Parameters
    ----------
    direct
        Means or proportions; for rare ones, smooth the variances first.
        Rings weight their areas by `size`, if it is given.
    geography
        The map, matched by name. With ``rings=1`` it may be None.
    rings
        How many, H. With 1, an area borrows from all others alike; with 2, from its neighbours and
        from the rest; with 3, from neighbours, their neighbours and the rest.
    auxiliary
        Exact variables, ``(D,)`` or ``(D, K)``; or `DirectEstimates`; or a list of Series and
        `DirectEstimates`.
    variance_method
        How σ0² and γ_h are estimated: see `estimate_similarity`.
    cross_terms
        Whether the weights allow for the products of different rings' biases, which the source
        drops. The reported MSE always includes them.
    between_variance, ring_covariances
        σ0² and [γ_1, …, γ_(H−1)], if they are known. With auxiliaries, each is a covariance matrix
        of all the variables, the target first.
    sampling_covariance
        For an auxiliary from the same survey, the covariance of its sampling error with the
        target's, in each area. For several, each area's whole matrix, the target first. Estimates
        from samples of the same units need none; any others are taken to be independent.
    safeguards
        Whether to use the kit's own protections, without which real maps can do great harm: a
        floor under each ring's squared bias, less borrowing where the survey shows the rings to be
        far off, a regression in place of each ring's own use of the auxiliaries, and no say for
        one odd area.

    Returns
    -------
    RingEstimates
        Its `mse` takes the weights as fixed, so it runs low.

    References
    ----------
    Lessons 6 to 8. Longford (2010), equations (5) and (7) to (10), and (13) with auxiliaries.

    Examples
    --------
    >>> direct = sk.DirectEstimates([1, 2, 6], variance=1, names=["A", "B", "C"])
    >>> road = sk.Geography.from_pairs([("A", "B"), ("B", "C")])
    >>> result = sk.ring_composite(direct, road, between_variance=1, ring_covariances=[0.5])
    >>> result.ring_weights[0].round(2), result.estimate[0].round(2)
    (array([0.55, 0.27, 0.18]), np.float64(2.18))

    The same by hand, for A. Each ring is one area, so U^(h) is 2(σ0² − γ_h), with γ_2 = 0.

    >>> y, v, U = np.array([1, 2, 6]), 1, np.array([0, 2 * (1 - 0.5), 2 * (1 - 0)])
    >>> b = 1 / (v + U) / np.sum(1 / (v + U))
    >>> b.round(2), (b @ y).round(2)
    (array([0.55, 0.27, 0.18]), np.float64(2.18))
    """
    direct = with_missed_areas(direct, auxiliary)
    survey, auxiliary = prepared(direct), or_the_tables(auxiliary, direct)
    variables = stack_variables(survey, auxiliary, sampling_covariance, safeguards)
    lenders = ring_lenders(survey, variables, geography, rings, safeguards)
    known = between_variance is not None or ring_covariances is not None
    guarded = safeguards and not known

    # In the averages below an area counts by 1 / (v_d + a first σ̂0²), or by `variance_method`.
    # If guarded, a line takes care of exact auxiliaries, and the rings work on what it leaves.
    line = Line.none(variables)
    if not known:
        area_weights = AreaWeights.of(variables, direct.n, variance_method)
    if guarded:
        area_weights = area_weights.fair_to(variables)
        line = Line.through(variables, area_weights.spread, lenders.rings)

    # Ring 0 is the area itself, ring 1 its neighbours, and ring H all that lie further out.
    # With shares r_j for the areas in ring h: θ̂^(h) = Σ r_j θ̂_j and v^(h) = Σ r_j² v_j.
    means = ring_means(line.residuals, lenders)

    # A ring's true mean lies Δ_h from the area's own. Over all areas, Δ_h² averages
    #     U^(h) = σ0² − 2γ_h + r′Γr,                                                       (8)
    # where Γ has σ0² on its diagonal and γ_h for two areas that are h rings apart, and γ_H = 0.
    #     σ̂0² = the average of (θ̂_d − θ̂)² − (v_d + v − 2c_d)                               (9)
    #     γ̂_h = σ̂0² − half the average of (θ̂_d − θ̂_j)² − v_d − v_j, over all pairs h apart  (10)
    # Afterwards both are kept within 0 ≤ γ̂_h ≤ σ̂0².
    if known:
        bias = known_bias(means, between_variance, ring_covariances)
    else:
        bias = (
            safe_bias(means, area_weights, line) if guarded else printed_bias(means, area_weights)
        )

    # b^(h) is in proportion to 1 / (v^(h) + U^(h)), with U^(0) = 0, and they sum to 1.     (7)
    b = best_ring_weights(means, bias, cross_terms)
    if guarded and rings > 1:
        b = tempered(b, means)  # borrow less, if the survey shows the rings to be further off

    return ring_result(survey, b, means, bias, line, *_mixture(b, means, bias, line))


def _mixture(b: Floats, means: RingMeans, bias: RingBias, line: Line) -> tuple[Floats, ...]:
    """The estimate, and the two parts of its MSE. The sums run over rings h and variables i, j."""
    # θ̃_d = Σ b^(h) θ̂^(h).                                                           (5), (13)
    estimate = line.fitted + np.einsum("...hi,...hi->...", b, means.values)

    # MSE = Σ b^(h)² v^(h) + (Σ b^(h) Δ_h)². Unlike (6), it keeps the products Δ_g Δ_h.
    variance = np.einsum("...hi,...hij,...hj->...", b, means.noise, b).clip(min=0)
    borrowed = b[..., 1:, :].reshape(*b.shape[:-2], -1)
    squared_bias = np.einsum("...i,...ij,...j->...", borrowed, bias.products, borrowed).clip(min=0)
    return estimate, variance + line.slope_variance(b[..., 0], means.lenders), squared_bias


def ideal_ring_composite(
    direct: DirectEstimates,
    geography: Geography | None,
    truth: PerArea,
    *,
    rings: int = 2,
    auxiliary: Any = None,
    auxiliary_truth: Any = None,
    cross_terms: bool = False,
) -> RingEstimates:
    """`ring_composite` with each ring's true bias Δ_h, which only a simulation can know.

    Parameters
    ----------
    direct, geography, rings, auxiliary
        As for `ring_composite`.
    truth
        θ_d, each area's true value.
    auxiliary_truth
        The true values of all the auxiliaries, ``(D, K)``, if any of them is noisy.
    cross_terms
        With True, no fixed weights on the rings do better.

    Returns
    -------
    RingEstimates

    References
    ----------
    Lesson 7. Longford (2010), equations (6) and (7).

    Examples
    --------
    A's neighbour has just its true value, and so counts for as much as its own sample.

    >>> direct = sk.DirectEstimates([1, 2, 6], variance=1, names=["A", "B", "C"])
    >>> road = sk.Geography.from_pairs([("A", "B"), ("B", "C")])
    >>> sk.ideal_ring_composite(direct, road, truth=[2, 2, 5]).ring_weights[0].round(2)
    array([0.48, 0.48, 0.05])
    """
    survey, auxiliary = prepared(direct), or_the_tables(auxiliary, direct)
    survey.watch_moves = False  # what knows the truth cannot be misled
    variables = stack_variables(survey, auxiliary, None, True)
    lenders, line = ring_lenders(survey, variables, geography, rings, True), Line.none(variables)

    areas, count = direct.estimate.shape[-1], variables.values.shape[-2]
    columns = [finite(per_area(truth, "truth", direct.names, (areas,)), "truth", direct.names)]
    for item in as_list(auxiliary if auxiliary_truth is None else auxiliary_truth):
        if not isinstance(item, DirectEstimates):
            columns += area_columns(item, "auxiliary_truth", direct).values()
    if len(columns) != count:
        raise InputError(f"auxiliary_truth must have the true values of {count - 1} auxiliaries.")

    # Δ_h = Σ r_j θ_j − θ_d.
    true = (np.array(columns) - variables.centre) / variables.scale
    delta = (lenders.mean(true) - true.mT[..., None, :]) * lenders.present[..., None]
    products = delta[..., :, :, None, None] * delta[..., None, None, :, :]
    bias = RingBias.of(products, np.full(lenders.rings.outermost, np.nan))

    means = ring_means(variables, lenders)
    b = best_ring_weights(means, bias, cross_terms)
    return ring_result(survey, b, means, bias, line, *_mixture(b, means, bias, line))
