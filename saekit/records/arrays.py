"""Array types and small helpers. Areas are always the last axis: ``(..., D)``."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Scalar = TypeVar("Scalar", bound=np.generic)


def total(values: NDArray[Any]) -> Floats:
    """Sum over the areas, keeping the axis so that the result broadcasts against them."""
    summed: Floats = values.sum(axis=-1, keepdims=True)
    return summed


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = np.nan) -> Floats:
    """Divide, giving `otherwise` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return unless(np.equal(denominator, 0), otherwise, np.divide(numerator, denominator))


def unless(rare: Mask, exception: ArrayLike, usual: ArrayLike) -> Floats:
    """`np.where` for a condition that seldom holds. If it never does, `usual` is not copied."""
    return np.where(rare, exception, usual) if rare.any() else np.asarray(usual)


def compact(values: NDArray[Scalar]) -> NDArray[Scalar]:
    """Undo broadcasting over replications, so that what they share is computed only once."""
    return values[tuple(slice(None if stride else 1) for stride in values.strides[:-1])]


def per_survey(values: Floats) -> Floats:
    """Drop the axis that `total` keeps: a plain number for one survey, an array for a batch."""
    return values[..., 0][()]


def freeze(record: object) -> None:
    """Make a record's arrays read-only, so that no estimator can spoil another's input."""
    for value in vars(record).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
