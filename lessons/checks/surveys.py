"""Keys for lessons 10 to 12."""

import numpy as np

from .marking import Key


def hajek_mean() -> Key:
    y, weight, size = np.array([40, 80]), np.array([10, 30]), 50
    return Key(
        right=weight @ y / weight.sum(),
        tolerance=0.05,
        praise="It lies between the two values, as a weighted mean always does.",
        mistakes=[
            (weight @ y / size, "That is Horvitz–Thompson. Hájek divides by the weights' total."),
            (y.mean(), "That ignores the weights."),
        ],
    )


def modified_greg() -> Key:
    synthetic, residuals, weight, size = 650, np.array([12, -4]), 20, 50
    return Key(
        right=synthetic + weight * residuals.sum() / size,
        tolerance=0.05,
        praise="The county's own schools beat the line, so its estimate is raised.",
        mistakes=[
            (synthetic, "That is the synthetic estimate. Correct it by the county's residuals."),
            (synthetic + residuals.mean(), "Divide the weighted residuals by N_d = 50, not by 40."),
            (
                synthetic - weight * residuals.sum() / size,
                "Add the residuals; do not subtract them.",
            ),
        ],
    )


def sample_size_weight() -> Key:
    reached, delta = 60 / 100, 1.5
    return Key(
        right=1 - reached / delta,
        tolerance=0.005,
        praise="A larger δ asks more of an area before it may stand alone.",
        mistakes=[
            (reached / delta, "That is 1 − b, the weight on the direct estimate."),
            (1 - reached * delta, "δ multiplies N_d, in the denominator."),
        ],
    )


def benchmarked() -> Key:
    estimates, sizes, national = np.array([20, 10]), np.array([100, 300]), 16.5
    average = np.average(estimates, weights=sizes)
    return Key(
        right=estimates[0] * national / average,
        tolerance=0.05,
        praise="Every area is raised by the same 32%.",
        mistakes=[
            (estimates[0] * national / estimates.mean(), "Average the areas by population."),
            (estimates[0] + national - average, "That adds a constant. Multiply by a ratio."),
            (national / average, "That is the factor. Now apply it to the first area."),
        ],
    )


def mixed_allocation() -> Key:
    total, areas, share, k = 2000, 10, 0.4, 0.25

    def allocated(k: float) -> float:
        return total * (k * share + (1 - k) / areas)

    return Key(
        right=allocated(k),
        tolerance=0.5,
        praise="It gets 150 from the equal part and 200 from the proportional one.",
        mistakes=[
            (allocated(0), "That is only one part: the equal share is (1 − k) × 2000 / 10."),
            (allocated(1 - k), "k is the proportional fraction, not the equal one."),
            (allocated(1), "That is k = 1. Only a quarter of the sample goes by population."),
        ],
    )


def national_variance() -> Key:
    shares, variances = np.array([0.9, 0.1]), np.array([250 / 100, 250 / 100])
    return Key(
        right=shares**2 @ variances,
        tolerance=0.005,
        praise="Proportional samples of 180 and 20 would give 1.25. Equal ones cost the nation.",
        mistakes=[
            (shares @ variances, "Square the population shares."),
            (250 / 200, "That is what proportional samples would give."),
        ],
    )


KEYS = [
    hajek_mean,
    modified_greg,
    sample_size_weight,
    benchmarked,
    mixed_allocation,
    national_variance,
]
