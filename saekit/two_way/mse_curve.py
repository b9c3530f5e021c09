"""The MSE of a composite as a function of its weight, and the weight that minimises it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..core.arrays import Floats, ratio
from ..core.checks import finite, in_order, names_among, not_negative, refuse
from ..core.display import Table
from ..core.errors import InputError

ROUNDING = 1e-9


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Curve(Table):
    """The error of a composite at each weight `b`: ``mse = variance + squared_bias``.

    NumPy and matplotlib read the record as its `mse`.
    """

    b: Floats
    variance: Floats
    squared_bias: Floats
    mse: Floats

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.mse, dtype=dtype, copy=copy or None)

    def _caption(self) -> str:
        return "MSE of the composite, by the weight b on the national estimate"


def mse_curve(
    b: ArrayLike,
    *,
    variance: ArrayLike,
    squared_bias: ArrayLike,
    national_variance: ArrayLike = 0.0,
    covariance: ArrayLike = 0.0,
) -> Curve:
    """MSE of the composite (1 − b) θ̂_d + b θ̂, split into its two parts.

    MSE(b) = (1 − b)² v_d + 2b(1 − b) c_d + b² v + b² B_d². The arguments broadcast.

    Parameters
    ----------
    b
        The weight on the national estimate. It may lie outside 0 to 1.
    variance
        v_d, the sampling variance of the area's direct estimate.
    squared_bias
        B_d², the squared distance from the area's true value to the national one.
    national_variance
        v, the sampling variance of the national estimate.
    covariance
        c_d, the covariance of the two estimates.

    Returns
    -------
    Curve
        Its `variance` and `squared_bias` are the composite's own, and sum to its `mse`.

    References
    ----------
    Lesson 2. Longford (2005), as set out in §1.2 of the Utah working paper (2014).

    Examples
    --------
    >>> sk.mse_curve([0, 0.5, 1], variance=4, squared_bias=1).mse
    array([4.  , 1.25, 1.  ])
    """
    b, variance, squared_bias, national_variance, covariance = _checked(
        b=b,
        variance=variance,
        squared_bias=squared_bias,
        national_variance=national_variance,
        covariance=covariance,
    )
    noise = (1 - b) ** 2 * variance + 2 * b * (1 - b) * covariance + b**2 * national_variance
    bias = b**2 * squared_bias
    return Curve(b=b[()], variance=noise, squared_bias=bias, mse=noise + bias)


def optimal_weight(
    *,
    variance: ArrayLike,
    squared_bias: ArrayLike,
    national_variance: ArrayLike = 0.0,
    covariance: ArrayLike = 0.0,
) -> Floats:
    """Weight on the national estimate that minimises the area's MSE.

    b = (v_d − c_d) / (v_d + v − 2c_d + B_d²). The true B_d² gives the ideal b*; σ0² in its place
    gives b†.

    Parameters
    ----------
    variance, squared_bias, national_variance, covariance
        v_d, B_d², v and c_d, as for `mse_curve`.

    Returns
    -------
    float or array
        It exceeds 1 when c_d > v + B_d², and is not clipped. Where every weight is equally good,
        it is 0.

    References
    ----------
    Lesson 2. Equations (1.2) and (1.6) of the Utah working paper (2014).

    Examples
    --------
    >>> float(sk.optimal_weight(variance=4, squared_bias=1))
    0.8
    """
    variance, squared_bias, national_variance, covariance = _checked(
        variance=variance,
        squared_bias=squared_bias,
        national_variance=national_variance,
        covariance=covariance,
    )
    # MSE(b) = v_d − 2b·gain + b²·cost is lowest at gain / cost.
    gain = variance - covariance
    cost = variance + national_variance - 2 * covariance + squared_bias
    return ratio(gain, cost, otherwise=0.0)[()]


def _checked(**arguments: ArrayLike) -> tuple[Floats, ...]:
    names = names_among(None, **arguments)
    numbers = {}
    for label, values in arguments.items():
        check = finite if label in ("b", "covariance") else not_negative
        array = in_order(values, label, names)
        by_area = names is not None and array.shape[-1:] == (len(names),)
        numbers[label] = check(array, label, names if by_area else None)
    try:
        arrays = np.broadcast_arrays(*numbers.values())
    except ValueError:
        shapes = ", ".join(f"{label} {array.shape}" for label, array in numbers.items())
        raise InputError(f"These shapes do not fit together: {shapes}.") from None
    variance, squared_bias, national_variance, covariance = arrays[-4:]
    refuse(
        covariance**2 > variance * (national_variance + squared_bias) * (1 + ROUNDING),
        names,
        "covariance is so large that the MSE would go below zero",
        "Its square cannot exceed variance × national_variance.",
    )
    return tuple(np.array(array) for array in arrays)
