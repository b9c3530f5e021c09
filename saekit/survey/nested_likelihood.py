"""The likelihood of the nested-error model. It needs only sums by area, and one ratio to search."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats, Integers, Mask, ratio, total
from ..core.matrices import solve
from .sample import Sample
from .strata import of_each_unit
from .unit_regression import Regression

RATIOS = np.append(0, np.geomspace(1e-7, 1e9, 33))  # trial values of λ = σ_u² / σ_e²
DUST = 1e-20  # of the squares of y, so that a perfect fit has a likelihood


@dataclass(frozen=True)
class NestedFit:
    """Generalised least squares for one λ in each survey."""

    w: Floats  # (R, D): σ_e² / var(ȳ_d) = n_d / (1 + n_d λ)
    beta: Floats
    inverse: Floats  # the covariance of β̂, over σ_e²
    squares: Floats  # (R, 1): the weighted sum of squared residuals
    residual: Floats  # ȳ_d − x̄_d′β̂

    def variance_at(self, x: Floats) -> Floats:
        """Of x′β̂ in each area, over σ_e²."""
        return np.asarray(np.sum(x @ self.inverse * x, axis=-1))


@dataclass(frozen=True)
class AreaSums:
    """Surveys on one axis, R. The columns are a 1, each x, and last y less its mean."""

    n: Floats  # (R, D)
    means: Floats  # (R, D, p + 1)
    within: Floats  # (R, p + 1, p + 1): the sums of squares and products about those means
    centre: Floats  # (R, 1)
    too_few: Mask  # (R, 1), like `collinear`
    collinear: Mask

    @classmethod
    def of(cls, sample: Sample, design: Regression) -> AreaSums:
        real, areas = sample.weight > 0, len(sample.names)
        centre = ratio(total(real * sample.y), total(real), otherwise=0)
        columns = [*np.moveaxis(design.design, -1, 0), sample.y - centre]
        means = [ratio(sample.area_totals(real * z), sample.n, otherwise=0) for z in columns]
        apart = [z - of_each_unit(m, sample.area) for z, m in zip(columns, means, strict=True)]
        gaps = real[..., None, :] * np.stack(apart, axis=-2)
        within = (gaps @ gaps.mT).reshape(-1, len(columns), len(columns))
        n, by_area = (
            sample.n.reshape(-1, areas),
            np.stack(means, -1).reshape(len(within), areas, -1),
        )

        # Each of the two variances needs a degree of freedom that the regression has not taken.
        whole = (within + (n[..., None] * by_area).mT @ by_area)[:, :-1, :-1]
        scale = ratio(1, np.sqrt(np.einsum("rii->ri", whole)), otherwise=0)[..., None]
        terms, terms_within = (
            total(np.linalg.eigvalsh(scale * part * scale.mT) > 1e-11)
            for part in (whole, within[:, :-1, :-1])
        )
        too_few = (total(n) - total(n > 0) <= terms_within) | (total(n > 0) <= terms - terms_within)
        collinear = terms < len(columns) - 1
        # A hopeless replication is fitted on dummy data, so that it cannot stop the others.
        hopeless = too_few | collinear
        within = np.where(hopeless[..., None], np.eye(len(columns)), within)
        n = np.where(hopeless, len(columns) + 1, n)
        return cls(n, by_area, np.asarray(within, float), centre.reshape(-1, 1), too_few, collinear)

    def fit(self, ratios: Floats, rows: Any = slice(None)) -> NestedFit:
        n, means = self.n[rows], self.means[rows]
        w = n / (1 + n * ratios)
        sums = self.within[rows] + (w[..., None] * means).mT @ means
        xx, xy, yy = sums[:, :-1, :-1], sums[:, :-1, -1], sums[:, -1, -1:]
        inverse = solve(xx, np.broadcast_to(np.eye(xx.shape[-1]), xx.shape))
        beta = np.einsum("rij,rj->ri", inverse, xy)
        squares = np.maximum(yy - total(beta * xy), DUST * np.where(yy > 0, yy, 1))
        residual = means[..., -1] - np.einsum("rdi,ri->rd", means[..., :-1], beta)
        return NestedFit(w, beta, inverse, squares, residual)

    def freedom(self, restricted: bool) -> Floats:
        return np.asarray(total(self.n) - restricted * (self.means.shape[-1] - 1))

    def log_likelihood(self, ratios: Floats, restricted: bool) -> Floats:
        """With the β and σ_e² that suit these ratios best."""
        fit, freedom = self.fit(ratios), self.freedom(restricted)
        twice = freedom * (1 + np.log(2 * np.pi * fit.squares / freedom))
        twice += total(np.log1p(self.n * ratios))
        return np.asarray(-(twice[:, 0] - restricted * np.linalg.slogdet(fit.inverse)[1]) / 2)

    def best_ratios(self, restricted: bool) -> Floats:
        """λ̂, ``(R, 1)``: the best of a grid, and then the point near it where the slope is 0."""
        from scipy.optimize.elementwise import find_root  # slow to import

        def slope(ratios: Floats, rows: Integers) -> Floats:
            fit = self.fit(ratios[:, None], rows := rows.astype(int))
            within_variance = fit.squares / self.freedom(restricted)[rows]
            lost_to_beta = restricted * fit.variance_at(self.means[rows, :, :-1])
            gain = fit.w**2 * (fit.residual**2 / within_variance + lost_to_beta)
            return np.asarray(np.sum(gain - fit.w, axis=-1))

        best = np.argmax([self.log_likelihood(point, restricted) for point in RATIOS], axis=0)
        around = RATIOS.take(best - 1, mode="clip"), RATIOS.take(best + 1, mode="clip")
        found = find_root(slope, around, args=(np.arange(len(best)),), tolerances={"xrtol": 1e-12})
        return np.where(found.success, found.x, RATIOS[best])[:, None]


def unit_level_checks(sample: Sample) -> tuple[Floats, Floats]:
    """The nested-error model's AIC, and the variance of each area's residual under it."""
    sums = AreaSums.of(sample, Regression(sample))
    height = sums.log_likelihood(sums.best_ratios(restricted=False), restricted=False)
    aic = 2 * (len(sample.x_names) + 3 - height)  # an intercept, the slopes and two variances
    fit = sums.fit(sums.best_ratios(restricted=True))
    variance = ratio(1, fit.w) - fit.variance_at(sums.means[..., :-1])
    variance *= fit.squares / sums.freedom(restricted=True)
    unfitted, shape = np.where(sums.too_few | sums.collinear, np.nan, 1), sample.n.shape
    return (aic * unfitted[:, 0]).reshape(shape[:-1])[()], (variance * unfitted).reshape(shape)
