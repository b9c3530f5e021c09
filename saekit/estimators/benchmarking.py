"""Make area estimates add up to the national one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..records.arrays import Floats, per_survey, ratio, total
from ..records.checks import PerArea, finite, per_area, positive
from ..records.direct import DirectEstimates
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.tables import extent
from .national import for_each_survey


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BenchmarkedEstimates(Estimates):
    """`Estimates` that were multiplied by one `factor` to reach `national`.

    `mse` is the original's plus the squared adjustment. `weight` is the original's.
    """

    factor: Floats
    national: Floats

    def _caption(self) -> str:
        return (
            f"Estimates for {extent(self.estimate.shape)}, multiplied by "
            f"{np.ravel(self.factor)[0]:.4f} to average {np.ravel(self.national)[0]:,.5g}"
        )


def benchmark(
    result: Estimates | DirectEstimates,
    *,
    national: ArrayLike | None = None,
    size: PerArea | None = None,
) -> BenchmarkedEstimates:
    """Scale any estimates so that Σ N_d θ̃_d / N equals the national estimate (lesson 11).

    Parameters
    ----------
    national
        By default the direct estimate for the whole population.
    size
        N_d, if the direct estimates do not carry it.
    """
    if not isinstance(result, Estimates | DirectEstimates):
        raise InputError(f"benchmark takes an estimator's result, not {type(result).__name__}.")
    direct = result if isinstance(result, DirectEstimates) else result.direct
    if size is None and direct.size is None:
        raise InputError("Benchmarking needs each area's population size. Give size=.")
    sizes = per_area(
        direct.size if size is None else size, "size", direct.names, direct.estimate.shape
    )
    shares = positive(sizes, "size", direct.names) / total(sizes)

    events = [
        Event(
            "no estimate",
            np.isnan(result.estimate),
            "There is no estimate for {areas}, so nothing can add up.",
            "error",
        )
    ]
    if national is not None:
        target = finite(for_each_survey(national, "national", direct), "national")[..., None]
    elif hasattr(direct, "national"):
        target = np.asarray(direct.national)[..., None]
    else:
        target = total(shares * direct.estimate)
        message = "With no sample in {areas}, there is no national figure to reach. Give national=."
        events.append(Event("no national estimate", direct.unsampled, message, "error"))
    factor = ratio(target, total(shares * result.estimate))
    message = (
        "The estimates average zero, or differ in sign from the national figure. No ratio will do."
    )
    events.append(Event("no ratio", ~(factor > 0), message, "error"))
    report(events, direct.names)

    estimate = np.where(factor > 0, factor, np.nan) * result.estimate
    return BenchmarkedEstimates(
        direct=direct,
        estimate=estimate,
        mse=result.mse + (estimate - result.estimate) ** 2,
        weight=result.weight,
        flags=result.flags,
        factor=per_survey(factor),
        national=per_survey(target),
    )
