"""Table 1 of Longford's paper on policy, on simulated stand-ins, and the time that it takes."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import saekit as sk

from .measuring import median_seconds, ms, print_table

REPLICATIONS, SEEDS, PENALTIES = 10_000, range(5), (1, 5, 10, 20)
PRINTED = {  # P, S and C at each penalty
    "quadratic": [
        (58.3, 61.6, 65.8),
        (123.7, 229.4, 295.1),
        (162.3, 439.2, 581.9),
        (207.4, 858.8, 1155.4),
    ],
    "linear": [(15.1, 15.9, 18.3), (32.8, 60.6, 81.9), (41.0, 116.5, 161.3), (50.2, 228.4, 320.3)],
    "absolute": [(6.0, 5.0, 6.0), (8.9, 19.3, 26.8), (10.4, 37.2, 52.8), (12.0, 73.0, 104.7)],
}
PRINTED_WITH_LAST_YEAR = {"P2": 123.9, "C2": 400.0}


def total_losses(
    seed: int, kernel: str = "quadratic", penalty: float = 10, last_year: bool = False
) -> "pd.Series[float]":
    districts = sk.datasets.sixty_districts(rng=seed)
    loss = sk.Loss(threshold=20, penalty=penalty, kernel=kernel)  # type: ignore[arg-type]
    estimators: dict[str, Any] = {
        "P": partial(sk.policy_estimate, loss=loss),
        "S": sk.direct_only,
        "C": sk.plain_mean_composite,
    }
    past = None
    if last_year:
        estimators["P2"] = lambda direct, auxiliary: sk.policy_estimate(
            direct, loss, auxiliary=auxiliary
        )
        estimators["C2"] = lambda direct, auxiliary: sk.plain_mean_composite(
            direct, auxiliary=auxiliary
        )
        past = (
            sk.NormalPopulation(districts["rate_last_year"], districts["variance_last_year"]),
            districts["n_last_year"],
        )
    country = sk.NormalPopulation(districts["rate"], districts["variance"])
    study = sk.simulate(
        country,
        districts["n"],
        estimators=estimators,
        auxiliary=past,
        replications=REPLICATIONS,
        rng=seed,
        progress=False,
    )
    return sk.expected_losses(study, loss, weights=districts["labour_force"]).totals["total"]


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


def span(values: "pd.Series[float]") -> str:
    return f"{values.min():.1f}–{values.max():.1f}"


def main() -> None:
    warnings.simplefilter("ignore", sk.DegenerateDataWarning)
    batch, loop = median_seconds(lambda: total_losses(0), looped, rounds=3)
    print_table(
        ["S, C and P, with their losses", "Batched", "Looped", "Faster"],
        [["10,000 replications", ms(batch), ms(loop), f"{loop / batch:.0f}×"]],
    )

    rows = []
    for kernel, printed in PRINTED.items():
        for penalty, theirs in zip(PENALTIES, printed, strict=True):
            ours = pd.DataFrame([total_losses(seed, kernel, penalty) for seed in SEEDS])
            rows.append(
                [
                    kernel,
                    str(penalty),
                    *(
                        f"{span(ours[name])} ({value})"
                        for name, value in zip("PSC", theirs, strict=True)
                    ),
                ]
            )
    print_table(["Kernel", "R", "P", "S", "C"], rows)

    ours = pd.DataFrame([total_losses(seed, last_year=True) for seed in SEEDS])
    print_table(
        ["Quadratic, R = 10", "Total loss"],
        ([name, f"{span(ours[name])} ({value})"] for name, value in PRINTED_WITH_LAST_YEAR.items()),
    )
