"""Keys for what lessons 2 to 5 build from their formulas."""

from typing import Any

import numpy as np

import saekit as sk

from .functions import Function, FunctionKey
from .marking import Key


def half_the_sample() -> Key:
    v_d, v, c_d, gap = 4, 2, 2, 1
    b = (v_d - c_d) / (v_d + v - 2 * c_d + gap**2)
    return Key(
        right=v_d - b * (v_d - c_d),
        tolerance=0.011,
        praise="It saves a third. With no share in a noiseless nation, it would save four fifths.",
        mistakes=[
            (b, "That is the weight b*. Now find the MSE there."),
            ((1 - b) * v_d, "(1 − b*) v_d holds only when c_d is 0. Use v_d − b*(v_d − c_d)."),
            (v_d - v_d**2 / (v_d + gap**2), "That takes the national estimate to have no noise."),
            (
                v_d - v_d**2 / (v_d + v + gap**2),
                "That leaves out c_d: the area's sample is half of the nation's.",
            ),
        ],
    )


def _kits_composite(estimate: Any, variance: Any, national: Any, between: float) -> Any:
    direct, nation = sk.DirectEstimates(estimate, variance), national
    return sk.composite(direct, squared_bias=between, national=nation, national_variance=0)


def _weighted_by(weight: Function) -> Function:
    """The right mix, with another weight(v_d, σ0²)."""
    return lambda y, v_d, nation, between: y + weight(v_d, between) * (nation - y)


def own_composite() -> FunctionKey:
    estimate, variance = np.array([12.0, 7, 15]), np.array([0.5, 3, 9])
    return FunctionKey(
        cases={
            "the worked example": (np.array([30.0]), np.array([12.0]), 20.0, 4.0),
            "three areas with unequal variances": (estimate, variance, 11.0, 2.0),
            "areas that hardly differ": (estimate, variance, 11.5, 0.01),
        },
        right=_kits_composite,
        praise="You have written a composite estimator. Run the next two cells to put it to work.",
        slips=[
            (
                _weighted_by(lambda v_d, between: between / (v_d + between)),
                "The weights are swapped: b† goes on the national figure, and grows with v_d.",
            ),
            (
                _weighted_by(lambda v_d, between: v_d / v_d + between),
                "Python divides before it adds. Put brackets round v_d + σ₀².",
            ),
            (
                _weighted_by(lambda v_d, between: v_d / (v_d + between**2)),
                "`between_variance` is σ₀² already, so do not square it.",
            ),
            (
                _weighted_by(lambda v_d, between: v_d**2 / (v_d**2 + between)),
                "`variance` is v_d already, so do not square it.",
            ),
            (
                _weighted_by(lambda v_d, between: v_d**0.5 / (v_d**0.5 + between)),
                "That uses the standard error. The weight takes the variance v_d itself.",
            ),
            (
                lambda y, v_d, nation, between: v_d / (v_d + between),
                "That is the weight b†. Now use it to mix the two estimates.",
            ),
        ],
    )


def _kits_between_variance(estimate: Any, variance: Any, shares: Any) -> Any:
    return sk.between_variance(sk.DirectEstimates(estimate, variance), shares=shares)


def _spread(y: Any, u: Any, nation: Any = None) -> Any:
    nation = np.sum(u * y, axis=-1, keepdims=True) if nation is None else nation
    return (y - nation) ** 2 @ u


def _noise(v_d: Any, u: Any) -> Any:
    return v_d @ (u * (1 - u))


def own_between_variance() -> FunctionKey:
    estimate, variance = np.array([3.0, 8, 13]), np.array([0.5, 2, 3])
    alike, shares = np.array([5.0, 5.5, 4]), np.array([0.5, 0.3, 0.2])
    surveys = np.array([estimate, alike, [20, 14, 17]]), np.outer([1, 2, 3], variance)
    return FunctionKey(
        cases={
            "two areas with equal shares": (np.array([2.0, 6]), np.full(2, 2.0), np.full(2, 0.5)),
            "three areas with unequal shares": (estimate, variance, shares),
            "areas so alike that σ̂₀² is negative": (alike, variance, shares),
            "three surveys at once": (*surveys, shares),
        },
        right=_kits_between_variance,
        praise="With this and lesson 3's function, you can find a composite from the survey alone.",
        slips=[
            (lambda y, v_d, u: _spread(y, u), "That is the spread alone. Take the noise off it."),
            (
                lambda y, v_d, u: _spread(y, u) - v_d @ u,
                "That takes off too much. θ̂ follows each area's error, so v_d needs its 1 − u_d.",
            ),
            (
                lambda y, v_d, u: _spread(y, u) - v_d @ (u + u**2),
                "That leaves out c_d: each area's sample is part of the nation's.",
            ),
            (
                lambda y, v_d, u: _spread(y, u) - _noise(v_d**0.5, u),
                "That uses the standard errors. The noise takes the variances themselves.",
            ),
            (
                lambda y, v_d, u: np.maximum(_spread(y, u) - _noise(v_d, u), 0),
                "Leave a negative value as it is. The floor at zero comes later, in the weight.",
            ),
            (
                lambda y, v_d, u: _spread(y, u, y.mean(axis=-1, keepdims=True)) - _noise(v_d, u),
                "That takes a plain average for θ̂. Weight the areas by their shares.",
            ),
            (
                lambda y, v_d, u: _spread(y, u, y @ u) - _noise(v_d, u),
                "Your θ̂ lines up with the areas, not the surveys. Add `keepdims=True` to its sum.",
            ),
            (
                lambda y, v_d, u: np.sum(_spread(y, u, np.sum(u * y)) - _noise(v_d, u)),
                "That is right for one survey, but adds up several. Give each sum `axis=-1`.",
            ),
        ],
    )


KEYS = [half_the_sample, own_composite, own_between_variance]
