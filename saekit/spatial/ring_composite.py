"""Composites of an area, its rings of neighbours, and auxiliary information.

From Longford (2010), Small area estimation with spatial similarity, CSDA 54, 1151–1166.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..auxiliary.variables import Variables, as_list, stack_variables
from ..errors import InputError
from ..geography.geography import Geography, rings_for
from ..records.checks import PerArea, finite, per_area
from ..records.columns import area_columns
from ..records.direct import DirectEstimates, require_direct
from ..records.events import Event, report
from ..safeguards.safety_net import implausible
from .area_weights import AreaWeights, VarianceMethod
from .floors import safe_bias
from .line import Line
from .ring_bias import RingBias, known_bias, printed_bias
from .ring_estimates import RingEstimates
from .ring_means import Lenders, RingMeans, lenders
from .ring_weights import best_ring_weights
from .tempering import tempered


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
    """Mix each area's direct estimate with those of the rings around it (lessons 6 to 8).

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
        floor under each ring's squared bias, a regression in place of each ring's own use of the
        auxiliaries, and no say for one odd area.

    Examples
    --------
    >>> direct = DirectEstimates([1, 2, 6], variance=1, names=["A", "B", "C"])
    >>> road = Geography.from_pairs([("A", "B"), ("B", "C")])
    >>> known = {"between_variance": 1, "ring_covariances": [0.5]}
    >>> ring_composite(direct, road, **known).ring_weights[0].round(2)
    array([0.55, 0.27, 0.18])
    """
    variables, lending, events = _prepare(
        direct, geography, rings, auxiliary, sampling_covariance, safeguards
    )
    line, temper = Line.none(variables), False
    if between_variance is not None or ring_covariances is not None:
        means = lending.estimates(variables)
        bias = known_bias(between_variance, ring_covariances, variables, lending)
    elif not safeguards:
        means = lending.estimates(variables)
        bias = printed_bias(
            variables, lending, AreaWeights.of(variables, direct.n, variance_method)
        )
    else:
        # A line takes care of the exact auxiliaries, and the rings work on what it leaves.
        weights = AreaWeights.of(variables, direct.n, variance_method).fair_to(variables)
        line, temper = Line.through(variables, weights.spread, lending.rings), True
        means = lending.estimates(line.residuals)
        bias = safe_bias(line, lending, means, weights)
    return _compose(direct, line, lending, means, bias, cross_terms, events, temper=temper)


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
    """`ring_composite` with each ring's true bias, which only a simulation can know (lesson 7).

    With ``cross_terms=True`` no fixed weights on the rings do better. Noisy auxiliaries need their
    true values too, as `auxiliary_truth`, ``(D, K)``.
    """
    variables, lending, events = _prepare(direct, geography, rings, auxiliary, None, True)
    areas, count = direct.estimate.shape[-1], variables.values.shape[-2]
    columns = [finite(per_area(truth, "truth", direct.names, (areas,)), "truth", direct.names)]
    for item in as_list(auxiliary if auxiliary_truth is None else auxiliary_truth):
        if not isinstance(item, DirectEstimates):
            columns += area_columns(item, "auxiliary_truth", direct).values()
    if len(columns) != count:
        raise InputError(f"auxiliary_truth must have the true values of {count - 1} auxiliaries.")

    true = (np.array(columns) - variables.centre) / variables.scale
    gap = (lending.mean(true) - true.mT[..., None, :]) * lending.present[..., None]
    products = gap[..., :, :, None, None] * gap[..., None, None, :, :]
    bias = RingBias.of(products, np.full(lending.rings.outermost, np.nan))
    means = lending.estimates(variables)
    return _compose(
        direct, Line.none(variables), lending, means, bias, cross_terms, events, ideal=True
    )


def _prepare(
    direct: DirectEstimates,
    geography: Geography | None,
    rings: int,
    auxiliary: Any,
    sampling_covariance: Any,
    safeguards: bool,
) -> tuple[Variables, Lenders, list[Event]]:
    require_direct(direct)
    layout = rings_for(geography, rings, direct.names, direct.estimate.shape[-1])
    variables, events = stack_variables(direct, auxiliary, sampling_covariance, safeguards)
    lending = lenders(direct, variables, layout, safeguards)
    events = [direct._no_sample(), *events, variables.too_few()]
    if layout.outermost > 1:
        lonely = np.broadcast_to(~lending.present[..., 0], direct.estimate.shape)
        events.append(Event("no sampled neighbour", lonely, severity="note"))
    return variables, lending, events


def _compose(
    direct: DirectEstimates,
    line: Line,
    lending: Lenders,
    means: RingMeans,
    bias: RingBias,
    cross_terms: bool,
    events: list[Event],
    *,
    temper: bool = False,
    ideal: bool = False,
) -> RingEstimates:
    variables, count = line.variables, means.values.shape[-1]
    rings = lending.rings.outermost

    # Each ring's error is its sampling variance plus its squared bias: W = V^(h) + U^(h).
    doubted = means.noise[..., 1:, :, :] + bias.token * np.diag(np.arange(count) > 0)
    errors, crossed = (doubted, bias.products) if cross_terms else (doubted + bias.each, None)
    own = means.noise[..., 0, :, :], line.residuals.observed.mT
    b = best_ring_weights(*own, errors, crossed, lending.present)
    if temper and rings > 1:
        b = tempered(b, means, variables.lends)

    scale, centre = variables.scale[..., 0, :], variables.centre[..., 0, :]
    hopeless = sum(
        event.where.any(-1, keepdims=True) for event in events if event.severity == "error"
    )
    scale = np.where(hopeless, np.nan, scale)
    estimate = centre + scale * (line.fitted + np.einsum("...hk,...hk->...", b, means.values))
    borrowed = b[..., 1:, :].reshape(*b.shape[:-2], -1)
    variance = np.einsum("...hi,...hij,...hj->...", b, means.noise, b).clip(min=0)
    variance = (variance + line.slope_variance(b[..., 0], lending)) * scale**2
    squared_bias = np.einsum("...i,...ij,...j->...", borrowed, bias.products, borrowed)
    squared_bias = squared_bias.clip(min=0) * scale**2
    events = [*events, *bias.events]
    if not ideal:  # which knows the truth, and so cannot be misled
        events += implausible(direct, estimate, variables.target_variance)

    present = np.broadcast_to(lending.present, (*direct.estimate.shape, rings))
    there = np.concatenate([~direct.unsampled[..., None], present], axis=-1)
    ring_estimates = means.values[..., 0] + line.in_rings(lending)
    units = (variables.scale[..., :1, :] / variables.scale[..., 1:, :]).mT[..., None, :, :]
    return RingEstimates(
        direct=direct,
        estimate=estimate,
        mse=variance + squared_bias,
        weight=1 - b[..., 0, 0],
        flags=report(events, direct.names),
        ring_weights=b[..., 0],
        ring_estimates=np.where(
            there, centre[..., None] + scale[..., None] * ring_estimates, np.nan
        ),
        ring_variances=np.where(there, scale[..., None] ** 2 * means.noise[..., 0, 0], np.nan),
        auxiliary_weights=line.weights_on_all(b)[..., 1:] * units,
        bias_products=bias.of_target * scale[..., None, None] ** 2,
        sampling_variance=variance,
        squared_bias=squared_bias,
        between_variance=(bias.covariances * scale**2)[..., 0][()],
        ring_covariances=(bias.covariances * scale**2)[..., 1:],
        _lenders=lending,
    )
