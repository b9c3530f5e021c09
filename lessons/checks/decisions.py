"""Keys for lesson 13."""

import saekit as sk

from .marking import Key


def cost_of_a_miss() -> Key:
    truth, estimate, threshold, penalty = 22, 19, 20, 10
    return Key(
        right=penalty * (estimate - truth) ** 2,
        tolerance=0.05,
        praise="The same error of 3 would have cost nothing, had it left the estimate above 20.",
        mistakes=[
            ((estimate - truth) ** 2, "This district deserved help, so the penalty applies."),
            (penalty * (estimate - threshold) ** 2, "Measure from the truth, not the threshold."),
            (penalty * (truth - estimate), "The kernel is quadratic: square the error."),
        ],
    )


def lowest_funded() -> Key:
    threshold, variance = 20, 4
    z = sk.Loss(threshold=threshold, penalty=10).equilibrium
    return Key(
        right=threshold - z * variance**0.5,
        tolerance=0.02,
        praise="The weaker the sample, the more benefit of the doubt a district gets.",
        mistakes=[
            (threshold + z * variance**0.5, "The estimator leans toward action, so the bar drops."),
            (threshold - z * variance, "Use the standard error, the root of v_d."),
            (threshold - z, "z* counts standard errors. Multiply by √v_d."),
        ],
    )


KEYS = [cost_of_a_miss, lowest_funded]
