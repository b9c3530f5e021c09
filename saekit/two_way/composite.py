"""The two-way composite: each area's direct estimate, pulled toward the national one.

The theory is from Longford (2005), Missing Data and Small-Area Estimation.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, per_survey, ratio, unless, weighted_total
from ..core.checks import PerArea, one_of
from ..core.direct import DirectEstimates, require_direct
from ..core.estimates import Estimates
from ..safeguards.prepared import prepared
from .national import national_shares, or_published
from .squared_bias import Truth, estimated_squared_bias, known_squared_bias


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CompositeEstimates(Estimates):
    """`Estimates` that borrow from the nation, and every step on the way to them.

    Attributes
    ----------
    method
        Where B_d² came from: "moments", "naive", "unbiased", "composed", "supplied", "ideal",
        "classic" or "alternative".
    national, national_variance
        θ̂ and v, one for each survey.
    between_variance
        The moment-matching σ̂0², one for each survey. It is not truncated, so may be negative.
        For the last two methods it is the average B_d².
    variance, covariance, squared_bias
        The v_d, c_d and B_d² behind each weight.
    shares
        u_d, each area's share in the national estimate.
    """

    method: str
    national: Floats
    national_variance: Floats
    between_variance: Floats
    variance: Floats
    covariance: Floats
    squared_bias: Floats
    shares: Floats

    def _details(self) -> str:
        bias = f"{self.method} squared bias"
        if self.method == "moments":
            bias = f"estimated between-area variance {np.ravel(self.between_variance)[0]:z.3g}"
        return f"National estimate {np.ravel(self.national)[0]:z,.5g}; {bias}."


def composite(
    direct: DirectEstimates,
    *,
    squared_bias: Literal["moments", "naive", "unbiased", "composed"] | PerArea = "moments",
    on_negative: Literal["zero", "naive"] = "zero",
    national: ArrayLike | None = None,
    national_variance: ArrayLike | None = None,
    covariance: PerArea | None = None,
    shares: PerArea | None = None,
) -> CompositeEstimates:
    """Pull each area's direct estimate toward the national one, the more so the noisier it is.

    The estimate is (1 − b) θ̂_d + b θ̂, with b from `optimal_weight`.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.
    squared_bias
        Where B_d² comes from. "naive" is (θ̂_d − θ̂)². "unbiased" takes the sampling noise
        v_d + v − 2c_d off that. "moments" averages the unbiased values into one σ̂0² for all
        areas. "composed" mixes that with the area's own unbiased value.
        Or supply it: one number, such as a known σ0², or one for each area.
    on_negative
        What replaces a negative estimate of B_d²: zero, with a warning, or the naive estimate.
    national, national_variance
        θ̂ and v, if they are published. By default Σ u_d θ̂_d and Σ u_d² v_d.
    covariance
        c_d; by default u_d v_d. Pass 0 for a national estimate from a separate survey.
    shares
        u_d, on any scale. By default the sample sizes, or 1/v_d if there are none, unless that
        would let a few areas decide for all. Shares that you give are used as they are.

    Returns
    -------
    CompositeEstimates
        Its `mse` is v_d − b(v_d − c_d). That treats B_d² as known, so it runs low, and far too
        low for an area that is unlike the rest.

    References
    ----------
    Lessons 3 and 5. Longford (2005), as set out in equations (1.2), (1.6) and (1.7) of the Utah
    working paper (2014).

    Examples
    --------
    >>> direct = sk.DirectEstimates([2, 4, 6], variance=1.5, n=10)
    >>> sk.composite(direct, squared_bias=1).estimate
    array([3., 4., 5.])
    """
    one_of(on_negative, "on_negative", ("zero", "naive"))
    survey = prepared(direct)
    survey.borrows_no_auxiliary()
    y, v_d = survey.estimate, survey.variance
    u, lends = national_shares(survey, shares, estimating=isinstance(squared_bias, str))

    # The nation: θ̂ = Σ u_d θ̂_d, with variance v = Σ u_d² v_d, and covariance c_d = u_d v_d.
    c_d = u * v_d
    computed = weighted_total(u, y), weighted_total(u, c_d), c_d
    nation, v, c_d = or_published(survey, computed, national, national_variance, covariance)

    # How far areas lie from it: σ̂0² = Σ u_d {(θ̂_d − θ̂)² − (v_d + v − 2c_d)}.          (1.7)
    naive, noise = (y - nation) ** 2, v_d + v - 2 * c_d
    between = weighted_total(u, naive) - weighted_total(u, noise)

    # B_d² is by default max(σ̂0², 0) for every area.
    if isinstance(squared_bias, str):
        B2 = estimated_squared_bias(survey, squared_bias, on_negative, naive, noise, between, lends)
    else:
        B2 = known_squared_bias(survey, squared_bias, u)

    # b = (v_d − c_d) / (v_d + v − 2c_d + B_d²).                                  (1.2), (1.6)
    own_error, borrowed_error = v_d - c_d, v + B2 - c_d  # each less the error that they share
    b = ratio(own_error, own_error + borrowed_error, otherwise=0)
    estimate = y + b * (nation - y)
    # MSE = v_d − b(v_d − c_d), in a form that loses no digits to a huge v_d.
    mse = np.maximum(c_d + b * borrowed_error, 0)

    c_d = unless(direct.unsampled, 0.0, c_d)
    return survey.result(
        CompositeEstimates,
        estimate=estimate,
        mse=mse,
        weight=b,
        if_unsampled=(nation, v + B2),
        by_area={"variance": v_d, "covariance": c_d, "squared_bias": B2, "shares": u},
        by_survey={"national": nation, "national_variance": v, "between_variance": between},
        method=squared_bias if isinstance(squared_bias, str) else "supplied",
    )


def ideal_composite(
    direct: DirectEstimates, truth: PerArea, *, shares: PerArea | None = None
) -> CompositeEstimates:
    """`composite` with the ideal weight b*, which takes the true B_d² = (Σ u_d θ_d − θ_d)².

    No real survey can use it. In a simulation it shows what estimating the weight costs.

    Parameters
    ----------
    direct, shares
        As for `composite`.
    truth
        θ_d, each area's true value.

    Returns
    -------
    CompositeEstimates

    References
    ----------
    Lesson 4. Equation (1.2) of the Utah working paper (2014).

    Examples
    --------
    An area whose true value is the national one should borrow everything.

    >>> direct = sk.DirectEstimates([2, 4, 6], variance=1.5, n=10)
    >>> sk.ideal_composite(direct, truth=[3, 4, 5]).weight
    array([0.5, 1. , 0.5])
    """
    known: Any = Truth(truth)
    return replace(
        composite(direct, squared_bias=known, shares=shares),
        method="ideal",
        title="ideal composite",
    )


def direct_only(direct: DirectEstimates) -> DirectEstimates:
    """The estimator that borrows nothing: the yardstick in a `simulate` study.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.

    Returns
    -------
    DirectEstimates
        The same ones. Their `mse` is their variance, and their `weight` is 0.

    References
    ----------
    Lesson 1. It is equation (1.1) of the Utah working paper (2014) with b = 0.

    Examples
    --------
    >>> sk.direct_only(sk.DirectEstimates([2, 4], variance=1.5)).mse
    array([1.5, 1.5])
    """
    require_direct(direct)
    return direct


def between_variance(direct: DirectEstimates, *, shares: PerArea | None = None) -> Floats:
    """σ̂0² by moment matching: the spread of the direct estimates, less their noise.

    Parameters
    ----------
    direct, shares
        As for `composite`.

    Returns
    -------
    float or array
        One for each survey. It is unbiased for Σ u_d (θ_d − θ)², and so is sometimes negative.

    References
    ----------
    Lesson 5. Equation (1.7) of the Utah working paper (2014).

    Examples
    --------
    >>> float(sk.between_variance(sk.DirectEstimates([2, 6], variance=2)))
    3.0
    """
    survey = prepared(direct)
    y, v_d, (u, _) = survey.estimate, survey.variance, national_shares(survey, shares)
    survey.needs_areas()
    survey.report()

    # σ̂0² = Σ u_d {(θ̂_d − θ̂)² − (v_d + v − 2c_d)}.                                      (1.7)
    nation, v, c_d = weighted_total(u, y), weighted_total(u, u * v_d), u * v_d
    return per_survey(weighted_total(u, (y - nation) ** 2) - weighted_total(u, v_d + v - 2 * c_d))
