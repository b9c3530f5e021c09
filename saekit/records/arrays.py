"""Array types and small helpers. Areas are always the last axis: ``(..., D)``."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def total(values: NDArray[Any]) -> Floats:
    """Sum over the areas, keeping the axis so that the result broadcasts against them."""
    summed: Floats = values.sum(axis=-1, keepdims=True)
    return summed


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = np.nan) -> Floats:
    """Divide, giving `otherwise` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.equal(denominator, 0), otherwise, np.divide(numerator, denominator))


def per_survey(values: Floats) -> Floats:
    """Drop the axis that `total` keeps: a plain number for one survey, an array for a batch."""
    return values[..., 0][()]


def freeze(record: object) -> None:
    """Make a record's arrays read-only, so that no estimator can spoil another's input."""
    for value in vars(record).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
