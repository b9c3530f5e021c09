"""Keys for lesson 14."""

import numpy as np

import saekit as sk

from .marking import Key


def variance_from_margin() -> Key:
    margin, z = 3.29, 1.645
    return Key(
        right=(margin / z) ** 2,
        tolerance=0.02,
        praise="Taking the margin for a standard error would have made it 2.7 times too large.",
        mistakes=[
            (margin / z, "That is the standard error. Square it."),
            ((margin / 1.96) ** 2, "1.96 is for a 95% margin, and this one is 90%."),
            (margin**2, "A margin is several standard errors. Divide before you square."),
        ],
    )


def median_weight() -> Key:
    direct = sk.read_estimates(sk.datasets.example_file("california"))
    classic = np.median(sk.classic_composite(direct).weight)
    return Key(
        right=float(classic),
        tolerance=0.006,
        praise="With a pooled variance, a county that got a tiny one by luck borrows as it should.",
        mistakes=[
            (float(1 - classic), "That is the weight on the direct estimate."),
            (float(np.median(sk.composite(direct).weight)), "That is `sk.composite`'s weight."),
        ],
    )


KEYS = [variance_from_margin, median_weight]
