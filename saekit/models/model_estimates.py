"""What the empirical Bayes estimators return."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..records.arrays import Floats
from ..records.estimates import Estimates
from ..records.events import NO_SPREAD
from ..records.tables import extent
from .area_level import Model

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


def model_result(
    model: Model,
    method: str,
    variances: Floats,
    beta: Floats,
    covariance: Floats,
    *,
    estimate: Floats,
    mse: Floats,
    weight: Floats,
) -> ModelEstimates:
    """The record, in the data's own units. `variances` are σ0² and any γ_h, ``(R, H)``."""
    at_zero = (variances[:, :1] == 0) & ~np.isnan(model.scale)
    model.survey.note(NO_SPREAD, model.as_given(at_zero), AT_ZERO)
    variances = model.in_squared_units(variances)
    coefficients, errors = model.coefficients(beta, covariance)
    return model.survey.result(
        ModelEstimates,
        estimate=model.in_units(estimate),
        mse=model.in_squared_units(mse),
        weight=model.as_given(weight),
        method=method,
        between_variance=variances[..., 0][()],
        ring_covariances=variances[..., 1:],
        terms=model.terms,
        coefficients=coefficients,
        coefficient_errors=errors,
        synthetic=model.in_units(beta @ model.x.T),
    )
