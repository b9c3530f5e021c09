"""Keys for lessons 6 to 9."""

import numpy as np
from scipy.special import ndtr

from .marking import Key


def neighbour_gap() -> Key:
    between, covariance = 1, 0.4
    return Key(
        right=2 * (between - covariance),
        tolerance=0.005,
        praise="That is more than the 1 expected from a large ring of strangers. One neighbour "
        "brings its own quirks, with nothing to average them out.",
        mistakes=[
            (between - covariance, "Both areas deviate from the nation, so double it."),
            (2 * between - covariance, "The covariance counts twice in a squared difference."),
            (2 * (between + covariance), "Similarity narrows the gap: subtract the covariance."),
        ],
    )


def ring_weight() -> Key:
    variances, squared_biases = np.array([4, 0.5, 0.1]), np.array([0, 1.5, 1.9])

    def weights(errors: np.ndarray) -> np.ndarray:
        return np.asarray((1 / errors) / np.sum(1 / errors))

    own, neighbours, rest = weights(variances + squared_biases)
    return Key(
        right=neighbours,
        tolerance=0.006,
        praise="The neighbours are noisier than the rest but nearer the mark, and it evens out.",
        mistakes=[
            (own, "That is the weight on the area's own estimate."),
            (neighbours + rest, "That is all that is borrowed. How much of it is from ring 1?"),
            (weights(variances)[1], "That counts only the variances. Add each ring's U."),
            (1 / 2, "That is 1 / error. Divide by the sum of all three, so that they add to 1."),
        ],
    )


def ratio_of_errors() -> Key:
    composite, direct = np.array([0.2, 0.2]), np.array([0.4, 0.1])
    ratios = composite / direct
    return Key(
        right=np.sqrt(ratios.prod()),
        tolerance=0.005,
        praise="Halving one error and doubling another is a draw, whichever way you look at it.",
        mistakes=[
            (
                ratios.mean(),
                "That is the arithmetic mean, by which each estimator loses to the other.",
            ),
            (composite.sum() / direct.sum(), "That divides the sums. Take each area's ratio."),
        ],
    )


def mse_saved() -> Key:
    ratio = 0.55
    return Key(
        right=100 * (1 - ratio**2),
        tolerance=0.5,
        praise="A direct estimate would need more than three times the sample to do as well.",
        mistakes=[
            (100 * (1 - ratio), "That is the fall in the root-MSE. Square the ratio first."),
            (100 * ratio**2, "That is the percentage that remains."),
        ],
    )


def variance_left() -> Key:
    between, correlation = 4, 0.8
    return Key(
        right=between * (1 - correlation**2),
        tolerance=0.005,
        praise="Even a correlation of 0.8 leaves over a third of the variance unexplained.",
        mistakes=[
            (between * correlation**2, "That is what the census explains. How much is left?"),
            (between * (1 - correlation), "Square the correlation."),
            (1 - correlation**2, "That is the share left. Multiply it by σ₀²."),
        ],
    )


def census_adjusted() -> Key:
    direct, national, gap, slope, variance, left = 700, 660, -30, 1, 300, 100
    predicted, b = national + slope * gap, variance / (variance + left)
    return Key(
        right=(1 - b) * direct + b * predicted,
        tolerance=0.55,
        praise="The estimate ends below the state's mean, although its own sample was above it.",
        mistakes=[
            (predicted, "That is the census's prediction. Mix in the direct estimate as well."),
            (b * direct + (1 - b) * predicted, "The weights are swapped: b is on the prediction."),
            (
                (1 - b) * direct + b * national,
                "That shrinks toward the state. Adjust its 660 first.",
            ),
            ((1 - b) * direct + b * (national - gap), "The county was below the state: subtract."),
        ],
    )


def outlier_mse() -> Key:
    variance, b, deviation = 1, 0.5, 3
    noise = (1 - b) ** 2 * variance
    return Key(
        right=noise + (b * deviation) ** 2,
        tolerance=0.005,
        praise="That is five times what is reported, and well above the direct estimate's 1.",
        mistakes=[
            (noise + b**2, "That is the reported MSE, which supposes a deviation of σ₀."),
            (noise + b**2 * deviation, "Square the deviation."),
            ((b * deviation) ** 2, "That is the squared bias. Add the variance."),
        ],
    )


def outlier_coverage() -> Key:
    bias, sd, reported = 1.5, 0.5, 0.5

    def inside(reach: float) -> float:
        return float(ndtr((reach - bias) / sd) - ndtr((-reach - bias) / sd))

    return Key(
        right=inside(1.96 * np.sqrt(reported)),
        tolerance=0.012,
        praise="This area's 95% interval misses more often than it hits.",
        mistakes=[
            (0.95, "That is what the interval claims. Its centre is off by 1.5 on average."),
            (1 - inside(1.96 * np.sqrt(reported)), "That is the chance of a miss."),
            (inside(1.96 * reported), "The interval reaches 1.96 times the root of the MSE."),
        ],
    )


def cautious_share() -> Key:
    variance, squared_gap, b = 1, 3**2, 0.5
    best = variance / (variance + squared_gap)
    return Key(
        right=2 * best / b,
        tolerance=0.005,
        praise="The town then comes to no harm, and a typical area still keeps 64% of its gain.",
        mistakes=[
            (2 * best, "That is the weight kb at which it breaks even. Divide it by b."),
            (best, "That is the town's best weight. Find where its MSE is back at 1, and then k."),
        ],
    )


KEYS = [
    neighbour_gap,
    ring_weight,
    ratio_of_errors,
    mse_saved,
    variance_left,
    census_adjusted,
    outlier_mse,
    outlier_coverage,
    cautious_share,
]
