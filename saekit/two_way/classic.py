"""The classic and alternative composites of Costa, Satorra and Ventura (2004). Their π is b."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Floats, Mask, average, ratio, total, unless, weighted_total
from ..core.direct import DirectEstimates, require_direct, sampling_of
from ..core.notes import NO_SPREAD
from ..safeguards.odd_areas import SET_ASIDE, fair_shares, informative
from ..safeguards.prepared import Prepared, prepared
from ..safeguards.zero_variances import pooled_unit_variance
from .composite import CompositeEstimates
from .national import shares_among

ALIKE = (
    "The direct estimates differ less than sampling noise alone would explain, so every area "
    "borrows everything and the reported MSE is too hopeful."
)
ONE_WEIGHT = (
    "With no sample sizes, the classic composite gives every area the same weight b, however "
    "precise it is. Give n, or use a method that goes by each area's own variance."
)


def classic_composite(direct: DirectEstimates, *, safeguards: bool = True) -> CompositeEstimates:
    """A composite that supposes all areas alike, in the variance of their units and in their bias.

    Parameters
    ----------
    direct
        The national estimate weights the areas by `size`, where that is known.
    safeguards
        Whether an area that is too noisy to lend keeps its own variance, and is left out of the
        pooled variance, the national estimate and the squared bias; and whether one or two areas
        are kept from deciding the national estimate.

    Returns
    -------
    CompositeEstimates
        Its `variance` is s̄² / n_d, and its `squared_bias` has no sampling noise taken off.

    References
    ----------
    Lesson 12. Costa, Satorra and Ventura (2004), equations (4) to (7).

    Examples
    --------
    >>> sk.classic_composite(sk.DirectEstimates([2, 6], variance=4, n=10)).estimate
    array([3., 5.])
    """
    # v_d = s̄² / n_d, where s̄² = Σ (n_d − 1) s_d² / (n − D).                               (4)
    survey, v_d, lends = _with_one_unit_variance(direct, safeguards)
    y, u = survey.estimate, _shares(survey, v_d, lends, safeguards)
    nation = weighted_total(u, y)

    B2 = average((y - nation) ** 2, lends)  # B² = Σ (θ̂_d − θ̂)² / D                       (5)
    b = ratio(v_d, v_d + B2, otherwise=0)  # b = v_d / (v_d + B²)                         (6)
    return _mixture("classic", survey, b, u, v_d, B2, lends)


def alternative_composite(
    direct: DirectEstimates, *, safeguards: bool = True
) -> CompositeEstimates:
    """A composite whose weight goes by each area's own variance, and its own gap from the nation.

    Parameters
    ----------
    direct
        The national estimate weights the areas by `size`, where that is known.
    safeguards
        Whether an area that is too noisy to lend is left out of θ̂, and borrows everything;
        and whether one or two areas are kept from deciding θ̂.

    Returns
    -------
    CompositeEstimates

    References
    ----------
    Lesson 12. Costa, Satorra and Ventura (2004), equations (8) and (9).

    Examples
    --------
    >>> sk.alternative_composite(sk.DirectEstimates([2, 6], variance=1, n=10)).weight
    array([0.25, 0.25])
    """
    survey = prepared(direct)
    y, v_d = survey.estimate, survey.variance
    lends = informative(y, v_d) if safeguards else ~direct.unsampled
    u = _shares(survey, v_d, lends, safeguards)
    nation = weighted_total(u, y)

    # b = v_d / (θ̂_d − θ̂)², and at most 1.                                                (8)
    squared_gap = (y - nation) ** 2
    b = unless(~lends, 1.0, ratio(v_d, np.maximum(squared_gap, v_d), otherwise=0))
    B2 = np.maximum(squared_gap - v_d, 0)
    return _mixture("alternative", survey, b, u, v_d, unless(~lends, average(B2, lends), B2), lends)


def _shares(survey: Prepared, v_d: Floats, lends: Mask, safeguards: bool) -> Floats:
    """By population if it is known, unless that would let one or two areas stand for the nation."""
    usual = shares_among(lends, survey, survey.direct.size, v_d)
    fair = fair_shares(usual, survey.estimate, v_d, lends, fit=False) if safeguards else usual
    if fair is not usual:
        survey.note("national share cut", fair < usual)
    return fair


def _mixture(
    method: str, survey: Prepared, b: Floats, u: Floats, v_d: Floats, B2: Floats, lends: Mask
) -> CompositeEstimates:
    """(1 − b) θ̂_d + b θ̂: equations (7) and (9).

    The source reports no MSE. Here it is (1 − b)² v_d + b² (v + B_d²), with the weight held fixed.
    """
    survey.needs_areas()
    survey.borrows_no_auxiliary()
    borrows_all = ~lends | (v_d == 0) | (b > 1 - 1e-9)
    survey.note(NO_SPREAD, borrows_all.all(axis=-1, keepdims=True) & (total(lends * b) > 0), ALIKE)
    survey.note(SET_ASIDE, ~survey.direct.unsampled & ~lends)
    nation, v = weighted_total(u, survey.estimate), weighted_total(u**2, v_d)
    typical = B2 if B2.shape[-1] == 1 else average(B2, lends)
    return survey.result(
        CompositeEstimates,
        estimate=survey.estimate + b * (nation - survey.estimate),
        mse=(1 - b) ** 2 * v_d + b**2 * (v + B2),
        weight=b,
        if_unsampled=(nation, v + B2),
        by_area={"variance": v_d, "covariance": np.zeros(1), "squared_bias": B2, "shares": u},
        by_survey={"national": nation, "national_variance": v, "between_variance": typical},
        method=method,
        title=f"{method} composite",
    )


def _with_one_unit_variance(
    direct: DirectEstimates, safeguards: bool
) -> tuple[Prepared, Floats, Mask]:
    """`prepared`, the variances that one pooled s̄² gives, and the areas that lend."""
    require_direct(direct)
    lends = informative(direct.estimate, direct.variance) if safeguards else ~direct.unsampled
    per_unit = sampling_of(direct).per_unit_variance()
    pooled = per_unit * pooled_unit_variance(direct, per_unit, lends & (direct.variance >= 0))
    v_d = unless(~lends, direct.variance, unless(per_unit == 0, 0.0, pooled))
    failed = lends & (per_unit != 0) & ~(v_d > 0)
    v_d = unless(failed, np.nan, v_d)

    # A move is still judged by the area's own variance, if it has one.
    survey = Prepared(direct, unless(~(direct.variance > 0), v_d, direct.variance), [])
    survey.note(
        "no variance to pool", failed, "No area has a variance above zero to pool.", "error"
    )
    if direct.n is None:
        unlike = total(lends & ~np.isclose(direct.variance, v_d, atol=0)) > 0
        survey.note("one weight for all, with no n", unlike, ONE_WEIGHT)
    return survey, v_d, lends
