"""Keys for lessons 0 to 5."""

import numpy as np

import saekit as sk

from .functions import FunctionKey
from .marking import Key

WEIGHT_ON_DIRECT = "That is the weight on the direct estimate. b is the weight on what is borrowed."


def first_mix() -> Key:
    town, nation, b = 20, 12, 0.25
    return Key(
        right=(1 - b) * town + b * nation,
        tolerance=0.01,
        praise="The estimate moves a quarter of the way from the town's figure to the nation's.",
        mistakes=[
            (
                b * town + (1 - b) * nation,
                "That puts 0.25 on the town. b is the weight on the nation.",
            ),
            ((town + nation) / 2, "That is half and half. Here b is 0.25."),
        ],
    )


def first_best_weight() -> Key:
    variance, usual_gap, gap = 4, 2.6, 4.4
    return Key(
        right=variance / (variance + gap**2),
        tolerance=0.011,
        praise="Even an area far from the nation gains from borrowing a little.",
        mistakes=[
            (
                variance / (variance + usual_gap**2),
                "That is b* as the explorer opens. Press Outlier first.",
            ),
        ],
    )


def county_standard_error() -> Key:
    sd, n = 120, 4
    return Key(
        right=sd / np.sqrt(n),
        tolerance=0.5,
        praise="That is about as large as the typical gap between a county and the state.",
        mistakes=[
            (sd**2 / n, "That is the variance v_d. Take its square root."),
            (sd / n, "That divides the standard deviation by n. Divide by √n."),
        ],
    )


def schools_needed() -> Key:
    sd, target, counties = 120, 10, 57
    return Key(
        right=counties * (sd / target) ** 2,
        tolerance=0.5,
        praise="That is more schools than California has. Many counties would need a full count.",
        mistakes=[
            ((sd / target) ** 2, "That is one county's sample. All 57 need one."),
            (counties * sd / target, "The standard error falls with √n, so square the ratio."),
        ],
    )


def best_weight() -> Key:
    variance, bias = 9, 2
    return Key(
        right=variance / (variance + bias**2),
        tolerance=0.006,
        praise="The noisier of the two estimates gets the smaller weight.",
        mistakes=[
            (bias**2 / (variance + bias**2), WEIGHT_ON_DIRECT),
            (variance / (variance + bias), "Square the bias: the formula takes B_d²."),
            (3 / (3 + bias**2), "That uses the standard error. v_d is its square."),
            (3 / (3 + bias), "Square both the standard error and the bias."),
        ],
    )


def harm_begins() -> Key:
    variance, bias = 1, 2
    best = variance / (variance + bias**2)
    return Key(
        right=2 * best,
        tolerance=0.011,
        praise="Any weight up to twice the best one still beats the direct estimate.",
        mistakes=[
            (best, "That is b*, where the MSE is lowest. Where has it climbed back to v_d?"),
            (2 * variance / (variance + bias), "Square the bias: the formula takes B_d²."),
        ],
    )


def shrunken_estimate() -> Key:
    direct, national, variance, between = 30, 20, 12, 4
    b = variance / (variance + between)
    return Key(
        right=(1 - b) * direct + b * national,
        tolerance=0.05,
        praise="b† is 0.75, so the estimate travels three quarters of the way.",
        mistakes=[
            (
                b * direct + (1 - b) * national,
                "The weights are swapped: b† goes on the national figure.",
            ),
            (b, "That is the weight b†. Now use it to mix the two estimates."),
        ],
    )


def interviews_needed() -> Key:
    within, between, b = 100, 4, 0.2
    return Key(
        right=within / between * (1 - b) / b,
        tolerance=0.5,
        praise="To borrow only a fifth, it needs four real interviews for each free one.",
        mistakes=[
            (within / between, "That is m, the sample at which b† is one half."),
            (
                within / between * b / (1 - b),
                "That puts 20% on the direct estimate, and borrows 80%.",
            ),
            (between * b / (1 - b), "That is v_d. Now use n_d = σ_W² / v_d."),
        ],
    )


def halfway_estimator() -> FunctionKey:
    surveys = np.array([[1.0, 2, 9, 4, 6], [10, 40, 70, 25, 5], [-3, 5, 1, 0, 8]])
    return FunctionKey(
        cases={"three surveys": (sk.DirectEstimates(surveys, 1, n=[45, 30, 20, 12, 8]),)},
        right=lambda d: (d.estimate + d.estimate.mean(axis=-1, keepdims=True)) / 2,
        praise="Now pass it to `sk.simulate` beside the others.",
        slips=[
            (
                lambda d: (d.estimate + d.estimate.mean()) / 2,
                "That averages over all the surveys at once. Use `axis=-1, keepdims=True`.",
            ),
            (
                lambda d: (d.estimate + d.estimate.mean(axis=0)) / 2,
                "That averages over the surveys. Districts are the last axis: `axis=-1`.",
            ),
            (
                lambda d: (d.estimate + d.estimate.mean(axis=1)) / 2,
                "The averages line up with districts, not surveys. Add `keepdims=True`.",
            ),
        ],
    )


def replications_needed() -> Key:
    replications, error, target = 1000, 0.2, 0.05
    return Key(
        right=replications * (error / target) ** 2,
        tolerance=1,
        praise="A quarter of the error costs sixteen times the work.",
        mistakes=[
            (
                replications * error / target,
                "Monte Carlo error falls with the root of the replications, so square the ratio.",
            ),
            ((error / target) ** 2, "That is the factor. Multiply the 1,000 replications by it."),
        ],
    )


def _puma_00502() -> dict[str, float]:
    rows = sk.datasets.salt_lake_pumas(table=6, year=2008).set_index("area")
    return {str(name): column["00502"] for name, column in rows.items()}


def unbiased_squared_bias() -> Key:
    row = _puma_00502()
    naive = (row["estimate"] - row["national"]) ** 2
    independent_noise = row["variance"] + row["national_variance"]
    covariance = row["n"] / row["national_n"] * row["variance"]
    return Key(
        right=naive - (independent_noise - 2 * covariance),
        tolerance=0.006,
        praise="Most of that striking gap could be sampling noise.",
        mistakes=[
            (naive, "That is the naive estimate. Take the sampling noise off it."),
            (
                naive - independent_noise,
                "That leaves out c_d: the PUMA's sample is part of the county's.",
            ),
            (naive - row["variance"], "That takes off v_d alone. The noise is v_d + v − 2c_d."),
            (
                naive - independent_noise + covariance,
                "The covariance counts twice in v_d + v − 2c_d.",
            ),
        ],
    )


def weight_from_census() -> Key:
    row = _puma_00502()
    variance, gap = row["variance"], 0.8
    covariance = row["n"] / row["national_n"] * variance
    gain, noise = variance - covariance, variance + row["national_variance"] - 2 * covariance
    return Key(
        right=gain / (noise + gap**2),
        tolerance=0.004,
        praise="Outside knowledge that this PUMA is unusual keeps it closer to its own estimate.",
        mistakes=[
            (1 - gain / (noise + gap**2), WEIGHT_ON_DIRECT),
            (gain / (noise + gap), "Square the gap: the formula takes B_d²."),
        ],
    )


KEYS = [
    first_mix,
    first_best_weight,
    county_standard_error,
    schools_needed,
    best_weight,
    harm_begins,
    shrunken_estimate,
    interviews_needed,
    halfway_estimator,
    replications_needed,
    unbiased_squared_bias,
    weight_from_census,
]
