"""The classic and alternative composites of Costa, Satorra and Ventura (2004). Their π is b."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats, per_survey, ratio, total, unless
from ..records.direct import DirectEstimates, require_direct
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.tables import extent
from .national import National, national_estimate, too_few_areas
from .variances import pooled_unit_variance, usable_variance, variance_per_unit_variance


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


def classic_composite(direct: DirectEstimates) -> ClassicEstimates:
    """b = (s̄²/n_d) / (s̄²/n_d + B²), supposing all areas alike in variance and bias (lesson 12).

    s̄² is the pooled within-area variance, and B² the plain average of (θ̂_d − θ̂)². The national
    estimate weights the areas by `size`, where that is known.
    """
    require_direct(direct)
    per_unit = variance_per_unit_variance(direct)
    variance = unless(
        per_unit == 0, 0.0, per_unit * pooled_unit_variance(direct, direct.variance >= 0)
    )
    failed = ~direct.unsampled & (per_unit != 0) & ~(variance > 0)
    events = [
        Event("no variance to pool", failed, "No area has a variance above zero to pool.", "error")
    ]
    variance = unless(failed, np.nan, variance)
    nation = national_estimate(direct, variance, shares=direct.size)
    bias = _average(direct, (direct.estimate - nation.estimate) ** 2)
    return _mix(
        direct, nation, ratio(variance, variance + bias, otherwise=0), variance, bias, events
    )


def alternative_composite(direct: DirectEstimates) -> ClassicEstimates:
    """b = v̂_d / (θ̂_d − θ̂)², at most 1: each area's own variance and its own gap (lesson 12)."""
    require_direct(direct)
    variance, events = usable_variance(direct)
    nation = national_estimate(direct, variance, shares=direct.size)
    gap = (direct.estimate - nation.estimate) ** 2
    bias = np.maximum(gap - variance, 0)
    bias = unless(direct.unsampled, _average(direct, bias), bias)
    return _mix(
        direct,
        nation,
        ratio(variance, np.maximum(gap, variance), otherwise=0),
        variance,
        bias,
        events,
    )


def _average(direct: DirectEstimates, values: Floats) -> Floats:
    return ratio(total(unless(direct.unsampled, 0.0, values)), total(~direct.unsampled))


def _mix(
    direct: DirectEstimates,
    nation: National,
    b: Floats,
    variance: Floats,
    bias: Floats,
    events: list[Event],
) -> ClassicEstimates:
    unsampled = direct.unsampled
    flags = report([too_few_areas(direct), direct._no_sample(), *events], direct.names)
    b = unless(unsampled, 1.0, b)
    own = unless(unsampled, 0.0, (1 - b) * direct.estimate)
    return ClassicEstimates(
        direct=direct,
        estimate=own + b * nation.estimate,
        mse=unless(unsampled, 0.0, (1 - b) ** 2 * variance) + b**2 * (nation.variance + bias),
        weight=b,
        flags=flags,
        national=per_survey(nation.estimate),
        variance=np.broadcast_to(variance, b.shape),
        squared_bias=np.broadcast_to(bias, b.shape),
    )
