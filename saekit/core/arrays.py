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
    summed: Floats = np.add.reduce(values, axis=-1, keepdims=True)
    return summed


def dot(one: NDArray[Any], other: NDArray[Any]) -> Floats:
    """`total(one * other)`, without making the products."""
    return np.asarray(np.vecdot(one, other))[..., None]


def weighted_total(shares: Floats, values: Floats) -> Floats:
    """Σ u_d x_d over the areas that have a share; the others may hold NaN."""
    return dot(shares, unless(shares == 0, 0.0, values))


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = np.nan) -> Floats:
    """Divide, giving `otherwise` where the denominator is zero."""
    zero = np.equal(denominator, 0)
    if not np.count_nonzero(zero):
        return np.asarray(np.divide(numerator, denominator))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(zero, otherwise, np.divide(numerator, denominator))


def unless(rare: Mask, exception: ArrayLike, usual: ArrayLike) -> Floats:
    """`np.where` for a condition that seldom holds. If it never does, `usual` is not copied."""
    return np.where(rare, exception, usual) if np.count_nonzero(rare) else np.asarray(usual)


def average(values: Floats, among: Mask, otherwise: float = np.nan) -> Floats:
    """The plain mean over some areas, or `otherwise` if there are none. The rest may hold NaN."""
    return ratio(total(unless(~among, 0.0, values)), total(among), otherwise)


def quantile(values: Floats, among: Mask, share: float) -> Floats:
    """Over some areas, interpolated as NumPy does it; NaN if there are none."""
    ordered = np.sort(np.where(among, values, np.nan), axis=-1)  # NaN goes last
    place = share * (total(~np.isnan(ordered)) - 1).clip(min=0)
    low, high = (
        np.take_along_axis(ordered, rounded(place).astype(int), -1)
        for rounded in (np.floor, np.ceil)
    )
    return np.asarray(low + (high - low) * (place % 1))


def extremes(values: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest over the areas, leaving out NaN."""
    least, greatest = (f.reduce(values, axis=-1, keepdims=True) for f in (np.fmin, np.fmax))
    return least, greatest


def slope(y: Floats, x: Floats, weight: Floats) -> Floats:
    """Of the weighted least-squares line across the areas, or 0 if x does not vary."""
    share = ratio(weight, total(weight), otherwise=0)
    centred = x - dot(share, x)
    spread = dot(share * centred, centred)
    varies = spread > 1e-24 * dot(share * x, x)
    return ratio(dot(share * centred, y), spread * varies, otherwise=0)


def all_within(values: Floats, top: float) -> Mask:
    """For each survey, whether no value is below 0 or above `top`."""
    return np.asarray(~((values < 0) | (values > top)).any(axis=-1, keepdims=True))


def compact(values: NDArray[Scalar]) -> NDArray[Scalar]:
    """Undo broadcasting over replications, so that what they share is computed only once."""
    if all(values.strides[:-1]):
        return values
    return values[tuple(slice(None if stride else 1) for stride in values.strides[:-1])]


def filled_out(values: NDArray[Scalar], shape: tuple[int, ...]) -> NDArray[Scalar]:
    """`np.broadcast_to`, which is slow enough to be worth skipping when there is nothing to do."""
    return values if values.shape == shape else np.broadcast_to(values, shape)


def per_survey(values: Floats) -> Floats:
    """Drop the axis that `total` keeps: a plain number for one survey, an array for a batch."""
    return values[..., 0][()]


def freeze(record: object) -> None:
    """Make a record's arrays read-only, so that no estimator can spoil another's input."""
    for value in vars(record).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False


def rounded_to_total(exact: Floats, wanted: int, size: Floats) -> Integers:
    """Whole numbers with the `wanted` sum, by largest remainders. Ties go to the larger `size`."""
    whole = np.floor(exact + 1e-9)
    first_in_line = np.lexsort([-size, -np.round(exact - whole, 9)])
    whole[first_in_line[: round(wanted - whole.sum())]] += 1
    return np.asarray(whole, np.int64)
