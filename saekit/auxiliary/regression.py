"""A regression across the areas, θ_d = x_d′β + a random effect: its data, and its weighted fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Mask, Scalar, ratio, total
from ..core.columns import area_columns, or_the_tables
from ..core.errors import InputError
from ..core.matrices import solve
from ..core.names import listing
from ..safeguards.kind_of_table import per_head
from ..safeguards.odd_areas import MARKER, SET_ASIDE, informative
from ..safeguards.prepared import Prepared

LEAST_VARIANCE = 1e-10  # of standardised data; stands in for a full count's zero
SPARE_AREAS = 3  # beyond the regression's terms; with fewer, a flat prior leaves σ0² unbounded


@dataclass(frozen=True)
class WeightedFit:
    """One regression for each row of weights. An area with no sample has a weight of 0."""

    x: Floats  # (D, p)
    w: Floats  # (..., D): 1 / (v_d + σ0²)
    covariance: Floats  # of β̂
    beta: Floats
    fitted: Floats
    residual: Floats

    @cached_property
    def fitted_variance(self) -> Floats:
        """x_d′ cov(β̂) x_d: the variance of each fitted value."""
        variance: Floats = self.covariance.reshape(*self.w.shape[:-1], -1) @ _squares(self.x).T
        return variance

    def log_likelihood(self, *, restricted: bool) -> Floats:
        """Of the σ0² behind the weights. The restricted one allows for β̂ being estimated."""
        w = self.w
        twice = np.sum(np.log(np.where(w > 0, w, 1)) - w * self.residual**2, axis=-1)
        return np.asarray(
            (twice + (np.linalg.slogdet(self.covariance)[1] if restricted else 0)) / 2
        )


def weighted_fit(x: Floats, y: Floats, w: Floats) -> WeightedFit:
    """β̂ = (X′WX)⁻¹ X′Wy, whose covariance is (X′WX)⁻¹."""
    terms = x.shape[-1]
    information = (w @ _squares(x)).reshape(*w.shape[:-1], terms, terms)
    covariance = solve(information, np.broadcast_to(np.eye(terms), information.shape))
    beta = np.einsum("...ij,...j->...i", covariance, (w * y) @ x)
    fitted = beta @ x.T
    return WeightedFit(x, w, covariance, beta, fitted, y - fitted)


def _squares(x: Floats) -> Floats:
    """x_d x_d′ for each area, flattened, so that one product serves every survey of a batch."""
    return (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)


@dataclass(frozen=True)
class Model:
    """Standardised data, with replications flattened to one axis: ``(R, D)``."""

    survey: Prepared
    y: Floats
    variance: Floats
    sampled: Mask
    lends: Mask  # sampled, and not so noisy as to say nothing
    x: Floats  # (D, p): a column of ones, then the standardised covariates
    terms: tuple[str, ...]
    to_original: Floats  # (p, p): turns coefficients back to the covariates' own units
    centre: Floats  # (R, 1), like `scale`, which is NaN where no fit is possible
    scale: Floats

    def fit(self, between: Floats, rows: Any = slice(None)) -> WeightedFit:
        """The regression with the weights w_d = 1 / (v_d + σ0²), for all surveys or for some."""
        w = self.sampled[rows] / np.maximum(self.variance[rows] + between, LEAST_VARIANCE)
        return weighted_fit(self.x, self.y[rows], w)

    def as_given(self, values: NDArray[Scalar]) -> NDArray[Scalar]:
        """With the leading axes that the survey came with."""
        return values.reshape(self.survey.estimate.shape[:-1] + values.shape[1:])[()]

    def in_units(self, values: Floats) -> Floats:
        return self.as_given(self.centre + self.scale * values)

    def in_squared_units(self, values: Floats) -> Floats:
        return self.as_given(self.scale**2 * values)

    def aic(self, log_likelihood: Floats, variances: int) -> Floats:
        """In the units of the data, from each survey's greatest `WeightedFit.log_likelihood`."""
        units = total(self.sampled) * np.log(2 * np.pi * self.scale**2)
        return self.as_given(units[:, 0] + 2 * (len(self.terms) + variances - log_likelihood))

    def coefficients(self, beta: Floats, covariance: Floats, logit: bool = False) -> dict[str, Any]:
        """The terms, β̂ and its standard errors for `ModelEstimates`, in the units of the data."""
        scale = 0 * self.scale + 1 if logit else self.scale
        original = beta @ self.to_original.T * scale
        original[:, :1] += 0 if logit else self.centre
        variance = np.einsum("ij,rjk,ik->ri", self.to_original, covariance, self.to_original)
        return {
            "terms": self.terms,
            "coefficients": self.as_given(original),
            "_errors": self.as_given(np.sqrt(variance) * scale),
        }


def area_level_model(survey: Prepared, covariates: Any, spare_areas: int = 1) -> Model:
    """Standardise the estimates and the covariates, and note any survey that cannot be fitted."""
    shape = survey.estimate.shape
    areas = shape[-1]
    covariates = or_the_tables(covariates, survey.direct)
    columns = {} if covariates is None else area_columns(covariates, "covariates", survey.direct)
    columns = dict(per_head(title, column, survey.per) for title, column in columns.items())
    given = np.reshape(list(columns.values()), (-1, areas)).T
    x = np.column_stack([np.ones(areas), (given - given.mean(axis=0)) / given.std(axis=0)])
    to_original = np.diag([1, *(1 / given.std(axis=0))])
    to_original[0, 1:] = -given.mean(axis=0) / given.std(axis=0)

    observed = ~np.isnan(survey.estimate + survey.variance)
    lends = observed & informative(survey.estimate, survey.variance)
    y, v, centre, scale = standardised(survey.estimate, survey.variance, observed, lends)
    # A likelihood gives a noisy area little weight by itself. Only one with none is set aside.
    sampled, terms = observed & (v < MARKER), x.shape[1]
    survey.note(SET_ASIDE, observed & ~sampled)

    needed = terms + spare_areas
    few = f"Too few areas have a direct estimate. This model takes at least {needed}."
    few += f" That includes one for each of its {len(columns)} covariates." * (len(columns) > 1)
    if areas < needed or np.linalg.matrix_rank(x, rtol=1e-6) < terms:  # no sample could mend it
        raise InputError(few if areas < needed else _culprit(x, [*columns]))
    too_few = total(sampled) < needed
    sizes = np.linalg.eigvalsh((sampled[..., None, :] * x.T) @ x)
    collinear = ~too_few & (sizes[..., :1] <= 1e-11 * sizes[..., -1:])
    survey.note("too few sampled areas", too_few, few, "error")
    if collinear.any():
        repeated = _culprit(x[sampled[collinear[..., 0]][0]], [*columns])
        survey.note("collinear covariates", collinear, repeated, "error")

    def rows(values: NDArray[Scalar]) -> NDArray[Scalar]:
        return values.reshape(-1, values.shape[-1])

    # A hopeless replication is fitted on dummy data, so that it cannot stop the others.
    hopeless = too_few | collinear
    return Model(
        survey=survey,
        y=rows(y * sampled),
        variance=rows(np.where(hopeless, 1, v)),
        sampled=rows(sampled | hopeless),
        lends=rows(lends | hopeless),
        x=x,
        terms=("intercept", *columns),
        to_original=to_original,
        centre=rows(centre),
        scale=rows(np.where(hopeless, np.nan, scale)),
    )


def _culprit(x: Floats, titles: list[str]) -> str:
    """Words for the first covariate that says nothing new in these rows of x."""
    new = np.abs(np.diag(np.linalg.qr(x, mode="r")))[1:] / np.sqrt(len(x))
    first = int(np.argmax(new <= max(1e-4, new.min())))
    recipe = np.linalg.lstsq(x[:, : first + 1], x[:, first + 1])[0][1:]
    others = [repr(title) for title, part in zip(titles, recipe, strict=False) if abs(part) > 1e-4]
    fault = (
        f"is a combination of {listing([*others, 'the intercept'])}" if others else "is constant"
    )
    return f"Among the sampled areas, the covariate {titles[first]!r} {fault}. Leave it out."


def standardised(y: Floats, v: Floats, observed: Mask, lends: Mask) -> tuple[Floats, ...]:
    """(y − centre) / scale and v / scale², then the centre and scale of the areas that lend."""
    y, v = np.where(observed, y, 0), np.where(observed, v, 0)
    share = ratio(lends, total(lends), otherwise=0)
    centre = total(share * y)
    scale = np.sqrt(total(share * ((y - centre) ** 2 + v)))
    scale = np.where(scale > 0, scale, 1)
    return (y - centre) / scale, v / scale**2, centre, scale
