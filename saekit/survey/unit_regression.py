"""Survey-weighted regressions of y on x: one for the whole sample, or one in each area."""

import numpy as np

from ..core.arrays import Floats, Mask, ratio
from ..core.names import listing
from ..core.notes import Note
from .design_variance import variance_of_whole
from .sample import Sample

SINGULAR = 1e-11


class Regression:
    """x is centred on the nation's mean, and has a column of ones put before it."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.centre = sample, sample.size @ sample.x_means / sample.size.sum()
        self.design = np.insert(sample.x - self.centre, 0, 1, axis=-1)  # (..., units, p)
        self.area_means = np.insert(sample.x_means - self.centre, 0, 1, axis=-1)  # (D, p)
        c_k = sample._model_variance
        self.weight = sample.weight if c_k is None else sample.weight / c_k

    def fitted(self, beta: Floats) -> Floats:
        """x′B̂ for each unit."""
        return np.asarray(self.design @ beta[..., None])[..., 0]

    def overall(self) -> tuple[Floats, Note]:
        """B̂, ``(..., p)``; NaN where the x are collinear."""
        weighted = self.weight[..., None, :] * self.design.mT
        beta, singular, null = _solve(weighted @ self.design, weighted @ self.sample.y[..., None])
        involved = np.abs(null[singular]).max(axis=0, initial=0)[1:] > 1e-4
        culprits = [
            repr(name) for name, hit in zip(self.sample.x_names, involved, strict=True) if hit
        ]
        message = (
            f"In this sample, x is collinear: {listing(culprits or ['x'])} "
            f"{'are a combination of each other' if len(culprits) > 1 else 'does not vary'}. "
            "Leave a column out."
        )
        return beta, Note("collinear x", singular[..., None], message, "error")

    def by_area(self) -> tuple[Floats, Mask]:
        """Each B̂_d, ``(..., D, p)``, and the sampled areas for which there is none."""
        totals, columns = self.sample.area_totals, np.moveaxis(self.design, -1, 0)
        products = [
            [totals(self.weight * a * b) for b in [*columns, self.sample.y]] for a in columns
        ]
        system = np.moveaxis(np.array(products), (0, 1), (-2, -1))
        beta, singular, _ = _solve(system[..., :-1], system[..., -1:])
        # With no more units than terms the line passes through them all, and has no variance.
        singular |= (self.sample.n <= len(columns)) & (len(columns) > 1)
        return np.where(singular[..., None], np.nan, beta), singular & (self.sample.n > 0)

    def in_original_units(self, beta: Floats) -> Floats:
        intercept = beta[..., :1] - beta[..., 1:] @ self.centre[:, None]
        return np.concatenate([intercept, beta[..., 1:]], axis=-1)


def design_errors(sample: Sample) -> Floats:
    """The standard errors of the whole sample's B̂, from each unit's pull on it."""
    line = Regression(sample)
    weighted = line.weight[..., None, :] * line.design.mT
    residuals = line.weight * (sample.y - line.fitted(line.overall()[0]))
    pulls = line.design @ np.linalg.pinv(weighted @ line.design) * residuals[..., None]
    pulls = ratio(line.in_original_units(pulls), sample.weight[..., None], otherwise=0)
    variances = [variance_of_whole(sample, pull) for pull in np.moveaxis(pulls, -1, 0)]
    return np.sqrt(np.concatenate(variances, axis=-1))


def _solve(matrix: Floats, right: Floats) -> tuple[Floats, Mask, Floats]:
    """The solution, whether there is none, and the combination of columns that vanishes."""
    scale = ratio(1, np.sqrt(np.einsum("...ii->...i", matrix)), otherwise=0)[..., None]
    values, vectors = np.linalg.eigh(scale * matrix * scale.mT)
    singular = np.asarray(values[..., 0] <= SINGULAR)
    inverse_values = 1 / np.where(singular[..., None], np.nan, values)
    beta = scale * (vectors @ (inverse_values[..., None] * (vectors.mT @ (scale * right))))
    return beta[..., 0], singular, vectors[..., 0]
