"""Whether the residuals of neighbouring areas are alike."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..core.arrays import ratio
from ..core.errors import InputError
from ..core.estimates import ModelEstimates
from ..geography.geography import Geography, rings_for

LEVEL = 0.05


@dataclass(frozen=True, repr=False)
class Moran:
    """Moran's I as `statistic`, what is `expected` of it by chance, and a two-sided `p_value`."""

    statistic: float
    expected: float
    p_value: float

    def __repr__(self) -> str:
        finding = "show no clear likeness"
        if self.p_value < LEVEL:
            alike = self.statistic > self.expected
            finding = "are alike" if alike else "are less alike than chance would make them"
        p = "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"
        figures = f"Moran's I = {self.statistic:z.2f}, {p}".replace("-", "−")
        return f"The residuals of neighbours {finding} ({figures})."


def moran(fit: ModelEstimates, geography: Geography) -> Moran:
    """Test whether neighbours' standardised residuals are alike. The model supposes not.

    If they are, a covariate that varies smoothly over the map is missing, or the map could help.

    Parameters
    ----------
    fit
        A regression model's result for one survey. Areas with no sample are left out.
    geography
        A map of the same areas. Each area's sampled neighbours share a weight of 1.

    Returns
    -------
    Moran
        It prints as a sentence. The p-value is from a normal curve, with the variance that I has
        when the residuals are dealt out to the areas at random.

    References
    ----------
    Lesson 11c. Moran (1950), with the moments of Cliff and Ord (1981).

    Examples
    --------
    >>> fit = sk.fay_herriot(sk.DirectEstimates(np.arange(12), variance=1))
    >>> sk.moran(fit, sk.Geography.grid(1, 12))
    The residuals of neighbours are alike (Moran's I = 0.92, p < 0.001).
    """
    fit = getattr(fit, "original", fit)  # benchmarking changes no residual
    if not isinstance(fit, ModelEstimates) or fit.estimate.ndim > 1:
        raise InputError("moran takes a regression model's fit to one survey, such as estimate's.")
    residuals = fit.standardised_residuals
    kept = np.flatnonzero(~np.isnan(residuals))
    links = rings_for(geography, 2, fit.names, len(residuals)).inner[1][kept][:, kept]
    if (D := len(kept)) < 4 or not links.nnz or np.ptp(residuals[kept]) == 0:
        raise InputError("It takes 4 areas whose residuals differ, and some must be neighbours.")
    w = links.multiply(ratio(1, links.sum(axis=1), otherwise=0)[:, None]).tocsr()
    z, S0 = residuals[kept] - residuals[kept].mean(), w.sum()

    # I = (D / Σ w_ij) Σ w_ij z_i z_j / Σ z_i², much like a correlation with the neighbours' mean.
    statistic, expected = D / S0 * (z @ (w @ z)) / (z @ z), -1 / (D - 1)

    S1, S2 = (w + w.T).power(2).sum() / 2, np.sum((w.sum(axis=0) + w.sum(axis=1)) ** 2)
    kurtosis = D * np.sum(z**4) / (z @ z) ** 2
    square = D * ((D**2 - 3 * D + 3) * S1 - D * S2 + 3 * S0**2)
    square -= kurtosis * ((D**2 - D) * S1 - 2 * D * S2 + 6 * S0**2)
    variance = square / ((D - 1) * (D - 2) * (D - 3) * S0**2) - expected**2
    distance = abs(statistic - expected) / np.sqrt(variance) if variance > 1e-12 else 0
    return Moran(float(statistic), expected, 2 * NormalDist().cdf(-distance))
