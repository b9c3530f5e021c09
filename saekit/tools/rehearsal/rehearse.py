"""A rehearsal: what each method would do in countries like the user's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from tqdm import tqdm

from ...errors import InputError
from ...geography.geography import Geography, rings_for
from ...policy.loss import Loss
from ...records.arrays import Floats, ratio
from ...records.checks import one_of, whole_number
from ...records.columns import area_columns
from ...records.direct import DirectEstimates, require_direct
from ...records.estimates import Estimates
from ...records.events import collecting, report
from ...records.seeds import Seed, generator
from ...records.unit_table import column_names
from ...safeguards.odd_areas import NO_INFORMATION, informative
from ...safeguards.variances import usable_variance
from ...simulation.engine import QUIET_SECONDS
from ...simulation.scoring import Z_95
from ..methods import METHODS, method_named
from .findings import Rehearsal
from .plausible import Country, plausible_countries

BATCH = 100_000  # estimates at a time, to bound the memory
SPARE_AREAS = 3  # beyond the regression's terms; with fewer, the data set no upper limit on σ0²


def rehearse(
    direct: DirectEstimates,
    geography: Geography | None = None,
    *,
    auxiliary: Any = None,
    rings: int = 2,
    loss: Loss | None = None,
    methods: Sequence[str] | None = None,
    variances: Literal["known", "estimated"] | None = None,
    countries: int = 30,
    replications: int = 100,
    rng: Seed = None,
    progress: bool = True,
) -> Rehearsal:
    """Try the methods on simulated countries that could have given these data (lesson 14).

    Each country has fixed true values, with a σ0² and a similarity from the range that the data
    allow. It is surveyed `replications` times, with normal errors and the data's own precision.

    Parameters
    ----------
    geography, rings
        A map adds the ring composite, with this H.
    auxiliary
        Exact area-level variables, for the methods that can use them.
    loss
        Adds the policy method, and marks every method's decisions.
    methods
        Some of "composite", "rings", "fay-herriot", "classic", "alternative" and "policy".
    variances
        "estimated" gives each survey variances as noisy as n_d − 1 degrees of freedom make them,
        and is the default if there are sample sizes. Say "known" if yours are smoothed, but
        smoothed variances that are too large inflate the gain: rehearse with the raw ones too.
    """
    require_direct(direct)
    if direct.estimate.ndim > 1:
        raise InputError("rehearse takes the estimates of one survey, not a batch.")
    count = whole_number(countries, "countries", least=5)
    surveys = whole_number(replications, "replications", least=10)
    lacking = {"rings": geography is None, "policy": loss is None}
    usual = [method for method in METHODS if not lacking.get(method)]
    chosen = usual if methods is None else [*map(str, column_names(methods))]
    if not chosen:
        raise InputError("methods must name at least one method.")
    estimators = {name: method_named(name, geography, rings, auxiliary, loss) for name in chosen}
    variance, events = usable_variance(direct)
    report(events, direct.names)
    if (vague := ~direct.unsampled & ~informative(direct.estimate, variance, NO_INFORMATION)).any():
        # Its error would swamp all the others', and any method would seem to gain everything.
        estimate, variance = (np.where(vague, np.nan, part) for part in (direct.estimate, variance))
        direct = _with_values(direct, estimate, direct.variance)
    design, freedom = _design(direct, auxiliary), _freedom(direct, variances)
    if not np.any(variance > 0):
        raise InputError("Every area is fully counted, so there is nothing to gain.")

    neighbours = None
    if geography is not None:
        neighbours = rings_for(geography, 2, direct.names, len(variance)).inner[1]
        neighbours = neighbours if neighbours.nnz else None
    random, rows = generator(rng), []
    single: dict[str, list[Floats]] = {name: [] for name in chosen}
    drawn = plausible_countries(direct, variance, freedom, design, neighbours, count, random)
    bar = tqdm(
        drawn,
        total=count,
        unit=" countries",
        delay=QUIET_SECONDS,
        leave=False,
        disable=not progress,
    )
    for number, country in enumerate(bar):
        about = {"between_variance": country.truth.var(), "similarity": country.similarity}
        trials = _trials(direct, country, freedom, estimators, loss, surveys, random)
        for name, (measures, gains) in trials.items():
            rows.append({"method": name, "country": number, **about, **measures})
            single[name].append(gains)
    return Rehearsal(
        countries=pd.DataFrame(rows).set_index(["method", "country"]),
        surveys=pd.DataFrame({name: np.concatenate(gains) for name, gains in single.items()}),
    )


def _design(direct: DirectEstimates, auxiliary: Any) -> Floats:
    """An intercept and the auxiliaries, scaled, with any that repeat the others left out."""
    areas, sampled = len(direct.estimate), ~direct.unsampled
    given = {} if auxiliary is None else area_columns(auxiliary, "auxiliary", direct)
    design = np.ones((areas, 1))
    for column in given.values():
        wider = np.column_stack([design, (column - column.mean()) / (column.std() or 1)])
        design = wider if np.linalg.matrix_rank(wider[sampled], 1e-5) == wider.shape[1] else design
    if sampled.sum() < (needed := design.shape[1] + SPARE_AREAS):
        raise InputError(
            f"A rehearsal needs {needed} sampled areas, and there are {sampled.sum()}."
        )
    return design


def _freedom(direct: DirectEstimates, variances: str | None) -> Floats | None:
    if variances is not None:
        one_of(variances, "variances", ("known", "estimated"))
    if variances == "estimated" and direct.n is None:
        raise InputError("variances='estimated' needs the sample sizes n.")
    return None if variances == "known" else direct._freedom()


def _surveys(
    direct: DirectEstimates,
    country: Country,
    freedom: Floats | None,
    count: int,
    rng: np.random.Generator,
) -> DirectEstimates:
    shape, variance = (count, len(country.truth)), country.variance
    # Each error also comes with its sign turned, which steadies the comparison area by area.
    half = rng.standard_normal(((count + 1) // 2, shape[1]))
    estimate = country.truth + np.sqrt(variance) * np.concatenate([half, -half])[:count]
    if freedom is not None:
        variance = variance * ratio(
            2 * rng.standard_gamma(freedom / 2, shape), freedom, otherwise=0
        )
    return _with_values(direct, estimate, variance)


def _with_values(direct: DirectEstimates, estimate: Floats, variance: Floats) -> DirectEstimates:
    """Other values for the same areas. They are plain ones, for no `Sample` lies behind them."""
    return DirectEstimates(
        estimate, variance, direct.n, direct.size, direct.names, replace=direct.replace
    )


def _trials(
    direct: DirectEstimates,
    country: Country,
    freedom: Floats | None,
    estimators: Mapping[str, Callable[[DirectEstimates], Estimates]],
    loss: Loss | None,
    count: int,
    rng: np.random.Generator,
) -> dict[str, tuple[dict[str, float], Floats]]:
    """Each method's measures in one country, and its gain in each survey of it."""
    scored, step = country.variance > 0, 2 * max(1, BATCH // 2 // len(country.truth))
    sums: dict[str, Any] = dict.fromkeys(["direct", *estimators], 0)
    by_survey: dict[str, list[Floats]] = {name: [] for name in sums}
    for first in range(0, count, step):
        batch = _surveys(direct, country, freedom, min(step, count - first), rng)
        with collecting():
            results = {"direct": batch} | {name: run(batch) for name, run in estimators.items()}
        for name, result in results.items():
            squared = (result.estimate - country.truth) ** 2
            cost = 0 * squared if loss is None else _cost(loss, result, country.truth)
            parts = np.array([squared, result.mse, squared <= Z_95**2 * result.mse, cost])
            sums[name] = sums[name] + parts[..., scored].sum(axis=1)
            by_survey[name].append(squared[:, scored].sum(axis=1))

    trials = {}
    base, base_cost = sums["direct"][0], sums["direct"][3].sum()
    for name in estimators:
        squared, reported, covered, cost = sums[name]
        measures = {
            "gain": 1 - squared.sum() / base.sum(),
            "worse": np.mean(squared > base),
            "worst": np.sqrt(np.max(squared / base)),
            "reported": reported.sum() / squared.sum(),
            "coverage": covered.mean() / count,
        }
        if loss is not None:
            measures["loss"] = float(ratio(cost.sum(), base_cost))
        gains = 1 - np.concatenate(by_survey[name]) / np.concatenate(by_survey["direct"])
        trials[name] = measures, gains
    return trials


def _cost(loss: Loss, result: DirectEstimates | Estimates, truth: Floats) -> Floats:
    threshold, penalty, _ = loss._for_areas(result.names, len(truth))
    return loss._realised(result.estimate, truth, threshold, penalty)
