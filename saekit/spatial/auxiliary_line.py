"""A line through the exact auxiliaries, whose residuals the rings then work on.

The source lets each ring make its own use of an auxiliary. One that is smooth over the map, such as
a region or a distance, then seems to have no error in ring 1, and wrecks the weights.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..auxiliary.variables import Variables
from ..core.arrays import Floats, Mask, ratio, total
from ..core.matrices import inverse
from ..geography.rings import Rings
from .ring_means import Lenders


@dataclass(frozen=True)
class Line:
    """For M noisy variables, the target first, and E exact ones. All are standardised."""

    variables: Variables
    residuals: Variables
    x: Floats  # (..., E, D)
    slopes: Floats  # (..., M, E)
    covariance: Floats  # (..., E, E), of the target's slopes

    @classmethod
    def none(cls, variables: Variables) -> "Line":
        count, areas = variables.values.shape[-2:]
        return cls(variables, variables, np.zeros((0, areas)), np.zeros((count, 0)), np.eye(0))

    @classmethod
    def through(cls, variables: Variables, shares: Floats, rings: Rings) -> "Line":
        """By least squares, with these `shares` for the areas. With no exact auxiliary, it is 0."""
        if not variables.exact.any():
            return cls.none(variables)
        noisy, u = variables.only(np.flatnonzero(~variables.exact)), shares[..., None, :]
        x, y = variables.values[..., variables.exact, :], noisy.values
        x = x - total(u * x)
        spread = (u * x) @ x.mT
        inverted = inverse(spread)
        slopes = (u * y) @ x.mT @ inverted

        fitted = (slopes @ x)[..., 0, :]
        terms = np.round(np.sum(inverted * spread, axis=(-2, -1)))[..., None]  # the rank of x
        error = slope_error(y[..., 0, :] - fitted, shares, terms)
        # Slopes after the first must earn their place. So must a line that is smooth over the map,
        # as the rings would find much of it anyway.
        smoothness = _smoothness(fitted, variables.lends, rings)
        by_chance = (terms - 1).clip(0) + 3 * terms * smoothness**3
        keep = credit(total(shares * fitted**2), by_chance * error)
        slopes[..., 0, :] *= keep
        residuals = replace(noisy, values=noisy.observed * (y - slopes @ x))
        return cls(variables, residuals, x, slopes, (keep * error)[..., None] * inverted)

    @property
    def fitted(self) -> Floats:
        """The target's height on the line, ``(..., D)``."""
        return np.asarray((self.slopes[..., :1, :] @ self.x)[..., 0, :])

    def in_rings(self, lenders: Lenders) -> Floats:
        """The same for the rings 0 to H, ``(..., D, H + 1)``."""
        if not self.x.size:
            return np.zeros(1)
        fitted = self.fitted
        return np.concatenate([fitted[..., None], lenders.mean(fitted[..., None, :])[..., 0]], -1)

    def slope_variance(self, b: Floats, lenders: Lenders) -> Floats:
        """What not knowing the slopes adds to the MSE, with the weights b on the rings 0 to H."""
        if not self.x.size:
            return np.zeros(1)
        lent = np.einsum("...h,...he->...e", b[..., 1:], lenders.mean(self.x))
        reach = (1 - b[..., :1]) * self.x.mT - lent
        return np.asarray(np.vecdot(reach @ self.covariance, reach))

    def weights_on_all(self, b: Floats) -> Floats:
        """Weights on the residuals' ring means, as weights on those of the variables as given."""
        if not self.x.size:
            return b
        exact = self.variables.exact
        weights = np.empty((*b.shape[:-1], len(exact)))
        weights[..., ~exact], weights[..., exact] = b, -b @ self.slopes[..., None, :, :]
        weights[..., 0, exact] += self.slopes[..., :1, :]
        return weights


def slope_error(misses: Floats, shares: Floats, terms: Floats | int) -> Floats:
    """The variance of the slope on one standardised variable: the misses' over their freedom."""
    areas = ratio(1, total(shares**2), otherwise=0)
    scatter = total(shares * (misses - total(shares * misses)) ** 2)
    return scatter / np.maximum(areas - 1 - terms, 1)


def credit(explained: Floats, by_chance: Floats) -> Floats:
    """The share of a slope to keep. One that may be noise is shrunk, as an area's estimate is."""
    return np.maximum(1 - ratio(by_chance, explained, otherwise=1), 0)


def _smoothness(values: Floats, used: Mask, rings: Rings) -> Floats:
    """The correlation of neighbours' values, from 0 to 1."""
    if not rings.pairs:
        return np.zeros(1)
    one, other = rings.pairs[0]
    both = used[..., one] & used[..., other]
    apart = ratio(total(both * (values[..., one] - values[..., other]) ** 2), total(both))
    spread = ratio(total(used * values**2), total(used))
    return np.nan_to_num(1 - ratio(apart, 2 * spread)).clip(0, 1)
