"""A rehearsal: what each method would do in countries like the user's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..auxiliary.regression import SPARE_AREAS
from ..core.arrays import Floats, Mask, ratio
from ..core.checks import Seed, generator, one_of, whole_number
from ..core.columns import area_columns, or_the_tables, with_missed_areas
from ..core.direct import DirectEstimates, plain, sampling_of, sizes_or_least, with_values
from ..core.errors import InputError
from ..core.notes import collecting, report, warn
from ..core.unit_table import column_names
from ..core.user_estimators import no_estimate
from ..geography.geography import Geography, rings_for
from ..methods import COVARIATES, method_named, methods_allowed, with_users
from ..models.default import estimate
from ..policy.loss import Loss
from ..safeguards.kind_of_table import per_head
from ..safeguards.odd_areas import NO_INFORMATION, informative
from ..safeguards.prepared import divided, prepared
from ..simulation.expected_losses import expected_losses
from ..simulation.scoring import Estimator, checked_estimators
from ..simulation.simulate import progress_bar, simulate
from ..simulation.study import Study
from ..two_way.composite import direct_only
from .findings import Rehearsal
from .surveys import Country
from .true_values import plausible_means, plausible_rates
from .variance_checks import remarks_on_variances

YARDSTICK = "\0direct"  # a name that no method of the user's will have


def rehearse(
    direct: DirectEstimates,
    geography: Geography | None = None,
    *,
    auxiliary: Any = None,
    rings: int = 2,
    loss: Loss | None = None,
    methods: Sequence[str] | Mapping[str, Estimator | str] | None = None,
    kind: Literal["mean", "rate", "percent", "total"] | None = None,
    variances: Literal["known", "estimated"] | None = None,
    countries: int = 30,
    replications: int = 100,
    rng: Seed = None,
    progress: bool = True,
) -> Rehearsal:
    """Try the methods on simulated countries that could have given these data.

    Each country has fixed true values, with a σ0² and a similarity from the range that the data
    allow. It is surveyed `replications` times, with the data's own precision and kind of error:
    binomial for rates and counts, skewed for skewed amounts, and otherwise normal.

    Parameters
    ----------
    direct
        One survey's direct estimates.
    geography, rings
        A map adds the ring composite, with this H.
    auxiliary
        Exact area-level variables, for the methods that can use them. By default, the table's own.
    loss
        Adds the policy method, and marks every method's decisions.
    methods
        Some of the names that ``saekit estimate --method`` takes, such as "default" and
        "fay-herriot"; or your own functions by name, as for `simulate`, with such names among
        them if you wish. A function's parameter `covariates` gets the `auxiliary`. Unless you
        choose, the methods are all that the data allow.
    kind
        As for `estimate`, which is the method called "default".
    variances
        "estimated" gives each survey variances as noisy as n_d − 1 degrees of freedom make them,
        and is the default if there are sample sizes. Say "known" if yours are smoothed, but
        smoothed variances that are too large inflate the gain: rehearse with the raw ones too.
        There is a warning if the estimates show them to be too large, which they often cannot.
    countries, replications
        How many countries to draw, at least 5, and how many surveys of each, at least 10.
    rng
        A seed or a NumPy Generator.
    progress
        Whether to show a progress bar once a run has lasted two seconds.

    Returns
    -------
    Rehearsal
        What each method gains, and whom it harms. Its `verdict` says so in words.

    References
    ----------
    Lesson 14.

    Examples
    --------
    These areas differ by no more than their noise, so borrowing saves over half of the MSE.

    >>> direct = sk.DirectEstimates([9, 10, 11] * 5, variance=1)
    >>> rehearsal = sk.rehearse(direct, methods=["composite"], countries=5, rng=1)
    >>> bool(rehearsal.to_frame().loc["composite", "gain"] > 0.5)
    True
    """
    direct = with_missed_areas(direct, auxiliary)
    survey = prepared(direct := with_values(direct, size=sizes_or_least(direct)))
    if direct.estimate.ndim > 1:
        raise InputError("rehearse takes the estimates of one survey, not a batch.")
    count = whole_number(countries, "countries", least=5)
    surveys = whole_number(replications, "replications", least=10)
    one_of(variances, "variances", ("known", "estimated", None))
    if variances == "estimated" and sampling_of(direct).freedom() is None:
        raise InputError("variances='estimated' needs the sample sizes n.")
    auxiliary = or_the_tables(auxiliary, direct)
    given = {} if auxiliary is None else area_columns(auxiliary, "auxiliary", direct)
    with collecting():
        chosen: Any = estimate(direct, [], kind)
    per, are_rates = getattr(chosen, "per", np.ones(1)), chosen.method == "rate"
    settings = {"geography": geography, "rings": rings, "auxiliary": auxiliary, "loss": loss}
    estimators = _estimators(methods, **settings, variances=variances, kind=chosen.kind)
    # Zero variances are no news among rates.
    report((e for e in survey.notes if e.severity == "error" or not are_rates), direct.names)

    # An area that says nothing would swamp all the others, and any method would seem to gain all.
    means = prepared(divided(direct, per))
    lends = informative(means.estimate, means.variance, NO_INFORMATION)
    if (vague := ~direct.unsampled & ~lends).any():
        direct = plain(direct, np.where(vague, np.nan, direct.estimate), direct.variance)
        means = prepared(divided(direct, per))
    design = _design(direct, [per_head(*named, per)[1] for named in given.items()])
    if not np.any(scored := means.variance > 0):
        raise InputError("Every area is fully counted, so there is nothing to gain.")
    known = variances == "known"
    opening, closing = ("", "") if are_rates else remarks_on_variances(means.direct, design, known)

    neighbours = None
    if geography is not None:
        neighbours = rings_for(geography, 2, direct.names, len(scored)).inner[1]
        neighbours = neighbours if neighbours.nnz else None
    # Strata of σ0²'s distribution give a steadier range than as many free draws would.
    how = known, design, neighbours, (np.arange(count) + 0.5) / count, generator(rng)
    drawn = plausible_rates(means.direct, *how) if are_rates else plausible_means(means, *how)
    # For means the default is the hierarchical composite, which is too slow to run twice.
    same = methods is None and chosen.method == "hierarchical" and not known
    run_as = {name: "default" if same and name == "hierarchical" else name for name in estimators}
    run = {YARDSTICK: direct_only} | {name: estimators[name] for name in run_as.values()}
    marks, gains, failures = [], [], dict[str, str]()
    for truth, similarity, draw in progress_bar(drawn, count, "countries", progress):
        country = Country(truth, similarity, draw, direct, per)
        with collecting() as notes:
            study = simulate(
                country, 1, estimators=run, replications=surveys, keep=surveys, progress=False
            )
        failures |= study.failures
        blank = (study.missing[scored] == surveys).any()
        failures |= {name: no_estimate(name) for name in blank.index[blank]}
        if len(run := {name: f for name, f in run.items() if name not in failures}) == 1:
            raise InputError(" ".join(failures.values()))
        report(notes, None)
        warn(*(f"{failures[name]} It is left out." for name in blank.index[blank]))
        about = {"between_variance": country.truth.var(), "similarity": similarity}
        found = pd.DataFrame(about | _marks(study, scored, loss), [*study.estimates][1:])
        marks.append(found)
        gains.append(_gain_in_each_survey(study, scored))
    kept = {name: same_as for name, same_as in run_as.items() if same_as in run}
    marks = [found.loc[[*kept.values()]] for found in marks]
    if all(found["gain"].isna().all() for found in marks):
        raise InputError("In these countries the survey never errs, so there is nothing to gain.")
    index = pd.MultiIndex.from_product([range(count), [*kept]], names=["country", "method"])
    return Rehearsal(
        countries=pd.concat(marks).set_axis(index).swaplevel(),
        surveys=pd.concat(gains, ignore_index=True)[[*kept.values()]].set_axis([*kept], axis=1),
        failures=failures,
        _opening=opening,
        _closing=closing,
    )


def _estimators(methods: Any, **settings: Any) -> dict[str, Estimator]:
    if isinstance(methods, Mapping):
        own = {name: f for name, f in methods.items() if not isinstance(f, str)}
        table = with_users(checked_estimators(own, COVARIATES) if own or not methods else {}, {})
        return {
            str(name): method_named(str(name), table, **settings)
            if name in own
            else method_named(given, **settings)
            for name, given in methods.items()
        }
    if any(map(callable, column_names(methods))):
        raise InputError('Give a function of your own a name, as in methods={"mine": function}.')
    usual = methods_allowed(settings["geography"], settings["loss"])
    if not (names := usual if methods is None else [*map(str, column_names(methods))]):
        raise InputError("methods must name at least one method.")
    return {name: method_named(name, **settings) for name in names}


def _design(direct: DirectEstimates, given: list[Floats]) -> Floats:
    """An intercept and the auxiliaries, scaled, with any that repeat the others left out."""
    areas, sampled = len(direct.estimate), ~direct.unsampled
    design = np.ones((areas, 1))
    for column in given:
        wider = np.column_stack([design, (column - column.mean()) / (column.std() or 1)])
        design = wider if np.linalg.matrix_rank(wider[sampled], 1e-5) == wider.shape[1] else design
    if sampled.sum() < (needed := design.shape[1] + SPARE_AREAS):
        raise InputError(
            f"A rehearsal needs {needed} sampled areas, and there are {sampled.sum()}."
        )
    return design


def _marks(study: Study, scored: Mask, loss: Loss | None) -> dict[str, Floats]:
    """Each method's measures over the `scored` areas of one country. The direct one is first."""
    mse, reported, coverage = (
        measure.to_numpy()[scored] for measure in (study.mse, study.reported_mse, study.coverage)
    )
    errs = mse[:, 0] > 0  # a true rate of 0 is always estimated exactly
    relative = mse[errs, 1:] / mse[errs, :1]
    marks = {
        "gain": 1 - ratio(mse[:, 1:].sum(axis=0), mse[:, 0].sum()),
        "worse": np.mean(mse[:, 1:] > mse[:, :1], axis=0),
        "worst": np.sqrt(relative.max(axis=0, initial=0)),
        "reported": ratio(reported.sum(axis=0), mse.sum(axis=0))[1:],
        "coverage": coverage.mean(axis=0)[1:],
    }
    if loss is not None:
        costs = expected_losses(study, loss, weights=scored).totals["total"].to_numpy()
        marks["loss"] = ratio(costs[1:], costs[0])
    return marks


def _gain_in_each_survey(study: Study, scored: Mask) -> pd.DataFrame:
    errors = {
        name: np.sum((estimates - study.truth)[:, scored] ** 2, axis=1)
        for name, estimates in study.estimates.items()
    }
    direct = errors.pop(YARDSTICK)
    return pd.DataFrame({name: 1 - ratio(error, direct) for name, error in errors.items()})
