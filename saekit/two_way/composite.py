"""The two-way composite: each area's direct estimate, pulled toward the national one.

The theory is from Longford (2005), Missing Data and Small-Area Estimation.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..records.arrays import Floats, compact, filled_out, per_survey, ratio, unless
from ..records.checks import PerArea, finite, not_negative, one_of, per_area
from ..records.direct import DirectEstimates, require_direct
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.tables import extent
from ..safeguards.safety_net import moved_too_far, out_of_range
from ..safeguards.variances import usable_variance
from .national import (
    National,
    composite_shares,
    national_estimate,
    too_few_areas,
    weighted_total,
)
from .squared_bias import FALLBACKS, METHODS, SquaredBiases, chosen_squared_bias, squared_biases


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CompositeEstimates(Estimates):
    """What `composite` returns: `Estimates`, and every step on the way to them.

    Attributes
    ----------
    method
        Where B_d² came from: "moments", "naive", "unbiased", "composed", "supplied" or "ideal".
    national, national_variance
        θ̂ and v, one for each survey.
    between_variance
        The moment-matching σ̂0², one for each survey. It is not truncated, so may be negative.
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

    def _caption(self) -> str:
        bias = f"{self.method} squared bias"
        if self.method == "moments":
            bias = f"estimated between-area variance {np.ravel(self.between_variance)[0]:z.3g}"
        return (
            f"Composite estimates for {extent(self.estimate.shape)}. "
            f"National estimate {np.ravel(self.national)[0]:z,.5g}; {bias}."
        )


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
    """Estimate each area by (1 − b) θ̂_d + b θ̂, with b from `optimal_weight` (lessons 3 and 5).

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

    Examples
    --------
    >>> direct = DirectEstimates([2, 4, 6], variance=1.5, n=10)
    >>> composite(direct, squared_bias=1).estimate
    array([3., 4., 5.])
    """
    require_direct(direct)
    one_of(on_negative, "on_negative", FALLBACKS)
    variance, events = usable_variance(direct)
    u, lends, odd = composite_shares(
        direct, variance, shares, estimating=isinstance(squared_bias, str)
    )
    events += odd
    nation = national_estimate(
        direct,
        variance,
        u,
        national=national,
        national_variance=national_variance,
        covariance=covariance,
    )
    candidates = squared_biases(direct, variance, nation)
    if isinstance(squared_bias, str):
        one_of(squared_bias, "squared_bias", METHODS)
        bias, negatives = chosen_squared_bias(candidates, ~lends, squared_bias, on_negative)
        events += negatives
    else:
        bias = per_area(squared_bias, "squared_bias", direct.names, direct.estimate.shape)
        bias = not_negative(compact(bias), "squared_bias", direct.names)
    events.insert(
        0, too_few_areas(direct, needed=2 if national is None or national_variance is None else 1)
    )
    method = squared_bias if isinstance(squared_bias, str) else "supplied"
    return _compose(method, direct, variance, nation, bias, candidates, events)


def ideal_composite(
    direct: DirectEstimates, truth: PerArea, *, shares: PerArea | None = None
) -> CompositeEstimates:
    """The composite with the ideal weight b*, which needs each area's true value (lesson 4).

    No real survey can use it. In a simulation it shows what estimating the weight costs.
    """
    require_direct(direct)
    theta = per_area(truth, "truth", direct.names, direct.estimate.shape)
    theta = finite(compact(theta), "truth", direct.names)
    variance, events = usable_variance(direct)
    u, _, odd = composite_shares(direct, variance, shares, estimating=False)
    nation = national_estimate(direct, variance, u)
    bias = (weighted_total(u, theta) - theta) ** 2
    events = [too_few_areas(direct), *events, *odd]
    candidates = squared_biases(direct, variance, nation)
    return _compose("ideal", direct, variance, nation, bias, candidates, events)


def direct_only(direct: DirectEstimates) -> DirectEstimates:
    """The estimator that borrows nothing: the yardstick in a `simulate` study."""
    require_direct(direct)
    return direct


def between_variance(direct: DirectEstimates, *, shares: PerArea | None = None) -> Floats:
    """σ̂0² by moment matching: the spread of the direct estimates, less their noise (lesson 5).

    σ̂0² = Σ u_d {(θ̂_d − θ̂)² − (v_d + v − 2c_d)}, one for each survey. It is unbiased for
    Σ u_d (θ_d − θ)², and so is sometimes negative.
    """
    require_direct(direct)
    variance, events = usable_variance(direct)
    nation = national_estimate(direct, variance, composite_shares(direct, variance, shares)[0])
    report([too_few_areas(direct), *events], direct.names)
    return per_survey(squared_biases(direct, variance, nation).moments)


def _compose(
    method: str,
    direct: DirectEstimates,
    variance: Floats,
    nation: National,
    squared_bias: Floats,
    candidates: SquaredBiases,
    events: list[Event],
) -> CompositeEstimates:
    unsampled, c = direct.unsampled, nation.covariance

    # b = (v_d − c_d) / (v_d + v − 2c_d + B_d²). Working from 1 − b loses nothing to a huge v_d.
    own = ratio(squared_bias + (nation.variance - c), squared_bias + candidates.noise, otherwise=1)
    b = 1 - own
    move = b * (nation.estimate - direct.estimate)
    estimate = direct.estimate + move
    if method != "ideal":  # which knows the truth, and so cannot be misled
        events = [*events, moved_too_far(direct, move, variance), *out_of_range(direct, estimate)]
    flags = report([direct._no_sample(), *events], direct.names)
    mse = c + own * (variance - c)  # which is v_d − b(v_d − c_d)
    mse = unless(mse < 0, 0.0, mse)  # rounding can undershoot
    spread = partial(filled_out, shape=unsampled.shape)
    return CompositeEstimates(
        direct=direct,
        estimate=unless(unsampled, nation.estimate, estimate),
        mse=spread(unless(unsampled, nation.variance + squared_bias, mse)),
        weight=spread(unless(unsampled, 1.0, b)),
        flags=flags,
        method=method,
        national=per_survey(nation.estimate),
        national_variance=per_survey(filled_out(nation.variance, candidates.moments.shape)),
        between_variance=per_survey(candidates.moments),
        variance=spread(variance),
        covariance=spread(unless(unsampled, 0.0, nation.covariance)),
        squared_bias=spread(squared_bias),
        shares=spread(nation.shares),
    )
