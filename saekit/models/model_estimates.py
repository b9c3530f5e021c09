"""What the empirical Bayes estimators return."""

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats
from ..records.estimates import Estimates
from ..records.tables import extent

AT_ZERO = (
    "The estimated between-area variance is zero: the direct estimates stray from the fitted "
    "values no more than sampling noise would explain. Every area takes its fitted value."
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ModelEstimates(Estimates):
    """What `fay_herriot` and `spatial_eblup` return: `Estimates`, and the fitted model.

    Attributes
    ----------
    method
        How the variances were fitted: "reml", "ml" or "fh".
    between_variance, ring_covariances
        σ0² and γ_1 to γ_(H−1) of the random effects. Fay–Herriot has no γ.
    terms, coefficients, coefficient_errors
        The regression's terms, the intercept first; β; and its standard errors.
    synthetic
        The fitted values x′β, which the areas borrow from.
    """

    method: str
    between_variance: Floats
    ring_covariances: Floats
    terms: tuple[str, ...]
    coefficients: Floats
    coefficient_errors: Floats
    synthetic: Floats

    def _caption(self) -> str:
        model = "Spatial EBLUP" if self.ring_covariances.size else "Fay–Herriot"
        return (
            f"{model} estimates ({self.method.upper()}) for {extent(self.estimate.shape)}. "
            f"Estimated between-area variance {np.ravel(self.between_variance)[0]:.3g}."
        )
