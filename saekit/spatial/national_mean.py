"""The mean of the areas' true values, by composing two estimators of it (Longford 2010, §4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Mask, per_survey, ratio, total, weighted_total
from ..core.direct import DirectEstimates
from ..core.result import Result
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.prepared import prepared
from ..safeguards.zero_variances import precision_shares


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NationalMean(Result):
    """The composite `estimate`, with the `weight` it puts on `precise` and the rest on `plain`.

    `plain` is the plain average of the direct estimates: unbiased, but as noisy as the worst of
    them. `precise` weights them by 1/v_d: steady, but biased if the large areas are unusual.
    """

    estimate: Floats
    plain: Floats
    precise: Floats
    weight: Floats
    mse: Floats

    def _caption(self) -> str:
        return "The mean of the areas' means"


def national_mean(direct: DirectEstimates) -> NationalMean:
    """Estimate the plain mean of the sampled areas' true values, θ = (θ_1 + … + θ_D) / D.

    Parameters
    ----------
    direct
        One survey's direct estimates, or a batch of replications.

    Returns
    -------
    NationalMean

    References
    ----------
    Longford (2010), equation (11). Lesson 6 has the rings that it serves.

    Examples
    --------
    >>> found = sk.national_mean(sk.DirectEstimates([2, 6], variance=[1, 3]))
    >>> float(found.plain), float(found.precise), float(found.estimate)
    (4.0, 3.0, 3.8)
    """
    survey = prepared(direct)
    survey.needs_areas()
    survey.report()
    lends = informative(survey.estimate, survey.variance, NO_INFORMATION)
    plain, precise, weight = mean_ingredients(survey.estimate, survey.variance, lends)
    means = [weighted_total(shares, direct.estimate) for shares in (plain, precise)]
    noise = [weighted_total(shares**2, survey.variance) for shares in (plain, precise)]
    return NationalMean(
        estimate=per_survey(means[0] + weight * (means[1] - means[0])),
        mse=per_survey(noise[0] - weight * (noise[0] - noise[1])),
        plain=per_survey(means[0]),
        precise=per_survey(means[1]),
        weight=per_survey(weight),
    )


def mean_ingredients(
    estimate: Floats, variance: Floats, used: Mask
) -> tuple[Floats, Floats, Floats]:
    """The areas' shares in the plain and the precise mean, and the weight on the latter."""
    plain, precise = ratio(used, total(used), otherwise=0), precision_shares(variance, used)
    # (V_A − V_B) / (V_A − V_B + B²), with the two means' variances and difference.       (11)
    gain = np.maximum(weighted_total(plain**2, variance) - weighted_total(precise**2, variance), 0)
    bias = weighted_total(precise - plain, estimate)
    return plain, precise, ratio(gain, gain + bias**2, otherwise=0)
