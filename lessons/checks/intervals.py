"""Keys for lesson 9b."""

from statistics import NormalDist

import numpy as np

from .functions import FunctionKey
from .marking import Key


def uneven_split() -> Key:
    truth, quantile = 2, NormalDist().inv_cdf
    return Key(
        right=truth + quantile(0.04),
        tolerance=0.01,
        praise="A direct estimate of 0.1 now rules out 2, which the even split would have kept.",
        mistakes=[
            (truth + quantile(0.025), "That is the even split, with 2.5% in each tail."),
            (truth + quantile(0.01), "The tails are swapped: the lower one gets the 4%."),
            (truth + quantile(0.99), "That is the highest direct estimate that keeps 2."),
            (quantile(0.04), "That is the distance from the candidate value. Add the 2."),
        ],
    )


def shrunk_variance() -> Key:
    own, pooled, n, k = 100, 400, 3, 10
    right = (k * pooled + (n - 1) * own) / (k + n - 1)
    return Key(
        right=right,
        tolerance=0.5,
        praise="Three schools that happen to agree no longer pass for a precise estimate.",
        mistakes=[
            ((k * pooled + n * own) / (k + n), "The county's own variance counts n_d − 1 times."),
            ((k * own + (n - 1) * pooled) / (k + n - 1), "The weights are swapped: k is pooled."),
            ((own + pooled) / 2, "That is half and half. The weights are k and n_d − 1."),
            (right / n, "That is v_d. The question asks for the variance among schools."),
        ],
    )


def worst_coverage() -> FunctionKey:
    held = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 0], [1, 1, 0], [1, 1, 1]], dtype=bool)
    return FunctionKey(
        cases={"five surveys of three areas": (held,), "four surveys of two": (held[:4, :2],)},
        right=lambda held: held.mean(axis=0).min(),
        tolerance=0.005,
        praise="Ask this of any method: a good average can hide an area that is badly served.",
        slips=[
            (np.mean, "That is the average over all areas, which hides the worst one."),
            (
                lambda held: held.mean(axis=1).min(),
                "That is the worst survey. Average over surveys: axis=0.",
            ),
            (lambda held: held.mean(axis=0), "That is every area's coverage. Return the lowest."),
            (
                lambda held: held.sum(axis=0).min(),
                "That is a count of surveys. Return their share.",
            ),
        ],
    )


KEYS = [uneven_split, shrunk_variance, worst_coverage]
