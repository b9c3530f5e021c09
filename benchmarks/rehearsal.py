"""How often a rehearsal's 90% ranges hold the gain really obtained, in California."""

from typing import Any

import numpy as np
import pandas as pd

import saekit as sk
from saekit.records.events import collecting
from saekit.tools.methods import WITHOUT_AUXILIARIES, method_named
from saekit.tools.rehearsal.doubts import look_pooled, too_large

from .measuring import print_table

SAMPLES, ALARM_SAMPLES = 100, 400
METHODS = ("composite", "rings", "fay-herriot", "classic", "alternative", "hierarchical")


def rows(y: str, variances: Any, with_past: bool) -> list[list[str]]:
    schools, counties = sk.datasets.california_schools(), sk.datasets.california_counties()
    california = sk.FinitePopulation(schools, area="area", y=y)
    n = california.sample_sizes(0.1, minimum=2)
    past = schools.groupby("area")["api_1999"].mean() if with_past else None
    names = [name for name in METHODS if not (with_past and name in WITHOUT_AUXILIARIES)]
    methods = {name: method_named(name, counties, 2, past, None, variances) for name in names}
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


def alarms(y: str, variances: str) -> list[str]:
    """How often the rehearsal doubts the variances, without and with an auxiliary."""
    schools = sk.datasets.california_schools()
    california = sk.FinitePopulation(schools, area="area", y=y)
    n, past = california.sample_sizes(0.1, minimum=2), schools.groupby("area")["api_1999"].mean()
    design, found = np.vander((past - past.mean()) / past.std(), 2, increasing=True), []
    for seed in range(1, ALARM_SAMPLES + 1):
        direct = california.draw(
            n, variances="known" if variances == "known" else "estimated", rng=seed
        )
        if variances in ("anova", "gvf"):
            options: dict[str, Any] = {"method": variances}
            with collecting():
                direct = sk.smooth_variances(direct, **options)
        fired = (too_large(direct, x, variances == "raw") for x in (design[:, :1], design))
        found.append([*fired, look_pooled(direct)])
    return [f"`{y}`", variances, *(f"{share:.1%}" for share in np.mean(found, axis=0))]


def false_alarms(between: float) -> list[str]:
    """The same in a simulated normal country, whose variances are right."""
    v, rng = np.geomspace(0.1, 4, 57), np.random.default_rng(1)
    surveys = rng.normal(0, np.sqrt(v + between), (5 * ALARM_SAMPLES, len(v)))
    fired = [too_large(sk.DirectEstimates(y, v), np.ones((len(v), 1)), False) for y in surveys]
    return [f"Normal, σ₀² = {between:g}", "known", f"{np.mean(fired):.1%}", "–", "–"]


def print_alarms() -> None:
    kinds = ("raw", "known", "gvf", "anova")
    print_table(
        ["Variable", "Variances", "Too large", "Too large, with the 1999 score", "Look pooled"],
        [
            *(alarms(y, kind) for y in ("api_2000", "meals_pct") for kind in kinds),
            *map(false_alarms, (0, 0.05)),
        ],
    )


def main() -> None:
    print_alarms()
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
