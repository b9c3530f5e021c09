"""How often a rehearsal's 90% ranges hold the gain really obtained, in California."""

from typing import Any

import numpy as np
import pandas as pd

import saekit as sk
from saekit.records.events import collecting
from saekit.tools.methods import method_named

from .measuring import print_table

SAMPLES = 100
METHODS = ("composite", "rings", "fay-herriot", "classic", "alternative")


def rows(y: str, variances: str, with_past: bool) -> list[list[str]]:
    schools, counties = sk.datasets.california_schools(), sk.datasets.california_counties()
    california = sk.FinitePopulation(schools, area="area", y=y)
    n = california.sample_sizes(0.1, minimum=2)
    past = schools.groupby("area")["api_1999"].mean() if with_past else None
    names = METHODS[:3] if with_past else METHODS
    methods = {name: method_named(name, counties, 2, past, None) for name in names}
    estimators = {"direct": sk.direct_only} | methods
    study = sk.simulate(
        california,
        n,
        estimators=estimators,
        variances=variances,
        replications=4000,
        rng=0,
        progress=False,
    )
    long_run = 1 - study.mse.sum() / study.mse["direct"].sum()

    found = []
    for seed in range(1, SAMPLES + 1):
        direct = california.draw(n, variances=variances, rng=seed)
        with collecting():
            options = {"auxiliary": past, "methods": names, "variances": variances, "rng": seed}
            frame = sk.rehearse(direct, counties, progress=False, **options).to_frame()
            errors = [
                np.sum((run(direct).estimate - california.truth) ** 2) for run in methods.values()
            ]
        obtained = 1 - np.array(errors) / np.sum((direct.estimate - california.truth) ** 2)
        frame["survey_held"] = (frame.survey_low <= obtained) & (obtained <= frame.survey_high)
        frame["held"] = long_run[frame.index].between(frame.gain_low, frame.gain_high)
        found.append(frame)
    means = pd.concat(found).groupby("method", sort=False).mean()
    setting = f"`{y}`, {variances}{', with the 1999 score' * with_past}"
    return [
        [
            setting,
            name,
            *(f"{x:.0%}" for x in (long_run[name], row.gain, row.survey_held, row.held)),
        ]
        for name, row in means.iterrows()
    ]


def smoothing(y: str, method: Any) -> list[str]:
    """Fay–Herriot on variances that are smoothed by `method`, or on raw ones if it is None."""

    def smoothed(direct: sk.DirectEstimates) -> sk.DirectEstimates:
        return direct if method is None else sk.smooth_variances(direct, method=method)

    california = sk.FinitePopulation(sk.datasets.california_schools(), area="area", y=y)
    survey: dict[str, Any] = {
        "n": california.sample_sizes(0.1, minimum=2),
        "variances": "estimated",
    }
    estimators = {"direct": sk.direct_only, "model": lambda d: sk.fay_herriot(smoothed(d))}
    study = sk.simulate(california, **survey, estimators=estimators, replications=4000, rng=0)
    options: dict[str, Any] = {"methods": ["fay-herriot"], "variances": method and "known"}
    with collecting():
        rehearsed = [
            sk.rehearse(smoothed(california.draw(**survey, rng=seed)), **options, rng=seed)
            for seed in range(1, 21)
        ]
    shares = (
        1 - study.summary()["relative_mse"]["model"],
        study.coverage["model"].mean(),
        np.mean([rehearsal.to_frame()["gain"] for rehearsal in rehearsed]),
    )
    return [f"`{y}`", f'`"{method}"`' if method else "raw", *(f"{x:z.0%}" for x in shares)]


def main() -> None:
    print_table(
        ["Variable", "Variances", "True gain", "Coverage", "Mean rehearsed gain"],
        (smoothing(y, m) for y in ("api_2000", "meals_pct") for m in (None, "anova", "gvf")),
    )
    header = ["Variable and variances", "Method", "True long-run gain", "Mean rehearsed gain"]
    header += ["One-survey range holds", "Long-run range holds"]
    settings = [
        ("api_2000", "known", False),
        ("api_2000", "estimated", False),
        ("api_2000", "estimated", True),
        ("meals_pct", "estimated", False),
    ]
    print_table(header, (row for setting in settings for row in rows(*setting)))
