"""How much each area counts when σ0² and γ_h are estimated (Longford 2010, §3–4)."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..auxiliary.variables import Variables
from ..records.arrays import Floats, ratio, total
from ..records.checks import one_of
from ..safeguards.odd_areas import fair_shares
from ..safeguards.variances import precision_shares
from .national_mean import mean_ingredients
from .quadratic_forms import noise_in_spread, spread, spread_covariance

VarianceMethod: TypeAlias = Literal["precision", "equal", "composite"]


@dataclass(frozen=True)
class AreaWeights:
    """Each area's weight in the spread, in the mean that it is taken about, and in pairs."""

    spread: Floats
    mean: Floats
    pairs: Floats
    method: str

    @classmethod
    def of(cls, variables: Variables, n: Floats | None, method: str) -> "AreaWeights":
        """From the target, for every variable."""
        one_of(method, "variance_method", get_args(VarianceMethod))
        y, v, used = variables.values[..., 0, :], variables.variances[..., 0, :], variables.lends
        equal = ratio(used, total(used), otherwise=0)
        if method == "equal":
            return cls(equal, equal, equal, method)
        pilot = np.maximum(spread(y, equal, equal) - noise_in_spread(v, equal, equal), 0)
        if method == "precision":
            precise = precision_shares(v + pilot, used)
            return cls(precise, precise, precise, method)

        _, precise, mean_weight = mean_ingredients(y, v, used)
        q = equal + mean_weight * (precise - equal)
        by_sample = precise if n is None else ratio(used * n, total(used * n), otherwise=0)
        truth = y + ratio(v, v + pilot, otherwise=0) * (total(q * y) - y)  # a stand-in for it
        difference = equal - by_sample
        gain = spread_covariance(truth, v, equal, difference, q)
        cost = spread_covariance(truth, v, difference, difference, q)
        cost += spread(truth, difference, q) ** 2
        weight = np.clip(ratio(gain, cost, otherwise=0), 0, 1)
        return cls(equal - weight * difference, q, equal, method)

    def fair_to(self, variables: Variables) -> "AreaWeights":
        """These weights, unless they let a few areas decide the spread of this target."""
        if self.method == "equal":  # whose point is to be unbiased
            return self
        y, v, used = variables.values[..., 0, :], variables.variances[..., 0, :], variables.lends
        fair = fair_shares(self.spread, y, v, used)
        if fair is self.spread:
            return self
        changed = (fair != self.spread).any(axis=-1, keepdims=True)
        mean, pairs = (np.where(changed, fair, usual) for usual in (self.mean, self.pairs))
        return AreaWeights(fair, mean, pairs, self.method)
