"""Keys for the functions that learners write in lessons 10 to 13, and for a domain total."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import saekit as sk

from .functions import FunctionKey
from .marking import Key

Floats = NDArray[np.float64]


def hajek_estimator() -> FunctionKey:
    units = pd.DataFrame(
        {"area": list("AABBBC"), "y": [40, 80, 10, 20, 60, 70], "w": [10, 30, 5, 20, 10, 25]}
    )
    areas = pd.DataFrame({"area": list("ABC"), "size": [50, 30, 20]})
    survey = partial(sk.Sample, area="area", y="y", weight="w", areas=areas)
    batch = sk.FinitePopulation(units, area="area", y="y").draw_sample(1, replications=2, rng=1)

    def totals(sample: sk.Sample) -> Floats:
        return sample.area_totals(sample.weight * sample.y)

    return FunctionKey(
        cases={
            "one survey with unequal weights": (survey(units),),
            "a survey that missed a county, which should get NaN": (survey(units[:-1]),),
            "two surveys at once": (batch,),
        },
        right=sk.hajek,
        praise="Each estimate lies among its county's own values, as a weighted mean must.",
        slips=[
            (
                lambda s: totals(s) / s.size,
                "That is Horvitz–Thompson. Hájek divides by the total of the county's weights.",
            ),
            (
                lambda s: s.area_totals(s.y) / s.n,
                "That is the plain mean, which ignores the survey weights.",
            ),
            (
                lambda s: s.area_totals(s.y) / s.estimated_size,
                "Multiply each value by its survey weight before you add them up.",
            ),
            (
                lambda s: totals(s) / s.n,
                "That divides by the number of sampled units. Divide by the number they stand for.",
            ),
            (
                lambda s: totals(s) / s.weight.sum(),
                "That divides by the whole sample's weight. Add the weights up county by county.",
            ),
            (totals, "That is the county's total. Divide it by the total of its weights."),
        ],
    )


def domain_total() -> Key:
    counted, weight, size = np.array([1, 0, 1]), np.array([10, 20, 10]), 60
    share = weight @ counted / weight.sum()
    return Key(
        right=size * share,
        tolerance=0.05,
        praise="The weights reach only 40 of the 60 schools, and the known size makes up for that.",
        mistakes=[
            (weight @ counted, "That is the Horvitz–Thompson total, which ignores the known size."),
            (share, "That is the share. Multiply it by the county's size."),
            (size * counted.mean(), "That ignores the survey weights."),
        ],
    )


def blended_allocation() -> FunctionKey:
    def blend(size: Floats, total: int, k: float) -> Floats:
        return np.asarray(total * (k * size / size.sum() + (1 - k) / len(size)))

    sizes = np.array([8000.0, 1500, 500])
    return FunctionKey(
        cases={
            "three areas and k = 0.25": (sizes, 900, 0.25),
            "equal allocation, k = 0": (sizes, 900, 0.0),
            "proportional allocation, k = 1": (sizes, 900, 1.0),
            "five areas, one with fewer units than interviews": (
                np.array([40.0, 700, 2300, 9000, 310]),
                2000,
                0.6,
            ),
        },
        right=lambda size, total, k: sk.allocate(size, total=total, k=k, replace=True),
        tolerance=1,  # the kit rounds to whole interviews, and the learner need not
        praise="Each part adds up to its own share of the sample, so the total is right for any k.",
        slips=[
            (
                lambda size, total, k: blend(size, total, 1 - k),
                "k is the fraction that is shared by population, not the one shared equally.",
            ),
            (
                lambda size, total, k: blend(size, 1, k),
                "Those are shares of the sample. Multiply them by `total`.",
            ),
            (
                lambda size, total, k: total * (k * size / size.sum() + 1 / len(size)),
                "That spends too much. Only the fraction 1 − k is left to share equally.",
            ),
            (
                lambda size, total, k: total * (k * size / size.sum() + 1 - k),
                "Every area gets the whole of the equal part. Divide it among the D areas.",
            ),
            (
                lambda size, total, k: (
                    total * (k**2 * size / size.sum() + (1 - k) ** 2 / len(size))
                ),
                "That applies k twice. The last line does it, so each part is the whole sample.",
            ),
            (
                lambda size, total, k: total * k * size / size.sum(),
                "That is only the proportional part. Add the equal one.",
            ),
        ],
    )


def policy_rule() -> FunctionKey:
    def kit(y: Floats, v_d: Floats, loss: sk.Loss, theta: float, between: float) -> Floats:
        direct = sk.DirectEstimates(y, v_d)
        return sk.policy_estimate(direct, loss, mean=theta, between_variance=between).estimate

    def rule(
        y: Floats, v_d: Floats, loss: sk.Loss, theta: float, between: float, *, slip: str
    ) -> Floats:
        T, z = loss.threshold, loss.equilibrium
        lean = {"variance": z * v_d, "away": -z * np.sqrt(v_d)}.get(slip, z * np.sqrt(v_d))
        g = lean + (T - theta if slip == "gap" else theta - T)
        best = (v_d + lean * g) / (v_d + between + g**2)
        weights = {"usual": v_d / (v_d + between), "no cap": best, "floor": best.clip(0, 1)}
        b = weights.get(slip, np.minimum(best, 1))
        return np.asarray((1 - b) * (y + lean) + b * (theta if slip == "focus" else T))

    slips = {
        "variance": "z* counts standard errors. Multiply it by the root of v_d.",
        "away": "That leans away from action. The lean is added to the direct estimate.",
        "gap": "The gap is the wrong way round: g = ℓ + θ − T.",
        "usual": "That is the usual composite's weight. This one depends on ℓ and T too.",
        "no cap": "Past b = 1 the decision would be reversed. Cap it with `np.minimum(b, 1)`.",
        "floor": "Let b be negative. Only its upper end is capped.",
        "focus": "That shrinks toward the mean θ. Shrink toward the threshold T.",
    }
    y, v_d = np.array([12, 19.5, 25]), np.array([4.0, 1, 9])
    loss, milder = sk.Loss(threshold=20, penalty=10), sk.Loss(threshold=18, penalty=3)
    return FunctionKey(
        cases={
            "three districts with unequal variances": (y, v_d, loss, 16, 6.25),
            "weak samples of like districts": (np.array([18.0, 19, 21]), v_d + 4, loss, 19, 0.25),
            "two surveys at once, under another loss": (np.array([y, y - 2]), v_d, milder, 17, 20),
        },
        right=kit,
        praise="The lean makes the decision, and b only sets the distance from the threshold.",
        slips=[(partial(rule, slip=slip), message) for slip, message in slips.items()],
    )


KEYS = [hajek_estimator, domain_total, blended_allocation, policy_rule]
