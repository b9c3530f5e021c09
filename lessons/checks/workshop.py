"""Keys for lessons 9c, 11b and 11c."""

from typing import Any

import numpy as np

from .functions import FunctionKey
from .marking import Key


def borrowed_rate() -> FunctionKey:
    from scipy import stats  # slow to import

    def beta(cases: Any, others: Any, tail: float = 0.025) -> tuple[Any, ...]:
        return cases / (cases + others), *(
            stats.beta.ppf(q, cases, others) for q in (tail, 1 - tail)
        )

    def symmetric(k: Any, n: Any, M: float, mu: float) -> tuple[Any, ...]:
        likely = stats.beta(k + M * mu, n - k + M * (1 - mu))
        return tuple(likely.mean() + z * likely.std() for z in (0, -1.96, 1.96))

    return FunctionKey(
        cases={
            "three towns": (np.array([0, 1, 9]), np.array([10, 10, 40]), 20, 0.1),
            "two towns that differ more": (np.array([2, 5]), np.array([5, 5]), 6, 0.3),
        },
        right=lambda k, n, M, mu: beta(k + M * mu, n - k + M * (1 - mu)),
        tolerance=1e-4,
        praise="Your town with no case now has an estimate, and an interval, above zero.",
        slips=[
            (
                lambda k, n, M, mu: beta(k + M * mu, n + M),
                "The beta's second number counts only the interviews that are not cases.",
            ),
            (
                lambda k, n, M, mu: beta(k + M * mu, n + M * (1 - mu)),
                "Of the real interviews, only n − k are not cases.",
            ),
            (
                lambda k, n, M, mu: beta(k + M * mu, n - k + M),
                "Of the imaginary interviews, only M (1 − μ) are not cases.",
            ),
            (
                lambda k, n, M, mu: beta(k + M * mu, n - k + M * (1 - mu), 0.05),
                "That is a 90% interval. Leave 2.5% in each tail.",
            ),
            (
                symmetric,
                "That interval is symmetric, and can go below zero. Use the beta's quantiles.",
            ),
        ],
    )


def imaginary_interviews() -> Key:
    spread = 0.1 * 0.9
    return Key(
        right=spread / 0.05**2 - 1,
        tolerance=0.05,
        praise="A town with 35 real interviews would borrow half.",
        mistakes=[
            (spread / 0.05**2, "That is M + 1."),
            (spread / 0.05 - 1, "0.05 is a standard deviation. Square it for σ₀²."),
            (0.1 / 0.05**2 - 1, "The variance of a yes or no is μ (1 − μ), and not μ."),
        ],
    )


def unit_composite() -> FunctionKey:
    def estimator(
        slide: int = 1, swap: bool = False, by_n: bool = True, at_sample: bool = False
    ) -> Any:
        def estimate(
            y: Any, x: Any, X: Any, n: Any, line: Any, between: float, within: float
        ) -> Any:
            noise = within / n if by_n else within
            b = (between if swap else noise) / (between + noise)
            own, synthetic = (
                y + slide * line[1] * (X - x),
                line[0] + line[1] * (x if at_sample else X),
            )
            return (1 - b) * own + b * synthetic

        return estimate

    y, x, X, n = np.array([[150, 90, 120], [400, 210, 300], [290, 300, 320], [2, 1, 5]], float)
    return FunctionKey(
        cases={
            "three counties": (y, x, X, n, np.array([5, 0.4]), 110.0, 180.0),
            "two, with another line": (
                y[:2],
                x[:2],
                X[:2],
                n[1:],
                np.array([90, 0.1]),
                40.0,
                300.0,
            ),
        },
        right=estimator(),
        praise="That is Battese, Harter and Fuller's estimator.",
        slips=[
            (
                estimator(slide=0),
                "That mixes the plain sample mean. Slide it to the county's X first.",
            ),
            (estimator(slide=-1), "The slide goes the wrong way: it is from the sample's x to X."),
            (estimator(swap=True), "The weights are swapped: b goes on the synthetic estimate."),
            (estimator(by_n=False), "The noise of a mean of n segments is `within / n`."),
            (estimator(at_sample=True), "The synthetic estimate is the line at the county's X."),
        ],
    )


def segments_needed() -> Key:
    within, between = 180, 120
    return Key(
        right=4 * within / between,
        tolerance=0.05,
        praise="The line is worth σₑ² / σ₀² = 1.5 segments, as the nation was worth M interviews.",
        mistakes=[
            (within / between / 4, "That gives b = 0.8. The weight b is on what is borrowed."),
            (5 * within / between, "That makes σₑ² / n_d a fifth of σ₀², not of their sum."),
            (4 * between / within, "The variances are swapped: it is σₑ² that is divided by n_d."),
            (within / between, "That is where the county borrows a half."),
        ],
    )


def own_aic() -> FunctionKey:
    def criterion(each: int = 2, more: int = 1, pi: float = 2 * np.pi, sign: int = 1) -> Any:
        return lambda r, variance, terms: (
            sign * np.sum(np.log(pi * variance) + r**2 / variance) + each * (terms + more)
        )

    return FunctionKey(
        cases={
            "four counties": (np.array([3.0, -1, 0.5, -2]), np.array([4.0, 2, 1, 9]), 2),
            "three counties": (np.array([30.0, -50, 10]), np.array([900.0, 1600, 400]), 1),
        },
        right=criterion(),
        tolerance=0.005,
        praise="A covariate must now lower the misfit by more than 2 to earn its place.",
        slips=[
            (criterion(more=0), "σ₀² is a parameter too, so there are `terms + 1`."),
            (criterion(each=1), "Each parameter costs 2."),
            (criterion(each=0), "That is the misfit alone. Add the price of the parameters."),
            (criterion(pi=1), "The 2π inside the logarithm is missing."),
            (criterion(sign=-1), "The sum has the wrong sign: a worse fit must raise the AIC."),
        ],
    )


def add_up() -> FunctionKey:
    estimate, direct, size = np.array([[62, 70, 55], [60, 75, 58], [500, 40, 120]], float)
    return FunctionKey(
        cases={
            "three counties": (estimate, direct, size),
            "two counties": (estimate[1:], direct[1:], size[:2]),
        },
        right=lambda estimate, direct, size: estimate * (size @ direct) / (size @ estimate),
        praise="One factor for a region keeps its counties in their order.",
        slips=[
            (
                lambda estimate, direct, size: estimate * direct.sum() / estimate.sum(),
                "Those are plain means. Weight each county by its size.",
            ),
            (
                lambda estimate, direct, size: estimate * (size @ estimate) / (size @ direct),
                "The factor is upside down: the direct figure is the one to reach.",
            ),
            (
                lambda estimate, direct, size: estimate + size @ (direct - estimate) / size.sum(),
                "That adds up, but by a shift. Multiply by one factor.",
            ),
            (
                lambda estimate, direct, size: (size @ direct) / (size @ estimate),
                "That is the factor. Return the estimates, multiplied by it.",
            ),
        ],
    )


KEYS = [borrowed_rate, imaginary_interviews, unit_composite, segments_needed, own_aic, add_up]
