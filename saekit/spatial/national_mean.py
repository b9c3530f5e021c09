"""The mean of the areas' true values, by composing two estimators of it (Longford 2010, §4)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..records.arrays import Floats, Mask, freeze, per_survey, ratio, total
from ..records.direct import DirectEstimates, require_direct
from ..records.events import report
from ..records.tables import Table
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.variances import precision_shares, usable_variance
from ..two_way.national import too_few_areas, weighted_total


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NationalMean(Table):
    """The composite `estimate`, with the `weight` it puts on `precise` and the rest on `plain`.

    `plain` is the plain average of the direct estimates: unbiased, but as noisy as the worst of
    them. `precise` weights them by 1/v_d: steady, but biased if the large areas are unusual.
    """

    estimate: Floats
    plain: Floats
    precise: Floats
    weight: Floats

    def __post_init__(self) -> None:
        freeze(self)

    def to_frame(self) -> pd.DataFrame:
        """A row for each survey."""
        return pd.DataFrame({name: np.ravel(column) for name, column in vars(self).items()})

    def _caption(self) -> str:
        return "The mean of the areas' means"


def national_mean(direct: DirectEstimates) -> NationalMean:
    """Estimate θ = (θ_1 + … + θ_D) / D over the sampled areas, by equation (11) of Longford (2010).

    The weight is (V_A − V_B) / (V_A − V_B + B²), where V_A and V_B are the variances of the plain
    and precise means, and their difference stands in for the bias B.
    """
    require_direct(direct)
    variance, events = usable_variance(direct)
    report([too_few_areas(direct), *events], direct.names)
    lends = informative(direct.estimate, variance, NO_INFORMATION)
    plain, precise, weight = mean_ingredients(direct.estimate, variance, lends)
    means = [weighted_total(shares, direct.estimate) for shares in (plain, precise)]
    return NationalMean(
        estimate=per_survey(means[0] + weight * (means[1] - means[0])),
        plain=per_survey(means[0]),
        precise=per_survey(means[1]),
        weight=per_survey(weight),
    )


def mean_ingredients(
    estimate: Floats, variance: Floats, used: Mask
) -> tuple[Floats, Floats, Floats]:
    """The areas' shares in the plain and the precise mean, and the weight on the latter."""
    plain, precise = ratio(used, total(used), otherwise=0), precision_shares(variance, used)
    gain = np.maximum(weighted_total(plain**2, variance) - weighted_total(precise**2, variance), 0)
    bias = weighted_total(precise - plain, estimate)
    return plain, precise, ratio(gain, gain + bias**2, otherwise=0)
