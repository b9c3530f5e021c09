"""Synthetic estimators: steady, available for every area, and biased for good (lesson 10)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..estimators.regression import WeightedFit, area_level_model
from ..estimators.variances import variance_per_unit_variance
from ..records.arrays import Floats, ratio, total
from ..records.direct import DirectEstimates
from ..records.estimates import Estimates
from ..records.events import Event, report
from ..records.tables import extent
from .direct import hajek, modified_greg
from .sample import Sample
from .smoothing import Smoothing, smooth_variances


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SyntheticEstimates(Estimates):
    """`Estimates` with a weight of 1, and the `coefficients` of their model, intercept first.

    Their `mse` is one rough figure for all areas: the average of (synthetic − direct)² − v̂_d, or
    zero if that is negative. `estimate_mse` offers more.
    """

    coefficients: Floats

    def _caption(self) -> str:
        return f"Synthetic estimates for {extent(self.estimate.shape)}"


def overall_mean(sample: Sample) -> SyntheticEstimates:
    """Give every area the weighted mean of the whole sample."""
    direct = hajek(sample)
    mean = np.asarray(direct.national)[..., None]
    return _record(direct, mean, mean, [])


def regression_synthetic(
    sample: Sample | DirectEstimates, *, covariates: Any = None, smoothing: Smoothing | None = None
) -> SyntheticEstimates:
    """Regress the areas' direct estimates on area-level data, and give each its fitted value.

    Areas are weighted by 1 / their smoothed variance. From a `Sample`, the direct estimates are
    `hajek`'s, and the covariates are by default the areas' means of x.
    """
    direct = hajek(sample) if isinstance(sample, Sample) else sample
    if covariates is None and isinstance(sample, Sample) and sample.x_names:
        covariates = pd.DataFrame(sample.x_means, columns=list(sample.x_names))
    if covariates is None:
        raise InputError("regression_synthetic needs covariates=, or a Sample with x.")
    model, events = area_level_model(smooth_variances(direct, method=smoothing), covariates)
    fit = WeightedFit.of(model, np.zeros((1, 1)))
    fitted = model.by_area(model.centre + model.scale * (model.y - fit.residual))
    return _record(direct, fitted, model.coefficients(fit.beta, fit.covariance)[0], events)


def greg_synthetic(sample: Sample) -> SyntheticEstimates:
    """Predict each area from its mean of x, by the whole sample's regression: x̄_d′B̂."""
    direct = modified_greg(sample)
    beta = np.asarray(direct.coefficients)
    return _record(direct, beta[..., :1] + beta[..., 1:] @ sample.x_means.T, beta, [])


def _record(
    direct: DirectEstimates, estimate: Floats, coefficients: Floats, events: list[Event]
) -> SyntheticEstimates:
    telling = (direct.variance > 0) | (variance_per_unit_variance(direct) == 0)
    excess = np.where(telling, (estimate - direct.estimate) ** 2 - direct.variance, 0)
    mse, shape = ratio(total(excess), total(telling)), direct.estimate.shape
    notes = [
        direct._no_sample(),
        Event("no variance to estimate an MSE from", np.isnan(mse), severity="note"),
        Event("negative MSE estimate, zero used", mse < 0, severity="note"),
    ]
    return SyntheticEstimates(
        direct=direct,
        estimate=np.broadcast_to(estimate, shape),
        mse=np.broadcast_to(np.maximum(mse, 0), shape),
        weight=np.broadcast_to(1.0, shape),
        flags=report([*notes, *events], direct.names),
        coefficients=coefficients,
    )
