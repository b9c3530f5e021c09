"""How often a rehearsal's 90% range holds the gain really obtained, on real populations.

The first table shows how often the rehearsal questions the variances, in 400 samples of one
Californian school in ten, and in 2,000 surveys of 57 normal areas whose variances are right. The
second runs Fay–Herriot on 4,000 such samples and rehearses 20, the smoothed ones with
`variances="known"`. The third rehearses ten samples of each population with up to 200 areas.
"""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

import saekit as sk
from saekit.core.notes import collecting
from saekit.rehearsal.variance_checks import look_pooled, too_large
from saekit.tournaments.grounds import names_in, real_ground

from .measuring import print_table

SAMPLES, ALARM_SAMPLES, MOST_AREAS = 10, 400, 200
METHODS = {"default": sk.estimate, "composite": sk.composite, "fay-herriot": sk.fay_herriot}
TABLES = {
    "with n and sizes": (False, True),
    "with neither": (False, False),
    "as totals": (True, True),
}


def rehearsed(title: str) -> list[dict[str, Any]]:
    """For each survey of one population, each method's gain as rehearsed and as obtained."""
    real = real_ground(title)
    population, rows = real.population, []
    for seed in range(SAMPLES * (len(real.n) <= MOST_AREAS)):
        drawn = population.draw(real.n, variances="estimated", rng=seed)
        for table, (totals, counted) in TABLES.items():
            per, more = population.size if totals else 1, (drawn.n, drawn.size) * counted
            direct = sk.DirectEstimates(per * drawn.estimate, per**2 * drawn.variance, *more)
            with collecting():
                options: dict[str, Any] = {"countries": 15, "replications": 20, "progress": False}
                frame = sk.rehearse(direct, methods=list(METHODS), rng=seed, **options).to_frame()
                results = {name: f(direct) for name, f in METHODS.items()} | {"direct": direct}
            errors = {
                name: np.sum((result.estimate - per * population.truth) ** 2)
                for name, result in results.items()
            }
            for name, found in frame.iterrows():
                gain = 1 - errors[name] / errors["direct"]
                held = found.survey_low <= gain <= found.survey_high
                kind = f"{'Rates' if real.kind == 'rates' else 'Means'}, {table}"
                about = {"kind": kind, "method": name, "population": real.name}
                rows.append(about | {"held": held, "rehearsed": found.gain, "obtained": gain})
    return rows


def print_ranges() -> None:
    with ProcessPoolExecutor() as pool:
        rows = [row for part in pool.map(rehearsed, names_in("all")) for row in part]
    found = pd.DataFrame(rows).groupby(["kind", "method", "population"]).mean()

    def cell(own: pd.DataFrame) -> str:
        return f"{own.held.mean():.0%}; {own.rehearsed.median():z.0%}, {own.obtained.median():z.0%}"

    print_table(
        ["Range holds; gain rehearsed, obtained", *METHODS],
        ([kind, *(cell(found.loc[kind, m]) for m in METHODS)] for kind in found.index.unique(0)),
    )
    held = found.xs("default", level="method")["held"].groupby("population").mean()
    print(f"Of {len(held)} populations, the default's holds least in", held.nsmallest(4).to_dict())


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
    print_ranges()
