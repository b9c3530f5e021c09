"""Replications as a batch, beside a Python loop over the same functions."""

import warnings

import numpy as np

import saekit as sk

from .measuring import median_seconds, ms, peak_megabytes, print_table

REPLICATIONS = 10_000
COUNTRY = sk.NormalPopulation(sk.random_country(60, between_variance=1, rng=0), variance=30)
N = np.arange(5, 65)


def main() -> None:
    warnings.simplefilter("ignore", sk.DegenerateDataWarning)
    surveys = COUNTRY.draw(N, replications=REPLICATIONS, rng=1)
    singly = [
        sk.DirectEstimates(*row, N) for row in zip(surveys.estimate, surveys.variance, strict=True)
    ]

    def study(replications: int = REPLICATIONS) -> object:
        return sk.simulate(COUNTRY, N, replications=replications, rng=1, progress=False).mse

    def looped_study() -> object:
        rng, squares = np.random.default_rng(1), np.zeros((2, 60))
        for _ in range(REPLICATIONS):
            direct = sk.DirectEstimates(rng.normal(COUNTRY.truth, np.sqrt(30 / N)), 30 / N, N)
            squares += (
                np.array([direct.estimate, sk.composite(direct).estimate]) - COUNTRY.truth
            ) ** 2
        return squares / REPLICATIONS

    pairs = {
        "`composite` alone": (
            lambda: sk.composite(surveys),
            lambda: list(map(sk.composite, singly)),
        ),
        "`simulate`: draw, estimate and score": (study, looped_study),
    }
    times = {name: median_seconds(*pair, rounds=5) for name, pair in pairs.items()}
    print_table(
        ["10,000 replications of 60 areas", "Batched", "Looped", "Faster"],
        ([name, ms(a), ms(b), f"{b / a:.0f}×"] for name, (a, b) in times.items()),
    )

    def memory(count: int) -> list[str]:
        chunked = peak_megabytes(lambda: study(count))
        whole = peak_megabytes(lambda: sk.composite(COUNTRY.draw(N, replications=count, rng=1)))
        return [f"{count:,}", f"{chunked:,.0f} MB", f"{whole:,.0f} MB"]

    header = ["Replications", "Peak memory of `simulate`", "As one batch"]
    print_table(header, map(memory, (10_000, 100_000, 300_000)))
