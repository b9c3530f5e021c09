"""The regression on area-level covariates, for empirical Bayes and synthetic estimators."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..auxiliary.variables import stack_variables
from ..errors import InputError
from ..records.arrays import Floats, Mask, Scalar, total
from ..records.columns import area_columns
from ..records.direct import DirectEstimates
from ..records.events import Event
from ..records.matrices import solve
from ..records.names import listing
from ..safeguards.odd_areas import MARKER, SET_ASIDE, set_aside

LEAST_VARIANCE = 1e-10  # of standardised data; stands in for a full count's zero


@dataclass(frozen=True)
class Model:
    """Standardised data, with replications flattened to one axis: ``(R, D)``."""

    y: Floats
    variance: Floats
    sampled: Mask
    lends: Mask  # sampled, and not so noisy as to say nothing
    design: Floats  # (D, p): a column of ones, then the standardised covariates
    terms: tuple[str, ...]
    to_original: Floats  # (p, p): turns coefficients back to the covariates' own units
    centre: Floats  # (R, 1), like `scale`, which is NaN where no fit is possible
    scale: Floats
    shape: tuple[int, ...]

    @property
    def usable(self) -> Mask:
        return ~np.isnan(self.scale)

    @property
    def data_variance(self) -> Floats:
        """v_d, in the data's own units and shape."""
        return self.by_area(self.variance * self.scale**2)

    def by_area(self, values: Floats) -> Floats:
        return values.reshape(self.shape)

    def by_survey(self, values: NDArray[Scalar]) -> NDArray[Scalar]:
        return values.reshape(self.shape[:-1] + values.shape[1:])[()]

    def coefficients(self, beta: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """β and its standard errors, in the units of the data."""
        original = beta @ self.to_original.T * self.scale
        original[:, :1] += self.centre
        variance = np.einsum("ij,rjk,ik->ri", self.to_original, covariance, self.to_original)
        return self.by_survey(original), self.by_survey(np.sqrt(variance) * self.scale)


@dataclass(frozen=True)
class WeightedFit:
    """Weighted least squares at a trial value of σ0²."""

    precision: Floats  # 1 / (σ0² + v_d), and 0 without a sample
    covariance: Floats  # of β
    beta: Floats
    residual: Floats
    leverage: Floats  # x_d′ cov(β) x_d

    @classmethod
    def of(cls, model: Model, between: Floats, rows: Any = slice(None)) -> "WeightedFit":
        x, y, terms = model.design, model.y[rows], len(model.terms)
        precision = model.sampled[rows] / np.maximum(between + model.variance[rows], LEAST_VARIANCE)
        outer = (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)
        information = (precision @ outer).reshape(-1, terms, terms)
        covariance = solve(information, np.broadcast_to(np.eye(terms), information.shape))
        beta = np.einsum("rij,rj->ri", covariance, (precision * y) @ x)
        leverage = covariance.reshape(len(y), -1) @ outer.T
        return cls(precision, covariance, beta, y - beta @ x.T, leverage)

    def equation(self, method: str) -> Floats:
        """Zero at the estimate of σ0², and positive just below it."""
        w = self.precision
        if method == "fh":
            return np.asarray(np.sum(w * self.residual**2 - (w > 0), -1) + self.beta.shape[-1])
        lost_to_beta = self.leverage if method == "reml" else 0
        return np.asarray(np.sum(w**2 * (self.residual**2 + lost_to_beta) - w, axis=-1))

    def log_likelihood(self, method: str) -> Floats:
        w = self.precision
        twice = np.sum(np.log(np.where(w > 0, w, 1)) - w * self.residual**2, axis=-1)
        restriction = np.linalg.slogdet(self.covariance)[1] if method == "reml" else 0
        return np.asarray((twice + restriction) / 2)


def area_level_model(direct: DirectEstimates, covariates: Any) -> tuple[Model, list[Event]]:
    areas = direct.estimate.shape[-1]
    columns = {}
    if covariates is not None:
        columns = area_columns(covariates, "covariates", direct)
    x = np.reshape(list(columns.values()), (-1, areas)).T
    design = np.column_stack([np.ones(areas), (x - x.mean(axis=0)) / x.std(axis=0)])
    to_original = np.diag([1, *(1 / x.std(axis=0))])
    to_original[0, 1:] = -x.mean(axis=0) / x.std(axis=0)

    # A likelihood gives a noisy area little weight by itself. Only one with none is set aside.
    variables, events = stack_variables(direct, None)
    observed = variables.observed[..., 0, :]
    sampled, terms = observed & (variables.variances[..., 0, :] < MARKER), design.shape[1]
    events = [*(event for event in events if event.kind != SET_ASIDE), set_aside(observed, sampled)]
    too_few = total(sampled) <= terms
    sizes = np.linalg.eigvalsh((sampled[..., None, :] * design.T) @ design)
    collinear = ~too_few & (sizes[..., :1] <= 1e-11 * sizes[..., -1:])
    events = [
        direct._no_sample(),
        *events,
        Event(
            "too few sampled areas",
            too_few,
            f"Too few areas have a direct estimate. This model takes at least {terms + 1}.",
            "error",
        ),
        Event(
            "collinear covariates",
            collinear,
            f"Among the sampled areas, one of {listing([*map(repr, columns), 'the intercept'])} "
            "is a combination of the others. Leave a covariate out.",
            "error",
        ),
    ]
    hopeless = (too_few | collinear).reshape(-1, 1)
    if areas <= terms or np.linalg.matrix_rank(design, rtol=1e-6) < terms:
        raise InputError(events[-2 if areas <= terms else -1].message)  # no sample could mend it
    # A hopeless replication is fitted on dummy data, so that it cannot stop the others.
    return Model(
        y=(variables.values[..., 0, :] * sampled).reshape(-1, areas),
        variance=np.where(hopeless, 1, variables.variances.reshape(-1, areas)),
        sampled=sampled.reshape(-1, areas) | hopeless,
        lends=variables.lends.reshape(-1, areas) | hopeless,
        design=design,
        terms=("intercept", *columns),
        to_original=to_original,
        centre=variables.centre.reshape(-1, 1),
        scale=np.where(hopeless, np.nan, variables.scale.reshape(-1, 1)),
        shape=direct.estimate.shape,
    ), events
