"""The classic and alternative composites of Costa, Satorra and Ventura (2004). Their π is b."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, Mask, average, per_survey, ratio, total, unless
from ..records.direct import DirectEstimates, require_direct
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.tables import extent
from ..safeguards.odd_areas import informative, set_aside
from ..safeguards.safety_net import moved_too_far, out_of_range
from ..safeguards.variances import pooled_unit_variance, usable_variance
from ..two_way.national import National, area_shares, national_estimate, too_few_areas

ONE_WEIGHT = (
    "With no sample sizes, the classic composite gives every area the same weight b, however "
    "precise it is. Give n, or use a method that goes by each area's own variance."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ClassicEstimates(Estimates):
    """`Estimates`, with the `national` estimate and the `variance` and `squared_bias` behind b.

    The source reports no MSE. Here it is (1 − b)² v_d + b² (v + B_d²), with the weight held fixed.
    """

    national: Floats
    variance: Floats
    squared_bias: Floats

    def _caption(self) -> str:
        return (
            f"Composite estimates for {extent(self.estimate.shape)}. "
            f"National estimate {np.ravel(self.national)[0]:z,.5g}."
        )


def classic_composite(direct: DirectEstimates, *, safeguards: bool = True) -> ClassicEstimates:
    """b = (s̄²/n_d) / (s̄²/n_d + B²), supposing all areas alike in variance and bias (lesson 12).

    s̄² is the pooled within-area variance, and B² the plain average of (θ̂_d − θ̂)². The national
    estimate weights the areas by `size`, where that is known. With `safeguards`, an area that is
    too noisy to lend keeps its own variance, and is left out of all three.
    """
    require_direct(direct)
    lends = informative(direct.estimate, direct.variance) if safeguards else ~direct.unsampled
    per_unit = direct._per_unit_variance()
    pooled = per_unit * pooled_unit_variance(direct, per_unit, lends & (direct.variance >= 0))
    variance = unless(~lends, direct.variance, unless(per_unit == 0, 0.0, pooled))
    failed = lends & (per_unit != 0) & ~(variance > 0)
    events = [
        Event("no variance to pool", failed, "No area has a variance above zero to pool.", "error")
    ]
    if direct.n is None:
        unlike = total(lends & ~np.isclose(direct.variance, variance, atol=0)) > 0
        events.append(Event("one weight for all, with no n", unlike, ONE_WEIGHT))
    variance = unless(failed, np.nan, variance)

    nation = national_estimate(direct, variance, area_shares(direct, variance, direct.size, lends))
    bias = average((direct.estimate - nation.estimate) ** 2, lends)
    b = ratio(variance, variance + bias, otherwise=0)
    return _mix(direct, nation, lends, b, variance, bias, events)


def alternative_composite(direct: DirectEstimates, *, safeguards: bool = True) -> ClassicEstimates:
    """b = v̂_d / (θ̂_d − θ̂)², at most 1: each area's own variance and its own gap (lesson 12).

    With `safeguards`, an area that is too noisy to lend is left out of θ̂, and borrows everything.
    """
    require_direct(direct)
    variance, events = usable_variance(direct)
    lends = informative(direct.estimate, variance) if safeguards else ~direct.unsampled
    nation = national_estimate(direct, variance, area_shares(direct, variance, direct.size, lends))
    gap = (direct.estimate - nation.estimate) ** 2
    bias = np.maximum(gap - variance, 0)
    bias = unless(~lends, average(bias, lends), bias)
    b = unless(~lends, 1.0, ratio(variance, np.maximum(gap, variance), otherwise=0))
    return _mix(direct, nation, lends, b, variance, bias, events)


def _mix(
    direct: DirectEstimates,
    nation: National,
    lends: Mask,
    b: Floats,
    variance: Floats,
    bias: Floats,
    events: list[Event],
) -> ClassicEstimates:
    unsampled = direct.unsampled
    b = unless(unsampled, 1.0, b)
    move = b * (nation.estimate - direct.estimate)
    estimate = unless(unsampled, nation.estimate, direct.estimate + move)
    events = [too_few_areas(direct), direct._no_sample(), set_aside(~unsampled, lends), *events]
    own_variance = unless(~(direct.variance > 0), variance, direct.variance)
    events += [moved_too_far(direct, move, own_variance), *out_of_range(direct, estimate)]
    return ClassicEstimates(
        direct=direct,
        estimate=estimate,
        mse=unless(unsampled, 0.0, (1 - b) ** 2 * variance) + b**2 * (nation.variance + bias),
        weight=b,
        flags=report(events, direct.names),
        national=per_survey(nation.estimate),
        variance=np.broadcast_to(variance, b.shape),
        squared_bias=np.broadcast_to(bias, b.shape),
    )
