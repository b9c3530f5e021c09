"""Survey many real populations, and mark every method on the same samples."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, Literal
from zlib import crc32

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Mask, ratio
from ..core.checks import Seed, generator, whole_number
from ..core.errors import InputError
from ..core.notes import warn
from ..core.user_estimators import failure, no_estimate
from ..methods import COVARIATES, METHODS, Method, method_named, methods_allowed, with_users
from ..simulation.finite_population import without_x
from ..simulation.scoring import Estimator, Marks, checked_estimators, takes_sample
from ..simulation.simulate import check_executor, marked_surveys, progress_bar, scored_in_order
from ..two_way.composite import direct_only
from .grounds import INSTALL, Ground, has_the_extra, names_in, real_ground, users_ground
from .standings import Tournament

DIRECT = {"direct": Method(direct_only, "direct estimate")}


def tournament(
    methods: Mapping[str, Estimator] | None = None,
    *,
    collection: Literal["standard", "shipped", "unseen", "seen", "all"] | None = "standard",
    populations: Mapping[str, Any] | None = None,
    replications: int = 100,
    rng: Seed = 1,
    executor: Executor | None = None,
    progress: bool = True,
) -> Tournament:
    """Rank your own estimators beside the built-in ones, on real populations.

    Each population is surveyed by a simple random sample in every area, with the variances
    estimated from it. Every method sees the same surveys, without a covariate and then with one.

    Parameters
    ----------
    methods
        Your functions by name, as for `simulate`. Each takes `DirectEstimates`, whose variances may
        be 0 by luck. One that has a parameter `covariates` also gets a DataFrame with a row for
        each area, or None. One that fails on a population keeps its marks on the others.
    collection
        The kit's populations to use. "shipped" is four from California's schools. The extra
        `populations` adds 20 that were "unseen" when the default was designed, and 46 more that
        were "seen". "standard" is the shipped ones, and the unseen if they are installed.
    populations
        Your own by name, to add to those. Each is a `FinitePopulation`, whose `x` are the
        covariates, or a pair of one and its sample sizes. By default a tenth of each area is taken.
    replications
        How many surveys of each population, at least 10.
    rng
        A seed or a NumPy Generator. A population's surveys do not depend on what else is played.
    executor
        As for `simulate`. It shares out the populations, and does not change the results.
    progress
        Whether to show a progress bar once a run has lasted two seconds.

    Returns
    -------
    Tournament
        A ranking, with Monte Carlo errors. `saekit.widgets.plot_tournament` shows where each fails.

    References
    ----------
    Lesson 14.

    Examples
    --------
    >>> def halfway(direct):
    ...     return (direct.estimate + direct.estimate.mean()) / 2
    >>> found = sk.tournament({"halfway": halfway}, collection="shipped", replications=20)
    >>> ratios = found.to_frame()["mse_ratio"]
    >>> bool(ratios["default"] < ratios["halfway"] < ratios["direct"])
    True
    """
    own = checked_estimators(methods, COVARIATES) if methods not in (None, {}) else {}
    check_executor(executor, own)
    table = with_users(own, {name: METHODS[name] for name in methods_allowed()} | DIRECT)
    count, entropy = whole_number(replications, "replications", 10), generator(rng).integers(2**63)
    if not isinstance(populations := {} if populations is None else populations, Mapping):
        raise InputError('populations must map names to populations: {"our census": census}.')
    names, remark = [] if collection is None else names_in(collection), ""
    if (lacking := len({*names} - {*names_in("shipped")})) and not has_the_extra():
        remark = f"For {lacking} more real populations, run {INSTALL}."
        if collection != "standard":
            raise InputError(f"The collection {collection!r} is not installed. {remark}")
        names = names_in("shipped")
    grounds: list[Ground | str] = [users_ground(str(k), v) for k, v in populations.items()]
    grounds += [name for name in names if name not in populations]
    if not grounds:
        raise InputError("There is nothing to play on. Give a collection, or populations.")

    played = scored_in_order(partial(_play, table, count, int(entropy)), grounds, executor)
    with progress_bar(played, len(grounds), "populations", progress) as bar, closing(played):
        rows = [row for _, part in bar for row in part]
    result = Tournament(marks=pd.DataFrame(rows), replications=count, _remark=remark)
    warn(*result.failures.values())
    return result


def _play(
    table: Mapping[str, Method], count: int, entropy: int, ground: Ground | str
) -> list[dict[str, Any]]:
    """A row of marks for each method: first with no covariate, and then with any."""
    ground = real_ground(ground) if isinstance(ground, str) else ground
    population, x = ground.population, ground.population.x_means
    seed = np.random.SeedSequence([entropy, crc32(ground.name.encode())])
    noisy = ground.n < np.asarray(population.size)  # a full count would flatter any interval
    groups = np.array(
        [noisy, noisy & (population.truth >= np.quantile(population.truth[noisy], 0.9))]
    )
    about = {"population": ground.name, "kind": ground.kind, "credit": ground.credit}

    rows: list[dict[str, Any]] = []
    scores: dict[str, list[Marks | Exception]] = {}
    for covariates in [None, x][: 1 + bool(x.shape[1])]:
        calls: dict[str, Estimator] = {}
        for name in table:
            call = method_named(name, table, auxiliary=covariates)
            uses_x = call.keywords.keys() & COVARIATES or takes_sample(call)
            if covariates is None or uses_x:  # the others' marks stand
                calls[name], scores[name] = call, []
        surveyed = without_x(population) if covariates is None else population
        for name, marks in marked_surveys(surveyed, ground.n, calls, count, seed):
            scores[name].append(marks)
        direct = _by_survey(scores[[*table][-1]], groups)[0]
        for name, chunks in scores.items():
            row = {"method": name, "covariate": covariates is not None, **about}
            rows.append(row | _marked(name, chunks, direct, groups))
    return rows


def _by_survey(chunks: list[Any], groups: Mask) -> Floats:
    """The squared error, reported MSE and coverage in each group of areas: ``(3, surveys, 2)``."""
    measures = ("squared error", "mse", "covered")
    return np.array(
        [
            np.concatenate(
                [np.stack([m.measures[key][:, g].mean(axis=1) for g in groups], -1) for m in chunks]
            )
            for key in measures
        ]
    )


def _marked(name: str, chunks: list[Any], direct: Floats, groups: Mask) -> dict[str, Any]:
    if errors := [chunk for chunk in chunks if isinstance(chunk, Exception)]:
        return {"failure": failure(name, errors[0])}
    squared, reported, covered = _by_survey(chunks, groups)
    if np.isnan(squared).any():
        return {"failure": no_estimate(name)}
    if reported[:, 0].mean() < 0:
        return {"failure": f"Estimator {name!r} reports an MSE that is negative on average."}
    found = {
        "mse_ratio": _ratio_of_means(squared, direct),
        "reported": _ratio_of_means(reported, squared),
        "coverage": _ratio_of_means(covered, np.ones(covered.shape)),
    }
    row: dict[str, Any] = {"failure": ""}
    for group, prefix in enumerate(("", "top_")):
        for measure, (value, error) in found.items():
            row[f"{prefix}{measure}"], row[f"{prefix}{measure}_error"] = value[group], error[group]
    by_area = np.concatenate([chunk.measures["covered"] for chunk in chunks]).mean(axis=0)
    return row | {"low_coverage": np.quantile(by_area[groups[0]], 0.05)}


def _ratio_of_means(above: Floats, below: Floats) -> tuple[Floats, Floats]:
    """Over the surveys, and its Monte Carlo standard error by the delta method."""
    value = ratio(above.mean(axis=0), below.mean(axis=0))
    spread = np.std(above - value * below, axis=0, ddof=1)
    return value, ratio(spread, below.mean(axis=0) * np.sqrt(len(above)))
