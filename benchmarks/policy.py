"""The time that one study from Longford's paper on policy takes."""

import warnings

import numpy as np

import saekit as sk
from saekit.reproduction.longford_policy import total_losses

from .measuring import median_seconds, ms, print_table

REPLICATIONS = 10_000


def looped() -> None:
    districts, loss = sk.datasets.sixty_districts(rng=0), sk.Loss(threshold=20, penalty=10)
    truth, variance = (
        districts["rate"].to_numpy(),
        (districts["variance"] / districts["n"]).to_numpy(),
    )
    rng, costs = np.random.default_rng(0), np.zeros((3, 60))
    for _ in range(REPLICATIONS):
        direct = sk.DirectEstimates(rng.normal(truth, np.sqrt(variance)), variance)
        results = (sk.policy_estimate(direct, loss), direct, sk.plain_mean_composite(direct))
        costs += loss.realised([result.estimate for result in results], truth)


def main() -> None:
    warnings.simplefilter("ignore", sk.DegenerateDataWarning)
    batch, loop = median_seconds(
        lambda: total_losses(0, replications=REPLICATIONS), looped, rounds=3
    )
    print_table(
        ["S, C and P, with their losses", "Batched", "Looped", "Faster"],
        [["10,000 replications", ms(batch), ms(loop), f"{loop / batch:.0f}×"]],
    )
